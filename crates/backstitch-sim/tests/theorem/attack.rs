//! The attack search, and what it shows about each phase.

use backstitch::Scheme;
use backstitch_sim::{Attack, Found, Simulation};

use crate::{Case, lean, paper, script};

fn search(case: &Case, errors: u64, seed: u64) -> Found {
    let found = Attack::new(errors).with_effort(1).search(&case.simulation, &case.inputs, seed);
    found.unwrap()
}

/// The loss of the script found, in a whole run under the monitor on another seed.
fn lost(case: &Case, errors: u64) -> u64 {
    let found = search(case, errors, 1);
    let report = case.run(&found.script, 2);
    // These hashes never collide, so every seed gives the same.
    assert_eq!((report.errors, report.lost() as f64), (errors, found.mean_lost));
    report.lost()
}

#[test]
fn one_error_costs_what_the_exhaustive_cases_found() {
    assert_eq!(lost(&Case::mix("line:3", 100, paper(40)), 1), 3);
}

#[test]
fn a_search_that_is_stalled_costs_far_more_than_three_iterations_for_each_error() {
    let lost = lost(&Case::mix("line:3", 400, paper(400)), 16);
    assert!(lost > 16 * 5, "{lost}");
}

#[test]
fn hundreds_of_errors_against_lean_beat_single_ones_but_not_what_the_tuner_allows() {
    // With the paper's bar for a jump, each would cost over 10.
    let lost = lost(&Case::mix("ring:3", 4000, lean(2500)), 200);
    assert!((200 * 3..=200 * 16 / 3).contains(&lost), "{lost}");
}

#[test]
fn errors_enough_to_fill_the_run_hold_it_near_its_start() {
    let lost = lost(&Case::mix("line:3", 400, paper(600)), 220);
    assert!(lost > 590, "{lost}");
}

#[test]
fn the_same_seed_gives_the_same_script() {
    let case = Case::mix("line:2", 100, Scheme::paper().with_hash_bits(3).with_iterations(30));
    assert_eq!(search(&case, 2, 7), search(&case, 2, 7));
}

#[test]
fn a_script_has_exactly_the_errors_asked_for_while_the_run_has_slots() {
    let case = Case::mix("line:2", 100, Scheme::paper().with_hash_bits(1).with_iterations(3));
    let slots = 3 * 2 * (5 + 2 + 1 + 5 + 2);
    for errors in [0, 70, slots] {
        assert_eq!(case.run(&search(&case, errors, 1).script, 1).errors, errors);
    }
    let refusal = |errors, simulation: &Simulation<_>| {
        Attack::new(errors).search(simulation, &case.inputs, 1).unwrap_err().to_string()
    };
    assert!(refusal(slots + 1, &case.simulation).contains("only 90 slots"));
    assert!(refusal(u64::MAX, &case.simulation).contains("at most 1000000 errors"));
    let uncoded = Simulation::uncoded(case.setup().scheduled().clone());
    assert!(refusal(1, &uncoded).contains("baselines"));
}

/// Without flags, the news of an error travels a link in each iteration while the far end runs on.
#[test]
fn without_flags_one_error_costs_an_iteration_for_each_link_of_a_line() {
    let noise = script(["3,simulate,0,1,0,flip"]);
    for parties in [4, 8, 16] {
        let line = |scheme| Case::mix(&format!("line:{parties}"), 200, scheme).run(&noise, 1);
        assert_eq!(line(paper(80)).lost(), 2);
        assert_eq!(line(paper(80).without_flags()).lost(), parties - 1);
    }
}

#[test]
fn without_rewind_one_error_stops_the_run_for_good() {
    let case = Case::mix("line:3", 200, paper(80).without_rewind());
    assert_eq!(case.run(&script(["3,simulate,0,1,0,flip"]), 1).agreed, 3);
}
