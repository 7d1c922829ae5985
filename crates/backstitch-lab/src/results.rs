//! An experiment's table: as values, as CSV, and as text to read.

use std::fmt;
use std::path::{Path, PathBuf};

use serde::Serialize;

use crate::folder::SavedTrials;
use crate::labels::printable;
use crate::manifest::Manifest;
use crate::statistics::{Tally, wilson};
use crate::{Labels, TrialResult};

/// One combination's results. The fields are the columns of `results.csv`.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Row {
    /// The columns `topology`, `protocol`, `scheme`, `noise` and `options`.
    #[serde(flatten, serialize_with = "Labels::as_columns")]
    pub labels: Labels,
    /// The number of parties, n.
    pub nodes: u64,
    /// The number of links, m.
    pub links: u64,
    /// The bits that the protocol sends without noise.
    pub protocol_bits: u64,
    /// The protocol's length in chunks, |Π|.
    pub chunks: u64,
    /// The iterations of one run.
    pub iterations: u64,
    /// The trials counted.
    pub trials: u64,
    /// The trials in which every party gave the right output.
    pub correct: u64,
    /// The trials in which some party gave no output, and none a wrong one.
    pub incomplete: u64,
    /// The trials in which some party gave a wrong output.
    pub wrong: u64,
    /// The share of the trials that were incomplete or wrong.
    pub failure: f64,
    /// The lower end of Wilson's 95% interval for the probability of failure.
    pub failure_low: f64,
    /// The upper end of that interval.
    pub failure_high: f64,
    /// Protocol bits per sent bit: the mean over the correct trials, if there are any.
    pub rate: Option<f64>,
    /// The mean number of errors in a trial.
    pub errors: f64,
    /// The seed of the first trial that failed.
    pub first_failed_seed: Option<u64>,
}

const COLUMNS: &str = "topology,protocol,scheme,noise,options,nodes,links,protocol_bits,chunks,\
    iterations,trials,correct,incomplete,wrong,failure,failure_low,failure_high,rate,errors,\
    first_failed_seed";

impl Row {
    fn new(manifest: &Manifest, labels: &Labels, tally: &Tally) -> Option<Self> {
        let TrialResult { nodes, links, protocol_bits, chunks, iterations, .. } = tally.first?;
        let (failure_low, failure_high) = wilson(tally.failures(), tally.trials());
        Some(Self {
            labels: labels.clone(),
            nodes,
            links,
            protocol_bits,
            chunks,
            iterations,
            trials: tally.trials(),
            correct: tally.correct,
            incomplete: tally.incomplete,
            wrong: tally.wrong,
            failure: tally.failures() as f64 / tally.trials() as f64,
            failure_low,
            failure_high,
            rate: tally.mean_rate(),
            errors: tally.mean_errors(),
            first_failed_seed: tally.first_failed.map(|index| manifest.trial_seed(labels, index)),
        })
    }

    fn cells(&self) -> Vec<String> {
        let names = self.labels.names().map(|(_, name)| spreadsheet_text(name));
        let options = spreadsheet_text(&self.labels.options());
        let sizes = [self.nodes, self.links, self.protocol_bits, self.chunks, self.iterations];
        let counts = [self.trials, self.correct, self.incomplete, self.wrong];
        let failure = [self.failure, self.failure_low, self.failure_high].map(Some);
        let means = failure.into_iter().chain([self.rate, Some(self.errors)]);
        (names.into_iter().chain([options]))
            .chain(sizes.iter().chain(&counts).map(u64::to_string))
            .chain(means.map(|mean| mean.map_or_else(String::new, |mean| rounded(mean, 6))))
            .chain([self.first_failed_seed.map_or_else(String::new, |seed| seed.to_string())])
            .collect()
    }

    /// The probability of failure with its interval, or only a bound if no trial failed.
    pub(crate) fn failure_text(&self) -> String {
        let [share, low, high] =
            [self.failure, self.failure_low, self.failure_high].map(|value| rounded(value, 2));
        if self.correct == self.trials {
            format!("< {high}")
        } else {
            format!("{share} ({low} to {high})")
        }
    }

    pub(crate) fn rate_text(&self) -> String {
        self.rate.map_or_else(|| "-".into(), |rate| rounded(rate, 3))
    }

    pub(crate) fn errors_text(&self) -> String {
        rounded(self.errors, 3)
    }
}

/// A number in plain decimals, to so many significant digits.
pub(crate) fn rounded(value: f64, digits: usize) -> String {
    let value: f64 = format!("{value:.*e}", digits - 1).parse().expect("a printed number parses");
    value.to_string()
}

