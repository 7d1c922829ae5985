//! What lies beside each plot: the same without its title, and its data.

use std::fs;
use std::sync::atomic::{AtomicUsize, Ordering};

use backstitch_lab::{Axis, Combination, Experiment, Labels, Measure, Outcome, Plot, TrialResult};
use tempfile::{TempDir, tempdir};

use crate::prepared;
use crate::report::{plots, texts};

/// Two schemes under two noises, with 100 trials each. `=bad` fails under the stronger one.
fn plotted(y: Measure, x: Axis) -> TempDir {
    let (mut experiment, folder) = (Experiment::new("data", 100), tempdir().unwrap());
    experiment.plot(Plot::new(y, x).title("My title"));
    for (scheme, sent_bits) in
        [("a good scheme, with a name longer than any axis has room for", 4), ("=bad", 2)]
    {
        for noise in ["flip:0.001/m", "flip:0.02/m"] {
            let fails = (scheme, noise) == ("=bad", "flip:0.02/m");
            let mut trial = TrialResult::new(if fails { Outcome::Wrong } else { Outcome::Correct });
            (trial.links, trial.protocol_bits, trial.sent_bits) = (4, 1, sent_bits);
            let labels = Labels::new("@net", "-task", scheme, noise);
            experiment.add(Combination::new(labels, move |_| Ok(trial)));
        }
    }
    experiment.run(&folder).unwrap();
    folder
}

fn table(folder: &TempDir, name: &str) -> Vec<String> {
    let mut reader = csv::ReaderBuilder::new();
    let reader = reader.has_headers(false).from_path(folder.path().join("plots").join(name));
    let rows = reader.unwrap().into_records();
    rows.map(|row| row.unwrap().iter().collect::<Vec<_>>().join("|")).collect()
}

#[test]
fn the_data_tells_bounds_from_estimates_and_keeps_names_text() {
    let rows = table(&plotted(Measure::Failure, Axis::Noise), "01-failure-against-noise.csv");
    let context = "error probability × links (m·p)|failure probability|'@net, -task, flip";
    assert_eq!(rows.len(), 5);
    assert_eq!(rows[0], "curve|x|y|y_low|y_high|x_axis|y_axis|shared");
    // Wilson's ends for 0 and 100 of 100: 3.8415 / 103.8415, and 100 / 103.8415.
    assert_eq!(rows[3], format!("'=bad|0.001|||0.0369935|{context}"));
    assert_eq!(rows[4], format!("'=bad|0.02|1|0.963007|1|{context}"));
}

#[test]
fn an_axis_of_schemes_has_their_whole_names() {
    let rows = table(&plotted(Measure::Rate, Axis::Scheme), "01-rate-against-scheme.csv");
    assert!(rows[1].contains("any axis has room for|0.25|||scheme|"), "{rows:?}");
    assert!(rows[2].starts_with("flip:0.001/m|'=bad|0.5|||scheme|"), "{rows:?}");
}

#[test]
fn the_untitled_plot_lacks_only_the_heading() {
    let folder = plotted(Measure::Failure, Axis::Noise);
    let [titled, untitled] = ["", "-untitled"].map(|kind| {
        texts(&folder.path().join(format!("plots/01-failure-against-noise{kind}.svg")))
    });
    assert_eq!(titled[..2], ["My title", "@net, -task, flip"]);
    assert_eq!(titled[2..], untitled);
}

#[test]
fn a_stale_plot_takes_its_files_along_and_no_others() {
    let folder = plotted(Measure::Rate, Axis::Noise);
    let plots = folder.path().join("plots");
    fs::write(plots.join("01-rate-against-noise-mine.csv"), "").unwrap();
    crate::Calls::default().experiment(&[100], 1).run(&folder).unwrap();
    let name = |entry: fs::DirEntry| entry.file_name().into_string().unwrap();
    let mut names: Vec<_> = fs::read_dir(plots).unwrap().map(|it| name(it.unwrap())).collect();
    names.retain(|name| !name.starts_with("01-failure-against-scheme"));
    assert_eq!(names, ["01-rate-against-noise-mine.csv"]);
}

#[test]
fn an_axis_of_schemes_has_no_empty_stop() {
    let plan = "topologies = 'line:3'\nprotocols = 'mix:20'\ntrials = 1\nnoises = 'link:1'\n\
        schemes = ['repeat:3', 'uncoded', 'repeat:5']\n[[plot]]\ny = 'rate'\nx = 'scheme'";
    let folder = tempdir().unwrap();
    prepared(plan).0.run(&folder).unwrap();
    assert!(!plots(folder.path())[0].1.contains(&"uncoded".into()));
    let rows = table(&folder, "01-rate-against-scheme.csv");
    assert!(rows[2].starts_with("|repeat:5|0.2|"), "{rows:?}");
}

/// Repeating each bit R times gives a rate of 1/R and a slowdown of R.
#[test]
fn a_label_joins_schemes_in_one_curve_and_only_picks_rows() {
    let plan = "topologies = 'line:3'\nprotocols = 'mix:20'\ntrials = 1\n\
        sweep = [{label = 'enough', schemes = 'repeat:3', noises = 'link:1'},\n\
                 {label = 'enough', schemes = 'repeat:5', noises = 'link:2'},\n\
                 {schemes = 'repeat:125', noises = ['link:2', 'flip:1e-3']}]\n\
        plot = [{y = 'slowdown', x = 'noise', only = 'link'},\n\
                {y = 'rate', x = 'slowdown', only = ['Mix', 'link:2']}]";
    let folder = tempdir().unwrap();
    let results = prepared(plan).0.run(&folder).unwrap();
    let points = |name| {
        let rows = table(&folder, name).into_iter().skip(1);
        Vec::from_iter(rows.map(|row| row.split_once("|||").unwrap().0.to_owned()))
    };
    assert_eq!(
        points("01-slowdown-against-noise.csv"),
        ["enough|1|3", "enough|2|5", "repeat:125|2|125"]
    );
    assert_eq!(points("02-rate-against-slowdown.csv"), ["enough|5|0.2", "repeat:125|125|0.008"]);
    let texts = &plots(folder.path())[1].1;
    for text in ["enough", "enough (rate 0.2, slowdown 5)"] {
        assert!(texts.contains(&text.into()), "{texts:?}");
    }
    assert_eq!(results.plot_notes(), [""; 0]);
}

#[test]
fn a_point_against_slowdown_says_how_often_it_failed() {
    let (mut experiment, folder) = (Experiment::new("cheap", 4), tempdir().unwrap());
    let calls = AtomicUsize::new(0);
    experiment.plot(Plot::new(Measure::Rate, Axis::Slowdown));
    experiment.add(Combination::new(Labels::new("t", "p", "s", "none"), move |_| {
        let is_first = calls.fetch_add(1, Ordering::Relaxed) == 0;
        let mut trial = TrialResult::new(if is_first { Outcome::Correct } else { Outcome::Wrong });
        (trial.protocol_bits, trial.sent_bits) = (1, 2);
        (trial.protocol_rounds, trial.rounds) = (Some(1), Some(3));
        Ok(trial)
    }));
    experiment.run(&folder).unwrap();
    let texts = &plots(folder.path())[0].1;
    assert!(texts.contains(&"rate 0.5, slowdown 3, 3 of 4 failed".into()), "{texts:?}");
}
