//! Rows that describe nodes, in one table with the links.

use std::collections::HashSet;

use super::{Doubt, Sample, has_digit, is_serial, kind};
use crate::refusal::Refusal;
use crate::roster::is_number;

/// What stands between a row and the one before it.
#[derive(PartialEq)]
pub(crate) enum Gap {
    None,
    Blank,
    /// A comment that announces the links.
    Heading,
}

impl Sample<'_> {
    /// Whether the table describes each node in a row, before the links or after them.
    pub(crate) fn node_section(&self, gap_above: impl Fn(usize) -> Gap) -> Option<Doubt> {
        let mut rows: Vec<&[&str]> = self.rows.iter().map(Vec::as_slice).collect();
        let (row, sign) = match leading_nodes(&rows, &gap_above) {
            Some(count) => (count, "the links seem to start here, below a section of nodes"),
            None => {
                rows.reverse();
                let count = leading_nodes(&rows, |count| gap_above(rows.len() - count));
                let count = count.filter(|&count| count > 2)?;
                (rows.len() - count, "a section of nodes seems to start here")
            }
        };
        Some(Doubt { row, refusal: Refusal::new(sign) })
    }
}

/// How many of the first rows describe nodes, if all others link those nodes.
fn leading_nodes(rows: &[&[&str]], gap_after: impl Fn(usize) -> Gap) -> Option<usize> {
    let mut ids = HashSet::new();
    let count = rows.iter().take_while(|row| ids.insert(row[0])).count();
    let (nodes, links) = rows.split_at(count);
    let is_link = |row: &&[&str]| row.len() > 1 && ids.contains(row[0]) && ids.contains(row[1]);
    let [described, linked] =
        [nodes, links].map(|rows| rows.iter().filter_map(|row| row.get(1).copied()));
    let known = described.clone().filter(|cell| ids.contains(cell)).count();
    if count < 2 || links.is_empty() || !links.iter().all(is_link) || 2 * known >= count {
        return None;
    }
    let [node_widths, link_widths] =
        [nodes, links].map(|rows| rows.iter().map(|row| row.len()).collect::<HashSet<_>>());
    let varied = described.clone().collect::<HashSet<_>>().len();
    let has_coordinates = count > 2
        && nodes[0].len() > 2
        && 2 * varied > count
        && is_serial(nodes.iter().map(|row| row[0]));
    // Rows such as `s1 h1` hang hosts on switches, and are often written apart from the others.
    let has_hosts = varied > 1 && described.clone().all(|cell| has_digit(cell) && !is_number(cell));
    let has_words = known == 0 && described.clone().all(|cell| cell.len() > 2 && !has_digit(cell));
    let longest_id = ids.iter().map(|id| id.len()).max().unwrap_or(0);
    let outdoes_ids = ids.iter().all(|id| has_digit(id))
        || described.clone().all(|label| label.len() > longest_id);
    let gap = gap_after(count);
    let stands_out = node_widths.is_disjoint(&link_widths) && !has_hosts
        || varied > 1 && kind(described) != kind(linked)
        || has_coordinates
        || has_words && (gap == Gap::Blank || outdoes_ids && varied > 1 && count > 2)
        || gap == Gap::Heading;
    stands_out.then_some(count)
}
