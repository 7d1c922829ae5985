//! Plans that go on past the combinations which the tuner refuses.

use backstitch_lab::{Plan, Shard, Watch, merge};
use serde_json::{Value, json};
use tempfile::tempdir;

use crate::report::plots;
use crate::{csv, fresh_csv, page, prepared, run};

const START: &str = "topologies = 'line:3'\nprotocols = 'mix:20'\ntrials = 4\n";
/// Only the first of its four rows is refused.
const MIXED: &str = "schemes = ['lean', 'repeat:3']\nnoises = ['flip:0.3', 'flip:1e-3']\n";
const SKIP: &str = "skip_refused = true\n";

fn refusal(plan: &str) -> String {
    let plan = Plan::parse(plan, "p.toml").and_then(|plan| plan.prepare(&Default::default()));
    plan.unwrap_err().to_string()
}

#[test]
fn a_refused_combination_has_a_note_and_a_row_that_says_why() {
    let (experiment, notes) = prepared(&format!("{START}{SKIP}{MIXED}"));
    let cause = "the lean scheme can be tuned for at most";
    assert!(notes[0].starts_with(&format!("`line:3 mix:20 lean flip:0.3` is left out: {cause}")));

    let folder = tempdir().unwrap();
    let results = experiment.run(&folder).unwrap();
    assert_eq!(Vec::from_iter(results.rows().iter().map(|row| row.trials)), [0, 4, 4, 4]);
    let row = format!("line:3,mix:20,lean,flip:0.3,,,,,,,0,0,0,0,,,,,,,,,,0.3,,,,\"{cause}");
    assert!(csv(folder.path()).lines().nth(1).unwrap().starts_with(&row));
    let rows = serde_json::to_value(results.rows()).unwrap();
    assert_eq!([&rows[0]["failure"], &rows[0]["nodes"], &rows[1]["refused"]], [&Value::Null; 3]);
    assert_eq!(rows[1]["nodes"], json!(3));
    for text in [results.to_string(), page(folder.path())] {
        assert!(text.contains(&format!("refused: {cause}")) && text.contains("refused 1 of 4"));
        assert!(!text.contains("NaN") && !text.contains("lean failed"), "{text}");
    }
    let points = std::fs::read_to_string(folder.path().join("plots/01-failure-against-noise.csv"));
    assert_eq!(points.unwrap().lines().count(), 1 + 3);
    let trials = experiment.saved_trials(&folder).unwrap();
    assert_eq!(Vec::from_iter(trials.chunks(4).map(|trials| trials[0].row)), [1, 2, 3]);
}

#[test]
fn every_refusal_of_the_tuner_is_skipped_and_without_the_key_names_it() {
    for rest in [
        "noises = 'flip:0.3'",
        "schemes = 'by-link'\nnoises = 'flip:0.5'",
        "schemes = 'ripple'\nnoises = 'link:2'",
        "schemes = 'swift'\nnoises = 'forge:2'",
        "schemes = 'swift'\nnoises = 'flip:1e-3'\nprobe_bits = 1",
        "noises = 'flip:1e-3'\nhash_bits = 2",
        "noises = 'flip:1e-3'\nhash_bits = 2\nopen_ended = true",
    ] {
        for key in ["", "skip_refused = false\n"] {
            let error = refusal(&format!("{START}{key}{rest}"));
            assert!(error.contains("`skip_refused = true`"), "{error}");
        }
        let notes = prepared(&format!("{START}{SKIP}{rest}")).1;
        assert!(notes[0].contains("is left out"), "{notes:?}");
    }
}

#[test]
fn other_faults_still_stop_the_plan() {
    for rest in [
        "noises = ['flip:0.3', 'links:missing.csv']",
        "noises = ['flip:0.3', 'flop:0.1']",
        "noises = 'flip:7'",
        "noises = 'flip:0.3'\nschemes = 'leen'",
        "noises = 'flip:1e-3'\nhash_bits = 65",
    ] {
        let error = refusal(&format!("{START}{SKIP}{rest}"));
        assert!(error.starts_with("p.toml:") && !error.contains("skip_refused"), "{error}");
    }
}

#[test]
fn shards_merge_and_a_folder_resumes_beside_a_refused_row() {
    let experiment = prepared(&format!("{START}{SKIP}{MIXED}")).0;
    let (parts, whole) = ([tempdir().unwrap(), tempdir().unwrap()], tempdir().unwrap());
    for (part, index) in parts.iter().zip(0..) {
        run(&experiment, part.path(), Shard::new(index, 2).unwrap(), 1);
    }
    merge(&parts, &whole).unwrap();
    assert_eq!(csv(whole.path()), fresh_csv(&experiment));
    let session = experiment.open(&whole, Shard::WHOLE).unwrap();
    assert_eq!((session.progress().done, session.progress().total), (12, 12));
    assert_eq!(session.notes(), [""; 0]);
}

#[test]
fn a_plan_that_is_all_refused_submits_nothing_and_still_has_its_table() {
    let (experiment, folder) =
        (prepared(&format!("{START}{SKIP}noises = 'flip:0.3'")).0, tempdir().unwrap());
    let watch = Watch::open(&experiment, &folder, 3).unwrap();
    assert_eq!(watch.awaited().count(), 0);
    let results = watch.finish().unwrap();
    assert!(results.is_complete() && results.to_string().contains("No trial was run."));
    assert_eq!((csv(folder.path()).lines().count(), plots(folder.path()).len()), (2, 0));
    assert_eq!(csv(folder.path()), fresh_csv(&experiment));
}
