//! The lab's promises, tested through its public interface on trials that cost nothing.

mod conclusion;
mod folder;
mod omissions;
mod own_protocol;
mod own_source;
mod plans;
mod plot_files;
mod random_plans;
mod refused;
mod report;
mod resume;
mod run_page;
mod run_steps;
mod shards;
mod time;
mod upgrade;

use std::fs;
use std::num::NonZeroUsize;
use std::path::Path;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex};

use backstitch_lab::{Combination, Experiment, Labels, Outcome, Plan, Results, Shard, TrialResult};

/// The seeds of the trials that have been run.
#[derive(Clone, Default)]
struct Calls(Arc<Mutex<Vec<u64>>>);

impl Calls {
    fn take(&self) -> Vec<u64> {
        std::mem::take(&mut self.0.lock().unwrap())
    }

    /// A combination that fails on `percent` of its seeds, with counts that vary.
    fn coin(&self, percent: u64) -> Combination {
        let calls = self.clone();
        Combination::new(
            Labels::new("ring:3", "toss", "coin", &format!("flip:{percent}e-2")),
            move |seed| {
                calls.0.lock().unwrap().push(seed);
                Ok(toss(percent, seed))
            },
        )
    }

    fn experiment(&self, percents: &[u64], trials: u64) -> Experiment {
        let mut experiment = Experiment::new("coins", trials);
        for &percent in percents {
            experiment.add(self.coin(percent));
        }
        experiment
    }
}

fn toss(percent: u64, seed: u64) -> TrialResult {
    let failure = if seed % 7 < 2 { Outcome::Wrong } else { Outcome::Incomplete };
    let mut trial = TrialResult::new(if seed % 100 < percent { failure } else { Outcome::Correct });
    (trial.nodes, trial.links, trial.protocol_bits) = (3, 3, 1000);
    (trial.sent_bits, trial.errors) = (1000 + seed % 997, seed % 13);
    trial
}

fn run(experiment: &Experiment, folder: &Path, shard: Shard, threads: usize) -> Results {
    let mut session = experiment.open(folder, shard).unwrap();
    session.run(NonZeroUsize::new(threads).unwrap(), &AtomicBool::new(false), |_| {}).unwrap();
    session.finish().unwrap()
}

/// The experiment of a plan's text, and its notes.
fn prepared(plan: &str) -> (Experiment, Vec<String>) {
    Plan::parse(plan, "p.toml").unwrap().prepare(&Default::default()).unwrap()
}

fn page(folder: &Path) -> String {
    fs::read_to_string(folder.join("report.html")).unwrap()
}

fn csv(folder: &Path) -> String {
    fs::read_to_string(folder.join("results.csv")).unwrap()
}

/// The table of one unbroken run on one thread.
fn fresh_csv(experiment: &Experiment) -> String {
    let folder = tempfile::tempdir().unwrap();
    run(experiment, folder.path(), Shard::WHOLE, 1);
    csv(folder.path())
}
