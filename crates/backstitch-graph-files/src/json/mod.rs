//! Node-link JSON, as NetworkX, D3, NetJSON, graphology, Cytoscape and the JSON Graph Format have it,
//! and petgraph.

mod document;
mod links;
mod lists;
mod nodes;

use crate::graph_file::RawGraph;
use crate::refusal::Refusal;
use crate::roster::Roster;
use crate::{Columns, Limits, Result, foreign};
use document::Value;
use lists::{Dialect, Lists};
use nodes::Nodes;

pub(crate) fn recognise(text: &str) -> bool {
    let mut marks = text.chars().filter(|character| !character.is_whitespace());
    let start = (marks.next(), marks.next());
    matches!(start, (Some('{'), Some('"' | '}')) | (Some('['), Some('[' | '{' | ']')))
}

pub(crate) fn parse(
    text: &str,
    columns: Option<&Columns>,
    limits: &Limits,
) -> Result<RawGraph, Refusal> {
    let text = &*document::prepare(text, limits)?;
    let mut raw_graph = RawGraph::default();
    let (nodes, links, dialect) = lists::find(Value::parse(text)?, &mut raw_graph)?;
    if !links.is_array() && !links.is_object() {
        return Err(Refusal::new("the links must be a list").at_line(links.line_in(text)));
    }
    if columns.is_none() && matches!(dialect, Dialect::Bare | Dialect::NodeLink) {
        links::refuse_other_rows(links, matches!(dialect, Dialect::NodeLink))
            .map_err(|error| error.at_line(links.line_in(text)))?;
    }
    let lists = Lists { text, columns, limits, nodes, links, dialect };
    let listed = Nodes::read(&lists)?;
    if !listed.named.is_empty() {
        return Ok(listed.resolve(&lists, raw_graph)?);
    }
    let mut roster = Roster::default();
    lists.add_links(&mut raw_graph, |end| roster.mention(&end.text, 0, limits))?;
    let raw_graph = roster.finish(raw_graph, text)?;
    let is_list = |end: u32| raw_graph.names[end as usize].starts_with('[');
    if !raw_graph.links.is_empty()
        && raw_graph.links.iter().all(|ends| ends.map(is_list) == [false, true])
    {
        return Err(foreign::not_read("adjacency JSON").into());
    }
    Ok(raw_graph)
}
