//! From a plan to an experiment: reading its files, and checking every combination.

use std::collections::HashSet;
use std::path::Path;

use backstitch_input::{InputError, Limits, line_at};
use backstitch_scenario::Scenario;
use rayon::iter::{IntoParallelRefIterator, ParallelIterator};

use super::Plan;
use super::sweep::Choice;
use crate::manifest::Timing;
use crate::{Combination, Experiment, Labels, TrialResult};

/// How many combinations are loaded at once. Between batches, a mistake ends the loading.
const BATCH: usize = 16;

impl Plan {
    /// Reads the files that the plan names and tunes each combination, so that no mistake is left to
    /// show in a trial. With the experiment come notes on how the files were read.
    pub fn prepare(&self, limits: &Limits) -> Result<(Experiment, Vec<String>), InputError> {
        let mut experiment = Experiment::new(&self.name, self.trials);
        experiment.seed(self.seed).description(&self.description);
        experiment.manifest.max_failures = self.max_failures;
        experiment.manifest.plots.clone_from(&self.plots);
        experiment.manifest.plan = Some(self.text.clone());
        let mut notes = self.notes.clone();
        for batch in self.choices.chunks(BATCH) {
            let loaded: Vec<_> = batch.par_iter().map(|choice| self.load(choice, limits)).collect();
            for (choice, scenario) in batch.iter().zip(loaded) {
                let scenario = scenario?;
                notes.extend_from_slice(scenario.notes());
                experiment.add(combination(choice.labels.clone(), scenario));
            }
        }
        let mut said = HashSet::new();
        notes.retain(|note| said.insert(note.clone()));
        Ok((experiment, notes))
    }

    fn load(&self, choice: &Choice, limits: &Limits) -> Result<Scenario, InputError> {
        let mut request = choice.request.clone();
        request.base_dir = self.path.parent().unwrap_or(Path::new("")).to_owned();
        request.limits = *limits;
        Scenario::load(&request).map_err(|error| {
            let offset = |option: &str| choice.offsets.iter().find(|(name, _)| *name == option);
            // What the plan leaves to the scheme, such as the iterations, follows from the protocol.
            let (_, offset) = offset(error.option())
                .or_else(|| offset("protocol"))
                .expect("every combination has a protocol");
            InputError::new(format!("{error} (in the combination `{}`)", choice.labels))
                .at_line(line_at(&self.text, *offset))
                .in_file(&self.path)
        })
    }
}

fn combination(labels: Labels, scenario: Scenario) -> Combination {
    let revision: String = scenario.digest().iter().map(|byte| format!("{byte:02x}")).collect();
    let simulation = scenario.simulation();
    let timing = Timing {
        rounds: simulation.arena().rounds(),
        protocol_rounds: simulation.scheduled().rounds(),
    };
    let run = move |seed| Ok(TrialResult::from_report(&scenario.run(seed)?, scenario.network()));
    Combination::new(labels, run).revision(revision).timing(timing)
}
