//! The bits of the chunk under way, by their places in the links' records.

use std::ops::Range;

use backstitch::{DirectedLink, Part};

use super::turn::Turn;
use crate::facts::Facts;
use crate::{Op, Transmission};

/// The `places` that could be flipped in the `record` of a chunk on a link.
pub(super) struct Candidates {
    pub(super) link: DirectedLink,
    pub(super) chunk: usize,
    pub(super) record: Vec<u64>,
    pub(super) places: Range<usize>,
}

pub(super) struct Tap {
    /// By directed link, the bits that have been sent in this iteration.
    sent: Vec<Vec<bool>>,
    /// The bits to flip, each by its link and its number there.
    flips: Vec<(DirectedLink, usize)>,
}

impl Tap {
    pub(super) fn new(facts: &Facts<'_>) -> Self {
        let links = facts.network.directed_link_count();
        Self { sent: vec![Vec::new(); links], flips: Vec::new() }
    }

    /// Notes the bits that start now. Call it before anything else in each round.
    pub(super) fn listen(&mut self, turn: &Turn) {
        if turn.offset == 0 {
            self.sent.iter_mut().for_each(Vec::clear);
            self.flips.clear();
        }
        if turn.is_in(Part::Chunk) {
            for &Transmission { link, sent, .. } in turn.scene.transmissions() {
                let bits = (0..sent.span()).map(|at| sent.ones() >> at & 1 == 1);
                self.sent[link.index()].extend(bits);
            }
        }
    }

    /// Has the bit at `place` of the record of `chunk` flipped, which is not yet on its way.
    pub(super) fn flip(&mut self, turn: &Turn, link: DirectedLink, chunk: usize, place: usize) {
        self.flips.push(turn.facts.bit_at(link, chunk, place));
    }

    /// Plans the flips of the bits that start now. Call it last in each round.
    pub(super) fn strike(&mut self, turn: &mut Turn) {
        self.flips.retain(|&(link, number)| {
            let sent = self.sent[link.index()].len();
            let span = turn.scene.sent(link).span() as usize;
            if let Some(offset) = (number + span).checked_sub(sent).filter(|_| number < sent) {
                turn.hit_slot(offset as u64, link, Op::Flip);
            }
            number >= sent
        });
    }

    /// The bits that start on `link` now, if they complete the record of `chunk`.
    pub(super) fn completed(
        &self,
        turn: &Turn,
        link: DirectedLink,
        chunk: usize,
    ) -> Option<Candidates> {
        let ways = turn.facts.both_ways(link);
        let [up, down] = ways.map(|way| &self.sent[way.index()]);
        if up.len() + down.len() != turn.facts.record_bits(link, chunk) {
            return None;
        }
        let mut record = vec![0; (up.len() + down.len()).div_ceil(64)];
        for (place, &bit) in up.iter().chain(down).enumerate() {
            record[place / 64] |= u64::from(bit) << (place % 64);
        }
        let end = up.len() + if link == ways[0] { 0 } else { down.len() };
        let places = end.saturating_sub(turn.scene.sent(link).span() as usize)..end;
        Some(Candidates { link, chunk, record, places })
    }
}
