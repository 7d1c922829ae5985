//! Tables that are matrices: of adjacency, or with a link to a column.

use std::collections::HashSet;

use super::{Kind, Sample, is_dense, kind};
use crate::roster::is_number;

impl Sample<'_> {
    /// An adjacency matrix would pass for a list of links between the nodes `0` and `1`.
    pub(crate) fn is_matrix(&self) -> bool {
        let is_bit = |cell: &&str| matches!(cell.parse(), Ok(0.0 | 1.0));
        let is_square = |rows: &[Vec<&str>], total: usize| {
            let width = rows.first().map_or(0, Vec::len);
            let is_mirrored = |(i, row): (usize, &Vec<&str>)| {
                let mirrored = || rows.iter().zip(row).all(|(other, cell)| other[i] == *cell);
                row[i].parse() == Ok(0.0)
                    && row.iter().all(|cell| is_number(cell))
                    && (width > 3 || mirrored())
            };
            width > 2
                && rows.iter().all(|row| row.len() == width)
                && (total > 2 && rows.iter().flatten().all(is_bit)
                    || total == width
                        && rows.len() <= total
                        && rows.iter().enumerate().all(is_mirrored))
        };
        let Some((top, below)) = self.rows.split_first() else { return false };
        let has_entries =
            |row: &Vec<&str>| row[1..].iter().all(|it| it.is_empty() || is_number(it));
        // The top row may have a cell above the names of the rows.
        let is_labelled = |names: &[&str]| {
            let mut named_rows = below.iter().zip(names);
            let are_words = kind(names.iter().copied()) == Kind::Text;
            names.len() == self.total - 1
                && names.len() > 1
                && names != ["0", "1"]
                && (names.len() == top.len() || !is_number(top[0]))
                && named_rows.all(|(row, name)| row[0] == *name && row.len() > names.len())
                && (top[0].is_empty() || names.len() > 2 || are_words)
                && below.iter().all(has_entries)
        };
        let has_named_bits = |row: &Vec<&str>| row.len() > 3 && row[1..].iter().all(is_bit);
        is_square(&self.rows, self.total)
            || is_square(below, self.total - 1)
            || is_labelled(top)
            || is_labelled(&top[1..])
            || below.len() > 1
                && below.iter().all(has_named_bits)
                && self.distinct(1).len() > 1
                && kind(self.column(0)) == Kind::Text
    }

    /// Whether the table is two long rows, with the first ends above the second.
    pub(crate) fn is_transposed(&self) -> bool {
        let [top, bottom] = &self.rows[..] else { return false };
        let names: HashSet<&str> = top.iter().chain(bottom).copied().collect();
        // In a link, no name would come again behind the two ends, or be both of them.
        let repeats_name = |row: &[&str], other: &[&str]| {
            row.len() > 2
                && !is_number(row[2])
                && (row[0] == row[1] || row[..2].contains(&row[2]) || other[..2].contains(&row[2]))
        };
        top.len() == bottom.len()
            && (top.len() > 2 || [top, bottom].iter().any(|row| row.first() == row.last()))
            && (is_dense(names.into_iter())
                || repeats_name(top, bottom)
                || repeats_name(bottom, top))
            && top.iter().zip(bottom).all(|(a, b)| a != b || top.len() > 4)
    }
}
