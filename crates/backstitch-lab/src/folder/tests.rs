//! Processes that share a folder on file systems whose locks do not keep them apart.

use std::sync::Barrier;
use std::thread;

use tempfile::tempdir;

use super::*;
use crate::{Combination, Experiment, Labels, Outcome, Results, TrialResult};

/// Each process is on a node of its own, which grants every lock.
const NODE_LOCAL: Locking = Locking { wait: |_| Ok(()), attempt: |_| Ok(()) };
const MISSING: Locking = Locking {
    wait: |_| Err(io::Error::other("No locks available")),
    attempt: |_| Err(fs::TryLockError::Error(io::ErrorKind::Unsupported.into())),
};

fn manifest(trials: u64, seed: u64) -> Manifest {
    let mut experiment = Experiment::new("locks", trials);
    for noise in ["flip:0.1", "flip:0.2"] {
        experiment.add(Combination::new(Labels::new("a", "b", "c", noise), |_| Ok(trial())));
    }
    experiment.seed(seed);
    experiment.manifest
}

fn trial() -> TrialResult {
    TrialResult::new(Outcome::Correct)
}

fn open<'a>(path: &Path, locking: Locking, manifest: &'a Manifest, shard: Shard) -> Store<'a> {
    Store::open(Folder { path: path.to_owned(), locking }, manifest, shard).unwrap()
}

fn fill(store: &mut Store) {
    for combination in 0..2 {
        let shard = store.shard;
        while let Some(index) = store.saved.ledgers[combination].next_missing(shard, 0) {
            store.save(combination, index, trial()).unwrap();
        }
    }
}

fn run(path: &Path, locking: Locking, manifest: &Manifest) -> Results {
    let mut store = open(path, locking, manifest, Shard::WHOLE);
    fill(&mut store);
    store.finish().unwrap()
}

/// The results' files with their content, and any file that was left beside them.
fn published(path: &Path) -> Vec<(PathBuf, Vec<u8>)> {
    let paths = [path.to_owned(), path.join(PLOTS)].map(|path| files_in(&path).unwrap()).concat();
    let read = |file: PathBuf| Some((file.strip_prefix(path).ok()?.into(), fs::read(&file).ok()?));
    paths.into_iter().filter_map(read).collect()
}

#[test]
fn without_locks_an_experiment_runs_and_says_so() {
    let (locked, unlocked, manifest) = (tempdir().unwrap(), tempdir().unwrap(), manifest(5, 0));
    assert_eq!(run(locked.path(), Locking::SYSTEM, &manifest).notes(), [""; 0]);
    let notes = run(unlocked.path(), MISSING, &manifest).notes().concat();
    assert!(notes.contains("cannot be locked here (No locks available)"), "{notes}");
    assert_eq!(published(unlocked.path()), published(locked.path()));
}

#[test]
fn shards_that_start_and_end_at_once_leave_the_results_of_one_run() {
    const COUNT: u32 = 8;
    let (folder, alone) = (tempdir().unwrap(), tempdir().unwrap());
    // Each new seed has all the shards set the last one's results aside at once.
    for (seed, locking) in (0..6).zip([NODE_LOCAL, MISSING].into_iter().cycle()) {
        let manifest = manifest(20, seed);
        let together = Barrier::new(COUNT as usize);
        let stores: Vec<_> = at_once(&together, Shard::new(0, COUNT).unwrap().split(), |shard| {
            let mut store = open(folder.path(), locking, &manifest, shard);
            fill(&mut store);
            store
        });
        let complete = at_once(&together, stores, |store| store.finish().unwrap().is_complete());
        assert_eq!(complete, [true; COUNT as usize]);
        run(alone.path(), Locking::SYSTEM, &manifest);
        assert_eq!(published(folder.path()), published(alone.path()));
        let earlier = files_in(&folder.path().join("earlier")).unwrap();
        assert_eq!(earlier.iter().filter(|path| path.join(RESULTS).exists()).count() as u64, seed);
    }
}

fn at_once<T: Send, U: Send>(
    together: &Barrier,
    items: impl IntoIterator<Item = T>,
    work: impl Fn(T) -> U + Sync,
) -> Vec<U> {
    let work = |item| {
        together.wait();
        work(item)
    };
    thread::scope(|scope| {
        let threads: Vec<_> = items.into_iter().map(|item| scope.spawn(|| work(item))).collect();
        threads.into_iter().map(|thread| thread.join().unwrap()).collect()
    })
}

#[test]
fn twins_in_one_log_lose_no_trial_and_count_none_twice() {
    let (folder, manifest) = (tempdir().unwrap(), manifest(3, 0));
    let twin = || open(folder.path(), NODE_LOCAL, &manifest, Shard::WHOLE);
    let (mut first, mut second) = (twin(), twin());
    for index in 0..3 {
        first.save(0, index, trial()).unwrap();
        second.save(1, index, trial()).unwrap();
    }
    second.save(0, 1, trial()).unwrap();
    let results = twin().finish().unwrap();
    assert_eq!(results.rows().iter().map(|row| row.trials).collect::<Vec<_>>(), [3, 3]);
    assert_eq!(results.notes(), [""; 0]);
}

#[test]
fn a_displaced_plan_keeps_its_trials_and_leaves_the_others_results() {
    let (folder, old, new) = (tempdir().unwrap(), manifest(3, 1), manifest(4, 2));
    let mut slow = open(folder.path(), NODE_LOCAL, &old, Shard::WHOLE);
    run(folder.path(), NODE_LOCAL, &new);
    let expected = published(folder.path());
    fill(&mut slow);
    let error = slow.finish().unwrap_err().to_string();
    assert!(error.contains("with seed 2, not 1"), "{error}");
    assert_eq!(published(folder.path()), expected);
    assert!(open(folder.path(), NODE_LOCAL, &old, Shard::WHOLE).saved.is_complete());
}

#[cfg(unix)]
#[test]
fn a_replaced_file_is_as_readable_as_any_new_one() {
    let folder = tempdir().unwrap();
    let [plain, replaced] = ["plain", "replaced"].map(|name| folder.path().join(name));
    fs::write(&plain, "").unwrap();
    replace(&replaced, "").unwrap();
    assert_eq!(replaced.metadata().unwrap().permissions(), plain.metadata().unwrap().permissions());
}
