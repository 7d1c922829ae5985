//! How many bad iterations some errors can come to, with the collisions that follow from them.
//!
//! A *fault* is an error or a collision on a link, and is charged one bad iteration. A *pause* is an
//! iteration in which only one of a link's two probes collides, and is charged a quarter. Only a fault
//! makes the ends of a link differ, and it exposes them to at most one comparison of probes and five
//! of reports. So the faults form a branching process, whose size Chernoff's bound limits.

use alloc::vec::Vec;

use libm::{exp, exp2, log};

/// Two iterations in which both ends report, and the one report of a pause.
const REPORTS_PER_FAULT: f64 = 5.0;
/// The bound holds at every tilt. These many are tried, each so many times the one before.
const TILTS: usize = 40;
const LEAST_TILT: f64 = 0.005;
const TILT_STEP: f64 = 1.26;

/// The bounds for one length of probe and of hash.
pub(super) struct Collisions {
    /// Pairs (x, λ) for which e^(λ·bad iterations − x·errors) stays below 1 on average.
    tilts: Vec<(f64, f64)>,
}

impl Collisions {
    pub(super) fn new(probe_bits: u32, hash_bits: u32) -> Self {
        let probe = if probe_bits == 0 { 0.0 } else { exp2(-f64::from(probe_bits)) };
        let (both, one, report) =
            (probe * probe, 2.0 * probe * (1.0 - probe), exp2(-f64::from(hash_bits)));
        let with_lambda = |x: f64| {
            // A fault weighs e^x with all that follows from it. A pause weighs e^(λ/4), which is less
            // than e^(x/4).
            let (fault, pause) = (exp(x), exp(x / 4.0));
            let probes = 1.0 + both * (fault - 1.0) + one * (pause - 1.0);
            (x, x - log(probes) - REPORTS_PER_FAULT * log(1.0 + report * (fault - 1.0)))
        };
        let tilts = core::iter::successors(Some(LEAST_TILT), |x| Some(x * TILT_STEP)).take(TILTS);
        Self { tilts: tilts.map(with_lambda).filter(|&(_, lambda)| lambda > 0.0).collect() }
    }

    /// The bad iterations that so many `errors` exceed with a probability of at most e^(−`rarity`).
    /// It is infinite if collisions may never die out.
    pub(super) fn bad_iterations(&self, errors: f64, rarity: f64) -> f64 {
        let bounds = self.tilts.iter().map(|(x, lambda)| (x * errors + rarity) / lambda);
        bounds.fold(f64::INFINITY, f64::min)
    }
}

#[cfg(test)]
mod tests {
    use rand_core::{Rng, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::*;

    /// The worst case, played with coins: every fault gets all its comparisons.
    fn played(errors: u32, (probe, hash): (u32, u32), coins: &mut impl Rng) -> f64 {
        let mut collides = |bits| u32::from(coins.next_u64().trailing_zeros() >= bits);
        let (mut open, mut bad) = (errors, 0.0);
        while open > 0 {
            let probes = collides(probe) + collides(probe);
            bad += if probes == 1 { 1.25 } else { 1.0 };
            open = open - 1 + probes / 2 + (0..5).map(|_| collides(hash)).sum::<u32>();
        }
        bad
    }

    #[test]
    fn the_bound_is_exceeded_less_often_than_it_says_and_is_not_far_above_the_truth() {
        let mut coins = Xoshiro256PlusPlus::seed_from_u64(1);
        for (errors, bits) in [(1, (2, 10)), (30, (1, 4)), (30, (3, 6)), (1000, (2, 10))] {
            let bound = Collisions::new(bits.0, bits.1).bad_iterations(errors.into(), log(100.0));
            let runs: Vec<_> = (0..2000).map(|_| played(errors, bits, &mut coins)).collect();
            let above = |limit: f64| runs.iter().filter(|&&bad| bad > limit).count();
            assert!(above(bound) <= 20, "{errors} errors, {bits:?}: {bound}");
            assert!(above(bound / 2.5) > 20, "{errors} errors, {bits:?}: {bound}");
        }
    }

    #[test]
    fn hashes_that_collide_more_often_than_they_mend_have_no_bound() {
        assert_eq!(Collisions::new(2, 2).bad_iterations(1.0, 1.0), f64::INFINITY);
    }
}
