//! Experiment folders, opened with the plan that made them.
//!
//! Each saved trial was given 1,000 errors too many, with a valid checksum. One that is run again
//! loses them, which shows in the column `errors`.

use super::Sandbox;

/// Each row of the table starts with the columns of the release's row.
fn check(sandbox: &Sandbox, folder: &str, expected: &str) {
    let old = sandbox.read(expected);
    // The second call opens the folder as the first left it, which may be in a newer format.
    for _ in 0..2 {
        sandbox.run(&format!("experiment plan.toml --threads 1 --out {folder}"), 0);
        assert!(!sandbox.path(folder).join("earlier").exists(), "results were set aside");
        let new = sandbox.read(&format!("{folder}/results.csv"));
        assert_eq!(new.lines().count(), old.lines().count(), "{new}");
        for (new, old) in new.lines().zip(old.lines()) {
            assert!(format!("{new},").starts_with(&format!("{old},")), "\nnow {new}\nwas {old}");
        }
    }
}

#[test]
fn a_finished_folder_keeps_every_trial() {
    Sandbox::of_each_release().for_each(|it| check(&it, "finished", "finished/results.csv"));
}

/// Its rows have from none to all of their trials, and its log ends in the middle of a line.
#[test]
fn a_half_finished_folder_runs_only_the_missing_trials() {
    Sandbox::of_each_release().for_each(|it| check(&it, "half-finished", "resumed.csv"));
}
