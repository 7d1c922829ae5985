//! A bound on the diameter of networks that wrap around, such as tori and hypercubes.
//!
//! All their parties are equally central, so no search rules out another. But the distance between
//! two parties is at most their mean distance by way of any weighted set of *landmarks*. If half the
//! weight is on one party and half on those farthest from it, that is close to the diameter.

use alloc::vec::Vec;

use hashbrown::HashSet;
use rand_core::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::distances::distances;
use crate::{Network, PartyId};

/// A torus has twice as many antipodes for each odd side.
const MOST_ANTIPODES: usize = 16;
/// In a torus each set of landmarks clears about half of the suspects.
const MOST_ANCHORS: usize = 48;

/// An upper bound on the diameter, given that it is at least `least`.
pub(crate) fn bound(network: &Network, least: u32) -> Option<u32> {
    let mut signatures = Signatures::new(network);
    let (detour, weight) = signatures.add(PartyId::new(0))?;
    let (bound, beyond) = ((detour / weight) as u32, u64::from(least) + 1);
    // With two odd sides the bound is one too high. If no mean is above `beyond`, two parties can be
    // that far apart only if their distances to every landmark add up to exactly that.
    let mut is_tight = detour == beyond * weight;
    let mut suspects: Vec<_> = (0..network.party_count()).collect();
    for _ in 0..MOST_ANCHORS {
        if !is_tight {
            break;
        }
        let Signatures { by_party, factors, .. } = &signatures;
        let present: HashSet<_> = suspects.iter().map(|&party| by_party[party]).collect();
        let sum = factors.wrapping_mul(beyond);
        suspects.retain(|&party| present.contains(&sum.wrapping_sub(by_party[party])));
        let Some(last) = suspects.len().checked_sub(1) else { return Some(least) };
        let anchor = suspects[crate::below(signatures.rng.next_u64(), last as u64 + 1) as usize];
        let added = signatures.add(PartyId::new(anchor));
        is_tight = added.is_some_and(|(detour, weight)| detour <= beyond * weight);
    }
    Some(bound)
}

/// For each party, a random linear combination of its distances to all landmarks so far. Two that
/// coincide by chance can only keep a bound from falling.
struct Signatures<'a> {
    network: &'a Network,
    by_party: Vec<u64>,
    /// The sum of the combination's factors.
    factors: u64,
    rng: Xoshiro256PlusPlus,
}

impl<'a> Signatures<'a> {
    fn new(network: &'a Network) -> Self {
        let rng = Xoshiro256PlusPlus::seed_from_u64(0);
        Self { network, by_party: vec![0; network.party_count()], factors: 0, rng }
    }

    /// Adds `anchor` and its antipodes as landmarks, unless they are too many. Returns twice the
    /// greatest mean distance to them, as a numerator and a denominator.
    fn add(&mut self, anchor: PartyId) -> Option<(u64, u64)> {
        let from_anchor = self.measure(anchor);
        let farthest = from_anchor.iter().copied().max()?;
        let parties = self.network.parties();
        let antipodes: Vec<_> = parties.filter(|it| from_anchor[it.index()] == farthest).collect();
        if antipodes.len() > MOST_ANTIPODES {
            return None;
        }
        let weight = antipodes.len() as u64;
        let mut detours: Vec<_> = from_anchor.iter().map(|&it| u64::from(it) * weight).collect();
        for antipode in antipodes {
            let sums = detours.iter_mut().zip(self.measure(antipode));
            sums.for_each(|(detour, distance)| *detour += u64::from(distance));
        }
        Some((detours.into_iter().max()?, weight))
    }

    fn measure(&mut self, landmark: PartyId) -> Vec<u32> {
        let (distances, factor) = (distances(self.network, landmark), self.rng.next_u64());
        self.factors = self.factors.wrapping_add(factor);
        for (signature, &distance) in self.by_party.iter_mut().zip(&distances) {
            *signature = signature.wrapping_add(factor.wrapping_mul(distance.into()));
        }
        distances
    }
}
