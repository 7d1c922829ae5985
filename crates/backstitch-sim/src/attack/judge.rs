//! Scores scripts by real runs.

use std::ops::{ControlFlow, Range};

use backstitch::{Key, LinkView, Network, Party, Protocol};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::slots::{Rows, Slots};
use crate::agreement::both_ends;
use crate::{Observer, Script, Simulation};

/// The seeds that scripts are chosen on, and those that the chosen one is then measured on.
pub(super) const TRAINING: Range<u64> = 0..32;
pub(super) const TESTING: Range<u64> = 32..132;
/// What making a party's link costs, in bits sent.
const LINK_WORK: u64 = 300;
/// More than any stage of a search may do, so that each ends at once.
const ABORTED_WORK: u64 = 1 << 42;

pub(super) struct Judge<'a, P: Protocol> {
    pub(super) simulation: &'a Simulation<P>,
    pub(super) slots: Slots<'a>,
    pub(super) inputs: &'a [P::Input],
    pub(super) expected: Vec<P::Output>,
    pub(super) seed: u64,
    /// Draws the errors that are tried at random.
    pub(super) generator: Xoshiro256PlusPlus,
    /// The bits sent in all runs so far. The search is bounded by this and not by a clock, so that
    /// it repeats.
    pub(super) work: u64,
    pub(super) runs: u64,
}

impl<P: Protocol> Judge<'_, P> {
    /// The losses on as many of `seeds` as `allowance` pays for, but at least one.
    pub(super) fn losses(&mut self, rows: &Rows, seeds: Range<u64>, allowance: u64) -> Vec<u64> {
        let (limit, mut losses) = (self.work.saturating_add(allowance), Vec::new());
        for index in seeds {
            losses.push(self.lost(rows, index));
            if self.work >= limit {
                break;
            }
        }
        losses
    }

    /// The iterations that `rows` lose on the seed with this index.
    pub(super) fn lost(&mut self, rows: &Rows, index: u64) -> u64 {
        // Key indices from 2^63 on belong to no link.
        let seed = Key::derived_seed(self.seed, 1 << 63 | index);
        let network = self.simulation.scheduled().network();
        let last = rows.iter().map(|row| row.moment.iteration).max().unwrap_or(0);
        let script: Script = rows.iter().copied().collect();
        let trial =
            self.simulation.trial(self.inputs, &script, seed).only_expecting(&self.expected);
        // Only the run's own slots are tried, so an error means that the protocol has aborted.
        let Ok(report) = trial.run_observed(UntilRecovered { network, last }) else {
            self.work += ABORTED_WORK;
            return 0;
        };
        self.work += report.sent_bits + LINK_WORK * network.directed_link_count() as u64;
        self.runs += 1;
        report.lost()
    }
}

pub(super) fn mean(losses: &[u64]) -> f64 {
    losses.iter().sum::<u64>() as f64 / losses.len() as f64
}

/// Ends a run once it can lose no more.
struct UntilRecovered<'a> {
    network: &'a Network,
    /// The iteration of the last error.
    last: u64,
}

impl<P: Protocol> Observer<P> for UntilRecovered<'_> {
    fn iteration_ended(&mut self, iteration: u64, parties: &[Party<P>]) -> ControlFlow<()> {
        let length = parties[0].link(0).length();
        let ends =
            || self.network.directed_links().map(|link| both_ends(self.network, parties, link));
        let is_level = ends().all(|[end, _]| !end.is_searching() && end.length() == length);
        let agree = |[near, far]: [LinkView<'_>; 2]| {
            near.shares_key(&far) && near.common_prefix(&far, 0) == length
        };
        let is_recovered = iteration >= self.last && is_level && ends().all(agree);
        if is_recovered { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}
