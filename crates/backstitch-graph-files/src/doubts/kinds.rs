//! Rows of several kinds, which start with a word that tells them apart, as `node a` and `link a b`
//! or TOSSIM's `gain` and `noise` do.

use std::collections::HashSet;

use backstitch_input::{Row, excerpt};
use indexmap::IndexMap;

use super::{SAMPLED_ROWS, all_differ, whole};
use crate::refusal::Refusal;
use crate::roster::is_number;

/// More words than these in the first column are names.
const MOST_TAGS: usize = 5;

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
        let nodes: HashSet<&str> = self.by_tag.values().flatten().map(|it| &*it.cells[0]).collect();
        if self.by_tag.len() > MOST_TAGS || self.by_tag.keys().any(|tag| nodes.contains(&**tag)) {
            return None;
        }
        let (tag, row) = match self.widest_untagged {
            0 => self.by_tag.keys().find_map(|tag| self.unlike_links(tag, &nodes))?,
            widest => self.rows().find(|(tag, row)| {
                row.width > widest && (self.by_tag[*tag].len() > 1 || !is_number(&row.cells[1]))
            })?,
        };
        let tag = excerpt(tag);
        let seen = format!(
            "the rows seem to be of several kinds, and those that start with `{tag}` to be no links"
        );
        Some(Refusal::new(seen).at_line(row.line))
    }

    fn rows(&self) -> impl Iterator<Item = (&str, &Tagged)> + Clone {
        self.by_tag.iter().flat_map(|(tag, rows)| rows.iter().map(move |row| (&**tag, row)))
    }

    /// A row of another kind that is no link, if the rows behind `tag` link these `nodes`.
    fn unlike_links(&self, tag: &str, nodes: &HashSet<&str>) -> Option<(&str, &Tagged)> {
        let (links, mut others) = (&self.by_tag[tag], self.rows().filter(|row| row.0 != tag));
        let joins = |Tagged { cells: [a, b], .. }: &Tagged| a != b && nodes.contains(&**b);
        let ends = || links.iter().flat_map(|link| &link.cells).map(String::as_str);
        let ids = others.clone().map(|(_, row)| &*row.cells[0]);
        let listed: HashSet<&str> = ids.clone().collect();
        if all_differ(ids) && links.iter().all(joins) && ends().all(|end| listed.contains(end)) {
            return others.find(|(_, row)| !joins(row) || row.width != links[0].width);
        }
        let form = |cell: &str| (cell.is_empty(), is_number(cell), whole(cell).is_some());
        let forms: HashSet<_> = ends().map(form).collect();
        let are_links =
            links.len() > 1 && 2 * links.iter().filter(|link| joins(link)).count() >= links.len();
        others.find(|(_, row)| are_links && !forms.contains(&form(&row.cells[1])))
    }
}
