//! What a report concludes from made-up trials.

use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicBool, Ordering};

use backstitch_lab::{Combination, Experiment, Labels, Outcome, Plan, Shard, TrialResult};
use backstitch_scenario::{Advice, Request};
use tempfile::tempdir;

use crate::report::plots;
use crate::{page, prepared};

/// A scheme's name, the percentage of seeds on which it fails, and the bits and rounds that it takes
/// for 100 of each.
type Scheme = (&'static str, u64, u64, u64);

fn combination(labels: Labels, (_, percent, bits, rounds): Scheme) -> Combination {
    Combination::new(labels, move |seed| {
        let fails = seed % 100 < percent;
        let mut trial = TrialResult::new(if fails { Outcome::Wrong } else { Outcome::Correct });
        (trial.protocol_bits, trial.sent_bits) = (100, bits);
        (trial.protocol_rounds, trial.rounds) = (Some(100), Some(rounds).filter(|&it| it > 0));
        Ok(trial)
    })
}

fn experiment<S: AsRef<[Scheme]>>(by_noise: &[S]) -> Experiment {
    let mut experiment = Experiment::new("contests", 200);
    for (level, schemes) in by_noise.iter().enumerate() {
        for &scheme in schemes.as_ref() {
            let labels = Labels::new("net", "task", scheme.0, &format!("jam:{level}"));
            experiment.add(combination(labels, scheme));
        }
    }
    experiment
}

/// The printed conclusion, with single spaces.
fn conclusion(experiment: &Experiment) -> Option<String> {
    let folder = tempdir().unwrap();
    let results = experiment.run(&folder).unwrap();
    let (text, page) = (results.to_string(), page(folder.path()));
    let found = text.split_once("Conclusion").map(|(_, rest)| rest);
    assert_eq!(found.is_some(), page.contains("<h2>Conclusion</h2>"));
    Some(found?.split_whitespace().collect::<Vec<_>>().join(" "))
}

#[test]
fn the_verdict_follows_the_trials() {
    let cases: [(&[Scheme], &str); 9] = [
        (
            &[("auto", 0, 125, 300), ("bch", 0, 200, 150)],
            "No trial failed. auto has the highest rate; bch has the lowest slowdown.",
        ),
        (
            &[("auto", 0, 125, 300), ("bch", 0, 110, 110)],
            "No trial failed. bch has the highest rate and the lowest slowdown.",
        ),
        (
            &[("a", 0, 100_000, 200), ("b", 0, 100_001, 300)],
            "a and b share the highest rate; a has the lowest slowdown.",
        ),
        (
            &[("a", 0, 200, 900), ("b", 0, 900, 200), ("cheap", 50, 100, 100), ("d", 100, 1, 1)],
            "d failed in every trial; cheap failed clearly more often than the best. \
             Of the rest, a has the highest rate; b has the lowest slowdown.",
        ),
        (
            &[("auto", 100, 100, 100), ("bch", 0, 900, 900)],
            "auto failed in every trial. That leaves bch.",
        ),
        (
            &[("a", 30, 200, 200), ("b", 31, 300, 300)],
            "no clear difference in failures. a has the highest rate and the lowest slowdown.",
        ),
        (
            &[("auto", 0, 200, 200), ("bare", 1, 100, 100)],
            "bare gave wrong outputs. That leaves auto.",
        ),
        (&[("a", 100, 200, 200), ("b", 100, 300, 300)], " Every trial failed."),
        // An unknown slowdown might be the lowest.
        (&[("a", 0, 200, 200), ("b", 0, 300, 0)], "No trial failed. a has the highest rate."),
    ];
    for (schemes, ending) in cases {
        let text = conclusion(&experiment(&[schemes])).unwrap();
        assert!(text.starts_with("task on net, noise jam:0 ") && text.ends_with(ending), "{text}");
    }
}

#[test]
fn the_terminal_prints_each_number_once_and_the_page_has_a_table_for_each_case() {
    let folder = tempdir().unwrap();
    let results = experiment(&[[("a", 0, 125, 300), ("b", 0, 900, 150)]]).run(&folder).unwrap();
    assert_eq!(results.to_string().matches("0.111").count(), 1, "{results}");
    assert!(page(folder.path()).contains("<td>b</td><td>0 of 200</td><td>0.111</td><td>1.5</td>"));
}

#[test]
fn the_summary_names_a_scheme_only_if_it_is_best_throughout() {
    let lost = [("a:1", 0, 200, 900), ("a:2", 0, 300, 200), ("b", 100, 100, 100)];
    let won = [("a:1", 0, 200, 900), ("a:2", 0, 300, 200), ("b", 0, 900, 100)];
    let text = conclusion(&experiment(&[lost, lost])).unwrap();
    let ending = "In short Of the trials, 0 of 800 under a and 400 of 400 under b failed. \
                  On task, a does best in every case, among the schemes that fail least.";
    assert!(text.ends_with(ending), "{text}");
    let clear = [("a", 0, 200, 200), ("b", 0, 900, 900)];
    let text = conclusion(&experiment(&[clear, clear])).unwrap();
    assert!(text.ends_with("a gives the best rate and the best slowdown in every case."), "{text}");
    let text = conclusion(&experiment(&[lost, won])).unwrap();
    assert!(text.ends_with("0 of 800 under a and 200 of 400 under b failed."), "{text}");
}

#[test]
fn many_cases_are_counted_up() {
    let mut cases = vec![[("a", 0, 200, 900), ("b", 0, 900, 200)]; 5];
    cases.extend([[("a", 0, 200, 900), ("b", 100, 100, 100)]; 2]);
    let text = conclusion(&experiment(&cases)).unwrap();
    assert!(text.contains("highest rate lowest slowdown a 7 7 7 2 b 7 5 0 5 "), "{text}");
}

#[test]
fn schemes_that_met_different_conditions_are_not_compared() {
    let (a, b) = (("a", 0, 200, 200), ("b", 0, 300, 300));
    assert_eq!(conclusion(&experiment(&[[a], [b]])), None);
    let mut experiment = Experiment::new("inputs", 1);
    for (inputs, scheme) in [("1,2", a), ("3,4", b)] {
        let labels = Labels::new("net", "task", scheme.0, "none").with_option("inputs", inputs);
        experiment.add(combination(labels, scheme));
    }
    assert_eq!(conclusion(&experiment), None);
}

#[test]
fn an_unfinished_experiment_concludes_nothing() {
    let (schemes, folder) = ([("a", 0, 200, 200), ("b", 0, 300, 300)], tempdir().unwrap());
    let mut experiment = experiment(&[schemes]);
    let stop = std::sync::Arc::new(AtomicBool::new(false));
    let (flag, calls) = (stop.clone(), crate::Calls::default());
    experiment.add(Combination::new(Labels::new("net", "task", "c", "jam:0"), move |seed| {
        let mut seeds = calls.0.lock().unwrap();
        seeds.push(seed);
        flag.store(seeds.len() >= 20, Ordering::SeqCst);
        Ok(TrialResult::new(Outcome::Correct))
    }));
    let mut session = experiment.open(&folder, Shard::WHOLE).unwrap();
    session.run(NonZeroUsize::MIN, &stop, |_| {}).unwrap();
    let results = session.finish().unwrap();
    assert!(!results.is_complete() && results.rows().len() == 3);
    assert!(!results.to_string().contains("Conclusion"));
}

#[test]
fn the_tour_shows_what_its_titles_say_beside_the_best_rivals_that_advise_knows() {
    let text = Plan::preset("tour").unwrap().text().replace("trials = 50", "trials = 4");
    let folder = tempdir().unwrap();
    let results = prepared(&text).0.run(&folder).unwrap();
    let printed = results.to_string();
    for claim in ["No trial failed", "On mix:5000, auto gives", "On sum:10000, BCH code gives"] {
        assert!(printed.contains(claim), "{printed}");
    }
    let plots = plots(folder.path());
    assert_eq!((plots.len(), results.plot_notes().len()), (8, 0));
    for (name, texts) in &plots {
        assert!(name.ends_with("against-slowdown.svg") || name.ends_with("against-noise.svg"));
        for scheme in ["auto, fewest bits", "auto, fewest rounds", "repetition code"] {
            assert!(texts.contains(&scheme.into()), "{name}: {texts:?}");
        }
    }
    // The README quotes these.
    let legends = plots[1].1.join("\n");
    for costs in ["slowdown 4.73)", "slowdown 3.54)", "(rate 0.0244, slowdown 41)"] {
        assert!(legends.contains(costs), "{legends}");
    }

    let cases = results.rows().iter().filter(|row| row.labels.options() == "minimise=bits");
    let cases: Vec<_> = cases.map(|row| &row.labels).collect();
    assert_eq!(cases.len(), 10);
    for case in cases {
        let mut request = Request::new(case.topology(), case.protocol());
        request.noise = case.noise().to_owned();
        let advice = Advice::on(&request).unwrap().0;
        for name in ["repetition", "BCH alone"] {
            let best = advice.iter().find(|it| it.name == name).unwrap().choice.as_ref().unwrap();
            let mut rivals = results.rows().iter().filter(|row| {
                (row.labels.protocol(), row.labels.noise()) == (case.protocol(), case.noise())
            });
            let is_there = rivals.any(|row| row.slowdown == Some(best.slowdown));
            assert!(is_there, "the tour lacks {} beside {case}", best.chosen);
        }
    }
}
