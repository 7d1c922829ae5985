//! Seeded runs, whose counts may change only on purpose.

use std::fs;
use std::path::Path;

use anyhow::Context;
use serde_json::Value;

use super::table::{self, Row};
use super::{Findings, difference, plain};

/// The keys of a run's JSON that are pinned.
const COUNTS: [&str; 11] = [
    "chunk_bits",
    "probe_bits",
    "hash_bits",
    "chunks",
    "iterations",
    "rounds",
    "agreed",
    "protocol_bits",
    "sent_bits",
    "corruptions",
    "errors",
];

/// `run` gives the result of `backstitch run` with some options.
pub(super) fn check(
    folder: &Path,
    bless: bool,
    run: impl Fn(&Path, &[&str]) -> anyhow::Result<Value>,
) -> anyhow::Result<Findings> {
    let (list, path) = (folder.join("scenarios.txt"), folder.join("expected.tsv"));
    let scenarios = fs::read_to_string(&list).with_context(|| list.display().to_string())?;
    let columns: Vec<_> = ["options"].into_iter().chain(COUNTS).chain(["first_output"]).collect();
    let mut expected = match table::read(&path, &columns) {
        Err(_) if bless => Vec::new(),
        rows => rows?,
    };
    let (mut outcomes, mut counts) = (Findings::default(), Findings::default());
    let mut blessed = columns.join("\t") + "\n";
    for line in scenarios.lines().filter(|line| !line.trim().is_empty() && !line.starts_with('#')) {
        let (outcome, options) = line.split_once(' ').context("write OUTCOME OPTIONS")?;
        let (options, case) = (options.trim(), format!("run {}", options.trim()));
        let old = expected.iter().position(|row| row["options"] == options);
        let old = old.map(|index| expected.remove(index));
        let result = match run(folder, &Vec::from_iter(options.split_whitespace())) {
            Ok(result) => result,
            Err(error) => {
                outcomes.add(case, Err(error));
                continue;
            }
        };
        let values = COUNTS.iter().map(|key| &result[key]).chain([&result["outputs"][0]]);
        let cells: Vec<_> = [options.to_owned()].into_iter().chain(values.map(plain)).collect();
        blessed += &(cells.join("\t") + "\n");
        let wrong = difference("outcome", outcome, &plain(&result["outcome"]));
        outcomes.add(&case, Ok(wrong.into_iter().collect()));
        counts.add(&case, Ok(differences(old, &columns, &cells)));
    }
    for row in expected {
        counts.add(format!("run {}", row["options"]), Ok(vec!["no longer a scenario".into()]));
    }
    // No blessing can excuse a wrong outcome.
    if !bless {
        outcomes.faults.extend(counts.faults);
    } else if outcomes.faults.is_empty() && !counts.faults.is_empty() {
        fs::write(&path, blessed).with_context(|| format!("cannot write {}", path.display()))?;
        println!("{}\nrewrote {}", counts.faults.join("\n"), path.display());
        println!("If a release gave the old counts, raise backstitch_sim::VERSION.");
    }
    Ok(outcomes)
}

fn differences(old: Option<Row>, columns: &[&str], cells: &[String]) -> Vec<String> {
    let Some(old) = old else { return vec!["has no expected counts yet".into()] };
    columns.iter().zip(cells).filter_map(|(&name, new)| difference(name, &old[name], new)).collect()
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn a_change_of_counts_shows_and_can_be_blessed_but_not_one_of_outcome() {
        let folder = tempfile::tempdir().unwrap();
        let list = |text| fs::write(folder.path().join("scenarios.txt"), text).unwrap();
        let faults = |bless, outcome: &str, bits: u64| {
            let run = |_: &Path, _: &[&str]| Ok(json!({ "outcome": outcome, "sent_bits": bits }));
            check(folder.path(), bless, run).unwrap().faults.join("\n")
        };
        list("# remark\n\ncorrect  --seed 1\n");
        assert_eq!(faults(true, "correct", 200), "");
        assert_eq!(faults(false, "correct", 200), "");
        let changed = "  run --seed 1\n      sent_bits: expected 200, found 201 (+0.50%)";
        assert_eq!(faults(false, "correct", 201), changed);
        assert!(faults(true, "wrong", 201).contains("outcome: expected correct, found wrong"));
        assert_eq!(faults(false, "correct", 201), changed);
        assert_eq!(faults(true, "correct", 201), "");
        assert_eq!(faults(false, "correct", 201), "");
        list("correct --seed 2\n");
        let moved = faults(false, "correct", 201);
        assert!(moved.contains("no expected counts") && moved.contains("no longer a scenario"));
    }
}
