//! Signs that a table is not a list of links with their ends in its first two columns.
//!
//! Almost any table can be read as one, so each sign is evidence for another reading.

mod counts;
mod kinds;
mod matrix;
mod neighbours;
mod rivals;
mod sections;
mod shape;

use std::collections::HashSet;

pub(crate) use kinds::Kinds;
pub(crate) use neighbours::unpacked;
pub(crate) use sections::Gap;
pub(crate) use shape::Shape;

use crate::refusal::Refusal;
use crate::roster::is_number;

pub(crate) const SAMPLED_ROWS: usize = 20_000;
pub(crate) const SAMPLED_CELLS: usize = 200_000;

/// The first rows of a table, below any header.
pub(crate) struct Sample<'a> {
    /// None is empty.
    pub(crate) rows: Vec<Vec<&'a str>>,
    /// The rows of the whole table.
    pub(crate) total: usize,
    /// The columns of the file that lie before those of `rows`.
    pub(crate) indent: usize,
}

/// Why a table was refused.
pub(crate) struct Doubt {
    /// The row of the sample that shows it.
    pub(crate) row: usize,
    pub(crate) refusal: Refusal,
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Whole,
    Decimal,
    Text,
}

impl<'a> Sample<'a> {
    fn is_complete(&self) -> bool {
        self.rows.len() >= self.total
    }

    pub(crate) fn is_ragged(&self) -> bool {
        self.rows.windows(2).any(|pair| pair[0].len() != pair[1].len())
    }

    fn column(&self, column: usize) -> impl Iterator<Item = &'a str> + Clone {
        self.rows.iter().filter_map(move |row| row.get(column).copied())
    }

    fn distinct(&self, column: usize) -> HashSet<&'a str> {
        self.column(column).collect()
    }
}

/// Whether two cells plainly head the ends of links.
pub(crate) fn are_end_headings(first: &str, second: &str) -> bool {
    let headings = [("source", "target"), ("from", "to"), ("src", "dst")];
    headings.iter().any(|(a, b)| first.eq_ignore_ascii_case(a) && second.eq_ignore_ascii_case(b))
}

/// The kind of most of these cells, or `Decimal` if any of their numbers is one.
fn kind<'a>(cells: impl Iterator<Item = &'a str> + Clone) -> Kind {
    let mut numbers = cells.clone().filter(|cell| is_number(cell));
    match () {
        () if 2 * numbers.clone().count() <= cells.count() => Kind::Text,
        () if numbers.all(|cell| cell.parse::<i128>().is_ok()) => Kind::Whole,
        () => Kind::Decimal,
    }
}

fn whole(cell: &str) -> Option<usize> {
    cell.parse().ok()
}

/// Whether the cells count up from 0 or 1.
fn is_serial<'a>(cells: impl Iterator<Item = &'a str> + Clone) -> bool {
    (0..2).any(|first| cells.clone().zip(first..).all(|(cell, number)| whole(cell) == Some(number)))
}

/// Whether these distinct names are the numbers from 0 or 1 on, with one gap at most.
fn is_dense<'a>(mut names: impl ExactSizeIterator<Item = &'a str>) -> bool {
    let count = names.len();
    names.all(|name| whole(name).is_some_and(|number| number <= count))
}

fn has_digit(cell: &str) -> bool {
    cell.contains(char::is_numeric)
}

fn all_differ<'a>(mut cells: impl Iterator<Item = &'a str>) -> bool {
    let mut seen = HashSet::new();
    cells.all(|cell| seen.insert(cell))
}
