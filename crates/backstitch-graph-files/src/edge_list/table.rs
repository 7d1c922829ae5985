//! Turns the rows below a header into links.

use std::borrow::Cow;

use backstitch_input::{Row, Rows, excerpt};

use super::cells::{ends, filled_cells, first_filled};
use super::dictionary;
use super::layout::Layout;
use crate::doubts::Kinds;
use crate::graph_file::RawGraph;
use crate::roster::{Roster, is_number};
use crate::{InputError, Limits, Result};

pub(super) const ARROWS: [&str; 8] = ["--", "->", "<->", "-", "-->", "---", "<-", "=>"];

/// A table, read as links under one layout.
pub(super) struct Table<'a> {
    /// The first rows, with title and header.
    pub(super) rows: &'a [Row<'a>],
    /// Those of them that are links.
    pub(super) body: &'a [Row<'a>],
    pub(super) layout: &'a Layout,
    pub(super) limits: &'a Limits,
    pub(super) separator: char,
    pub(super) roster: Roster,
    pub(super) raw_graph: RawGraph,
    pub(super) kinds: Kinds,
    /// The fault at which reading stopped. A doubt about the whole table may explain it better.
    pub(super) outcome: Result<()>,
}

impl<'a> Table<'a> {
    /// Reads `all` rows, which start with these `rows`.
    pub(super) fn read(all: Rows, rows: &'a [Row], layout: &'a Layout, limits: &'a Limits) -> Self {
        let (body, separator, outcome) = (&rows[layout.skipped..], all.separator(), Ok(()));
        let (roster, raw_graph, kinds) = Default::default();
        let mut table =
            Self { rows, body, layout, limits, separator, roster, raw_graph, kinds, outcome };
        let usual_cells = body.first().map_or(0, |row| filled_cells(row).count());
        table.outcome = all.skip(layout.skipped).try_for_each(|row| {
            let row = row?;
            // Joined files repeat their header.
            if row.cells() == layout.header {
                return Ok(());
            }
            table.kinds.observe(&row);
            // Tabs may also indent and align.
            let aligned = separator == '\t'
                && (!layout.is_named || layout.columns == [0, 1])
                && ends(&row, layout.columns).contains(&"")
                && filled_cells(&row).count() == usual_cells;
            let columns = if aligned { first_filled(&row) } else { layout.columns };
            if !layout.header.is_empty() && matches!(ends(&row, columns), ["", ""] | ["-", "-"]) {
                table.raw_graph.note("rows with nothing in either end's column were skipped");
                return Ok(());
            }
            table.link(&row, columns).map_err(|error| error.at_line(row.line()))
        });
        table
    }

    fn link(&mut self, row: &Row, mut columns: [usize; 2]) -> Result<()> {
        let (cells, header, limits) = (row.cells(), &self.layout.header, self.limits);
        let has_arrow = cells.len() > 2 && ARROWS.contains(&&*cells[1]) && columns == [0, 1];
        if has_arrow {
            columns = [0, 2];
        }
        let mut names = ends(row, columns);
        if cells.len() == columns[1] + 1 && !names[0].contains(" # ") {
            names[1] = without_comment(names[1]);
        }
        if names.contains(&"") || names[1] == "#" && self.separator == ' ' {
            return Err(self.lacks_end(row));
        }
        if names[1].starts_with(['#', '%']) {
            self.raw_graph.note("a name starts with `#` or `%`; a row that starts so is a comment unless the name is in quotes");
        }
        let mut values: Vec<(Cow<str>, &str)> = Vec::new();
        for (column, cell) in cells.iter().enumerate() {
            if columns.contains(&column) || has_arrow && column == 1 {
                continue;
            }
            let number = || (column + usize::from(!has_arrow)).to_string().into();
            match dictionary::entries(cell) {
                Some(entries) => values.extend(entries.map(|(key, value)| (key.into(), value))),
                None => values.push((header.get(column).map_or_else(number, Cow::from), cell)),
            }
        }
        let has_third = cells.get(2).is_some_and(|cell| !cell.starts_with('{'));
        if header.is_empty() && columns == [0, 1] && has_third {
            self.raw_graph.note("columns after the second were read as attributes of the links");
        }
        let [source, target] = names.map(|name| self.roster.mention(name, 0, limits));
        self.raw_graph.link_with([source?, target?], values, limits)
    }

    fn lacks_end(&self, row: &Row) -> InputError {
        let separator = match self.separator {
            ' ' => "spaces".to_owned(),
            '\t' => "tabs".to_owned(),
            other => format!("`{other}`"),
        };
        let row = excerpt(&row.cells().join(&self.separator.to_string()));
        InputError::new(format!(
            "a link needs two ends, separated by {separator}, but the row is `{row}`"
        ))
    }
}

/// Cuts `b # remark` down to `b`, and leaves `Room #1` and `Room # 1` alone.
fn without_comment(cell: &str) -> &str {
    match cell.split_once(" # ") {
        Some((name, remark)) if !is_number(remark) => name.trim_end(),
        _ => cell,
    }
}
