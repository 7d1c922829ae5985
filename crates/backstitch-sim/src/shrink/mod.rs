//! Cutting a failing run's noise down to the errors that matter.

mod changes;

use std::num::NonZeroUsize;
use std::ops::{ControlFlow, Range};

use backstitch::Protocol;
use rayon::prelude::*;

use self::changes::{Changes, MOST_ERRORS};
use crate::{Adversary, NoiseError, Outcome, Script, ScriptRow, Simulation};

/// Why a run cannot be shrunk.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ShrinkError {
    /// The run ended correct.
    #[error("the run did not fail, so there is nothing to shrink")]
    DidNotFail,
    /// The run is of a baseline, or of a scheme of one's own.
    #[error(
        "this noise cannot be shrunk: a noise script names phases, and open-ended runs and the baselines have none"
    )]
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
        let first_failing: FirstFailing<P> =
            |run, gaps| gaps.iter().position(|gap| run.fails_without(gap));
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
        let first_failing: FirstFailing<P> =
            |run, gaps| gaps.par_iter().position_first(|gap| run.fails_without(gap));
        let at_once = rayon::current_num_threads().min(most_runs.get());
        run.shrink(first_failing, at_once, progress)
    }
}

/// The position of the first of some stretches of errors without which a run still fails.
type FirstFailing<P> = fn(&FailedRun<'_, P>, &[Range<usize>]) -> Option<usize>;

/// A run that failed, with errors under which it still does.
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

    fn fails_without(&self, gap: &Range<usize>) -> bool {
        let rest = self.rows[..gap.start].iter().chain(&self.rows[gap.end..]);
        let script: Script = rest.copied().collect();
        let trial = self.simulation.trial(self.inputs, &script, self.seed);
        let report = trial.only_expecting(&self.expected).run();
        // The slots are those of a run, so an error means that the protocol has aborted.
        !report.is_ok_and(|report| report.outcome == Outcome::Correct)
    }

    /// Delta debugging: tries to leave out each of ever shorter stretches, so many `at_once`.
    fn shrink(
        mut self,
        first_failing: FirstFailing<P>,
        at_once: usize,
        mut progress: impl FnMut(usize) -> ControlFlow<()>,
    ) -> Result<Shrunk, ShrinkError> {
        let (mut stretch, mut tried) = (self.rows.len(), 0);
        let minimal = 'search: loop {
            let (before, mut start) = (self.rows.len(), 0);
            while start < self.rows.len() {
                let left = self.rows.len();
                if progress(left).is_break() {
                    break 'search false;
                }
                let starts = (start..left).step_by(stretch).take(at_once);
                let gaps: Vec<_> = starts.map(|start| start..left.min(start + stretch)).collect();
                let first = first_failing(&self, &gaps);
                let needed = first.unwrap_or(gaps.len());
                start += needed * stretch;
                tried += (needed + usize::from(first.is_some())) as u64;
                if let Some(first) = first {
                    self.rows.drain(gaps[first].clone());
                }
            }
            // Without one error, another may no longer be needed, so single ones are tried again.
            if stretch <= 1 && self.rows.len() == before {
                break true;
            }
            stretch = stretch.min(self.rows.len()).div_ceil(2);
        };
        crate::run::check_not_aborted(self.simulation.scheduled())?;
        let script = self.rows.into_iter().collect();
        Ok(Shrunk { script, minimal, corruptions: self.corruptions, tried })
    }
}
