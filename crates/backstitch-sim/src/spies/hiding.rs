//! Errors that the coming checks miss, or that cost few forged bits to cover.
//!
//! Each iteration for which an error stays hidden adds a chunk to the damage, and so makes the search
//! longer and the jump deeper.

use std::collections::HashMap;

use backstitch::{DirectedLink, HashForm, Hashes};

use super::tap::{Candidates, Tap};
use super::target::TargetLink;
use super::turn::Turn;
use crate::attack::model::lost_in_the_end;
use crate::facts::Facts;

/// The most iterations for which an error is followed, and the most bits that are forged for it.
const DEEPEST: usize = 12;
const MOST_FORGED: u32 = 6;
/// A jump's depth depends on the length only modulo this, at such gaps.
const ALIGNMENT: usize = 64;
/// The words of transcript that the literal hashes of one iteration's candidates may take.
const LITERAL_WORK: usize = 1 << 13;

/// A flip, and what it is worth.
#[derive(Clone, Copy)]
pub(super) struct Hideout {
    pub(super) link: DirectedLink,
    pub(super) place: usize,
    /// The iterations whose checks it passes, with help where it needs it.
    pub(super) iterations: u64,
    /// The iterations lost for each error.
    pub(super) gain: f64,
}

#[derive(Default)]
pub(super) struct Hiding {
    /// The iterations lost, by the damaged chunk and the gap when it is found.
    losses: HashMap<(usize, usize), f64>,
    /// The last iteration whose candidates have all been tried.
    searched: Option<u64>,
}

impl Hiding {
    /// The best flip in `chunk`, which is under way, of those that must be decided on now.
    pub(super) fn best(&mut self, turn: &Turn, tap: &Tap, chunk: usize) -> Option<Hideout> {
        let (facts, mut found) = (turn.facts, Vec::new());
        if facts.parameters.hash_form == HashForm::Sha256 {
            // The hashes then depend on the bits themselves, which he knows only once they are sent,
            // or if they are padding.
            let depth = if chunk + 1 >= facts.chunks.count() { DEEPEST } else { 1 };
            let links = turn.scene.transmissions().iter().map(|it| it.link);
            for candidates in links.filter_map(|link| tap.completed(turn, link, chunk)) {
                found.extend(self.best_of(turn, &candidates, depth));
            }
        } else if self.searched.replace(turn.iteration) != Some(turn.iteration) {
            // A linear hash misses a flip whatever the other bits are.
            let is_literal = facts.parameters.hash_form == HashForm::Literal;
            let mut work = if is_literal { LITERAL_WORK / (chunk + 1) } else { usize::MAX };
            for link in facts.network.upward_links() {
                let bits = facts.record_bits(link, chunk);
                let (record, places) = (vec![0; bits.div_ceil(64)], 0..bits.min(work));
                work -= places.len();
                let candidates = Candidates { link, chunk, record, places };
                found.extend(self.best_of(turn, &candidates, DEEPEST));
            }
        }
        found.into_iter().max_by(|a, b| a.gain.total_cmp(&b.gain))
    }

    /// Follows each of the `candidates` for up to `depth` iterations.
    fn best_of(&mut self, turn: &Turn, candidates: &Candidates, depth: usize) -> Option<Hideout> {
        let &Candidates { link, chunk, ref record, ref places } = candidates;
        if places.is_empty() {
            return None;
        }
        let [hashes, _] = TargetLink::new(turn.facts, link).hashes(turn.scene)?;
        let checks = |record| coming_checks(turn, &hashes, link, chunk, record);
        let honest: Vec<_> = checks(record.clone()).take(depth).collect();
        let mut best: Option<Hideout> = None;
        for place in places.clone() {
            let (mut flipped, mut forged) = (record.clone(), 0);
            flipped[place / 64] ^= 1 << (place % 64);
            for (hidden, (honest, damaged)) in (1..).zip(honest.iter().zip(checks(flipped))) {
                forged +=
                    (honest[0] ^ damaged[0]).count_ones() + (honest[1] ^ damaged[1]).count_ones();
                if forged > MOST_FORGED {
                    break;
                }
                let gain = self.loss(turn.facts, chunk, hidden + 1) / f64::from(1 + forged);
                if best.is_none_or(|best| gain > best.gain) {
                    best = Some(Hideout { link, place, iterations: hidden as u64, gain });
                }
            }
        }
        best
    }

    fn loss(&mut self, facts: &Facts<'_>, chunk: usize, gap: usize) -> f64 {
        if facts.searches_by_lengths() {
            // Each chunk of the gap takes an iteration to add, and one to drop.
            return 2.0 * gap as f64;
        }
        let chunk = chunk.min(chunk % ALIGNMENT + ALIGNMENT);
        *self.losses.entry((chunk, gap)).or_insert_with(|| {
            let link = facts.fresh_link.with_lengths([chunk + gap; 2], chunk);
            lost_in_the_end(link, (chunk + gap) as u64) as f64
        })
    }
}

/// The checks of the coming iterations, if `chunk` has this `record` and the later ones are zeros.
fn coming_checks(
    turn: &Turn,
    hashes: &Hashes<'_>,
    link: DirectedLink,
    chunk: usize,
    mut record: Vec<u64>,
) -> impl Iterator<Item = [u64; 2]> {
    let mut draft = hashes.draft();
    (1..).map(move |later| {
        hashes.append(&mut draft, &record);
        record.clear();
        record.resize(turn.facts.record_bits(link, chunk + later).div_ceil(64), 0);
        hashes.first_check(&draft, turn.iteration + later as u64)
    })
}
