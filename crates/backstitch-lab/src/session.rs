//! Running the trials that a folder lacks.

use std::collections::VecDeque;
use std::num::NonZeroUsize;
use std::panic::{self, AssertUnwindSafe};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Mutex, MutexGuard};
use std::time::{Duration, Instant};
use std::{fmt, iter, thread};

use rayon::iter::{ParallelBridge, ParallelIterator};

use crate::folder::{Folder, SavedTrials, Store};
use crate::{Error, Experiment, Results, SavedTrial, Shard};

const WATCH_EVERY: Duration = Duration::from_millis(100);
const SYNC_EVERY: Duration = Duration::from_secs(5);

/// How far a shard has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// The trials that are saved, by this run or an earlier one.
    pub done: u64,
    /// The trials in all. With `max_failures` this is an estimate from the failures so far.
    pub total: u64,
}

/// An experiment with its folder open. Where file locks work, no other process can run the same
/// shard there meanwhile.
pub struct Session<'a> {
    experiment: &'a Experiment,
    store: Store<'a>,
}

impl Experiment {
    /// Runs, on every core, the trials that `folder` does not yet hold, and writes the results there.
    pub fn run(&self, folder: impl AsRef<Path>) -> Result<Results, Error> {
        let mut session = self.open(folder, Shard::WHOLE)?;
        let threads = thread::available_parallelism().unwrap_or(NonZeroUsize::MIN);
        session.run(threads, &AtomicBool::new(false), |_| {})?;
        session.finish()
    }

    /// The single trials behind its results in `folder`, by combination and index.
    pub fn saved_trials(&self, folder: impl AsRef<Path>) -> Result<Vec<SavedTrial>, Error> {
        SavedTrials::list(&self.manifest, &Folder::new(folder))
    }

    /// Claims `shard` in `folder` and reads what is saved there, for a caller that wants to watch
    /// the run, stop it, or run only a part. Several shards may share a folder.
    pub fn open(&self, folder: impl AsRef<Path>, shard: Shard) -> Result<Session<'_>, Error> {
        let store = Store::open(Folder::new(folder), &self.manifest, shard)?;
        Ok(Session { experiment: self, store })
    }
}

impl Session<'_> {
    /// What the user should know about the folder, such as that earlier results were set aside.
    pub fn notes(&self) -> &[String] {
        &self.store.notes
    }

    /// How far this shard has come.
    pub fn progress(&self) -> Progress {
        progress(&self.store)
    }

    /// Takes in the trials that other processes have saved in the folder.
    pub fn refresh(&mut self) -> Result<(), Error> {
        self.store.refresh()
    }

    /// Whether `shard`, of any split, has trials left to run.
    pub fn awaits(&self, shard: Shard) -> bool {
        self.store.saved.awaits(shard)
    }

    /// Runs this shard's missing trials, saving each as it ends, and calls `watch` several times a
    /// second. Once `stop` is set, it returns as soon as the trials under way have ended.
    pub fn run(
        &mut self,
        threads: NonZeroUsize,
        stop: &AtomicBool,
        mut watch: impl FnMut(Progress),
    ) -> Result<(), Error> {
        let threads = threads.min(self.experiment.most_threads);
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.get()).build();
        let pool =
            pool.map_err(|e| Error::Invalid(format!("cannot start {threads} threads: {e}")))?;
        let experiment = self.experiment;
        let turns = (0..experiment.runners.len()).map(|combination| (combination, 0)).collect();
        let queue = Mutex::new(Queue { store: &mut self.store, turns, error: None });
        let tasks = iter::from_fn(|| {
            if stop.load(Ordering::Relaxed) { None } else { lock(&queue).next_task() }
        });
        pool.in_place_scope(|scope| {
            let (working, workers) = mpsc::channel::<()>();
            scope.spawn(|_| {
                tasks.par_bridge().for_each(|task| run_trial(experiment, task, &queue));
                drop(working);
            });
            let mut synced = Instant::now();
            while workers.recv_timeout(WATCH_EVERY) == Err(RecvTimeoutError::Timeout) {
                if synced.elapsed() >= SYNC_EVERY {
                    lock(&queue).exchange();
                    synced = Instant::now();
                }
                let now = progress(lock(&queue).store);
                watch(now);
            }
        });
        lock(&queue).error.take().map_or(Ok(()), Err)
    }

    /// Writes the table, the report and its plots: in the folder if the whole experiment is complete,
    /// and in its subfolder `unfinished` if it was stopped. A shard on its own writes none.
    pub fn finish(self) -> Result<Results, Error> {
        self.store.finish()
    }
}

impl fmt::Debug for Session<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Session").field("shard", &self.store.shard).finish_non_exhaustive()
    }
}

pub(crate) fn progress(store: &Store) -> Progress {
    let parts = store.saved.ledgers.iter().map(|ledger| ledger.progress());
    parts.fold(Progress { done: 0, total: 0 }, |sum, (done, total)| Progress {
        done: sum.done + done,
        total: sum.total.saturating_add(total),
    })
}

/// A combination, and the index of one of its trials.
type Task = (usize, u64);

/// What the threads share.
struct Queue<'s, 'a> {
    store: &'s mut Store<'a>,
    /// Where each unfinished combination goes on. They take turns, so that the time remaining can be
    /// told from the time so far, and a stopped experiment has something in every row.
    turns: VecDeque<Task>,
    /// The first error, which ends the run.
    error: Option<Error>,
}

impl Queue<'_, '_> {
    fn next_task(&mut self) -> Option<Task> {
        while self.error.is_none() {
            let (combination, from) = self.turns.pop_front()?;
            let ledger = &self.store.saved.ledgers[combination];
            if let Some(index) = ledger.next_missing(self.store.shard, from) {
                self.turns.push_back((combination, index + 1));
                return Some((combination, index));
            }
        }
        None
    }

    /// Shows our trials to other shards, and learns of their failures, which may spare us work.
    fn exchange(&mut self) {
        let mut result = self.store.sync();
        if self.store.manifest.max_failures.is_some() {
            result = result.and_then(|()| self.store.refresh());
        }
        self.note(result);
    }

    fn note(&mut self, result: Result<(), Error>) {
        self.error = self.error.take().or(result.err());
    }
}

fn lock<T>(shared: &Mutex<T>) -> MutexGuard<'_, T> {
    shared.lock().expect("no trial runs while the queue is locked")
}

fn run_trial(experiment: &Experiment, (combination, index): Task, queue: &Mutex<Queue>) {
    let labels = &experiment.manifest.combinations[combination].labels;
    let seed = experiment.manifest.trial_seed(labels, index);
    let run = || experiment.runners[combination](seed).map_err(|error| error.to_string());
    let trial = panic::catch_unwind(AssertUnwindSafe(run))
        .unwrap_or_else(|_| Err("it panicked".into()))
        .map_err(|cause| Error::Trial { combination: labels.to_string(), seed, cause });
    let mut queue = lock(queue);
    let result = trial.and_then(|trial| queue.store.save(combination, index, trial));
    queue.note(result);
}
