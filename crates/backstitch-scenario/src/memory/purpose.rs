//! What a scenario is loaded for, and the memory that this takes.

use std::num::NonZeroUsize;

/// What a scenario is loaded for, which decides how much memory it needs.
#[derive(Clone, Copy, Debug, Default)]
pub struct Purpose {
    /// What is done with it.
    pub work: Work,
    /// Whether a monitor watches the run.
    pub monitor: bool,
    /// Whether the run is drawn as a page.
    pub page: bool,
    /// Whether the run is saved as a record.
    pub record: bool,
    /// The bytes that the process needs for other things.
    pub beside: u64,
}

/// What is done with a scenario.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Work {
    /// It is only tuned.
    Tune,
    /// The inputs are dealt, or one party runs.
    Party,
    /// All parties are simulated.
    #[default]
    Simulate,
    /// Each party runs in a process of its own, on this machine.
    Live,
}

impl From<Work> for Purpose {
    fn from(work: Work) -> Self {
        Self { work, ..Self::default() }
    }
}

/// An estimate of a scenario's memory, in bytes.
#[derive(Clone, Copy, Debug)]
pub struct Memory {
    /// What it holds for as long as it is loaded.
    pub loaded: u64,
    /// What each run takes on top of that.
    pub run: u64,
    /// The most that the process takes at any time.
    pub peak: u64,
}

impl Memory {
    /// How many runs fit in `limit` at once, and at least one.
    pub fn runs_within(&self, limit: u64) -> NonZeroUsize {
        let more = limit.saturating_sub(self.peak) / self.run.max(1);
        NonZeroUsize::MIN.saturating_add(more.try_into().unwrap_or(usize::MAX))
    }
}
