//! What an experiment says about its schemes, worked out from its rows. No scheme is favoured.

mod contest;
mod summary;

use std::fmt;
use std::ops::Range;

use indexmap::IndexSet;

use self::contest::{Contest, DIGITS, contestant};
use crate::Row;
use crate::groups::groups;
use crate::labels::printable;
use crate::wording::{aligned, column, rounded};

/// More contests than this are counted up, and not told one by one.
const MOST_CONTESTS: usize = 6;
/// More schemes and options than this are past summing up.
const MOST_CONTESTANTS: usize = 12;

pub(crate) struct Conclusion {
    pub(crate) findings: Vec<Finding>,
    /// What they say together. It may be empty.
    pub(crate) summary: Vec<String>,
}

pub(crate) struct Finding {
    pub(crate) heading: String,
    /// A table by columns, each with its heading first. The first names the schemes.
    pub(crate) columns: Vec<Vec<String>>,
    /// Whether the table of results has the same numbers.
    repeats_results: bool,
    pub(crate) sentences: Vec<String>,
}

impl Conclusion {
    /// There is none unless two rows have the same network, protocol and noise.
    pub(crate) fn of(rows: &[Row]) -> Option<Self> {
        let rows = rows.iter().filter(|row| row.has_trials());
        let alike = groups(rows, |row| row.labels.case()).into_iter().filter(|rows| rows.len() > 1);
        let contests: Vec<_> = alike.map(|rows| Contest { rows }).collect();
        let findings = match contests.iter().map(|contest| contest.rows.len()).max()? {
            widest if widest > MOST_CONTESTANTS => return None,
            _ if contests.len() > MOST_CONTESTS => vec![Finding::tally(&contests)?],
            _ => contests.iter().map(Finding::of).collect(),
        };
        Some(Self { findings, summary: summary::sentences(&contests) })
    }
}

impl Finding {
    /// The places in a column below its heading.
    pub(crate) fn lines(&self) -> Range<usize> {
        1..self.columns[0].len()
    }

    fn of(contest: &Contest<'_>) -> Self {
        let rows = &contest.rows;
        let failed = |row: &Row| format!("{} of {}", row.trials - row.correct, row.trials);
        let cost = |cost: Option<f64>| cost.map_or("-".into(), |cost| rounded(cost, DIGITS));
        Self {
            heading: printable(&rows[0].labels.case()),
            columns: vec![
                column("scheme", rows, |row| contestant(row)),
                column("failed", rows, |row| failed(row)),
                column("rate", rows, |row| cost(row.rate)),
                column("slowdown", rows, |row| cost(row.slowdown)),
            ],
            repeats_results: true,
            sentences: contest.verdict(),
        }
    }

    fn tally(contests: &[Contest<'_>]) -> Option<Self> {
        let entrants = contests.iter().flat_map(|contest| &contest.rows);
        let names = Vec::from_iter(entrants.map(|row| contestant(row)).collect::<IndexSet<_>>());
        if names.len() > MOST_CONTESTANTS {
            return None;
        }
        let count = |heading, chosen: for<'a> fn(&Contest<'a>) -> Vec<&'a Row>| {
            let all: Vec<_> = contests.iter().flat_map(chosen).map(contestant).collect();
            column(heading, &names, |name| all.iter().filter(|&it| it == name).count().to_string())
        };
        let sentences = [
            "A scheme fails least unless another fails clearly less often, or avoids its wrong outputs.",
            "Rates and slowdowns are compared among those that fail least. A tie counts for each.",
        ];
        Some(Self {
            heading: format!("{} cases of network, protocol and noise", contests.len()),
            columns: vec![
                column("scheme", &names, String::clone),
                count("cases", |contest| contest.rows.clone()),
                count("fails least", |contest| contest.reliable()),
                count("highest rate", |contest| contest.highest_rate()),
                count("lowest slowdown", |contest| contest.lowest_slowdown()),
            ],
            repeats_results: false,
            sentences: sentences.map(str::to_owned).into(),
        })
    }
}

impl fmt::Display for Conclusion {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "Conclusion")?;
        for Finding { heading, columns, repeats_results, sentences } in &self.findings {
            writeln!(f, "\n{heading}")?;
            let table = aligned(columns, 1).filter(|_| !repeats_results);
            let mut lines = table.chain(sentences.iter().cloned());
            lines.try_for_each(|line| writeln!(f, "  {line}"))?;
        }
        if !self.summary.is_empty() {
            writeln!(f, "\nIn short")?;
        }
        self.summary.iter().try_for_each(|sentence| writeln!(f, "  {sentence}"))
    }
}
