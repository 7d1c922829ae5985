//! Experiment folders, opened with the plan that made them.
//!
//! Each saved trial was given 1,000 errors too many, with a valid checksum. One that is run again
//! loses them, which shows in the column `errors`.

use super::{RELEASES, Sandbox};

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

/// Of its 12 rows, only that of `lean` under flips with shared keys has the ending and the budget that
/// it had. No other row's trials may be counted for today's runs, and none may be lost.
#[test]
fn trials_whose_ending_or_budget_is_corrected_are_set_aside_and_run_again() {
    let sandbox = Sandbox::new(RELEASES[1]);
    let old = sandbox.read("variants/results.csv");
    sandbox.run("experiment variants.toml --threads 1 --out variants", 0);
    assert_eq!(sandbox.read("variants/earlier/1/results.csv"), old);
    let new = sandbox.read("variants/results.csv");
    let kept: Vec<_> =
        old.lines().skip(1).filter(|&row| new.lines().any(|it| it.starts_with(row))).collect();
    assert!(kept.len() == 1 && kept[0].starts_with("line:3,mix:24,lean,flip:1e-3,"), "{kept:?}");
    let errors = new.lines().next().unwrap().split(',').position(|name| name == "errors").unwrap();
    let is_saved =
        |row: &&str| row.split(',').nth(errors).unwrap().parse::<f64>().unwrap() >= 1000.0;
    assert_eq!(
        (new.lines().count(), new.lines().skip(1).filter(is_saved).count()),
        (13, 1),
        "{new}"
    );
}
