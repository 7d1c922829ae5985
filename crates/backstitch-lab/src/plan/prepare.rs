//! From a plan to an experiment: reading its files, and checking every combination.

use std::collections::HashSet;
use std::path::Path;

use backstitch_input::{InputError, Limits, line_at};
use backstitch_scenario::{Field, Request, Scenario};
use rayon::iter::{IntoParallelRefIterator, ParallelIterator};

use super::Plan;
use super::sweep::Choice;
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
        let mut request = request(&choice.labels);
        request.base_dir = self.path.parent().unwrap_or(Path::new("")).to_owned();
        request.limits = *limits;
        Scenario::load(&request).map_err(|error| {
            let offset = |option| choice.offsets.iter().find(|(name, _)| *name == option);
            // What the plan leaves to the scheme, such as the iterations, follows from the protocol.
            let (_, offset) = offset(option(error.field()))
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
    let run = move |seed| Ok(TrialResult::from_report(&scenario.run(seed)?, scenario.network()));
    Combination::new(labels, run).revision(revision)
}

/// What `backstitch run` would make of the labels as options.
fn request(labels: &Labels) -> Request {
    let text = |option| labels.option(option).map(str::to_owned);
    let count = |option| labels.option(option).and_then(|count| count.parse::<u64>().ok());
    let bits = |option| count(option).map(|bits| u32::try_from(bits).unwrap_or(u32::MAX));
    let mut request = Request::new(labels.topology(), labels.protocol());
    labels.scheme().clone_into(&mut request.scheme);
    labels.noise().clone_into(&mut request.noise);
    request.tolerate = text("tolerate");
    request.adversarial = text("adversarial").is_some();
    let phases = labels.option("without").into_iter().flat_map(|phases| phases.split(','));
    request.without = phases.map(str::to_owned).collect();
    request.hash_bits = bits("hash-bits");
    request.probe_bits = bits("probe-bits");
    request.chunk_bits = count("chunk-bits");
    request.iterations = count("iterations");
    request.hash_form = text("hash-form");
    request.generator = text("generator");
    request.inputs = text("inputs");
    request.largest_component = text("largest-component").is_some();
    request
}

fn option(field: Field) -> &'static str {
    match field {
        Field::Topology => "topology",
        Field::Inputs => "inputs",
        Field::Scheme => "scheme",
        Field::Without => "without",
        Field::Noise => "noise",
        Field::Tolerate => "tolerate",
        Field::HashBits => "hash-bits",
        Field::ProbeBits => "probe-bits",
        Field::ChunkBits => "chunk-bits",
        Field::Iterations => "iterations",
        Field::HashForm => "hash-form",
        Field::Generator => "generator",
        _ => "protocol",
    }
}
