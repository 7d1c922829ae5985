//! Names, numbers and tables, as the pages and plots show them.

use std::fmt;

use crate::labels::printable;

/// A user's name in at most `room` characters. Its middle goes, since names often differ at the end.
pub(crate) fn shortened(name: &str, room: usize) -> String {
    let characters: Vec<char> = printable(name).chars().collect();
    if characters.len() <= room {
        return characters.into_iter().collect();
    }
    let (start, end) = (&characters[..room / 2], &characters[characters.len() - (room - 1) / 2..]);
    start.iter().chain(&['…']).chain(end).collect()
}

/// "1 link", "2 links".
pub(crate) fn counted(count: impl fmt::Display, noun: &str) -> String {
    let count = count.to_string();
    format!("{count} {noun}{}", if count == "1" { "" } else { "s" })
}

/// A number in plain decimals, to so many significant digits.
pub(crate) fn rounded(value: f64, digits: usize) -> String {
    let value: f64 = format!("{value:.*e}", digits - 1).parse().expect("a printed number parses");
    value.to_string()
}

/// A table's column, with its heading first.
pub(crate) fn column<T>(heading: &str, items: &[T], cell: impl Fn(&T) -> String) -> Vec<String> {
    [heading.to_owned()].into_iter().chain(items.iter().map(cell)).collect()
}

/// The characters that a column takes. One huge name does not widen every line.
pub(crate) fn width(column: &[String]) -> usize {
    column.iter().map(|cell| cell.chars().count()).max().unwrap_or(0).min(200)
}

/// The lines of a table that is given by columns. The first `labels` are set left, the rest right.
pub(crate) fn aligned(columns: &[Vec<String>], labels: usize) -> impl Iterator<Item = String> {
    let widths: Vec<_> = columns.iter().map(|column| width(column)).collect();
    (0..columns.first().map_or(0, Vec::len)).map(move |line| {
        let cells = columns.iter().zip(&widths).enumerate().map(|(index, (column, &width))| {
            let cell = &column[line];
            if index < labels { format!("{cell:<width$}") } else { format!("{cell:>width$}") }
        });
        cells.collect::<Vec<_>>().join("  ")
    })
}

/// "a", "a and b", "a, b and c".
pub(crate) fn listed(names: &[String]) -> String {
    match names {
        [] => String::new(),
        [only] => only.clone(),
        [first @ .., last] => format!("{} and {last}", first.join(", ")),
    }
}
