//! A row that a plot leaves out is noted, with the cause.

use backstitch_lab::{Axis, Combination, Experiment, Labels, Measure, Outcome, Plot, TrialResult};
use tempfile::tempdir;

use crate::page;

/// The notes on `plots` of one row under each noise. The rows under `link` fail, and none has rounds.
fn notes(plots: &[Plot], noises: &[&str]) -> Vec<String> {
    let (mut experiment, folder) = (Experiment::new("gaps", 1), tempdir().unwrap());
    for plot in plots {
        experiment.plot(plot.clone());
    }
    for noise in noises {
        let fails = noise.starts_with("link");
        let mut trial = TrialResult::new(if fails { Outcome::Wrong } else { Outcome::Correct });
        (trial.links, trial.protocol_bits, trial.sent_bits) = (2, 1, 2);
        let labels = Labels::new("t", "p", "s", noise).with_option("k", "3");
        experiment.add(Combination::new(labels, move |_| Ok(trial)));
    }
    let notes = experiment.run(&folder).unwrap().plot_notes().to_vec();
    assert!(notes.iter().all(|note| page(folder.path()).contains(note)));
    notes
}

#[test]
fn each_cause_is_noted() {
    for (y, x, noise, cause) in [
        (Measure::Failure, Axis::Noise, "none", "without noise"),
        (Measure::Failure, Axis::Noise, "flip:0", "without noise"),
        (Measure::Threshold, Axis::Links, "none", "without noise"),
        (Measure::Failure, Axis::Noise, "flip:0.1,delete:0.1", "whose noise has no single level"),
        (Measure::Failure, Axis::Noise, "flip:1e-99", "whose value is zero or too extreme"),
        (Measure::Failure, Axis::Chunks, "flip:0.1", "whose value is zero or too extreme"),
        (Measure::Failure, Axis::Setting("j".into()), "flip:0.1", "with no number for that"),
        (Measure::Rate, Axis::Scheme, "link:1", "in which no trial was correct"),
        (Measure::ThresholdShare, Axis::Links, "link:1", "in which no trial was correct"),
        (Measure::Slowdown, Axis::Noise, "flip:0.1", "whose cost is not known"),
        (Measure::Rate, Axis::Slowdown, "flip:0.1", "whose cost is not known"),
    ] {
        let note = &notes(&[Plot::new(y, x)], &[noise])[0];
        assert!(note.contains(&format!("leave out 1 row {cause}")), "{note}");
        assert!(note.ends_with(&format!(": `t p s {noise} k=3`")), "{note}");
    }
}

#[test]
fn the_default_plots_note_a_row_without_noise_once() {
    let note = &notes(&[], &["none", "flip:0.1", "flip:0.2"])[0];
    let plots = "failure against noise, rate against noise and slowdown against noise";
    assert!(note.starts_with(&format!("plots of {plots} leave out 1 row without noise")), "{note}");
}

#[test]
fn a_note_counts_what_it_does_not_name_and_whole_plots_have_none() {
    let noises = ["link:1", "link:2", "link:3", "link:4", "link:5"];
    let note = &notes(&[Plot::new(Measure::Rate, Axis::Noise)], &noises)[0];
    assert!(note.contains("5 rows") && note.ends_with("link:3 k=3` and 2 more"), "{note}");
    assert_eq!(notes(&[Plot::new(Measure::Failure, Axis::Noise)], &noises), [""; 0]);
}
