//! The simulator's shrinking for a scenario: within its memory limit, and with its errors.

use std::ops::ControlFlow;

use backstitch::Protocol;
use backstitch_input::Limit;
use backstitch_sim::{Script, ShrinkError as Cause};

use crate::memory::Purpose;
use crate::{Scenario, ScenarioError, Source};

/// Why a run cannot be shrunk.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ShrinkError {
    /// The run ended correct.
    #[error("{}", Cause::DidNotFail)]
    DidNotFail,
    /// The run is of a baseline.
    #[error("{}", Cause::Baseline)]
    Baseline,
    /// The run has too many errors to list.
    #[error("{}", Cause::TooManyErrors)]
    TooManyErrors,
    /// The run could not be made.
    #[error(transparent)]
    Scenario(#[from] ScenarioError),
}

/// A script that makes a run fail, and how it was found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Shrunk {
    /// The errors that are left, in the order of their rounds.
    pub script: Script,
    /// Whether the run ends correct if any one of them is left out. Only a search that was stopped
    /// leaves this false.
    pub minimal: bool,
    /// The symbols that the original noise changed.
    pub corruptions: u64,
    /// The scripts tried.
    pub tried: u64,
}

impl<S: Source> Scenario<S>
where
    S::Protocol: Protocol<Input: Sync, Output: Sync> + Send + Sync,
{
    /// Leaves out errors of the run with this seed for as long as it still fails.
    ///
    /// `progress` is told now and then how many errors are left, and may stop the search. Finding k
    /// errors takes a few times k runs, on all cores; the script does not depend on their number.
    pub fn shrink(
        &self,
        seed: u64,
        progress: impl FnMut(usize) -> ControlFlow<()>,
    ) -> Result<Shrunk, ShrinkError> {
        let fitting =
            self.memory(Purpose::default()).runs_within(self.request().limits.get(Limit::Memory));
        let (simulation, inputs) = (self.simulation(), self.try_inputs(seed)?);
        match simulation.shrink_in_parallel(&inputs, self.adversary(), seed, fitting, progress) {
            Ok(backstitch_sim::Shrunk { script, minimal, corruptions, tried, .. }) => {
                Ok(Shrunk { script, minimal, corruptions, tried })
            }
            Err(Cause::DidNotFail) => Err(ShrinkError::DidNotFail),
            Err(Cause::Baseline) => Err(ShrinkError::Baseline),
            Err(Cause::TooManyErrors) => Err(ShrinkError::TooManyErrors),
            Err(refusal) => Err(self.breakdown(refusal).into()),
        }
    }
}
