//! Splitting an experiment and joining it again.

use std::fs;
use std::path::{Path, PathBuf};

use backstitch_lab::{Experiment, Shard, merge};
use tempfile::tempdir;

use crate::{Calls, csv, fresh_csv, run};

fn part(experiment: &Experiment, parent: &Path, index: u32, count: u32) -> PathBuf {
    let folder = parent.join(format!("{index}-{count}"));
    run(experiment, &folder, Shard::new(index, count).unwrap(), 2);
    folder
}

fn refusal(parts: &[&PathBuf]) -> String {
    let out = parts[0].with_file_name("refused");
    let error = merge(parts, &out).unwrap_err().to_string();
    assert!(!out.exists());
    error
}

#[test]
fn any_split_merges_to_the_same_bytes() {
    for (count, max_failures) in [(2, 4), (3, 1000), (7, 1), (7, 9), (45, 4)] {
        let mut experiment = Calls::default().experiment(&[0, 15, 60, 100], 40);
        experiment.max_failures(max_failures);
        let parent = tempdir().unwrap();
        let parts: Vec<_> =
            (0..count).rev().map(|i| part(&experiment, parent.path(), i, count)).collect();
        assert!(!parts[0].join("results.csv").exists());
        for out in [&parent.path().join("whole"), &parts[0]] {
            merge(&parts, out).unwrap();
            assert_eq!(csv(out), fresh_csv(&experiment), "{count} shards");
        }
    }
}

#[test]
fn shards_share_the_work_and_a_merged_folder_resumes() {
    let (calls, parent) = (Calls::default(), tempdir().unwrap());
    let experiment = calls.experiment(&[10, 20], 30);
    let parts = [0, 1, 2].map(|index| {
        let part = part(&experiment, parent.path(), index, 3);
        assert_eq!(calls.take().len(), 20);
        part
    });
    let whole = parent.path().join("whole");
    merge(&parts, &whole).unwrap();
    calls.experiment(&[10, 20], 31).run(&whole).unwrap();
    assert_eq!(calls.take().len(), 2);
}

#[test]
fn in_one_folder_shards_use_each_others_failures_and_the_last_writes_the_results() {
    let (calls, folder) = (Calls::default(), tempdir().unwrap());
    let mut experiment = calls.experiment(&[100], 1000);
    experiment.max_failures(10);
    assert!(run(&experiment, folder.path(), Shard::new(0, 2).unwrap(), 1).report().is_none());
    assert_eq!(calls.take().len(), 10);
    assert!(run(&experiment, folder.path(), Shard::new(1, 2).unwrap(), 1).is_complete());
    assert_eq!(calls.take().len(), 5);
    assert_eq!(csv(folder.path()), fresh_csv(&experiment));
}

#[test]
fn missing_and_unfinished_shards_are_named() {
    let (experiment, parent) = (Calls::default().experiment(&[10], 20), tempdir().unwrap());
    let [a, b, c, d] = [0, 1, 2, 3].map(|index| part(&experiment, parent.path(), index, 4));
    assert_eq!(refusal(&[&a, &c, &c]), "cannot merge:\n  shards 1/4, 3/4 are missing");
    let log = d.join("trials/3-of-4.log");
    fs::write(&log, &fs::read(&log).unwrap()[..70]).unwrap();
    assert_eq!(
        refusal(&[&b, &c, &d]),
        "cannot merge:\n  shard 0/4 is missing\n  shard 3/4 is unfinished"
    );
    let third = part(&experiment, parent.path(), 1, 3);
    assert!(refusal(&[&a, &third]).contains("shards 1/3, 0/4 are of different splits"));
    assert!(
        refusal(&[&a, &parent.path().join("nowhere")]).contains("nowhere is not an experiment")
    );
}

#[test]
fn mismatched_shards_are_named_with_the_cause() {
    let (calls, parent) = (Calls::default(), tempdir().unwrap());
    let first = part(&calls.experiment(&[10], 20), parent.path(), 0, 2);
    let check = |other: &Experiment, cause: &str| {
        let elsewhere = tempdir().unwrap();
        let error = refusal(&[&first, &part(other, elsewhere.path(), 1, 2)]);
        assert!(error.contains("1-2 does not match") && error.contains(cause), "{error}");
    };
    check(calls.experiment(&[10], 20).seed(5), "seed 5, not 0");
    check(&calls.experiment(&[10], 21), "`trials` 21, not 20");
    check(calls.experiment(&[10], 20).max_failures(3), "`max_failures` 3, not unset");
    check(&calls.experiment(&[10, 20], 20), "further combination `ring:3 toss coin flip:20e-2`");
    check(calls.experiment(&[], 20).add(calls.coin(10).revision(2)), "other content");
}
