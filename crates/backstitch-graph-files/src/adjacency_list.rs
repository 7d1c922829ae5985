//! Adjacency lists, as NetworkX and Gephi write them: a node to a row, then its neighbours.

use std::collections::HashSet;

use backstitch_input::{Limit, Row, Rows, excerpt};

use crate::doubts::unpacked;
use crate::graph_file::RawGraph;
use crate::roster::Roster;
use crate::{InputError, Limits, Result, check_count};

pub(crate) fn parse(text: &str, limits: &Limits) -> Result<RawGraph> {
    let (mut roster, mut raw_graph) = (Roster::default(), RawGraph::default());
    let mut rows = Rows::new(text).peekable();
    if let Some(Ok(header)) = rows.next_if(|row| row.as_ref().is_ok_and(is_header)) {
        raw_graph.note(&format!("line {} was read as a header", header.line()));
    }
    let mut firsts = HashSet::new();
    for row in rows.clone().map_while(Result::ok) {
        firsts.insert(row.cells()[0].clone());
        check_count(limits, Limit::Parties, firsts.len() as u64)
            .map_err(|error| error.at_line(row.line()))?;
    }
    let listers = firsts.iter().map(|cell| cell.trim_end_matches(':')).collect();
    for row in rows {
        let row = row?;
        let mut add = || {
            let (first, later) = (&row.cells()[0], &row.cells()[1..]);
            // In `a: b, c`, the commas leave the first neighbour in the node's cell.
            let (node, next) = first.split_once(": ").unwrap_or((first.trim_end_matches(':'), ""));
            let node = roster.mention(node, 0, limits)?;
            let cells = later.iter().map(|cell| cell.trim_end_matches(',')).chain([next.trim()]);
            for name in cells.flat_map(|cell| unpacked(cell, &listers).unwrap_or(vec![cell])) {
                if name.starts_with(['{', '[']) {
                    let cause = "an adjacency list holds only names, without brackets";
                    return Err(InputError::new(cause));
                } else if !["", ":", "->", "--"].contains(&name) {
                    raw_graph.link([node, roster.mention(name, 0, limits)?], limits)?;
                }
            }
            Ok(())
        };
        add().map_err(|error| error.at_line(row.line()))?;
    }
    let is_list = |name: &&str| {
        name.contains([',', ';']) && name.split([',', ';']).all(|part| roster.contains(part.trim()))
    };
    if let Some(list) = roster.ids().find(is_list).map(excerpt) {
        let cause = format!("`{list}` seems to be several neighbours in one cell");
        return Err(InputError::new(cause));
    }
    roster.finish(raw_graph, text)
}

fn is_header(row: &Row) -> bool {
    let starts = |column: usize, words: &str| {
        let cell = row.cells().get(column).map(|cell| cell.to_lowercase()).unwrap_or_default();
        words.split(' ').any(|word| cell.starts_with(word))
    };
    starts(0, "node vertex source id name") && starts(1, "neighbo adjacen target peers")
}
