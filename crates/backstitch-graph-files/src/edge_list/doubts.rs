//! Signs that a table does not mean what it was read as.

use std::collections::HashMap;

use backstitch_input::{Row, excerpt};
use unicode_normalization::UnicodeNormalization;

use super::SAMPLED_ROWS;
use crate::graph_file::RawGraph;
use crate::roster::{canonical_number, is_number};
use crate::{InputError, Result};

/// An adjacency matrix would pass for a list of links between the nodes `0` and `1`.
pub(super) fn refuse_matrix(rows: &[Row]) -> Result<()> {
    let [top, below @ ..] = rows else { return Ok(()) };
    let width = top.cells().len();
    let is_bit = |cell: &str| matches!(cell.parse(), Ok(0.0 | 1.0));
    let bare = rows.len() == width.min(rows.len().max(SAMPLED_ROWS))
        && rows.iter().enumerate().all(|(index, row)| {
            let cells = row.cells();
            cells.len() == width
                && (cells.iter().all(|cell| is_bit(cell))
                    || cells[index].parse() == Ok(0.0)
                        && cells.iter().all(|cell| is_number(cell))
                        && width > 3)
        });
    let labelled = top.cells()[0].is_empty()
        && below.len() > 1
        && top.cells()[1..] != ["0", "1"]
        && below.len() == (width - 1).min(below.len().max(SAMPLED_ROWS - 1))
        && below.iter().zip(&top.cells()[1..]).all(|(row, name)| row.cells()[0] == *name);
    if width > 2 && (bare || labelled) {
        let cause = "this looks like an adjacency matrix; write one link to a row instead";
        return Err(InputError::new(cause).at_line(top.line()));
    }
    Ok(())
}

/// Points out a first link that could be a header, or the counts with which some files start.
pub(super) fn about_first_link(row: &Row, ends: [&str; 2], raw_graph: &mut RawGraph) {
    let line = row.line();
    let doubt =
        |what: &str| format!("line {line} was read as a link; if it {what}, put `#` before it");
    let later = raw_graph.links.len().saturating_sub(1);
    // The two counts may have become nodes themselves.
    let counts_nodes =
        |count: usize| raw_graph.names.len().checked_sub(count).is_some_and(|more| more <= 2);
    if later > 2 && ends[1].parse() == Ok(later) && ends[0].parse().is_ok_and(counts_nodes) {
        raw_graph.notes.push(doubt("counts the nodes and links"));
    } else if raw_graph.links.as_flattened().iter().skip(2).all(|&end| end > 1) {
        raw_graph.suspicion = Some(doubt("is a title or a header"));
    }
}

/// Nothing declares an edge list's nodes, so a slip in typing one silently makes another.
pub(super) fn about_similar_names(raw_graph: &mut RawGraph) {
    let mut seen = HashMap::with_capacity(raw_graph.names.len());
    let twins = raw_graph.names.iter().find_map(|name| {
        let letters = || {
            let plain = name.trim_end_matches('.').nfkd().filter(|c| !c.is_whitespace());
            plain.collect::<String>().to_lowercase()
        };
        Some([seen.insert(canonical_number(name).unwrap_or_else(letters), name.as_str())?, name])
    });
    if let Some([a, b]) = twins.map(|twins| twins.map(excerpt)) {
        raw_graph
            .notes
            .push(format!("`{a}` and `{b}` look alike, but were read as different nodes"));
    }
}
