//! Random noise. It is drawn over all slots, silent or not, so it cannot depend on what is sent.

use std::cmp::Reverse;
use std::collections::binary_heap::PeekMut;
use std::collections::{BTreeMap, BinaryHeap};

use backstitch::DirectedLink;
use backstitch_network::below;
use rand_core::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::{Arena, Hit, Op};

pub(super) type Generator = Xoshiro256PlusPlus;
pub(super) type Slot = (u64, DirectedLink);
pub(super) type Stream = Box<dyn Iterator<Item = Hit>>;

/// Makes the hit on a link in a round, given a coin.
pub(super) type MakeHit = fn(u64, DirectedLink, bool) -> Hit;

pub(super) fn flip(round: u64, link: DirectedLink, _: bool) -> Hit {
    Hit::new(round, link, Op::Flip).if_sent()
}

pub(super) fn delete(round: u64, link: DirectedLink, _: bool) -> Hit {
    Hit::new(round, link, Op::Delete).if_sent()
}

pub(super) fn insert(round: u64, link: DirectedLink, coin: bool) -> Hit {
    Hit::new(round, link, Op::fixing(coin.into())).if_silent()
}

pub(super) fn add(round: u64, link: DirectedLink, coin: bool) -> Hit {
    Hit::new(round, link, if coin { Op::Add1 } else { Op::Add2 })
}

/// Above 0 and up to 1, from the high bits of `draw`.
fn uniform(draw: u64) -> f64 {
    ((draw >> 11) + 1) as f64 / (1u64 << 53) as f64
}

/// Picks each slot independently, by skipping a geometric number of slots to the next.
struct Picker {
    generator: Generator,
    log_miss: f64,
    /// The first slot that may yet be picked. Its link may be one past the last.
    round: u64,
    link: u64,
    rounds: u64,
    links: u64,
}

impl Picker {
    fn new(links: usize, rounds: u64, probability: f64, generator: Generator) -> Self {
        let rounds = if probability > 0.0 && links > 0 { rounds } else { 0 };
        let (log_miss, links) = (libm::log1p(-probability), links.max(1) as u64);
        Self { generator, log_miss, round: 0, link: 0, rounds, links }
    }

    fn pick(&mut self) -> Option<Slot> {
        let skipped = libm::log(uniform(self.generator.next_u64())) / self.log_miss;
        // Dividing takes most of the time, and under heavy noise the next slot is in the same round.
        if skipped < (self.links - self.link) as f64 {
            self.link += skipped as u64;
        } else {
            let (slot, links) =
                ((skipped as u128).saturating_add(self.link.into()), u128::from(self.links));
            self.round = self.round.saturating_add(u64::try_from(slot / links).unwrap_or(u64::MAX));
            self.link = (slot % links) as u64;
        }
        self.link += 1;
        (self.round < self.rounds).then(|| (self.round, DirectedLink::new(self.link as usize - 1)))
    }
}

pub(super) fn independent(arena: &Arena, rate: f64, generator: Generator, hit: MakeHit) -> Stream {
    let links = arena.network().directed_link_count();
    let mut picker = Picker::new(links, arena.rounds(), rate, generator);
    Box::new(std::iter::from_fn(move || {
        let (round, link) = picker.pick()?;
        Some(hit(round, link, picker.generator.next_u64() >> 63 == 1))
    }))
}

/// Picks the slots of each link with its own probability, in `rates`.
///
/// Links with much the same rate share a stream, which picks at their highest and drops the surplus.
/// So a few bad links do not make all others dear.
pub(super) fn by_link(
    rates: impl Iterator<Item = f64>,
    rounds: u64,
    seeds: &mut Generator,
    hit: MakeHit,
) -> Vec<Stream> {
    let mut alike: BTreeMap<i32, Vec<(DirectedLink, f64)>> = BTreeMap::new();
    for (index, rate) in rates.enumerate().filter(|&(_, rate)| rate > 0.0) {
        alike.entry(libm::frexp(rate).1).or_default().push((DirectedLink::new(index), rate));
    }
    let stream = |links: Vec<(DirectedLink, f64)>| -> Stream {
        let highest = links.iter().map(|&(_, rate)| rate).fold(0.0, f64::max);
        let mut picker = Picker::new(links.len(), rounds, highest, Generator::from_rng(seeds));
        Box::new(std::iter::from_fn(move || {
            loop {
                let (round, place) = picker.pick()?;
                let ((link, rate), draw) = (links[place.index()], picker.generator.next_u64());
                if uniform(draw) * highest <= rate {
                    return Some(hit(round, link, draw & 1 == 1));
                }
            }
        }))
    };
    alike.into_values().map(stream).collect()
}

/// The hits of all `streams` in order. Where several fall on one slot, the earlier stream's counts.
pub(super) fn merged(mut streams: Vec<impl Iterator<Item = Hit>>) -> impl Iterator<Item = Hit> {
    let count = streams.len();
    let mut advance = move |stream: usize| {
        streams[stream].next().map(|hit| Reverse(((hit.round, hit.link), stream, hit)))
    };
    let mut heads: BinaryHeap<_> = (0..count).filter_map(&mut advance).collect();
    std::iter::from_fn(move || {
        let (Reverse((slot, ..)), mut all) = (*heads.peek()?, None::<Hit>);
        while let Some(mut head) = heads.peek_mut().filter(|head| head.0.0 == slot) {
            let Reverse((_, stream, hit)) = *head;
            all = Some(all.map_or(hit, |earlier| earlier.or(hit)));
            match advance(stream) {
                Some(next) => *head = next,
                None => drop(PeekMut::pop(head)),
            }
        }
        all
    })
}

/// Flips in bursts whose lengths are uniform from half of `mean` rounds to one and a half.
pub(super) fn bursts(arena: &Arena, share: f64, mean: u32, generator: Generator) -> Stream {
    // When every slot is hit, each starts a burst, and long ones would only pile up.
    let mean = if share < 1.0 { mean } else { 1 };
    let (mean, spread) = (u64::from(mean.max(1)), u64::from(mean / 2));
    // Bursts may overlap, and may have begun before the run: a slot escapes all with 1 - share.
    let starts = -libm::expm1(libm::log1p(-share) / mean as f64);
    let (links, lead) = (arena.network().directed_link_count(), mean + spread);
    let mut picker = Picker::new(links, arena.rounds().saturating_add(lead), starts, generator);
    let mut upcoming = picker.pick();
    // Each burst under way: its next slot and its end, with `lead` added to the rounds.
    let mut active: BinaryHeap<Reverse<(Slot, u64)>> = BinaryHeap::new();
    Box::new(std::iter::from_fn(move || {
        let joins = |start: &Slot, active: &BinaryHeap<Reverse<(Slot, u64)>>| {
            start.0 <= lead || active.peek().is_none_or(|next| *start <= next.0.0)
        };
        while let Some((round, link)) = upcoming.filter(|start| joins(start, &active)) {
            let end = round + mean - spread + below(picker.generator.next_u64(), 2 * spread + 1);
            if end > lead {
                active.push(Reverse(((round.max(lead), link), end)));
            }
            upcoming = picker.pick();
        }
        let Reverse((slot, mut end)) = active.pop()?;
        while let Some(&Reverse((_, other_end))) = active.peek().filter(|next| next.0.0 == slot) {
            end = end.max(other_end);
            active.pop();
        }
        if slot.0 + 1 < end {
            active.push(Reverse(((slot.0 + 1, slot.1), end)));
        }
        Some(flip(slot.0 - lead, slot.1, false))
    }))
}
