//! Rows that list the neighbours of a node.

use std::collections::HashSet;

use super::{Doubt, Kind, Sample, all_differ, kind, whole};
use crate::Format;
use crate::refusal::{Reading, Refusal};
use crate::roster::is_number;

/// The names in a cell such as `b,c` or `['b', 'c']`, if it lists `nodes` and is none of them.
pub(crate) fn unpacked<'a>(cell: &'a str, nodes: &HashSet<&str>) -> Option<Vec<&'a str>> {
    let parts = cell.split([',', ';', ' ', '|', '[', ']', '\'']).filter(|part| !part.is_empty());
    let is_list = parts.clone().nth(1).is_some() || cell.starts_with('[');
    (is_list && !nodes.contains(cell) && parts.clone().all(|part| nodes.contains(part)))
        .then(|| parts.collect())
}

impl<'a> Sample<'a> {
    /// Whether rows list several neighbours. If `ragged_only`, rows of one width are let pass.
    pub(crate) fn neighbour_lists(
        &self,
        ragged_only: bool,
        is_node: impl Fn(&str) -> bool,
    ) -> Option<Doubt> {
        let firsts = self.distinct(0);
        let is_list = |cell| unpacked(cell, &firsts).is_some_and(|names| !names.is_empty());
        let is_packed = |row: &Vec<&'a str>| row.get(1).copied().is_some_and(is_list);
        let is_listed_once = firsts.len() == self.rows.len();
        let packed = self.rows.iter().position(is_packed).filter(|_| is_listed_once);
        let wide = self.rows.iter().position(|row| row.len() > 2).filter(|_| {
            self.extras_are_neighbours(ragged_only, |name| firsts.contains(name) || is_node(name))
        });
        let row = packed.or(wide).or(self.has_colons().then_some(0))?;
        let seen = "cannot tell the two ends: a row may name more nodes, as in an adjacency list";
        // No such list has two rows for a node, or the types of links in its second column.
        let seconds = self.distinct(1);
        let has_types = 2 * seconds.len() <= self.column(1).count() && seconds.is_disjoint(&firsts);
        let reading =
            (is_listed_once && !has_types).then_some(Reading::Format(Format::AdjacencyList));
        Some(Doubt { row, refusal: Refusal::new(seen).suggesting(reading) })
    }

    /// Whether the rows are like `a 2 b c`, `a b:5 c:7`, `a b 5 c 7` or `a [b, c]`.
    pub(crate) fn has_annotated_lists(&self) -> bool {
        let firsts = self.distinct(0);
        let has_degree = |row: &Vec<&str>| {
            row.len() > 1
                && whole(row[1]) == Some(row.len() - 2)
                && row[2..].iter().all(|&name| name != row[0] && firsts.contains(name))
        };
        let has_weights = |row: &Vec<&str>| {
            row[1..].iter().all(|cell| {
                cell.rsplit_once([':', ',']).is_some_and(|(name, weight)| {
                    name != row[0] && firsts.contains(name) && is_number(weight)
                })
            })
        };
        let has_brackets = |row: &Vec<&str>| row[row.len() - 1].ends_with(']');
        let opens_list = |cell: &str| cell.contains('[') && !cell.contains(']');
        let (rows, is_wide) = (self.rows.iter(), |column| self.column(column).next().is_some());
        firsts.len() == self.rows.len()
            && (is_wide(3) && rows.clone().all(has_degree)
                || is_wide(4) && self.lists_back(2) && !self.lists_back(1)
                || is_wide(2) && rows.clone().all(has_weights)
                || self.column(0).chain(self.column(1)).any(opens_list)
                    && rows.clone().all(has_brackets))
    }

    /// Whether each row is like `a: b c`.
    fn has_colons(&self) -> bool {
        self.column(1).next().is_some()
            && (self.column(0).all(|cell| cell.ends_with(':') && !cell.ends_with("::"))
                || self.column(0).all(|cell| cell.contains(": "))
                    && !self.column(1).any(|cell| cell.contains(": "))
                || self.column(1).all(|cell| cell == ":"))
    }

