//! The rows that plots leave out, and the notes that say so.

use indexmap::{IndexMap, IndexSet};

use super::request::Plot;
use crate::groups::groups;
use crate::labels::printable;
use crate::wording::{counted, listed};
use crate::{Labels, Row};

/// A note names this many rows, and counts the rest.
const MOST_NAMED: usize = 3;

/// Why a row has no mark in a plot.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Omission {
    NoNoise,
    NoLevel,
    NoSetting,
    OffAxis,
    NoneCorrect,
    NotMeasured,
}

impl Omission {
    /// For a row that lacks a cost.
    pub(super) fn of_cost(row: &Row) -> Self {
        if row.correct == 0 { Self::NoneCorrect } else { Self::NotMeasured }
    }

    /// It follows "2 rows".
    fn phrase(self) -> &'static str {
        match self {
            Self::NoNoise => "without noise, as a logarithmic axis has no zero",
            Self::NoLevel => "whose noise has no single level",
            Self::NoSetting => "with no number for that setting",
            Self::OffAxis => "whose value is zero or too extreme for the axis",
            Self::NoneCorrect => "in which no trial was correct",
            Self::NotMeasured => "whose cost is not known",
        }
    }
}

/// For each plot's subject and each cause, the rows that are left out.
#[derive(Default)]
pub(super) struct Omissions<'a>(IndexMap<(String, Omission), IndexSet<&'a Labels>>);

impl<'a> Omissions<'a> {
    pub(super) fn add(&mut self, plot: &Plot, cause: Omission, row: &'a Row) {
        self.0.entry((plot.subject(), cause)).or_default().insert(&row.labels);
    }

    /// Plots that leave out the same rows for the same cause share a note.
    pub(super) fn notes(&self) -> Vec<String> {
        let alike = groups(&self.0, |&((_, cause), rows)| (cause, Vec::from_iter(rows)));
        let notes = alike.into_iter().map(|plots| {
            let ((_, cause), rows) = plots[0];
            let subjects: Vec<_> = plots.iter().map(|((subject, _), _)| subject.clone()).collect();
            let mut names: Vec<_> =
                rows.iter().take(MOST_NAMED).map(|labels| format!("`{labels}`")).collect();
            if rows.len() > MOST_NAMED {
                names.push(format!("{} more", rows.len() - MOST_NAMED));
            }
            let (subjects, names) = (listed(&subjects), listed(&names));
            let (count, cause) = (counted(rows.len(), "row"), cause.phrase());
            printable(&format!("plots of {subjects} leave out {count} {cause}: {names}"))
        });
        notes.collect()
    }
}
