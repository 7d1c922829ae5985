//! The results are the same however the trials were run, and no trial is run twice.

use std::fs;
use std::num::NonZeroUsize;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use backstitch_lab::{Combination, Error, Experiment, Labels, Outcome, Shard};
use tempfile::tempdir;

use crate::{Calls, csv, fresh_csv, run, toss};

#[test]
fn a_row_is_the_sum_of_its_trials_up_to_the_last_failure_allowed() {
    let calls = Calls::default();
    let mut experiment = calls.experiment(&[30], 1_000_000_000_000);
    experiment.max_failures(25);
    let results = run(&experiment, tempdir().unwrap().path(), Shard::WHOLE, 1);
    let (row, seeds) = (&results.rows()[0], calls.take());
    let trials: Vec<_> = seeds.iter().map(|&seed| toss(30, seed)).collect();
    let with = |outcome| trials.iter().filter(move |trial| trial.outcome == outcome);

    assert_eq!((row.trials, row.incomplete + row.wrong), (seeds.len() as u64, 25));
    assert_ne!(trials.last().unwrap().outcome, Outcome::Correct);
    assert_eq!(row.wrong, with(Outcome::Wrong).count() as u64);
    assert_eq!(row.first_failed_seed, seeds.iter().copied().find(|seed| seed % 100 < 30));
    let rates: f64 = with(Outcome::Correct).map(|trial| 1000.0 / trial.sent_bits as f64).sum();
    assert_eq!(row.rate, Some(rates / row.correct as f64));
    assert_eq!(
        row.errors,
        seeds.iter().map(|seed| seed % 13).sum::<u64>() as f64 / seeds.len() as f64
    );
}

#[test]
fn the_thread_count_changes_nothing() {
    for max_failures in [7, 1000] {
        let mut experiment = Calls::default().experiment(&[0, 5, 50, 100], 300);
        experiment.max_failures(max_failures);
        for threads in [2, 7] {
            let folder = tempdir().unwrap();
            run(&experiment, folder.path(), Shard::WHOLE, threads);
            assert_eq!(csv(folder.path()), fresh_csv(&experiment));
        }
    }
}

#[test]
fn seeds_differ_between_trials_combinations_and_plans() {
    let calls = Calls::default();
    fresh_csv(&calls.experiment(&[1, 2], 100));
    fresh_csv(calls.experiment(&[1, 2], 100).seed(1));
    let seeds = std::collections::BTreeSet::from_iter(calls.take());
    assert_eq!(seeds.len(), 400);
    assert!(seeds.iter().all(|&seed| seed < 10_u64.pow(15)), "a spreadsheet keeps 15 digits");
}

#[test]
fn an_edited_plan_runs_only_what_is_new() {
    let (calls, folder) = (Calls::default(), tempdir().unwrap());
    let edits: [(&[u64], u64, Option<u64>, usize); 8] = [
        (&[0, 100], 40, Some(5), 45),
        (&[0, 100], 40, None, 35),
        (&[0, 100], 40, None, 0),
        (&[0, 100], 70, None, 60),
        (&[0, 100], 20, None, 0),
        (&[60, 100, 0], 70, None, 70),
        (&[60], 70, Some(3), 0),
        (&[0, 60], 70, None, 0),
    ];
    for (step, (percents, trials, max_failures, new)) in edits.into_iter().enumerate() {
        let mut experiment = calls.experiment(percents, trials);
        if let Some(max_failures) = max_failures {
            experiment.max_failures(max_failures);
        }
        run(&experiment, folder.path(), Shard::WHOLE, 1);
        assert_eq!(calls.take().len(), new, "step {step}");
        assert_eq!(csv(folder.path()), fresh_csv(&experiment), "step {step}");
        calls.take();
    }
}

