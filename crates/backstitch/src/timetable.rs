//! Which round belongs to which phase.

use core::fmt;
use core::ops::Range;

/// A part of an iteration, or the rounds before or after all iterations.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Phase {
    /// The two ends of each link compare hashes of their transcripts.
    Check,
    /// Flags travel up and down the spanning tree.
    Flag,
    /// A party that will not simulate tells its neighbours.
    Hold,
    /// The next chunk of the protocol runs. Under `swift`, a repair may run instead.
    Simulate,
    /// Links that are ahead of others drop a chunk.
    Rewind,
    /// The rounds before the first iteration.
    Opening,
    /// The rounds after the last iteration, in which the parties confirm their outputs.
    Closing,
}

impl Phase {
    /// The phases in their order within an iteration.
    pub const ALL: &[Self] = &[Self::Check, Self::Flag, Self::Hold, Self::Simulate, Self::Rewind];

    /// Those of [`ALL`](Self::ALL), between the opening and the closing.
    pub fn in_a_run() -> impl Iterator<Item = Self> + Clone {
        [Self::Opening].into_iter().chain(Self::ALL.iter().copied()).chain([Self::Closing])
    }

    /// The phase's name in lower case.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Check => "check",
            Self::Flag => "flag",
            Self::Hold => "hold",
            Self::Simulate => "simulate",
            Self::Rewind => "rewind",
            Self::Opening => "opening",
            Self::Closing => "closing",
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
    /// The iteration. The opening counts as part of the first, and the closing of the last.
    pub iteration: u64,
    /// The phase.
    pub phase: Phase,
    /// The round within the phase.
    pub round: u64,
}

/// The rounds of a whole run. It is public, and fixed before the run starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Timetable {
    /// By phase: its first round and the one after its last, as [`phase`](Self::phase) gives them.
    phases: [(u64, u64); PHASES],
    iteration_rounds: u64,
    iterations: u64,
}

const PHASES: usize = Phase::Closing as usize + 1;

impl Timetable {
    /// Takes the rounds of each phase of the variant's iteration, in their order.
    /// `None` if the rounds or the iterations are too many to number.
    pub(crate) fn new(phase_rounds: &[(Phase, u64)], iterations: u64) -> Option<Self> {
        let (mut phases, mut end) = ([(0, 0); PHASES], 0u64);
        for &(phase, rounds) in phase_rounds {
            end = end.checked_add(rounds)?;
            phases[phase as usize] = (end - rounds, end);
        }
        let rounds = end.checked_mul(iterations.max(1))?;
        let timetable = Self { phases, iteration_rounds: end, iterations };
        (rounds < 1 << 62 && iterations < 1 << 59).then_some(timetable)
    }

    pub(crate) fn with_opening(mut self, rounds: u64) -> Self {
        self.phases[Phase::Opening as usize] = (0, rounds);
        self
    }

    /// The same, with more iterations than any run gets through.
    pub(crate) fn without_end(self) -> Self {
        Self { iterations: (1 << 58) / self.iteration_rounds, ..self }
    }

    /// `None` if the rounds are then too many to number.
    pub(crate) fn with_closing(mut self, rounds: u64) -> Option<Self> {
        self.phases[Phase::Closing as usize] = (0, rounds);
        (self.iteration_start(self.iterations).checked_add(rounds)? < 1 << 62).then_some(self)
    }

    /// The number of iterations.
    #[inline]
    pub fn iterations(&self) -> u64 {
        self.iterations
    }

    /// The rounds in one iteration.
    #[inline]
    pub fn iteration_rounds(&self) -> u64 {
        self.iteration_rounds
    }

    /// The first round of `iteration`, which is also the round after the iteration before.
    #[inline]
    pub fn iteration_start(&self, iteration: u64) -> u64 {
        self.phase(Phase::Opening).end + iteration * self.iteration_rounds
    }

    /// The rounds in the whole run.
    #[inline]
    pub fn rounds(&self) -> u64 {
        self.iteration_start(self.iterations) + self.phase(Phase::Closing).end
    }

    /// The rounds of `phase`, counted from the start of an iteration. A phase left out has none. The
    /// opening and the closing count from their own start.
    #[inline]
    pub fn phase(&self, phase: Phase) -> Range<u64> {
        let (start, end) = self.phases[phase as usize];
        start..end
    }

    /// The number of the round at `moment`, if the run has such a round.
    pub fn round(&self, moment: Moment) -> Option<u64> {
        let Moment { iteration, phase, round } = moment;
        let origin = match phase {
            Phase::Opening => (iteration == 0).then_some(0),
            Phase::Closing => {
                (iteration == self.last_iteration()).then(|| self.iteration_start(self.iterations))
            }
            _ => (iteration < self.iterations).then(|| self.iteration_start(iteration)),
        }?;
        let rounds = self.phase(phase);
        (round < rounds.end - rounds.start).then(|| origin + rounds.start + round)
    }

    /// Where `round` falls, if the run has such a round.
    pub fn moment(&self, round: u64) -> Option<Moment> {
        let Some(since_start) = round.checked_sub(self.iteration_start(0)) else {
            return Some(Moment { iteration: 0, phase: Phase::Opening, round });
        };
        if let Some(round) = round.checked_sub(self.iteration_start(self.iterations)) {
            let (iteration, phase) = (self.last_iteration(), Phase::Closing);
            return (round < self.phase(phase).end).then_some(Moment { iteration, phase, round });
        }
        let (iteration, offset) =
            (since_start / self.iteration_rounds, since_start % self.iteration_rounds);
        let &phase = Phase::ALL.iter().find(|&&phase| self.phase(phase).contains(&offset))?;
        Some(Moment { iteration, phase, round: offset - self.phase(phase).start })
    }

    fn last_iteration(&self) -> u64 {
        self.iterations.saturating_sub(1)
    }
}
