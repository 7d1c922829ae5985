//! When a party of `paper` or `lean` can trust its output, in a run without closing rounds.
//!
//! The protocol's last chunks may hold damage that is yet to be found. A party appends a chunk of
//! padding only if both ends of every link have passed a check under a fresh seed, so each such
//! iteration is evidence that there is none. No symbol is sent for this. It relies on flags of one
//! bit, which aimed noise can forge.

use backstitch_protocol::Protocol;
use libm::{ceil, exp2, log2};

use crate::blueprint::Blueprint;
use crate::steps::PartyState;

/// A damaged link passes the checks that confirm an output with probability 2 to the minus this.
const CONFIRMING_BITS: f64 = 30.0;
/// The score of one pass. An iteration without one takes off at least 1: under noise that keeps every
/// search from ending, a damaged link would otherwise collect its passes one by one.
const PASS: u32 = 4;
/// A damaged link must lose so many times as much as it gains, on average.
const LEAST_DRIFT: f64 = 3.0;

/// The chance that a damaged link passes the checks at both its ends.
fn chance_to_pass(probe_bits: u32, hash_bits: u32) -> f64 {
    let [probe, hash] = [probe_bits, hash_bits].map(|bits| exp2(-f64::from(bits)));
    // An end whose probe differs may still be settled by the hashes that follow.
    let one_end = if probe_bits == 0 { hash } else { probe + (1.0 - probe) * hash };
    one_end * one_end
}

/// The passes that confirm an output, if news takes `delay` iterations to reach every party.
pub(crate) fn confirming_passes(probe_bits: u32, hash_bits: u32, delay: usize) -> u32 {
    ceil(CONFIRMING_BITS / -log2(chance_to_pass(probe_bits, hash_bits))) as u32 + delay as u32
}

/// The evidence since the protocol's part of the transcripts last changed.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Confirmation {
    score: u32,
    needed: u32,
    /// What an iteration without a pass takes off.
    stall: u8,
    passed: bool,
}

impl Confirmation {
    pub(super) fn of(blueprint: &Blueprint) -> Self {
        let (chosen, network) = (&blueprint.parameters, blueprint.layout.tree.network());
        // Without flags, news of damage moves one link in each iteration.
        let delay = if chosen.flags { 0 } else { network.diameter_at_most() };
        let passes = confirming_passes(chosen.probe_bits, chosen.hash_bits, delay);
        // A protocol that sends nothing cannot be damaged.
        let passes = if blueprint.chunks.count() == 0 { 0 } else { passes };
        Self::new(chosen.probe_bits, chosen.hash_bits, passes)
    }

    fn new(probe_bits: u32, hash_bits: u32, passes: u32) -> Self {
        let chance = chance_to_pass(probe_bits, hash_bits);
        let stall = ceil(LEAST_DRIFT * f64::from(PASS) * chance / (1.0 - chance)) as u8;
        Self { score: 0, needed: passes.saturating_mul(PASS), stall: stall.max(1), passed: false }
    }

    /// A chunk is a pass if it is padding, and has been appended on every link.
    #[inline]
    pub(super) fn count_chunk<P: Protocol>(&mut self, party: &PartyState<P>) {
        self.passed = party.is_in_padding() && party.links.iter().all(|link| link.events.appended);
    }

    #[inline]
    pub(super) fn count_iteration<P: Protocol>(&mut self, party: &PartyState<P>) {
        // Without flags, a party far from any damage can be rewound and run on again and again. Only its
        // length then shows how far the others have come.
        let most_passes = || match party.blueprint.parameters.flags {
            true => u32::MAX,
            false => {
                u32::try_from(party.shortest() - party.blueprint.chunks.count()).unwrap_or(u32::MAX)
            }
        };
        self.end_iteration((party.is_in_padding() && party.covers_protocol()).then(most_passes));
    }

    /// No more than `most_passes` count now. It is `None` unless every transcript covers the protocol.
    #[inline]
    fn end_iteration(&mut self, most_passes: Option<u32>) {
        self.score = match (core::mem::take(&mut self.passed), most_passes) {
            (_, None) => 0,
            _ if self.is_complete() => self.score,
            (true, Some(most)) => (self.score + PASS).min(most.saturating_mul(PASS)),
            (false, _) => self.score.saturating_sub(self.stall.into()),
        };
    }

    pub(crate) fn is_complete(&self) -> bool {
        self.score >= self.needed
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// With a 2-bit probe and 6-bit hashes an end passes with probability 67/256, and both with
    /// 2^-3.87.
    #[test]
    fn the_passes_are_the_fewest_that_give_thirty_bits() {
        assert_eq!([0, 2, 3, 6].map(|probe| confirming_passes(probe, 6, 0)), [3, 8, 6, 3]);
        assert_eq!(confirming_passes(0, 8, 5), 2 + 5);
    }

    fn confirms(iterations: &str) -> bool {
        confirms_with(2, iterations)
    }

    fn confirms_with(probe_bits: u32, iterations: &str) -> bool {
        let mut confirmation = Confirmation::new(probe_bits, 6, 3);
        for iteration in iterations.chars() {
            confirmation.passed = iteration == '+';
            confirmation.end_iteration((iteration != 'x').then_some(u32::MAX));
        }
        confirmation.is_complete()
    }

    /// `+` is a pass, `.` a stall, and `x` a step back into the protocol.
    #[test]
    fn passes_count_only_while_they_are_frequent_and_the_protocol_stands() {
        assert!(confirms("+++") && confirms("+.+.+.+") && confirms("+++........"));
        assert!(!confirms("++") && !confirms("+++x++") && !confirms(&"+....".repeat(99)));
    }

    /// A damaged link passes a 1-bit probe at both ends in one iteration of four.
    #[test]
    fn weaker_checks_must_pass_more_often() {
        let one_in_three = "+..".repeat(99);
        assert!(confirms_with(2, &one_in_three) && !confirms_with(1, &one_in_three));
    }
}
