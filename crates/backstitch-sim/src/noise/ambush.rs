//! `link:E` where the padding is silent, and a slot chosen in advance would mostly be empty.
//!
//! Each error is due in the iteration in which an undisturbed run sends its share of the link's
//! bits, and then waits for the next bit of a chunk there. All that it sees is whether a bit is sent.

use backstitch::{DirectedLink, Layout, Part, Symbol};

use crate::facts::Facts;
use crate::{Adaptive, Scene};

pub(super) struct Ambush<'a> {
    layout: &'a Layout,
    link: DirectedLink,
    /// The iteration from which each error that is left is due.
    due: std::iter::Peekable<Box<dyn Iterator<Item = u64> + 'a>>,
    /// The most errors in one iteration: as many as spoil a chunk under the link code, unless there
    /// are too few iterations for that.
    quota: u64,
    /// The iteration last seen, and the errors made in it.
    iteration: u64,
    spent: u64,
}

impl<'a> Ambush<'a> {
    pub(super) fn new(facts: Facts<'a>, count: u64) -> Self {
        let Facts { parameters, layout, chunks, busiest: link, .. } = facts;
        let bits = move |chunk| u128::from(chunks.get(chunk).bits(link));
        let total: u128 = (0..chunks.count()).map(bits).sum();
        let (mut chunk, mut before) = (0, 0);
        let due = (0..count).take_while(move |_| total > 0).map(move |error| {
            let bit = (2 * u128::from(error) + 1) * total / (2 * u128::from(count));
            while before + bits(chunk) <= bit {
                (chunk, before) = (chunk + 1, before + bits(chunk));
            }
            chunk as u64
        });
        let due: Box<dyn Iterator<Item = u64>> = Box::new(due);
        let spoiling = u64::from(parameters.link_code.lone_bit().times()) / 2 + 1;
        let quota = count.div_ceil(layout.timetable().iterations().max(1)).max(spoiling);
        Self { layout, link, due: due.peekable(), quota, iteration: 0, spent: 0 }
    }
}

impl Adaptive for Ambush<'_> {
    fn intercept(&mut self, scene: &mut Scene<'_>) {
        let is_in_chunk = |(_, offset): &(u64, u64)| self.layout.part(Part::Chunk).contains(offset);
        let Some((iteration, _)) = scene.iteration_and_offset().filter(is_in_chunk) else { return };
        let sent = scene.sent(self.link);
        if self.iteration != iteration {
            (self.iteration, self.spent) = (iteration, 0);
        }
        for place in (0..sent.span()).filter(|&place| sent.get(place) != Symbol::Silence) {
            if self.spent == self.quota || self.due.next_if(|&due| due <= iteration).is_none() {
                return;
            }
            scene.deliver(self.link, place, (sent.get(place) == Symbol::Zero).into());
            self.spent += 1;
        }
    }
}
