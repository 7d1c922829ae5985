//! Which of one combination's trials are known, and which are still needed.
//!
//! The results count the trials `0..end`, where `end` is the planned number, or less if the
//! `max_failures`-th failure comes sooner. A trial's result never changes, so any failures that are
//! known, in whatever order they came, bound `end` from above.

use std::collections::{BTreeMap, BTreeSet};

use crate::statistics::Tally;
use crate::{Shard, TrialResult};

pub(crate) struct Ledger {
    /// The unbroken run of known trials from 0. Only their sum is kept.
    tally: Tally,
    /// The known trials after a gap.
    ahead: BTreeMap<u64, TrialResult>,
    /// The earliest known failures, if there is a `max_failures`.
    failures: BTreeSet<u64>,
    max_failures: Option<u64>,
    end: u64,
    /// Decides which shard has trial 0.
    rotation: u64,
    /// The shard that this process runs, and how many of its trials before `end` are known.
    shard: Shard,
    known_of_shard: u64,
}

impl Ledger {
    pub(crate) fn new(trials: u64, max_failures: Option<u64>, rotation: u64, shard: Shard) -> Self {
        Self {
            tally: Tally::default(),
            ahead: BTreeMap::new(),
            failures: BTreeSet::new(),
            max_failures,
            end: trials,
            rotation,
            shard,
            known_of_shard: 0,
        }
    }

    /// Enters a trial, and says whether it was needed.
    pub(crate) fn enter(&mut self, index: u64, trial: TrialResult) -> bool {
        if !(self.tally.trials()..self.end).contains(&index) || self.ahead.contains_key(&index) {
            return false;
        }
        self.ahead.insert(index, trial);
        self.known_of_shard += u64::from(self.is_ours(index));
        if trial.failed() {
            self.enter_failure(index);
        }
        while let Some(next) = self.ahead.remove(&self.tally.trials()) {
            self.tally.add(next);
        }
        true
    }

    fn enter_failure(&mut self, index: u64) {
        let Some(max_failures) = self.max_failures else { return };
        self.failures.insert(index);
        if self.failures.len() as u64 > max_failures {
            self.failures.pop_last();
        }
        if self.failures.len() as u64 == max_failures {
            self.end = self.failures.last().map_or(0, |last| last + 1);
            let surplus = self.ahead.split_off(&self.end);
            self.known_of_shard -= surplus.keys().filter(|&&i| self.is_ours(i)).count() as u64;
        }
    }

    fn is_ours(&self, index: u64) -> bool {
        self.shard.next_trial(self.rotation, index) == index
    }

    /// The first trial of `shard`, at or after `from`, that may still be needed.
    pub(crate) fn next_missing(&self, shard: Shard, from: u64) -> Option<u64> {
        let first = shard.next_trial(self.rotation, from.max(self.tally.trials()));
        (first..self.end).step_by(shard.count() as usize).find(|i| !self.ahead.contains_key(i))
    }

    pub(crate) fn is_complete(&self) -> bool {
        self.tally.trials() == self.end
    }

    pub(crate) fn tally(&self) -> &Tally {
        &self.tally
    }

    /// How many trials of this process's shard are known, and how many it is likely to need.
    pub(crate) fn progress(&self) -> (u64, u64) {
        let known = u128::from(self.tally.trials() + self.ahead.len() as u64);
        let likely_end = match (self.max_failures, self.failures.len() as u128) {
            (Some(max_failures), failures @ 1..) if failures < max_failures.into() => {
                (known * u128::from(max_failures) / failures).min(self.end.into()) as u64
            }
            _ => self.end,
        };
        let needed = self.shard.share(self.rotation, likely_end);
        (self.known_of_shard, needed.max(self.known_of_shard))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Outcome;

    /// Trials 2, 5, 8, ... fail, so the third failure is trial 8.
    #[test]
    fn the_stop_is_at_the_same_trial_in_any_order_of_arrival() {
        for stride in 1..23 {
            let mut ledger = Ledger::new(23, Some(3), 0, Shard::WHOLE);
            for index in (0..46).map(|step| (step + 4) * stride % 23) {
                let outcome = if index % 3 == 2 { Outcome::Wrong } else { Outcome::Correct };
                ledger.enter(index, TrialResult::new(outcome));
            }
            let tally = ledger.tally();
            assert_eq!((tally.correct, tally.wrong, tally.first_failed), (6, 3, Some(2)));
            assert!(ledger.is_complete());
            assert_eq!(ledger.progress(), (9, 9));
        }
    }

    #[test]
    fn the_estimate_of_work_follows_the_failures_so_far() {
        let mut ledger = Ledger::new(1 << 40, Some(50), 0, Shard::WHOLE);
        for index in 0..10 {
            ledger.enter(
                index,
                TrialResult::new(if index < 2 { Outcome::Wrong } else { Outcome::Correct }),
            );
        }
        assert_eq!(ledger.progress(), (10, 250));
    }
}
