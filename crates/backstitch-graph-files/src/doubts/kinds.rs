//! Rows of several kinds, which start with a word that tells them apart, as `node a` and `link a b`
//! or TOSSIM's `gain` and `noise` do.

use std::collections::HashSet;

use backstitch_input::{Row, excerpt};
use indexmap::IndexMap;

use super::{SAMPLED_ROWS, all_differ, whole};
use crate::refusal::Refusal;
use crate::roster::is_number;

/// More words than these in the first column are names.
pub(super) const MOST_TAGS: usize = 5;

/// The first rows of each kind. It is shown all rows, since one kind may follow a million of another.
#[derive(Default)]
pub(crate) struct Kinds {
    by_tag: IndexMap<String, Vec<Tagged>>,
    /// The most cells in a row that starts with two numbers.
    widest_untagged: usize,
}

struct Tagged {
    line: usize,
    width: usize,
    /// The two cells behind the tag.
    cells: [String; 2],
}

impl Kinds {
    pub(crate) fn observe(&mut self, row: &Row) {
        if self.by_tag.len() > MOST_TAGS {
            return;
        }
        let (line, width) = (row.line(), row.cells().len());
        let cell = |column: usize| row.cells().get(column).map_or("", |cell| cell);
        if !is_number(cell(0)) {
            let rows = self.by_tag.entry(cell(0).to_owned()).or_default();
            if rows.len() < SAMPLED_ROWS {
                rows.push(Tagged { line, width, cells: [1, 2].map(|at| cell(at).to_owned()) });
            }
        } else if is_number(cell(1)) {
            self.widest_untagged = self.widest_untagged.max(width);
        }
    }

    pub(crate) fn doubt(&self) -> Option<Refusal> {
        let rows =
            || self.by_tag.iter().flat_map(|(tag, rows)| rows.iter().map(move |it| (tag, it)));
        let nodes: HashSet<&str> = rows().map(|(_, row)| &*row.cells[0]).collect();
        if self.by_tag.len() > MOST_TAGS || self.by_tag.keys().any(|tag| nodes.contains(&**tag)) {
            return None;
        }
        let (tag, row) = match self.widest_untagged {
            0 => self.by_tag.keys().find_map(|tag| self.unlike_links(tag, &nodes))?,
            widest => {
                rows().find(|(_, row)| row.width > widest && whole(&row.cells[1]).is_none())?
            }
        };
        let tag = excerpt(tag);
        let seen = format!(
            "the rows seem to be of several kinds, and those that start with `{tag}` to be no links"
        );
        Some(Refusal::new(seen).at_line(row.line))
    }

    /// The first row of another kind that holds no links, if the rows behind `tag` link these `nodes`.
    fn unlike_links(&self, tag: &str, nodes: &HashSet<&str>) -> Option<(&String, &Tagged)> {
        let (links, mut others) = (&self.by_tag[tag], self.by_tag.iter().filter(|it| it.0 != tag));
        let ends = || links.iter().flat_map(|link| &link.cells).map(String::as_str);
        let groups = others.clone().map(|(_, rows)| rows);
        let listed: HashSet<&str> = groups.clone().flatten().map(|row| &*row.cells[0]).collect();
        // A kind with one row may give counts, as in `t 8 7`.
        let ids = groups.filter(|rows| rows.len() > 1).flatten().map(|row| &*row.cells[0]);
        let lists_each_end_once = all_differ(ids) && ends().all(|end| listed.contains(end));
        let joins = |Tagged { cells: [a, b], .. }: &&Tagged| a != b && nodes.contains(&**b);
        let mostly_join = links.len() > 1 && 2 * links.iter().filter(joins).count() > links.len();
        let form = |cell: &str| (cell.is_empty(), is_number(cell), whole(cell).is_some());
        let forms: HashSet<_> = ends().map(form).collect();
        let fans_out = forms.len() == 1 && !all_differ(links.iter().map(|link| &*link.cells[0]));
        let are_links = lists_each_end_once || mostly_join || fans_out;
        let (other, rows) = others.find(|(other, rows)| {
            let lacks_ends = rows.iter().all(|row| !forms.contains(&form(&row.cells[1])));
            // Links to leaves could also name each end once, so more is asked.
            let stands_apart = rows[0].width != links[0].width
                || rows[rows.len() - 1].line < links[0].line
                || other.eq_ignore_ascii_case("node");
            let describes_nodes =
                stands_apart && !rows.iter().all(|row| joins(&row) && row.width == links[0].width);
            are_links && lacks_ends || lists_each_end_once && describes_nodes
        })?;
        Some((other, &rows[0]))
    }
}
