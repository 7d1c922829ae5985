//! What the exit status is made from.

use backstitch_sim::Outcome;

/// How a command ended, short of bad input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Status {
    Done = 0,
    /// A single run ended incomplete or wrong, or a check failed.
    Failed = 1,
    /// A signal stopped a command before its end.
    Interrupted = 130,
}

impl From<Outcome> for Status {
    fn from(outcome: Outcome) -> Self {
        if outcome == Outcome::Correct { Self::Done } else { Self::Failed }
    }
}
