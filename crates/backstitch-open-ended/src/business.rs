//! What a meeting is about: what each party adds, what the root decides, and what the closing words bind.

use backstitch::Key;

use crate::estimate::{Course, Estimate, Evidence};
use crate::level::Level;
use crate::meeting::derived_key;

pub(crate) enum Matter {
    /// The end of an attempt. Its `setbacks` stand in for a pilot, if there is none.
    Commit { course: Course, setbacks: Evidence },
    /// The party has come through so many `segments`. It holds its place after them, and may hold the
    /// one before, at these `steps`.
    Rendezvous { segments: u64, steps: [Option<u64>; 2], parties: u64 },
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

    /// The next level. Above it, a rendezvous has the parity of the lowest position, which it finds from
    /// the lowest `position_bits` of the sum of all `positions`.
    pub(crate) fn decide(
        &mut self,
        pilot: Option<Evidence>,
        positions: u64,
        position_bits: u32,
    ) -> u64 {
        let (course, evidence, parity) = match self.matter {
            Matter::Commit { course, setbacks } => (course, pilot.unwrap_or(setbacks), 0),
            Matter::Rendezvous { segments, parties, .. } => {
                // No two positions are more than 1 apart, so the sign tells whether any is below the root's.
                let excess = positions.wrapping_sub(parties.wrapping_mul(segments));
                let lowest = segments.wrapping_sub(excess >> (position_bits - 1) & 1);
                (Course::Failed, pilot.unwrap_or_default(), lowest % 2)
            }
        };
        let level;
        (self.estimate, level) = self.estimate.after(self.level, course, evidence);
        parity << Level::BITS | level.to_bits()
    }

    pub(crate) fn goes_back(&self, decision: u64) -> bool {
        decision >> Level::BITS != self.position() % 2
    }

    /// By port, the keys of the closing words, unless the party lacks the place that is decided on.
    pub(crate) fn closing_keys(&self, decision: u64) -> Option<Vec<Key>> {
        let (segments, step) = match self.matter {
            Matter::Commit { .. } => (0, 0),
            Matter::Rendezvous { segments, steps, .. } => {
                let back = self.goes_back(decision);
                (segments.wrapping_sub(back.into()), steps[usize::from(back)]?)
            }
        };
        let facts = [self.start, decision, segments, step];
        Some(self.keys.iter().map(|key| derived_key(key, &facts)).collect())
    }
}
