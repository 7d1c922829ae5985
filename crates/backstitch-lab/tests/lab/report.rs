//! What the table and the plots show.

use std::fs;
use std::path::Path;

use backstitch_lab::{Axis, Combination, Experiment, Labels, Measure, Outcome, Plot, TrialResult};
use tempfile::tempdir;

use crate::{Calls, csv, page, toss};

/// A plot's texts. Reading them also shows that the SVG is well formed.
pub(crate) fn texts(plot: &Path) -> Vec<String> {
    let svg = fs::read_to_string(plot).unwrap();
    let document = roxmltree::Document::parse(&svg).unwrap();
    let texts = document.descendants().filter(|node| node.has_tag_name("text"));
    texts.map(|node| node.text().unwrap().trim().to_owned()).collect()
}

/// Each titled plot's file name and texts.
pub(crate) fn plots(folder: &Path) -> Vec<(String, Vec<String>)> {
    let folder = folder.join("plots");
    let name = |entry: fs::DirEntry| entry.file_name().into_string().unwrap();
    let mut names: Vec<_> = fs::read_dir(&folder).unwrap().map(|it| name(it.unwrap())).collect();
    names.retain(|name| name.ends_with(".svg") && !name.ends_with("-untitled.svg"));
    names.sort();
    names.into_iter().map(|name| (name.clone(), texts(&folder.join(name)))).collect()
}

pub(crate) fn names(folder: &Path) -> Vec<String> {
    plots(folder).into_iter().map(|plot| plot.0).collect()
}

#[test]
fn zero_failures_show_as_an_upper_bound() {
    let folder = tempdir().unwrap();
    let results = Calls::default().experiment(&[0], 100).run(&folder).unwrap();
    // 3.8415 / 103.8415
    assert!(results.to_string().contains("< 0.037"), "{results}");
    assert!(csv(folder.path()).contains(",100,100,0,0,0,0,0.0369935,"));
    assert!(plots(folder.path())[0].1.iter().any(|text| text.starts_with("no failure seen")));
}

#[test]
fn the_csv_and_json_have_the_same_columns() {
    let folder = tempdir().unwrap();
    let results = Calls::default().experiment(&[50], 10).run(&folder).unwrap();
    let json = serde_json::to_value(&results.rows()[0]).unwrap();
    let mut table = csv::Reader::from_path(folder.path().join("results.csv")).unwrap();
    let (header, row) =
        (table.headers().unwrap().clone(), table.records().next().unwrap().unwrap());
    assert_eq!(header.len(), json.as_object().unwrap().len());
    for (column, cell) in header.iter().zip(&row) {
        match json[column].as_f64() {
            Some(value) => assert!((cell.parse::<f64>().unwrap() - value).abs() < 1e-5, "{column}"),
            None => assert_eq!(json[column].as_str().unwrap_or_default(), cell),
        }
    }
}

#[test]
fn plots_follow_what_varies_and_stale_ones_go() {
    let (calls, folder) = (Calls::default(), tempdir().unwrap());
    calls.experiment(&[10, 50], 20).run(&folder).unwrap();
    assert_eq!(names(folder.path()), ["01-failure-against-noise.svg", "02-rate-against-noise.svg"]);
    calls.experiment(&[100], 20).run(&folder).unwrap();
    assert_eq!(names(folder.path()), ["01-failure-against-scheme.svg"]);
}

#[test]
fn crowded_curves_and_unlike_noises_get_figures_of_their_own() {
    let (mut experiment, folder) = (Experiment::new("many", 2), tempdir().unwrap());
    experiment.plot(Plot::new(Measure::Failure, Axis::Noise));
    for noise in ["flip:0.1/m", "flip:0.2/m", "delete:0.1/m", "link:3", "link:9", "none"] {
        for scheme in ["a", "b", "c", "d"] {
            experiment.add(Combination::new(Labels::new("t", "p", scheme, noise), |seed| {
                Ok(toss(50, seed))
            }));
        }
    }
    experiment.run(&folder).unwrap();
    let expected =
        [("t, p, flip", "(m·p)"), ("t, p, delete", "(m·p)"), ("t, p, link", "errors placed")];
    let plots = plots(folder.path());
    assert_eq!(plots.len(), expected.len());
    for ((_, texts), (subtitle, axis)) in plots.iter().zip(expected) {
        assert_eq!(texts[1], subtitle);
        assert!(texts.iter().any(|text| text.ends_with(axis)));
        assert!(texts.iter().any(|text| text.split(' ').next() == Some("d")));
    }
}

#[test]
fn a_failure_plot_names_the_rates_of_each_curve() {
    let (mut experiment, folder) = (Experiment::new("rates", 1), tempdir().unwrap());
    experiment.plot(Plot::new(Measure::Failure, Axis::Noise));
    for (scheme, outcome, sent) in [
        ("fixed", Outcome::Correct, [300, 300]),
        ("tuned", Outcome::Correct, [125, 400]),
        ("broken", Outcome::Wrong, [100, 100]),
    ] {
        for (noise, sent_bits) in ["link:1", "link:2"].into_iter().zip(sent) {
            let mut trial = TrialResult::new(outcome);
            (trial.protocol_bits, trial.sent_bits) = (100, sent_bits);
            experiment
                .add(Combination::new(Labels::new("t", "p", scheme, noise), move |_| Ok(trial)));
        }
    }
    experiment.run(&folder).unwrap();
    let texts = &plots(folder.path())[0].1;
    for name in ["fixed (rate 0.33)", "tuned (rate 0.25–0.8)", "broken"] {
        assert!(texts.contains(&name.into()), "{texts:?}");
    }
}

