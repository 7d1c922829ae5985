//! Cutting a failing run's noise down to the errors that matter.

mod changes;
mod search;

use std::num::NonZeroUsize;
use std::ops::ControlFlow;

use backstitch::Protocol;
use rayon::prelude::*;

use self::changes::{Changes, MOST_ERRORS};
use self::search::{Candidate, Search};
use crate::{Adversary, NoiseError, Outcome, Script, ScriptRow, Simulation};

/// Why a run cannot be shrunk.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ShrinkError {
    /// The run ended correct.
    #[error("the run did not fail, so there is nothing to shrink")]
    DidNotFail,
    /// The run is of a baseline, or of a scheme of one's own.
    #[error("a baseline's noise cannot be shrunk: a noise script names phases, and it has none")]
    Baseline,
    /// The run has too many errors to list.
    #[error("the run has more than {MOST_ERRORS} errors, which are too many to shrink")]
    TooManyErrors,
    /// The adversary refused the run.
    #[error(transparent)]
    Noise(#[from] NoiseError),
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

impl<P: Protocol> Simulation<P> {
    /// Leaves out errors of the [trial](Self::trial) with these arguments for as long as it still
    /// fails. Finding k errors takes a few times k runs.
    ///
    /// The script is an [`Adversary`], under which the same inputs and seed fail again.
    ///
    /// # Panics
    /// Unless there is one input for each party.
    pub fn shrink(
        &self,
        inputs: &[P::Input],
        adversary: &dyn Adversary,
        seed: u64,
    ) -> Result<Shrunk, ShrinkError> {
        let run = FailedRun::new(self, inputs, adversary, seed)?;
        let first_failing = |all: &[Candidate<'_>]| all.iter().position(|it| run.fails_under(it));
        run.shrink(first_failing, 1, |_| ControlFlow::Continue(()))
    }

    /// Finds the same script as [`shrink`](Self::shrink) on all cores, with at most `most_runs` runs
    /// in memory at once.
    ///
    /// `progress` is told now and then how many errors are left, and may stop the search.
    ///
    /// # Panics
    /// Unless there is one input for each party.
    pub fn shrink_in_parallel(
        &self,
        inputs: &[P::Input],
        adversary: &dyn Adversary,
        seed: u64,
        most_runs: NonZeroUsize,
        progress: impl FnMut(usize) -> ControlFlow<()>,
    ) -> Result<Shrunk, ShrinkError>
    where
        P: Protocol<Input: Sync, Output: Sync> + Send + Sync,
    {
        let run = FailedRun::new(self, inputs, adversary, seed)?;
        let first_failing =
            |all: &[Candidate<'_>]| all.par_iter().position_first(|it| run.fails_under(it));
        let at_once = rayon::current_num_threads().min(most_runs.get());
        run.shrink(first_failing, at_once, progress)
    }
}

/// A run that failed, with the errors that it had.
struct FailedRun<'a, P: Protocol> {
    simulation: &'a Simulation<P>,
    inputs: &'a [P::Input],
    seed: u64,
    expected: Vec<P::Output>,
    rows: Vec<ScriptRow>,
    corruptions: u64,
}

impl<'a, P: Protocol> FailedRun<'a, P> {
    fn new(
        simulation: &'a Simulation<P>,
        inputs: &'a [P::Input],
        adversary: &dyn Adversary,
        seed: u64,
    ) -> Result<Self, ShrinkError> {
        let setup = simulation.setup().ok_or(ShrinkError::Baseline)?;
        let mut changes = Changes::default();
        let report = simulation.trial(inputs, adversary, seed).run_observed(&mut changes)?;
        if changes.are_too_many() {
            return Err(ShrinkError::TooManyErrors);
        } else if report.outcome == Outcome::Correct {
            return Err(ShrinkError::DidNotFail);
        }
        let expected = setup.scheduled().run_noiseless(inputs);
        let rows = changes.into_rows(setup.network(), setup.timetable());
        Ok(Self { simulation, inputs, seed, expected, rows, corruptions: report.corruptions })
    }

    fn fails_under(&self, candidate: &Candidate<'_>) -> bool {
        let script = candidate.script();
        let trial = self.simulation.trial(self.inputs, &script, self.seed);
        // The slots are those of a run, so an error means that the protocol has aborted.
        !trial
            .expecting(&self.expected)
            .run()
            .is_ok_and(|report| report.outcome == Outcome::Correct)
    }

    fn shrink(
        &self,
        first_failing: impl Fn(&[Candidate<'_>]) -> Option<usize>,
        at_once: usize,
        progress: impl FnMut(usize) -> ControlFlow<()>,
    ) -> Result<Shrunk, ShrinkError> {
        let (rows, corruptions) = (self.rows.clone(), self.corruptions);
        let mut search = Search { rows, first_failing, at_once, progress, tried: 0 };
        let minimal = search.run().is_continue();
        let (script, tried) = (search.rows.into_iter().collect(), search.tried);
        crate::run::check_not_aborted(self.simulation.scheduled())?;
        Ok(Shrunk { script, minimal, corruptions, tried })
    }
}
