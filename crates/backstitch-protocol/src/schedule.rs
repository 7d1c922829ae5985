//! A speaking order as its author writes it.

use backstitch_network::PartyId;

/// Who sends how many bits to whom, step by step.
///
/// The messages of one step travel at the same time, a bit per round, so none can depend on another.
#[derive(Clone, Debug)]
pub struct Schedule {
    messages: Vec<(PartyId, PartyId, usize)>,
    /// Where each step ends in `messages`.
    step_ends: Vec<usize>,
    laps: u64,
}

impl Schedule {
    /// A schedule without steps.
    pub fn new() -> Self {
        Self { messages: Vec::new(), step_ends: Vec::new(), laps: 1 }
    }

    /// Appends a step with these `(sender, receiver, bits)` messages. Those of 0 bits are left out.
    pub fn step(
        &mut self,
        messages: impl IntoIterator<Item = (PartyId, PartyId, usize)>,
    ) -> &mut Self {
        self.messages.extend(messages.into_iter().filter(|&(_, _, bits)| bits > 0));
        self.step_ends.push(self.messages.len());
        self
    }

    /// Runs all the steps, also those added later, `laps` times over. This takes no extra memory.
    #[must_use]
    pub fn repeat(mut self, laps: u64) -> Self {
        self.laps = self.laps.saturating_mul(laps);
        self
    }

    pub(crate) fn laps(&self) -> u64 {
        self.laps
    }

    pub(crate) fn steps(&self) -> impl Iterator<Item = &[(PartyId, PartyId, usize)]> {
        let starts = std::iter::once(&0).chain(&self.step_ends);
        starts.zip(&self.step_ends).map(|(&start, &end)| &self.messages[start..end])
    }
}

impl Default for Schedule {
    fn default() -> Self {
        Self::new()
    }
}

/// Why a schedule cannot run on a network.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ScheduleError {
    /// A message has no link to travel on.
    #[error("step {step} has a message from party {from} to party {to}, which are not linked")]
    NoSuchLink {
        /// The step, from 0.
        step: usize,
        /// The sender.
        from: PartyId,
        /// The receiver.
        to: PartyId,
    },
    /// A step uses one direction of a link twice.
    #[error("step {step} has two messages from party {from} to party {to}")]
    RepeatedMessage {
        /// The step, from 0.
        step: usize,
        /// The sender.
        from: PartyId,
        /// The receiver.
        to: PartyId,
    },
    /// The schedule is too long to count.
    #[error(
        "the schedule is too long: it must have under 2^31 messages, under 2^32 bits in each, and under 2^60 bits and steps in all"
    )]
    TooLong,
}
