//! From a plan to an experiment: reading its files, and checking every combination.

use std::collections::HashSet;
use std::path::Path;
use std::thread;

use backstitch_input::{InputError, Limit, Limits, excerpt, line_at};
use backstitch_scenario::memory::{self, Memory, Purpose};
use backstitch_scenario::{Ready, Scenario, ScenarioError, Source};
use rayon::iter::{IntoParallelRefIterator, ParallelIterator};

use super::Plan;
use super::sweep::Planned;
use crate::amount::noise_level;
use crate::manifest::Timing;
use crate::{Combination, Experiment, Labels, Plot, TrialResult};

/// How many combinations are loaded at once. Between batches, a mistake ends the loading.
const BATCH: usize = 16;
/// Room for fewer trials than this is worth a note on any machine, as threads may be asked for.
const USUAL_THREADS: usize = 16;

impl Plan {
    /// Reads the files that the plan names and tunes each combination, so that no mistake is left to
    /// show in a trial. With the experiment come notes on how the files were read.
    pub fn prepare(&self, limits: &Limits) -> Result<(Experiment, Vec<String>), InputError> {
        self.prepare_with(limits, &Ready)
    }

    /// As [`prepare`](Self::prepare), for a plan whose `protocols` come from `source`.
    pub fn prepare_with<S>(
        &self,
        limits: &Limits,
        source: &S,
    ) -> Result<(Experiment, Vec<String>), InputError>
    where
        S: Source<Protocol: Send + Sync> + Send + Sync + 'static,
    {
        let mut experiment = Experiment::new(&self.name, self.trials);
        experiment.seed(self.seed).description(&self.description);
        experiment.manifest.max_failures = self.max_failures;
        experiment.manifest.plots.clone_from(&self.plots);
        experiment.manifest.plan = Some(self.text.clone());
        experiment.manifest.needs_program = !S::IS_READY
            || self.combinations.iter().any(|planned| planned.request.network.is_some());
        let mut notes = self.notes.clone();
        let (limit, mut loaded, mut largest) = (limits.get(Limit::Memory), 0, None::<Memory>);
        // `beside` is what the process needs for the other combinations meanwhile.
        let load = |planned: &Planned, beside| {
            let mut request = planned.request.clone();
            request.base_dir = self.path.parent().unwrap_or(Path::new("")).to_owned();
            (request.limits, request.purpose.beside) = (*limits, beside);
            Scenario::load_with(&request, source)
        };
        for batch in self.combinations.chunks(BATCH) {
            // Side by side, each has its share of the memory that is left. One that needs more is
            // loaded again, alone.
            let others = limit - limit.saturating_sub(loaded) / batch.len() as u64;
            let tried: Vec<_> = batch.par_iter().map(|it| load(it, others)).collect();
            loaded +=
                tried.iter().flatten().map(|it| it.memory(Purpose::default()).loaded).sum::<u64>();
            for (planned, tried) in batch.iter().zip(tried) {
                let scenario = match tried {
                    Err(error) if error.option() == memory::OPTION => {
                        let again = load(planned, loaded);
                        again.inspect(|it| loaded += it.memory(Purpose::default()).loaded)
                    }
                    tried => tried,
                };
                let scenario = scenario.map_err(|error| self.located(planned, &error))?;
                let memory = scenario.memory(Purpose::default());
                largest = largest.filter(|largest| largest.run >= memory.run).or(Some(memory));
                notes.extend_from_slice(scenario.notes());
                experiment.add(combination(planned.labels.clone(), scenario));
            }
        }
        if let Some(mut memory) = largest {
            memory.peak += loaded - memory.loaded;
            limits.check(Limit::Memory, memory.peak).map_err(|error| {
                InputError::new(format!(
                    "all combinations are kept loaded, and an estimated {error}"
                ))
                .in_file(&self.path)
            })?;
            experiment.most_threads = memory.runs_within(limit);
            if experiment.most_threads.get()
                < thread::available_parallelism().map_or(0, usize::from).max(USUAL_THREADS)
            {
                notes.push(format!(
                    "a trial may take {} MB, so at most {} run at a time; `--limit memory=BYTES` allows more",
                    memory.run.div_ceil(1_000_000), experiment.most_threads
                ));
            }
        }
        notes.extend(self.unplotted_noises());
        let mut said = HashSet::new();
        notes.retain(|note| said.insert(note.clone()));
        Ok((experiment, notes))
    }

    /// Notes on the noises that a plot against noise has no place for.
    fn unplotted_noises(&self) -> impl Iterator<Item = String> {
        let noises = || self.combinations.iter().map(|planned| planned.labels.noise());
        let level = |noise| noise_level(noise, 1, true);
        let is_plotted = match self.plots.as_slice() {
            [] => noises().filter_map(level).filter(|&level| level > 0.0).nth(1).is_some(),
            plots => plots.iter().any(Plot::reads_noise),
        };
        noises().filter(move |noise| is_plotted && level(noise).is_none()).map(|noise| {
            format!(
                "`{}` has no single level, so plots against noise leave it out; `x = \"scheme\"` shows it",
                excerpt(noise)
            )
        })
    }

    fn located(&self, planned: &Planned, error: &ScenarioError) -> InputError {
        let offset = |option: &str| planned.offsets.iter().find(|(name, _)| *name == option);
        // What the plan leaves to the scheme, such as the iterations, follows from the protocol.
        let (_, offset) = offset(error.option())
            .or_else(|| offset("protocol"))
            .expect("every combination has a protocol");
        let names_option =
            ["`--format", "`--columns"].iter().any(|it| error.to_string().contains(it));
        let keys = if names_option { "; here, `topology_format` and `columns`" } else { "" };
        InputError::new(format!("{error}{keys} (in the combination `{}`)", planned.labels))
            .at_line(line_at(&self.text, *offset))
            .in_file(&self.path)
    }
}

fn combination<S>(labels: Labels, scenario: Scenario<S>) -> Combination
where
    S: Source<Protocol: Send + Sync> + Send + Sync + 'static,
{
    let revision: String = scenario.digest().iter().map(|byte| format!("{byte:02x}")).collect();
    let simulation = scenario.simulation();
    let timing = Timing {
        rounds: simulation.arena().rounds(),
        protocol_rounds: simulation.scheduled().rounds(),
    };
    let run = move |seed| Ok(TrialResult::from_report(&scenario.run(seed)?, scenario.network()));
    Combination::new(labels, run).revision(revision).timing(timing)
}
