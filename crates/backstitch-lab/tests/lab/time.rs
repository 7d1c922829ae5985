//! Rounds, slowdown and corruptions in the table and the plots.

use std::fs;
use std::sync::atomic::{AtomicUsize, Ordering};

use backstitch_lab::{Combination, Experiment, Labels, Outcome, Plan, TrialResult};
use backstitch_scenario::{Request, Scenario};
use tempfile::tempdir;

use crate::report::{names, plots};
use crate::{Shard, csv, run};

fn timed(outcome: Outcome, rounds: Option<u64>, corruptions: Option<u64>) -> TrialResult {
    let mut trial = TrialResult::new(outcome);
    (trial.protocol_bits, trial.sent_bits) = (1, 2);
    (trial.rounds, trial.protocol_rounds, trial.corruptions) = (rounds, Some(10), corruptions);
    trial
}

#[test]
fn a_trial_takes_its_counts_from_the_report() {
    let scenario = Scenario::load(&Request::new("line:2", "mix:1")).unwrap();
    let mut report = scenario.run(0).unwrap();
    (report.rounds, report.protocol_rounds, report.corruptions, report.errors) = (1, 2, 3, 4);
    let trial = TrialResult::from_report(&report, scenario.network());
    let TrialResult { rounds, protocol_rounds, corruptions, errors, .. } = trial;
    assert_eq!((rounds, protocol_rounds, corruptions, errors), (Some(1), Some(2), Some(3), 4));
}

#[test]
fn a_plan_shows_the_slowdown_beside_the_rate_and_plots_it() {
    let text = "topologies = 'ring:4'\nprotocols = 'mix:10'\nschemes = 'repeat:5'\ntrials = 2\n\
                noises = ['none', 'link:1']\n[[plot]]\ny = 'slowdown'\nx = 'scheme'";
    let plan = Plan::parse(text, "plan.toml").unwrap();
    let folder = tempdir().unwrap();
    let results = plan.prepare(&Default::default()).unwrap().0.run(&folder).unwrap();
    let table = csv(folder.path());
    let ends = [
        "seed,rounds,slowdown,corruptions,noise_level,own_bits,own_rate,chosen,refused",
        ",50,5,0,0,80,0.2,,",
        ",50,5,1,1,80,0.2,,",
    ];
    assert_eq!(
        table.lines().zip(ends).filter(|(line, end)| line.ends_with(end)).count(),
        3,
        "{table}"
    );
    let printed = results.to_string().split_whitespace().collect::<Vec<_>>().join(" ");
    assert!(
        printed.contains("rate slowdown errors changed")
            && printed.ends_with("0.2 5 1 1 Of 4 trials, 0 ended incomplete and 0 wrong."),
        "{printed}"
    );
    let page = fs::read_to_string(results.report().unwrap()).unwrap();
    assert!(page.contains(r#">rate</th><th class="number">slowdown<"#));
    assert_eq!(names(folder.path()), ["01-slowdown-against-scheme.svg"]);
}

#[test]
fn means_leave_out_the_trials_that_do_not_say() {
    let counts = [(Some(20), None), (None, Some(7)), (Some(25), Some(0)), (None, None)];
    let trials = counts.map(|(rounds, corruptions)| timed(Outcome::Wrong, rounds, corruptions));
    let (mut experiment, folder) = (Experiment::new("means", 4), tempdir().unwrap());
    let next = AtomicUsize::new(0);
    let trial = move |_| Ok(trials[next.fetch_add(1, Ordering::Relaxed)]);
    experiment.add(Combination::new(Labels::new("t", "p", "s", "jam:64"), trial));
    // The second time, the trials come from the log.
    for _ in 0..2 {
        run(&experiment, folder.path(), Shard::WHOLE, 1);
        assert!(csv(folder.path()).ends_with(",23,2.25,3.5,64,1,,,\n"), "{}", csv(folder.path()));
    }
}

#[test]
fn the_default_plots_show_the_slowdowns_that_are_known_and_earned() {
    let (mut experiment, folder) = (Experiment::new("slow", 1), tempdir().unwrap());
    for (scheme, outcome, rounds) in [
        ("quick", Outcome::Correct, Some(15)),
        ("slow", Outcome::Correct, Some(20_000)),
        ("untimed", Outcome::Correct, None),
        ("broken", Outcome::Wrong, Some(10)),
    ] {
        for noise in ["jam:3", "jam:9"] {
            let labels = Labels::new("t", "p", scheme, noise);
            experiment.add(Combination::new(labels, move |_| Ok(timed(outcome, rounds, None))));
        }
    }
    experiment.run(&folder).unwrap();
    let legend = &plots(folder.path())[0].1;
    for name in ["quick (rate 0.5, slowdown 1.5)", "untimed (rate 0.5)", "broken"] {
        assert!(legend.contains(&name.into()), "{legend:?}");
    }
    let (name, texts) = plots(folder.path()).pop().unwrap();
    assert_eq!(name, "03-slowdown-against-noise.svg");
    let shown =
        ["quick", "slow", "1000", "untimed", "broken"].map(|text| texts.contains(&text.into()));
    assert_eq!(shown, [true, true, true, false, false], "{texts:?}");
}

#[test]
fn every_preset_that_plots_the_rate_plots_the_slowdown() {
    for plan in Plan::presets() {
        let count = |line| plan.text().matches(line).count();
        let slowdowns = count("y = \"slowdown\"") + count("x = \"slowdown\"");
        assert_eq!(slowdowns, count("y = \"rate\""), "{}", plan.name());
    }
}
