//! Folders of older formats beside new ones.
//!
//! Release 0.1.0 ran shard 0/2 of `PLAN` in `format-1-shard`. `format-2` is a copy of that folder in
//! which shard 1/2 was then run in format 2. The expected numbers are that release's.

use std::fs;
use std::path::{Path, PathBuf};

use backstitch_lab::{Experiment, Plan, Results, Shard, merge};
use tempfile::{TempDir, tempdir};

use crate::{csv, run};

const PLAN: &str = r#"topologies = "line:3"
protocols = "mix:24"
schemes = ["lean", "repeat:3"]
noises = "flip:0.02/m"
trials = 4
"#;

fn experiment() -> Experiment {
    Plan::parse(PLAN, "timed.toml").unwrap().prepare(&Default::default()).unwrap().0
}

fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests").join(name)
}

fn old_shard() -> TempDir {
    let folder = tempdir().unwrap();
    fs::create_dir(folder.path().join("trials")).unwrap();
    for file in ["experiment.json", "trials/0-of-2.log"] {
        fs::copy(fixture("format-1-shard").join(file), folder.path().join(file)).unwrap();
    }
    folder
}

fn format(folder: impl AsRef<Path>) -> serde_json::Value {
    let manifest = fs::read(folder.as_ref().join("experiment.json")).unwrap();
    serde_json::from_slice::<serde_json::Value>(&manifest).unwrap()["format"].take()
}

/// The trials of `lean` have 26, 16, 30 and 36 flips, and shard 1/2 has the first and third. Those
/// of `repeat:3` have 5, 4, 3 and 0, and it has the second and fourth.
fn assert_half_is_old(results: &Results) {
    let rows = results.rows().iter();
    let found: Vec<_> =
        rows.map(|r| (r.trials, r.errors, r.corruptions, r.rounds, r.slowdown)).collect();
    let lean = (4, 27.0, Some(28.0), Some(6191), Some(6191.0 / 24.0));
    assert_eq!(found, [lean, (4, 3.0, Some(2.0), Some(72), Some(3.0))]);
}

#[test]
fn format_2_merges_to_its_stored_table() {
    let out = tempdir().unwrap();
    assert_half_is_old(&merge(&[fixture("format-2")], &out).unwrap());
    let (now, stored) = (csv(out.path()), csv(&fixture("format-2")));
    assert_eq!(now.lines().count(), stored.lines().count());
    assert!(now.lines().zip(stored.lines()).all(|(now, old)| now.starts_with(&format!("{old},"))));
}

/// The fixture is of `bfs` on `star:4`, whose centre and then three leaves send 3 bits on each link.
#[test]
fn format_3_keeps_the_own_bits_and_what_the_tuner_chose() {
    let out = tempdir().unwrap();
    let row = merge(&[fixture("format-3")], &out).unwrap().rows()[0].clone();
    assert_eq!((row.own_bits, row.protocol_bits), (6 * 3, 3 * 6 * 4));
    assert_eq!(row.own_rate, row.rate.map(|rate| rate / 4.0));
    assert!(row.chosen.starts_with("scheme=lean chunk-bits=24 "), "{}", row.chosen);
}

#[test]
fn a_half_finished_folder_keeps_its_lines_and_is_completed() {
    let folder = old_shard();
    let log = || fs::read(folder.path().join("trials/0-of-2.log")).unwrap();
    let before = log();
    let results = experiment().run(&folder).unwrap();
    assert_half_is_old(&results);
    assert_eq!((log(), results.notes()), (before, &[][..]));
}

#[test]
fn shards_of_both_formats_merge_in_any_order_and_into_either() {
    for (order, target) in [[0, 1], [1, 0]].into_iter().flat_map(|o| [0, 1, 2].map(|t| (o, t))) {
        let folders = [old_shard(), tempdir().unwrap(), tempdir().unwrap()];
        run(&experiment(), folders[1].path(), Shard::new(1, 2).unwrap(), 1);
        let out = &folders[target];
        assert_half_is_old(&merge(&order.map(|part| &folders[part]), out).unwrap());
        assert_eq!(format(&folders[0]), if target == 0 { 3 } else { 1 });
        assert_half_is_old(&merge(&[out], tempdir().unwrap()).unwrap());
    }
}

/// The old shard alone holds a whole experiment of one `repeat:3` trial.
#[test]
fn old_trials_get_their_rounds_from_a_plan_or_another_folder_and_never_corruptions() {
    let old = old_shard();
    let path = old.path().join("experiment.json");
    let mut manifest: serde_json::Value =
        serde_json::from_slice(&fs::read(&path).unwrap()).unwrap();
    manifest["trials"] = 1.into();
    manifest["combinations"].as_array_mut().unwrap().remove(0);
    fs::write(&path, manifest.to_string()).unwrap();
    let plan = PLAN.replace("\"lean\", ", "").replace("trials = 4", "trials = 1");
    let plan = Plan::parse(&plan, "timed.toml").unwrap().prepare(&Default::default()).unwrap().0;
    let [merged, empty, joined] = [(); 3].map(|()| tempdir().unwrap());
    let assert_ends = |folder: &TempDir, end: &str| {
        let end = format!("{},96,0.333333,,\n", end.trim_end());
        assert!(csv(folder.path()).ends_with(&end), "{}", csv(folder.path()));
    };

    merge(&[&old], &merged).unwrap();
    assert_ends(&merged, ",5,,,,,0.01\n");
    plan.run(&merged).unwrap();
    assert_ends(&merged, ",5,,72,3,,0.01\n");
    merge(&[&old], &merged).unwrap();
    assert_ends(&merged, ",5,,72,3,,0.01\n");

    drop(plan.open(&empty, Shard::WHOLE).unwrap());
    merge(&[&old, &empty], &joined).unwrap();
    assert_ends(&joined, ",5,,72,3,,0.01\n");
}

/// Release 0.1.0 would take new lines for damage, so the folder must turn it away before it has any.
#[test]
fn a_folder_states_its_format_before_it_gets_a_new_line() {
    let (experiment, folder) = (crate::Calls::default().experiment(&[10], 2), tempdir().unwrap());
    drop(experiment.open(&folder, Shard::WHOLE).unwrap());
    let path = folder.path().join("experiment.json");
    let manifest = fs::read_to_string(&path).unwrap();
    fs::write(&path, manifest.replace(r#""format": 3"#, r#""format": 1"#)).unwrap();
    assert_eq!(format(&folder), 1);
    let _session = experiment.open(&folder, Shard::WHOLE).unwrap();
    assert_eq!(format(&folder), 3);
}
