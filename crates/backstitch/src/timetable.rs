//! Which round belongs to which phase.

use std::fmt;
use std::ops::Range;

/// A part of an iteration.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Phase {
    /// The two ends of each link compare hashes of their transcripts.
    Check,
    /// Flags travel up and down the spanning tree.
    Flag,
    /// A party that will not simulate tells its neighbours.
    Hold,
    /// The next chunk of the protocol runs.
    Simulate,
    /// Links that are ahead of others drop a chunk.
    Rewind,
}

impl Phase {
    /// The phases in their order within an iteration.
    pub const ALL: &[Self] = &[Self::Check, Self::Flag, Self::Hold, Self::Simulate, Self::Rewind];

    /// The phase's name in lower case.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Check => "check",
            Self::Flag => "flag",
            Self::Hold => "hold",
            Self::Simulate => "simulate",
            Self::Rewind => "rewind",
        }
    }
}

impl fmt::Display for Phase {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// A round, named by its place in the timetable. All counts start at 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Moment {
    /// The iteration.
    pub iteration: u64,
    /// The phase.
    pub phase: Phase,
    /// The round within the phase.
    pub round: u64,
}

/// The rounds of a whole run. It is public, and fixed before the run starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Timetable {
    /// Where each phase starts within an iteration, and last where the iteration ends.
    starts: [u64; 6],
    iterations: u64,
}

impl Timetable {
    /// `None` if the rounds or the iterations are too many to number.
    pub(crate) fn new(phase_rounds: [u64; 5], iterations: u64) -> Option<Self> {
        let mut starts = [0; 6];
        for (phase, rounds) in phase_rounds.into_iter().enumerate() {
            starts[phase + 1] = starts[phase] + rounds;
        }
        let rounds = starts[5].checked_mul(iterations)?;
        (rounds < 1 << 62 && iterations < 1 << 59).then_some(Self { starts, iterations })
    }

    /// The number of iterations.
    #[inline]
    pub fn iterations(&self) -> u64 {
        self.iterations
    }

    /// The rounds in one iteration.
    #[inline]
    pub fn iteration_rounds(&self) -> u64 {
        self.starts[5]
    }

    /// The rounds in the whole run.
    #[inline]
    pub fn rounds(&self) -> u64 {
        self.iterations * self.iteration_rounds()
    }

    /// The rounds of `phase`, counted from the start of an iteration. A phase left out has none.
    #[inline]
    pub fn phase(&self, phase: Phase) -> Range<u64> {
        self.starts[phase as usize]..self.starts[phase as usize + 1]
    }

    /// The number of the round at `moment`, if the run has such a round.
    pub fn round(&self, moment: Moment) -> Option<u64> {
        let phase = self.phase(moment.phase);
        (moment.iteration < self.iterations && moment.round < phase.end - phase.start)
            .then(|| moment.iteration * self.iteration_rounds() + phase.start + moment.round)
    }

    /// Where `round` falls, if the run has such a round.
    pub fn moment(&self, round: u64) -> Option<Moment> {
        let (iteration, offset) = (round / self.starts[5], round % self.starts[5]);
        let &phase = Phase::ALL.iter().find(|&&phase| offset < self.phase(phase).end)?;
        let round = offset - self.phase(phase).start;
        (iteration < self.iterations).then_some(Moment { iteration, phase, round })
    }
}
