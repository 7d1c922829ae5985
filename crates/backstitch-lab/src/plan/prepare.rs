//! From a plan to an experiment: reading its files, and checking every combination.

use std::path::Path;
use std::thread;

use backstitch_input::{InputError, Limit, Limits, line_at};
use backstitch_scenario::memory::{self, Memory, Purpose};
use backstitch_scenario::{Field, Ready, Request, Scenario, ScenarioError, Source};
use backstitch_sim::Report;
use indexmap::IndexSet;
use rayon::iter::{IntoParallelRefIterator, ParallelIterator};

use super::Plan;
use super::sweep::Planned;
use crate::labels::printable;
use crate::manifest::Timing;
use crate::{Combination, Experiment, Labels, TrialResult};

/// How many combinations are loaded at once. Between batches, a mistake ends the loading.
const BATCH: usize = 16;
/// Room for fewer trials than this is worth a note on any machine, as threads may be asked for.
const USUAL_THREADS: usize = 16;
const READING_KEYS: &str = "; here, `topology_format` and `columns` are `--format` and `--columns`";
const SKIPPING: &str = "; `skip_refused = true` runs the rest of the plan without it";

impl Plan {
    /// Reads the files that the plan names and tunes each combination, so that no mistake is left to
    /// show in a trial. With the experiment come notes on how the files were read, and on the
    /// combinations that `skip_refused` leaves out.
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
        self.prepare_by(limits, |request, labels| {
            Ok(Loaded::new(labels, Scenario::load_with(&request, source)?, Scenario::run))
        })
    }

    /// The same for a caller that may `load` each combination from another source.
    #[doc(hidden)]
    pub fn prepare_by(
        &self,
        limits: &Limits,
        load: impl Fn(Request, Labels) -> Result<Loaded, ScenarioError> + Sync,
    ) -> Result<(Experiment, Vec<String>), InputError> {
        let mut experiment = Experiment::of(self.manifest.clone());
        let mut notes: IndexSet<_> = self.notes.iter().cloned().collect();
        let (limit, mut loaded, mut largest) = (limits.get(Limit::Memory), 0, None::<Memory>);
        // `beside` is what the process needs for the other combinations meanwhile.
        let load = |planned: &Planned, beside| {
            let mut request = planned.request.clone();
            request.base_dir = self.folder().to_owned();
            (request.limits, request.purpose.beside) = (*limits, beside);
            load(request, planned.labels.clone())
        };
        for batch in self.combinations.chunks(BATCH) {
            // Side by side, each has its share of the memory that is left. One that needs more is
            // loaded again, alone.
            let others = limit - limit.saturating_sub(loaded) / batch.len() as u64;
            let tried: Vec<_> = batch.par_iter().map(|it| load(it, others)).collect();
            loaded += tried.iter().flatten().map(|it| it.memory.loaded).sum::<u64>();
            for (planned, tried) in batch.iter().zip(tried) {
                let tried = match tried {
                    Err(error) if error.option() == memory::OPTION => {
                        load(planned, loaded).inspect(|it| loaded += it.memory.loaded)
                    }
                    tried => tried,
                };
                let refusal = tried.as_ref().err().and_then(ScenarioError::tuners_refusal);
                let mut combination = match refusal.filter(|_| self.skips_refused) {
                    Some(cause) => {
                        notes.insert(format!("`{}` is left out: {cause}", planned.labels));
                        Combination::refused(planned.labels.clone(), cause)
                    }
                    None => {
                        let one = tried.map_err(|error| self.located(planned, &error))?;
                        largest =
                            largest.filter(|it| it.run >= one.memory.run).or(Some(one.memory));
                        notes.extend(one.notes);
                        experiment.manifest.needs_program |= one.needs_program;
                        one.combination
                    }
                };
                combination.entry.label.clone_from(&planned.label);
                experiment.add(combination);
            }
        }
        if let Some(mut memory) = largest {
            memory.peak += loaded - memory.loaded;
            limits.check(Limit::Memory, memory.peak).map_err(|error| {
                let cause = format!("all combinations are kept loaded, and an estimated {error}");
                InputError::new(cause).in_file(&self.path)
            })?;
            experiment.most_threads = memory.runs_within(limit);
            let cores = thread::available_parallelism().map_or(0, usize::from);
            if experiment.most_threads.get() < cores.max(USUAL_THREADS) {
                notes.insert(format!(
                    "a trial may take {} MB, so at most {} run at a time; `--limit memory=BYTES` allows more",
                    memory.run.div_ceil(1_000_000), experiment.most_threads
                ));
            }
        }
        Ok((experiment, notes.iter().map(|note| printable(note)).collect()))
    }

    /// Where the paths in the plan start.
    fn folder(&self) -> &Path {
        self.path.parent().unwrap_or(Path::new(""))
    }

    fn located(&self, planned: &Planned, error: &ScenarioError) -> InputError {
        let offset = |option: &str| planned.offsets.iter().find(|(name, _)| *name == option);
        // What the plan leaves to the scheme, such as the iterations, follows from the protocol.
        let blamed = offset(error.option()).or_else(|| offset("protocol"));
        let &(_, offset) = blamed.expect("every combination has a protocol");
        // The refusal of a topology's file may advise the command's options for reading it.
        let is_file = self.folder().join(&planned.request.topology).is_file();
        let is_unread = is_file && error.field() == Field::Topology;
        let keys = if is_unread { READING_KEYS } else { "" };
        let skipping = error.tuners_refusal().map_or("", |_| SKIPPING);
        let cause = format!("{error}{keys} (in the combination `{}`){skipping}", planned.labels);
        InputError::new(cause).at_line(line_at(self.text(), offset)).in_file(&self.path)
    }
}

/// A combination whose scenario has been loaded, without the type of its protocol.
#[derive(Debug)]
pub struct Loaded {
    combination: Combination,
    memory: Memory,
    notes: Vec<String>,
    needs_program: bool,
}

impl Loaded {
    /// `run` makes the scenario's run with a seed.
    pub fn new<S, O>(
        labels: Labels,
        scenario: Scenario<S>,
        run: impl Fn(&Scenario<S>, u64) -> Result<Report<O>, ScenarioError> + Send + Sync + 'static,
    ) -> Self
    where
        S: Source<Protocol: Send + Sync> + Send + Sync + 'static,
    {
        let revision: String = scenario.digest().iter().map(|byte| format!("{byte:02x}")).collect();
        let (simulation, chosen) = (scenario.simulation(), scenario.chosen());
        let (rounds, protocol_rounds) =
            (simulation.arena().rounds(), simulation.scheduled().rounds());
        let timing =
            simulation.open_ended().is_none().then_some(Timing { rounds, protocol_rounds });
        let (memory, notes) = (scenario.memory(Purpose::default()), scenario.notes().to_vec());
        let needs_program = !S::IS_READY || scenario.request().network.is_some();
        let trial =
            move |seed| Ok(TrialResult::from_report(&run(&scenario, seed)?, scenario.network()));
        let mut combination = Combination::new(labels, trial).revision(revision);
        (combination.entry.timing, combination.entry.chosen) = (timing, chosen);
        Self { combination, memory, notes, needs_program }
    }
}
