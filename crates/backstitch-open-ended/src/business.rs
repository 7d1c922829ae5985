//! What a meeting is about: what each party adds, what the root decides, and what the closing words bind.

use backstitch::Key;

use crate::estimate::{Course, Estimate, Evidence};
use crate::level::Level;
use crate::meeting::{MeetingPlan, derived_key};
use crate::relay::width;

pub(crate) enum Matter {
    /// The end of an attempt. Its `setbacks` stand in for a pilot, if there is none.
    Commit { course: Course, setbacks: Evidence },
    /// The party has come through so many `segments`. It holds its place after them, and may hold the
    /// one before, at these `steps`.
    Rendezvous { segments: u64, steps: [Option<u64>; 2], parties: u64, was_outage: bool },
}

pub(crate) struct Business {
    matter: Matter,
    /// By port. They depend on all that the party brings to the meeting.
    keys: Vec<Key>,
    start: u64,
    level: Level,
    /// The root's, once it has decided. It counts only if the meeting is confirmed.
    pub(crate) estimate: Estimate,
}

impl Business {
    /// The meeting starts in round `start`, after an attempt at `level`.
    pub(crate) fn new(
        matter: Matter,
        keys: Vec<Key>,
        start: u64,
        level: Level,
        estimate: Estimate,
    ) -> Self {
        Self { matter, keys, start, level, estimate }
    }

    pub(crate) fn position(&self) -> u64 {
        if let Matter::Rendezvous { segments, .. } = self.matter { segments } else { 0 }
    }

    /// The root's decision, from the `sum` of what all have added. It is the next level, and above that
    /// a rendezvous has the parity of the lowest position.
    pub(crate) fn decide(&mut self, plan: &MeetingPlan, sum: u64) -> u64 {
        let ((estimate, level), parity) = match self.matter {
            Matter::Commit { course, setbacks } => {
                (self.estimate.after(self.level, course, plan.pilot(sum).unwrap_or(setbacks)), 0)
            }
            Matter::Rendezvous { segments, parties, was_outage, .. } => {
                // No two positions are more than 1 apart, so the sign tells whether any is below the root's.
                let excess = sum.wrapping_sub(parties.wrapping_mul(segments));
                let lowest = segments.wrapping_sub(excess >> width(parties) & 1);
                (self.estimate.after_failure(self.level, was_outage), lowest % 2)
            }
        };
        self.estimate = estimate;
        parity << Level::BITS | level.to_bits()
    }

    pub(crate) fn goes_back(&self, decision: u64) -> bool {
        decision >> Level::BITS != self.position() % 2
    }

    /// By port, the keys of the closing words, unless the party lacks the place that is decided on.
    /// They also bind the `sums` that each link carried, so the root's decision rests on no error.
    pub(crate) fn closing_keys(&self, decision: u64, sums: &[u64]) -> Option<Vec<Key>> {
        let (segments, step) = match self.matter {
            Matter::Commit { .. } => (0, 0),
            Matter::Rendezvous { segments, steps, .. } => {
                let back = self.goes_back(decision);
                (segments.wrapping_sub(back.into()), steps[usize::from(back)]?)
            }
        };
        let key = |(key, &sum)| derived_key(key, &[self.start, decision, segments, step, sum]);
        Some(self.keys.iter().zip(sums).map(key).collect())
    }
}
