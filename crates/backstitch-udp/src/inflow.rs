//! How far a neighbour's symbols are known, when its datagrams may be lost or overtaken.

use std::collections::BTreeSet;
use std::time::Duration;

use crate::wire::Step;

/// With more runs than this behind a missing one, it is given up at once.
const MAX_AHEAD: usize = 1024;

/// A promise takes effect once every run sent before it has arrived or has been given up.
#[derive(Debug, Default)]
pub(crate) struct Inflow {
    /// Nothing more will be heard that starts before this round.
    pub(crate) horizon: u64,
    /// The runs up to this number have arrived or have been given up.
    settled: u64,
    /// The numbers of the later runs that have arrived.
    ahead: BTreeSet<u64>,
    /// The highest promise and the highest count of runs in any step.
    pub(crate) promise: u64,
    runs: u64,
    /// Since when some run has been missing.
    gap: Option<Duration>,
    pub(crate) missed: u64,
}

impl Inflow {
    /// When a missing run will be given up.
    pub(crate) fn deadline(&self, window: Duration) -> Duration {
        self.gap.map_or(Duration::MAX, |since| since.saturating_add(window))
    }

    /// Takes in `step`, and returns whether it has symbols that are new and in time.
    pub(crate) fn admit(&mut self, step: &Step) -> bool {
        self.promise = self.promise.max(step.promise);
        self.runs = self.runs.max(step.runs);
        !step.symbols.is_silent() && step.runs > self.settled && self.ahead.insert(step.runs)
    }

    /// Moves the horizon, unless a run has been missing for less than `window`.
    pub(crate) fn settle(&mut self, now: Duration, window: Duration) {
        let missing = self.runs - self.settled - self.ahead.len() as u64;
        let in_time = missing > 0 && now - *self.gap.get_or_insert(now) < window;
        if in_time && self.ahead.len() < MAX_AHEAD {
            return;
        }
        self.missed += missing;
        self.ahead.clear();
        (self.horizon, self.settled, self.gap) = (self.promise, self.runs, None);
    }
}
