//! An experiment's table: as values, as CSV, and as text to read.

use std::fmt;
use std::path::{Path, PathBuf};

use crate::conclusion::Conclusion;
use crate::folder::SavedTrials;
use crate::labels::printable;
use crate::manifest::Manifest;
use crate::row::{COLUMNS, Row};
use crate::wording::{aligned, column, counted, rounded, width};

pub(crate) fn csv_text(header: &[&str], rows: impl Iterator<Item = Vec<String>>) -> String {
    let mut csv = csv::Writer::from_writer(Vec::new());
    csv.write_record(header).expect("memory takes any write");
    for row in rows {
        csv.write_record(row).expect("every row has the header's columns");
    }
    String::from_utf8(csv.into_inner().expect("memory takes any write")).expect("cells are text")
}

/// What an experiment found. It displays as a table to read, and then says which scheme did best
/// wherever several met the same network, protocol and noise.
#[derive(Clone, Debug)]
pub struct Results {
    rows: Vec<Row>,
    complete: bool,
    notes: Vec<String>,
    pub(crate) plot_notes: Vec<String>,
    pub(crate) report: Option<PathBuf>,
}

impl Results {
    pub(crate) fn new(manifest: &Manifest, saved: &SavedTrials, notes: Vec<String>) -> Self {
        let rows = manifest.combinations.iter().zip(&saved.ledgers);
        let rows = rows.filter_map(|(entry, ledger)| Row::new(manifest, entry, ledger.tally()));
        let notes = notes.iter().map(|note| printable(note)).collect();
        let complete = saved.is_complete();
        Self { rows: rows.collect(), complete, notes, plot_notes: Vec::new(), report: None }
    }

    /// A row per combination. Unfinished results count each combination's trials up to the first
    /// that is missing, and leave out a combination that still awaits its first.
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

    /// Which rows the report's plots leave out, and why.
    pub fn plot_notes(&self) -> &[String] {
        &self.plot_notes
    }

    /// The report's page, if one was written. `results.csv` and `plots` are beside it.
    pub fn report(&self) -> Option<&Path> {
        self.report.as_deref()
    }

    pub(crate) fn to_csv(&self) -> String {
        csv_text(&Vec::from_iter(COLUMNS.split(',')), self.rows.iter().map(Row::to_csv))
    }

    /// Unfinished results have none, since a missing row might be the best.
    pub(crate) fn conclusion(&self) -> Option<Conclusion> {
        Conclusion::of(&self.rows).filter(|_| self.complete)
    }

    /// The labels as columns with headings: first those that are the same in every row, as one line
    /// of text, and then those that vary.
    pub(crate) fn label_columns(&self) -> (String, Vec<Vec<String>>) {
        // Beside a plan's own words for a scheme, its name counts among the options.
        let options = |row: &Row| match row.label {
            Some(_) => format!("{} {}", row.labels.scheme(), row.labels.options()).trim().into(),
            None => row.labels.options(),
        };
        let columns = [
            self.column("topology", |row| row.labels.topology().into()),
            self.column("protocol", |row| row.labels.protocol().into()),
            self.column("noise", |row| row.labels.noise().into()),
            self.column("scheme", |row| row.scheme_name().into()),
            self.column("options", options),
        ];
        let (common, varying): (Vec<_>, Vec<_>) =
            columns.into_iter().partition(|column| column[1..].windows(2).all(|w| w[0] == w[1]));
        let common = common.iter().filter(|column| column.get(1).is_some_and(|c| !c.is_empty()));
        let common: Vec<_> = common.map(|column| format!("{} {}", column[0], column[1])).collect();
        (common.join(", "), varying)
    }

    fn column(&self, heading: &str, cell: impl Fn(&Row) -> String) -> Vec<String> {
        column(heading, &self.rows, |row| printable(&cell(row)))
    }

    /// A refused row has empty cells in them.
    pub(crate) fn number_columns(&self) -> Vec<Vec<String>> {
        let numbers = |heading, cell: &dyn Fn(&Row) -> String| {
            self.column(heading, |row| if row.has_trials() { cell(row) } else { String::new() })
        };
        let brief = |value: Option<f64>| value.map_or("-".into(), |value| rounded(value, 3));
        let has_slots = self.rows.iter().any(Row::has_unused_slots);
        let own = [
            numbers("scheduled bits", &|row| row.protocol_bits.to_string()),
            numbers("own bits", &|row| row.own_bits.to_string()),
            numbers("own rate", &|row| brief(row.own_rate)),
        ];
        let mut columns = vec![
            numbers("trials", &|row| row.trials.to_string()),
            numbers("incomplete", &|row| row.incomplete.to_string()),
            numbers("wrong", &|row| row.wrong.to_string()),
            numbers("failure (95%)", &Row::failure_text),
            numbers("rate", &|row| brief(row.rate)),
            numbers("slowdown", &|row| brief(row.slowdown)),
            numbers("errors", &|row| brief(Some(row.errors))),
            numbers("changed", &|row| brief(row.corruptions)),
        ];
        columns.extend(own.into_iter().filter(|_| has_slots));
        columns
    }

    pub(crate) fn trials(&self) -> u64 {
        self.rows.iter().map(|row| row.trials).sum()
    }

    /// The outcomes of all rows together.
    pub(crate) fn totals(&self) -> String {
        let sum = |count: fn(&Row) -> u64| self.rows.iter().map(count).sum::<u64>();
        let (incomplete, wrong) = (sum(|row| row.incomplete), sum(|row| row.wrong));
        match self.trials() {
            0 => "No trial was run.".to_owned(),
            trials => {
                format!("Of {trials} trials, {incomplete} ended incomplete and {wrong} wrong.")
            }
        }
    }

    /// A sentence on the combinations that were refused, if there are any.
    pub(crate) fn refusals(&self) -> Option<String> {
        let refused = self.rows.iter().filter(|row| row.refused.is_some()).count();
        let all = counted(self.rows.len(), "combination");
        (refused > 0).then(|| format!("The tuner refused {refused} of {all}; the table says why."))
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
        let refusals = [None].into_iter().chain(self.rows.iter().map(|row| row.refused.as_ref()));
        for (line, refused) in aligned(&columns, labels).zip(refusals) {
            match refused {
                Some(cause) => {
                    // The cause stands where the numbers would start.
                    let start: usize = columns[..labels].iter().map(|it| width(it) + 2).sum();
                    writeln!(f, "{:start$}refused: {}", line.trim_end(), printable(cause))?;
                }
                None => writeln!(f, "{line}")?,
            }
        }
        writeln!(f, "\n{}", self.totals())?;
        self.refusals().iter().try_for_each(|sentence| writeln!(f, "{sentence}"))?;
        self.conclusion().map_or(Ok(()), |conclusion| write!(f, "\n{conclusion}"))
    }
}
