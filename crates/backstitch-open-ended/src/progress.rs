//! How far a party has come.

use backstitch::Gauge;

/// How far a party has come.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// The steps that it has committed. They are those of the noiseless run.
    pub steps: u64,
    /// The round in which it got that far.
    pub round: u64,
    /// The segments that it has started, apart from the empty one at the end.
    pub attempts: u64,
    /// Those of them that it has committed.
    pub commits: u64,
}

impl Progress {
    const GAUGES: [&str; 4] = ["steps", "round", "attempts", "commits"];

    /// The progress that a party's [gauges](backstitch::Participant::gauges) show, for those who drive it through
    /// the simulator or a transport.
    pub fn from_gauges(gauges: &[Gauge]) -> Self {
        let value = |name| gauges.iter().find(|gauge| gauge.name == name).map_or(0, |it| it.value);
        let [steps, round, attempts, commits] = Self::GAUGES.map(value);
        Self { steps, round, attempts, commits }
    }

    pub(crate) fn to_gauges(self) -> impl Iterator<Item = Gauge> {
        let values = [self.steps, self.round, self.attempts, self.commits];
        Self::GAUGES.into_iter().zip(values).map(|(name, value)| Gauge { name, port: None, value })
    }
}