#[test]
fn a_stop_keeps_its_trials_and_marks_its_results_unfinished() {
    let (calls, folder, stop) =
        (Calls::default(), tempdir().unwrap(), Arc::new(AtomicBool::new(false)));
    let mut experiment = calls.experiment(&[20], 50);
    let (seen, alarm) = (calls.clone(), Arc::clone(&stop));
    experiment.add(Combination::new(Labels::new("a", "b", "c", "d"), move |seed| {
        alarm.store(seen.0.lock().unwrap().len() == 10, Ordering::Relaxed);
        Ok(toss(50, seed))
    }));
    let mut session = experiment.open(&folder, Shard::WHOLE).unwrap();
    session.run(NonZeroUsize::MIN, &stop, |_| {}).unwrap();
    assert_eq!((session.progress().done, session.progress().total), (20, 100));
    let stopped = session.finish().unwrap();
    assert!(!stopped.is_complete() && !folder.path().join("results.csv").exists());
    assert!(
        fs::read_to_string(stopped.report().unwrap()).unwrap().contains("stopped before its end")
    );

    calls.take();
    run(&experiment, folder.path(), Shard::WHOLE, 2);
    assert_eq!(calls.take().len(), 40);
    assert_eq!(csv(folder.path()), fresh_csv(&experiment));
    assert!(!folder.path().join("unfinished").exists());
}

#[test]
fn a_log_cut_at_any_byte_loses_only_what_was_cut() {
    let (calls, folder) = (Calls::default(), tempdir().unwrap());
    let experiment = calls.experiment(&[50], 3);
    run(&experiment, folder.path(), Shard::WHOLE, 1);
    let path = folder.path().join("trials/all.log");
    let (log, expected) = (fs::read(&path).unwrap(), csv(folder.path()));
    for length in (0..log.len()).rev().step_by(5) {
        calls.take();
        fs::write(&path, &log[..length]).unwrap();
        let results = run(&experiment, folder.path(), Shard::WHOLE, 1);
        let kept = log[..length].iter().filter(|&&byte| byte == b'\n').count();
        assert_eq!(calls.take().len(), 3 - kept);
        assert_eq!(fs::read(&path).unwrap(), log);
        assert_eq!((csv(folder.path()), results.notes()), (expected.clone(), &[][..]));
    }
}

#[test]
fn a_damaged_line_is_reported_and_run_again() {
    let (calls, folder) = (Calls::default(), tempdir().unwrap());
    let experiment = calls.experiment(&[50], 20);
    run(&experiment, folder.path(), Shard::WHOLE, 1);
    let (path, expected) = (folder.path().join("trials/all.log"), csv(folder.path()));
    fs::write(&path, fs::read_to_string(&path).unwrap().replacen("incomplete", "correct", 1))
        .unwrap();
    calls.take();
    let results = run(&experiment, folder.path(), Shard::WHOLE, 1);
    assert_eq!((calls.take().len(), csv(folder.path())), (1, expected));
    assert!(results.notes()[0].contains("damaged lines"));
}

#[test]
fn a_panic_names_the_seed_that_repeats_it() {
    let mut experiment = Experiment::new("fragile", 100);
    experiment.add(Combination::new(Labels::new("a", "b", "c", "d"), |seed| {
        assert!(seed % 10 != 3);
        Ok(toss(0, seed))
    }));
    let error = experiment.run(tempdir().unwrap()).unwrap_err();
    assert!(matches!(error, Error::Trial { seed, .. } if seed % 10 == 3), "{error}");
}

#[test]
fn senseless_experiments_are_refused_before_anything_is_written() {
    let (calls, parent) = (Calls::default(), tempdir().unwrap());
    let folder = parent.path().join("out");
    for (percents, trials) in [(&[1][..], 0), (&[1], u64::MAX), (&[], 5), (&[1, 1], 5)] {
        assert!(matches!(calls.experiment(percents, trials).run(&folder), Err(Error::Invalid(_))));
    }
    assert!(matches!(
        calls.experiment(&[1], 5).max_failures(0).run(&folder),
        Err(Error::Invalid(_))
    ));
    assert!(!folder.exists());
}
