//! A speaking order as its author writes it.

use alloc::vec::Vec;
use core::ops::Range;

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
    /// The first of the steps that run once, after the last lap, if any may.
    appended_from: Option<usize>,
}

impl Schedule {
    /// A schedule without steps.
    pub fn new() -> Self {
        Self { messages: Vec::new(), step_ends: Vec::new(), laps: 1, appended_from: None }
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

    /// Runs all the steps, also those added later, `laps` times over. This takes no extra memory,
    /// except that a [slice](Self::slice) or the result of [`then`](Self::then) is first written out.
    #[must_use]
    pub fn repeat(self, laps: u64) -> Self {
        match self.appended_from {
            Some(_) => Self::new().with_steps_of(&self, 0..self.step_count()).repeat(laps),
            None => Self { laps: self.laps.saturating_mul(laps), ..self },
        }
    }

    /// Runs the steps of `next` once, after the last lap. So do any steps that are added later.
    ///
    /// Every lap of `next` is written out, so it is meant for a short ending.
    #[must_use]
    pub fn then(self, next: &Self) -> Self {
        self.closed().with_steps_of(next, 0..next.step_count())
    }

    /// Those of its `steps`, counted through the laps, that it has. In the slice they count from 0.
    ///
    /// The slice takes no more memory than two laps do, however long it is.
    #[must_use]
    pub fn slice(&self, steps: Range<u64>) -> Self {
        let (start, end, lap) = (steps.start, steps.end.min(self.step_count()), self.lap_steps());
        let repeating = end.min(lap.saturating_mul(self.laps)).saturating_sub(start);
        let laps = repeating.checked_div(lap).unwrap_or(0);
        let whole_laps = Self::new().with_steps_of(self, start..start + lap.min(laps * lap));
        whole_laps.repeat(laps).closed().with_steps_of(self, start + laps * lap..end)
    }

    /// The number of its steps, counted through the laps.
    pub fn step_count(&self) -> u64 {
        let lap = self.lap_steps();
        lap.saturating_mul(self.laps).saturating_add(self.step_ends.len() as u64 - lap)
    }

    /// The same schedule, to which steps are from now on appended after the last lap.
    fn closed(self) -> Self {
        let mut schedule = if self.laps == 0 { Self::new() } else { self };
        schedule.appended_from.get_or_insert(schedule.step_ends.len());
        schedule
    }

    fn with_steps_of(mut self, other: &Self, steps: Range<u64>) -> Self {
        for step in steps {
            self.step(other.messages_in(step).iter().copied());
        }
        self
    }

    /// The rounds of one of its steps, counted through the laps.
    #[doc(hidden)]
    pub fn rounds_of(&self, step: u64) -> u64 {
        self.messages_in(step).iter().map(|&(_, _, bits)| bits as u64).max().unwrap_or(0)
    }

    fn messages_in(&self, step: u64) -> &[(PartyId, PartyId, usize)] {
        let lap = self.lap_steps();
        let appended = step.checked_sub(lap.saturating_mul(self.laps));
        self.messages_of(appended.map_or_else(|| step % lap, |appended| lap + appended) as usize)
    }

    pub(crate) fn laps(&self) -> u64 {
        self.laps
    }

    /// The steps that repeat.
    #[doc(hidden)]
    pub fn lap_steps(&self) -> u64 {
        self.appended_from.unwrap_or(self.step_ends.len()) as u64
    }

    /// The steps of one lap, and then the appended ones.
    pub(crate) fn steps(&self) -> impl Iterator<Item = &[(PartyId, PartyId, usize)]> {
        (0..self.step_ends.len()).map(|listed| self.messages_of(listed))
    }

    fn messages_of(&self, listed: usize) -> &[(PartyId, PartyId, usize)] {
        let start = listed.checked_sub(1).map_or(0, |before| self.step_ends[before]);
        &self.messages[start..self.step_ends[listed]]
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
