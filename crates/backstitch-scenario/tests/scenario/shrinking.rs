//! Cutting a failing run's noise down.

use std::ops::ControlFlow;

use backstitch_scenario::{Scenario, ShrinkError, Shrunk, script_to_csv};
use backstitch_sim::{Outcome, Script};
use rayon::ThreadPoolBuilder;

use crate::{HEADER, load, load_with};

/// Ten chunks, and only six iterations to spare.
const TIGHT: &str = "ring:4 mix:100 chunk-bits=80 iterations=16 probe-bits=4 hash-bits=8";

fn shrink(scenario: &Scenario, seed: u64) -> Result<Shrunk, ShrinkError> {
    scenario.shrink(seed, |_| ControlFlow::Continue(()))
}

fn fails(scenario: &Scenario, script: &Script, seed: u64) -> bool {
    scenario.with_script(script, "s.csv").unwrap().run(seed).unwrap().outcome != Outcome::Correct
}

#[test]
fn the_script_fails_and_needs_each_of_its_rows() {
    for (seed, noise) in (0..).zip(["flip:0.05", "delete:0.05", "insert:0.05", "random:0.03"]) {
        let scenario = load(&format!("{TIGHT} noise={noise}"));
        let Shrunk { script, minimal, corruptions, .. } = shrink(&scenario, seed).unwrap();
        let rows = script.rows();
        assert!(minimal && !rows.is_empty() && (rows.len() as u64) < corruptions / 2, "{noise}");
        assert!(fails(&scenario, &script, seed), "{noise}");
        for spared in rows {
            let rest = rows.iter().filter(|&row| row != spared).copied().collect();
            assert!(!fails(&scenario, &rest, seed), "{noise}: {spared:?} is not needed");
        }
    }
}

#[test]
fn the_one_error_that_matters_is_found_among_harmless_ones() {
    // Symbols in unscheduled slots are ignored, and the protocol is over long before iteration 20.
    let harmless = (20..30).map(|iteration| format!("{iteration},simulate,0,1,0,insert\n"));
    // Without the rewind phase, a link that runs ahead is never brought back.
    let fatal = "2,simulate,1,0,0,flip\n";
    let script = format!("{HEADER}{}{fatal}", harmless.collect::<String>());
    let words = "line:3 mix:50 chunk-bits=20 iterations=30 probe-bits=16 hash-bits=16 \
                 without=rewind noise=script:s";
    let shrunk = shrink(&load_with(words, &[("s", script.as_bytes())]).unwrap(), 0).unwrap();
    assert_eq!(
        (shrunk.corruptions, script_to_csv(&shrunk.script)),
        (11, format!("{HEADER}{fatal}"))
    );
}

#[test]
fn the_script_is_the_same_on_any_number_of_threads() {
    let scenario = load(&format!("{TIGHT} noise=random:0.03"));
    let [one, five] = [1, 5].map(|threads| {
        let pool = ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| shrink(&scenario, 9).unwrap())
    });
    assert_eq!((one.script, one.tried), (five.script, five.tried));
}

#[test]
fn a_search_stopped_at_once_gives_a_script_that_repeats_the_run() {
    let scenario = load(&format!("{TIGHT} noise=random:0.03"));
    let shrunk = scenario.shrink(2, |_| ControlFlow::Break(())).unwrap();
    assert!(!shrunk.minimal);
    let scripted = scenario.with_script(&shrunk.script, "s.csv").unwrap();
    assert_eq!(scripted.run(2), scenario.run(2));
}

#[test]
fn a_run_that_is_too_short_needs_no_noise_to_fail() {
    let shrunk = shrink(&load(&format!("{TIGHT} iterations=9 noise=flip:0.05")), 0).unwrap();
    assert!(shrunk.minimal && shrunk.corruptions > 0 && shrunk.script.rows().is_empty());
}

#[test]
fn a_correct_run_and_a_baseline_are_refused() {
    assert_eq!(shrink(&load(TIGHT), 0).unwrap_err(), ShrinkError::DidNotFail);
    let baseline = load("ring:4 mix:100 scheme=uncoded noise=flip:0.05");
    assert_eq!(shrink(&baseline, 0).unwrap_err(), ShrinkError::Baseline);
}
