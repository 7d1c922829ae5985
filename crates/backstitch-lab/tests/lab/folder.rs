//! The folder as a stored format, and as something that processes share.

use std::fs;
use std::path::Path;

use backstitch_lab::{Error, Shard, Watch, merge};
use tempfile::tempdir;

use crate::{Calls, csv, fresh_csv, run};

/// Two shards of `Calls::experiment(&[0, 50], 4)`, with the table that they gave.
fn fixture() -> &'static Path {
    Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/format-1"))
}

#[test]
fn format_1_still_merges_and_seeds_have_not_changed() {
    let out = tempdir().unwrap();
    merge(&[fixture()], &out).unwrap();
    let added = ["rounds,slowdown,corruptions,noise_level,own_bits", ",,,0,1000", ",,,0.5,1000"];
    let stored = csv(fixture());
    let extended = |(old, new): (&str, _)| match old.split(',').nth(17).unwrap() {
        "rate" => format!("{old},{new},own_rate,chosen,refused\n"),
        rate => format!("{old},{new},{rate},,\n"),
    };
    let expected: String = stored.lines().zip(added).map(extended).collect();
    assert_eq!(csv(out.path()), expected);
    assert_eq!(fresh_csv(&Calls::default().experiment(&[0, 50], 4)), expected);
}

#[test]
fn results_of_another_simulator_version_are_set_aside() {
    let (calls, folder) = (Calls::default(), tempdir().unwrap());
    merge(&[fixture()], &folder).unwrap();
    let results = calls.experiment(&[0, 50], 4).run(&folder).unwrap();
    assert_eq!(calls.take().len(), 8);
    assert!(results.notes()[0].contains("by simulator version 0, not"), "{:?}", results.notes());
    assert!(folder.path().join("earlier/1/results.csv").exists());
}

#[test]
fn results_of_other_content_are_set_aside_and_come_back_with_it() {
    let (calls, folder) = (Calls::default(), tempdir().unwrap());
    let run_at = |revision: &str, trials| {
        let mut experiment = calls.experiment(&[10], trials);
        let results = experiment.add(calls.coin(50).revision(revision)).run(&folder).unwrap();
        (calls.take().len(), results.notes().concat())
    };
    run_at("old", 20);
    let old = csv(folder.path());
    let (new_trials, note) = run_at("new", 10);
    assert_eq!(new_trials, 10);
    assert!(note.contains("other content for `ring:3 toss coin flip:50e-2`"), "{note}");
    assert_eq!(csv(&folder.path().join("earlier/1")), old);
    assert_eq!((run_at("old", 20).0, csv(folder.path())), (0, old));
}

#[test]
fn someone_elses_results_are_not_overwritten() {
    let folder = tempdir().unwrap();
    fs::write(folder.path().join("results.csv"), "precious").unwrap();
    let results = Calls::default().experiment(&[10], 2).run(&folder).unwrap();
    assert_eq!(csv(&folder.path().join("earlier/1")), "precious");
    assert!(results.notes()[0].contains("unknown plan"));
}

#[test]
fn a_newer_or_damaged_manifest_is_refused_and_left_alone() {
    let (calls, folder) = (Calls::default(), tempdir().unwrap());
    let experiment = calls.experiment(&[10], 2);
    experiment.run(&folder).unwrap();
    let path = folder.path().join("experiment.json");
    let good = fs::read_to_string(&path).unwrap();
    for (text, cause) in [
        (r#"{"format": 4, "all": "new"}"#, "has format 4"),
        (&good[..good.len() / 2], "damaged"),
        (&good.replace(r#""trials": 2"#, r#""trials": 0"#), "damaged"),
    ] {
        fs::write(&path, text).unwrap();
        assert!(experiment.run(&folder).unwrap_err().to_string().contains(cause), "{text}");
        assert_eq!(fs::read_to_string(&path).unwrap(), text);
    }
    calls.take();
    fs::remove_file(&path).unwrap();
    experiment.run(&folder).unwrap();
    assert_eq!(calls.take(), [0; 0]);
}

#[test]
fn a_running_shard_keeps_out_its_twin_and_other_plans() {
    let (calls, folder) = (Calls::default(), tempdir().unwrap());
    let (experiment, other) = (calls.experiment(&[10], 8), calls.experiment(&[10], 9));
    let [first, second] = [0, 1].map(|index| Shard::new(index, 2).unwrap());
    let running = experiment.open(&folder, first).unwrap();
    assert!(matches!(experiment.open(&folder, first), Err(Error::Busy(_))));
    assert!(matches!(other.open(&folder, second), Err(Error::Busy(_))));
    run(&experiment, folder.path(), second, 1);
    drop(running);
    assert!(run(&other, folder.path(), Shard::WHOLE, 1).is_complete());
}

#[test]
fn a_watch_lets_in_only_the_shards_that_it_waits_for() {
    let calls = Calls::default();
    let (experiment, other) = (calls.experiment(&[10], 8), calls.experiment(&[10], 9));
    for count in [1, 3] {
        let folder = tempdir().unwrap();
        let shards: Vec<_> = (0..count).map(|index| Shard::new(index, count).unwrap()).collect();
        let mut watch = Watch::open(&experiment, &folder, count).unwrap();
        assert!(matches!(Watch::open(&experiment, &folder, 1), Err(Error::Busy(_))));
        assert!(matches!(other.open(&folder, shards[0]), Err(Error::Busy(_))));
        assert_eq!(experiment.open(&folder, Shard::WHOLE).is_ok(), count == 1);
        for (index, &shard) in shards.iter().enumerate() {
            assert_eq!(watch.awaited().collect::<Vec<_>>(), shards[index..]);
            run(&experiment, folder.path(), shard, 1);
            watch.refresh().unwrap();
        }
        assert_eq!((watch.progress().done, watch.awaited().count()), (8, 0));
        assert!(watch.finish().unwrap().is_complete());
        assert_eq!(csv(folder.path()), fresh_csv(&experiment));
    }
}
