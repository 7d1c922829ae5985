//! What to run, and how often.

use std::num::NonZeroUsize;
use std::{error, fmt};

use backstitch::Protocol;
use backstitch_sim::{Adversary, Simulation};

use crate::manifest::{Entry, Manifest};
use crate::{Labels, Plot, TrialResult};

type Runner = Box<dyn Fn(u64) -> Result<TrialResult, Box<dyn error::Error>> + Send + Sync>;

/// One row of an experiment: names, and a function that runs the trial of a given seed.
pub struct Combination {
    pub(crate) entry: Entry,
    runner: Runner,
}

impl Combination {
    /// The result of `run` must depend on its seed alone. An error from it ends the experiment.
    pub fn new(
        labels: Labels,
        run: impl Fn(u64) -> Result<TrialResult, Box<dyn error::Error>> + Send + Sync + 'static,
    ) -> Self {
        let (revision, chosen) = (String::new(), String::new());
        let entry = Entry { labels, revision, timing: None, chosen, label: None, refused: None };
        Self { entry, runner: Box::new(run) }
    }

    /// A row that has no trials, and says why.
    pub(crate) fn refused(labels: Labels, cause: &str) -> Self {
        let mut combination = Self::new(labels, |_| unreachable!("its ledger asks for no trial"));
        combination.entry.refused = Some(cause.to_owned());
        combination.revision("refused")
    }

    /// Trials of `simulation` with these inputs, which differ in their keys and their noise.
    ///
    /// # Panics
    /// Unless there is one input for each party.
    pub fn simulating<P>(
        labels: Labels,
        simulation: Simulation<P>,
        inputs: Vec<P::Input>,
        adversary: impl Adversary + Send + Sync + 'static,
    ) -> Self
    where
        P: Protocol<Input: Send + Sync, Output: Send + Sync> + Send + Sync + 'static,
    {
        let expected = simulation.scheduled().run_noiseless(&inputs);
        Self::new(labels, move |seed| {
            let report = simulation.trial(&inputs, &adversary, seed).expecting(&expected).run()?;
            Ok(TrialResult::from_report(&report, simulation.scheduled().network()))
        })
    }

    /// Names the version of the code and data behind the labels. Saved trials are reused only under
    /// the same labels and revision, so change it whenever the results would change.
    #[must_use]
    pub fn revision(mut self, revision: impl fmt::Display) -> Self {
        self.entry.revision = revision.to_string();
        self
    }
}

impl fmt::Debug for Combination {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Combination").field("labels", &self.entry.labels).finish_non_exhaustive()
    }
}

/// Combinations, and how many trials each gets.
pub struct Experiment {
    pub(crate) manifest: Manifest,
    pub(crate) runners: Vec<Runner>,
    /// The trials that fit in memory at once.
    pub(crate) most_threads: NonZeroUsize,
}

impl Experiment {
    /// An experiment of `trials` trials per combination, at most 10¹², with seed 0.
    pub fn new(name: &str, trials: u64) -> Self {
        Self::of(Manifest::new(name, trials))
    }

    /// `manifest` has no combinations yet.
    pub(crate) fn of(manifest: Manifest) -> Self {
        Self { manifest, runners: Vec::new(), most_threads: NonZeroUsize::MAX }
    }

    /// The name, which is the report's title.
    pub fn name(&self) -> &str {
        &self.manifest.name
    }

    /// Sets the seed from which, with its labels and its index, each trial's seed follows.
    pub fn seed(&mut self, seed: u64) -> &mut Self {
        self.manifest.seed = seed;
        self
    }

    /// Stops each combination at its `failures`-th failure, in trial order.
    pub fn max_failures(&mut self, failures: u64) -> &mut Self {
        self.manifest.max_failures = Some(failures);
        self
    }

    /// Sets the report's opening paragraph.
    pub fn description(&mut self, text: &str) -> &mut Self {
        text.clone_into(&mut self.manifest.description);
        self
    }

    /// Sets the command that the report gives for repeating the experiment.
    pub fn command(&mut self, command: &str) -> &mut Self {
        self.manifest.command = Some(command.to_owned());
        self
    }

    /// Adds a row. Its labels must differ from those of every other.
    pub fn add(&mut self, combination: Combination) -> &mut Self {
        self.manifest.combinations.push(combination.entry);
        self.runners.push(combination.runner);
        self
    }

    /// Asks for a plot. With none, the report plots whatever varies.
    pub fn plot(&mut self, plot: Plot) -> &mut Self {
        self.manifest.plots.push(plot);
        self
    }
}

impl fmt::Debug for Experiment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Experiment").field("name", &self.name()).finish_non_exhaustive()
    }
}