#[test]
fn tiny_rates_get_a_figure_of_their_own() {
    let (mut experiment, folder) = (Experiment::new("rates", 1), tempdir().unwrap());
    experiment.plot(Plot::new(Measure::Rate, Axis::Noise));
    for (scheme, sent_bits) in [("cheap", 2), ("costly", 2000), ("fair", 10)] {
        let mut trial = TrialResult::new(Outcome::Correct);
        (trial.protocol_bits, trial.sent_bits) = (1, sent_bits);
        experiment
            .add(Combination::new(Labels::new("t", "p", scheme, "link:1"), move |_| Ok(trial)));
    }
    experiment.run(&folder).unwrap();
    let subtitles: Vec<_> =
        plots(folder.path()).into_iter().map(|plot| plot.1[1].clone()).collect();
    assert_eq!(subtitles, ["t, p, link", "costly, t, p, link"]);
}

#[test]
fn a_threshold_plot_finds_the_power_law_that_was_put_in() {
    let (mut experiment, folder) = (Experiment::new("laws", 8), tempdir().unwrap());
    experiment.plot(Plot::new(Measure::Threshold, Axis::Links));
    for (family, power) in [("ring", 1), ("line", 2)] {
        for (links, level) in [4_u64, 8, 16].into_iter().flat_map(|m| (1..12).map(move |l| (m, l)))
        {
            let p = 0.5_f64.powi(level);
            let labels = Labels::new(&format!("{family}:{links}"), "p", "s", &format!("flip:{p}"));
            let fails = p * links.pow(power) as f64 > 0.7;
            let mut trial = TrialResult::new(if fails { Outcome::Wrong } else { Outcome::Correct });
            trial.links = links;
            experiment.add(Combination::new(labels, move |_| Ok(trial)));
        }
    }
    experiment.run(&folder).unwrap();
    let texts = &plots(folder.path())[0].1;
    for legend in ["ring (slope −1.00)", "line (slope −2.00)", "proportional to 1/m"] {
        assert!(texts.contains(&legend.into()), "{texts:?}");
    }
}

#[test]
fn names_stay_text() {
    let names = ["<script>x</script>", "=1+1", " @SUM(A1)", "+1,\"2\"\n", "-\u{1b}[2J&amp;", "\tx"];
    let (mut experiment, folder) = (Experiment::new(names[0], 2), tempdir().unwrap());
    experiment.description(names[0]).command(names[0]);
    experiment.plot(Plot::new(Measure::Failure, Axis::Scheme).title(names[0]));
    for name in names {
        let labels = Labels::new(name, name, name, name).with_option(name, name);
        experiment.add(Combination::new(labels, |seed| Ok(toss(50, seed))));
    }
    let results = experiment.run(&folder).unwrap();

    assert!(!results.to_string().contains('\u{1b}'));
    assert!(!fs::read_to_string(results.report().unwrap()).unwrap().contains("<script"));
    assert_eq!(plots(folder.path())[0].1[0], names[0]);
    let mut table = csv::Reader::from_path(folder.path().join("results.csv")).unwrap();
    for (row, name) in table.records().zip(names).skip(1) {
        let row = row.unwrap();
        assert!(row.iter().take(5).all(|cell| cell.starts_with(&format!("'{name}"))), "{row:?}");
    }
}

#[test]
fn no_text_of_a_plan_brings_a_control_character_to_a_page_a_plot_or_the_table() {
    // TOML takes the escape character only as an escape, and the other two as they are.
    let text = "\"a\\u001b[2J\u{202e}\u{9b}\\rb\"";
    let plan = format!(
        "name = {text}\r\ndescription = {text}\ntopologies = {text}\nprotocols = 'mix:20'\n\
         trials = 1\nskip_refused = true\nnoises = ['none', 'link:1', 'flip:0.3']\n\
         sweep = [{{label = {text}}}, {{schemes = 'uncoded'}}]\n\
         plot = [{{y = 'rate', x = 'noise', title = {text}}}, {{y = 'rate', x = 'slowdown'}},\n\
                 {{y = 'rate', x = 'scheme'}}]"
    );
    let network = backstitch_lab::load_network("line:3").unwrap();
    let plan = backstitch_lab::Plan::parse(&plan, "p").unwrap();
    let plan = plan.with_network("a\u{1b}[2J\u{202e}\u{9b}\rb", network);
    let (mut experiment, notes) = plan.prepare(&Default::default()).unwrap();
    let folder = tempdir().unwrap();
    let results = experiment.command("\u{1b}").run(&folder).unwrap();

    let plots = plots(folder.path()).into_iter().map(|(name, texts)| name + &texts.concat());
    let printed = [results.to_string(), notes.concat(), results.plot_notes().concat()];
    let points = fs::read_to_string(folder.path().join("plots/01-rate-against-noise.csv")).unwrap();
    for shown in plots.chain(printed).chain([page(folder.path()), points]) {
        assert!(shown.contains("a\u{fffd}[2J"), "{shown:?}");
        assert!(!shown.contains(['\u{1b}', '\u{202e}', '\u{9b}', '\r']), "{shown:?}");
    }
}

#[test]
fn extreme_amounts_still_give_plots() {
    let (mut experiment, folder) = (Experiment::new("extremes", 2), tempdir().unwrap());
    for amount in ["0", "1e-29", "1e-320", "1e29", "inf", "nan", "-1", "1/m"] {
        let labels = Labels::new("", "", "", &format!("flip:{amount}"));
        experiment.add(Combination::new(labels, |_| Ok(TrialResult::new(Outcome::Correct))));
    }
    experiment.run(&folder).unwrap();
    assert_eq!(names(folder.path()), ["01-failure-against-noise.svg"]);
}