    /// The filled cells of all rows from `column` on.
    fn cells_from(&self, column: usize) -> impl Iterator<Item = &'a str> + Clone {
        let cells = self.rows.iter().flat_map(move |row| row.iter().skip(column));
        cells.copied().filter(|cell| !cell.is_empty())
    }

    /// Whether the cells behind the second are nodes rather than attributes.
    fn extras_are_neighbours(&self, ragged_only: bool, is_node: impl Fn(&str) -> bool) -> bool {
        let extras = self.cells_from(2);
        let widths = self.rows.iter().map(Vec::len).collect::<HashSet<_>>().len();
        let (is_ragged, once_each) = (widths > 1, all_differ(self.column(0)));
        let is_regular_list =
            || extras.clone().all(&is_node) && self.rows[0].len() > 3 || self.lists_back(1);
        let is_long_list = |row: &Vec<&str>| {
            let is_like_first = |cell: &&str| {
                is_number(cell) == is_number(row[0])
                    && !cell.is_empty()
                    && !cell.contains(['.', ' '])
            };
            row.len() > 4 - usize::from(is_ragged && !is_number(row[0]) || self.total == 1)
                && row.iter().all(is_like_first)
                && all_differ(row.iter().copied())
        };
        let has_long_list = (is_ragged || self.total == 1) && self.rows.iter().any(is_long_list);
        match kind(extras.clone()) {
            _ if extras.clone().next().is_none() || ragged_only && !is_ragged => false,
            Kind::Decimal => false,
            _ if once_each && (has_long_list || self.lists_children()) => true,
            Kind::Text if is_ragged => {
                let nodes = extras.clone().filter(|cell| is_node(cell)).count();
                2 * nodes >= extras.count() || once_each && nodes > 0
            }
            Kind::Text => once_each && is_regular_list(),
            Kind::Whole => {
                let most = self.cells_from(0).collect::<HashSet<_>>().len().max(self.total);
                let could_be_node = |cell| is_node(cell) || whole(cell).is_some_and(|n| n <= most);
                kind(self.column(0)) == Kind::Whole
                    && self.rows.iter().all(|row| all_differ(row.iter().copied()))
                    && (widths > 2
                        || once_each
                            && extras.clone().all(could_be_node)
                            && (is_ragged || is_regular_list()))
            }
        }
    }

    /// Whether the rows make one tree, which would fall apart without the cells behind the second.
    fn lists_children(&self) -> bool {
        let children: HashSet<&str> = self.cells_from(1).collect();
        let first_children = self.distinct(1);
        self.rows.len() > 2
            && kind(self.column(0)) == kind(self.column(1))
            && children.len() == self.cells_from(1).count()
            && self.column(0).filter(|node| !children.contains(node)).count() == 1
            && self.column(0).filter(|node| !first_children.contains(node)).count() > 1
    }

    /// Whether each node that a row lists, in every `step`-th cell, has a row that lists it back.
    pub(crate) fn lists_back(&self, step: usize) -> bool {
        let rows = self.rows.iter();
        let pairs = rows.flat_map(|row| row[1..].iter().step_by(step).map(|&it| (row[0], it)));
        let (pairs, listers): (HashSet<_>, _) = (pairs.collect(), self.distinct(0));
        let is_returned = |&(a, b): &(&str, &str)| a != b && pairs.contains(&(b, a));
        let is_beyond_sample = |node| !self.is_complete() && !listers.contains(node);
        pairs.iter().any(is_returned)
            && pairs.iter().all(|pair| is_returned(pair) || is_beyond_sample(pair.1))
    }

    /// Whether row `i` lists just the neighbours of node `i`, counted from 0 or 1.
    pub(crate) fn lists_by_position(&self) -> bool {
        let lists_back = |first: usize| {
            let pairs = self.rows.iter().zip(first..).flat_map(|(row, node)| {
                row.iter().map(move |cell| whole(cell).map(|other| (node, other)))
            });
            pairs.collect::<Option<HashSet<_>>>().is_some_and(|pairs| {
                pairs.len() == self.cells_from(0).count()
                    && pairs.iter().all(|&(a, b)| a != b && pairs.contains(&(b, a)))
            })
        };
        // The neighbours in a triangle are also its links.
        self.total > 3 && self.is_complete() && (0..2).any(lists_back)
    }
}