/// Marks as text, with a leading apostrophe, a name that a spreadsheet would run as a formula.
fn spreadsheet_text(name: &str) -> String {
    let risky =
        name.starts_with(['\t', '\r']) || name.trim_start().starts_with(['=', '+', '-', '@']);
    if risky { format!("'{name}") } else { name.to_owned() }
}

/// What an experiment found. It displays as a table to read.
#[derive(Clone, Debug)]
pub struct Results {
    rows: Vec<Row>,
    complete: bool,
    notes: Vec<String>,
    pub(crate) report: Option<PathBuf>,
}

impl Results {
    pub(crate) fn new(manifest: &Manifest, saved: &SavedTrials, notes: Vec<String>) -> Self {
        let rows = manifest.combinations.iter().zip(&saved.ledgers);
        let rows =
            rows.filter_map(|(entry, ledger)| Row::new(manifest, &entry.labels, ledger.tally()));
        Self { rows: rows.collect(), complete: saved.is_complete(), notes, report: None }
    }

    /// A row per combination. Unfinished results count each combination's trials up to the first
    /// that is missing, and leave out a combination that has none.
    pub fn rows(&self) -> &[Row] {
        &self.rows
    }

    /// Whether every trial of every shard is counted.
    pub fn is_complete(&self) -> bool {
        self.complete
    }

    /// What the user should know about the folder, such as that earlier results were set aside.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// The report's page, if one was written. `results.csv` and `plots` are beside it.
    pub fn report(&self) -> Option<&Path> {
        self.report.as_deref()
    }

    pub(crate) fn to_csv(&self) -> String {
        let mut csv = csv::Writer::from_writer(Vec::new());
        csv.write_record(COLUMNS.split(',')).expect("memory takes any write");
        for row in &self.rows {
            csv.write_record(row.cells()).expect("every row has the header's columns");
        }
        String::from_utf8(csv.into_inner().expect("memory takes any write"))
            .expect("cells are text")
    }

    /// The labels as columns with headings: first those that are the same in every row, as one line
    /// of text, and then those that vary.
    pub(crate) fn label_columns(&self) -> (String, Vec<Vec<String>>) {
        let columns = [
            self.column("topology", |row| row.labels.topology().into()),
            self.column("protocol", |row| row.labels.protocol().into()),
            self.column("noise", |row| row.labels.noise().into()),
            self.column("scheme", |row| row.labels.scheme().into()),
            self.column("options", |row| row.labels.options()),
        ];
        let (common, varying): (Vec<_>, Vec<_>) =
            columns.into_iter().partition(|column| column[1..].windows(2).all(|w| w[0] == w[1]));
        let common = common.iter().filter(|column| column.get(1).is_some_and(|c| !c.is_empty()));
        let common: Vec<_> = common.map(|column| format!("{} {}", column[0], column[1])).collect();
        (common.join(", "), varying)
    }

    pub(crate) fn column(&self, heading: &str, cell: impl Fn(&Row) -> String) -> Vec<String> {
        let cells = self.rows.iter().map(|row| printable(&cell(row)));
        [heading.to_owned()].into_iter().chain(cells).collect()
    }

    pub(crate) fn number_columns(&self) -> Vec<Vec<String>> {
        vec![
            self.column("trials", |row| row.trials.to_string()),
            self.column("incomplete", |row| row.incomplete.to_string()),
            self.column("wrong", |row| row.wrong.to_string()),
            self.column("failure (95%)", Row::failure_text),
            self.column("rate", Row::rate_text),
            self.column("errors", Row::errors_text),
        ]
    }
}

impl fmt::Display for Results {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (common, mut columns) = self.label_columns();
        if !common.is_empty() {
            writeln!(f, "{common}\n")?;
        }
        let labels = columns.len();
        columns.extend(self.number_columns());
        let width = |column: &Vec<String>| column.iter().map(|cell| cell.chars().count()).max();
        let widths: Vec<_> =
            columns.iter().map(|column| width(column).unwrap_or(0).min(200)).collect();
        for line in 0..=self.rows.len() {
            let cells = columns.iter().zip(&widths).enumerate().map(|(index, (column, &width))| {
                let cell = &column[line];
                if index < labels { format!("{cell:<width$}") } else { format!("{cell:>width$}") }
            });
            writeln!(f, "{}", cells.collect::<Vec<_>>().join("  "))?;
        }
        Ok(())
    }
}
