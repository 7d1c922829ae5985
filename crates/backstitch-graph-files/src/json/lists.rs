//! The lists of nodes and of links, wherever a dialect has them.

use super::document::{Key, Value};
use super::links;
use crate::graph_file::RawGraph;
use crate::{Columns, InputError, Limits, Result, foreign};

/// The lists that hold a graph.
pub(super) struct Lists<'a> {
    pub(super) text: &'a str,
    pub(super) columns: Option<&'a Columns>,
    pub(super) limits: &'a Limits,
    pub(super) nodes: Option<Value<'a>>,
    pub(super) links: Value<'a>,
    pub(super) dialect: Dialect<'a>,
}

#[derive(Clone, Copy)]
pub(super) enum Dialect<'a> {
    /// The whole text is the list of links.
    Bare,
    NodeLink,
    /// Cytoscape's single list of nodes and links.
    Flat,
    /// Links hold the positions of nodes, among which these holes count.
    Petgraph(Option<Value<'a>>),
}

impl<'a> Lists<'a> {
    /// Visits the items of `list`, and places a fault on its item's line.
    pub(super) fn for_each(
        &self,
        list: Value<'a>,
        mut visit: impl FnMut(Option<Value<'a>>, Value<'a>) -> Result<()>,
    ) -> Result<()> {
        list.entries().try_for_each(|(key, item)| {
            visit(key, item).map_err(|error| error.at_line(item.line_in(self.text)))
        })
    }

    pub(super) fn add_links(
        &self,
        raw_graph: &mut RawGraph,
        mut node: impl FnMut(Key<'a>) -> Result<u32>,
    ) -> Result<()> {
        self.for_each(self.links, |_, link| match self.dialect {
            Dialect::Flat if !is_edge_element(link) => Ok(()),
            Dialect::Petgraph(_) if link.text() == "null" => Ok(()),
            _ => {
                let [source, target] = links::ends(link, self.columns)?.map(&mut node);
                let values = links::attributes(link, self.columns);
                raw_graph.link_with([source?, target?], values, self.limits)
            }
        })
    }
}

pub(super) fn is_edge_element(element: Value<'_>) -> bool {
    let [group, data] = element.members(["group", "data"]);
    let has_ends = |data: Value| data.members(["source", "target"]).iter().all(Option::is_some);
    match group.map(Value::text) {
        Some("\"nodes\"") => false,
        Some("\"edges\"") => true,
        _ => data.is_some_and(has_ends),
    }
}

/// Finds the nodes and the links, at the top or in one of the usual wrappers.
pub(super) fn find<'a>(
    mut graph: Value<'a>,
    raw_graph: &mut RawGraph,
) -> Result<(Option<Value<'a>>, Value<'a>, Dialect<'a>)> {
    for depth in 0..2 {
        if graph.is_array() {
            let members = graph.nth(0).map(|first| first.members(["source", "from", "data"]));
            return Ok(match members {
                Some([None, None, Some(_)]) => (Some(graph), graph, Dialect::Flat),
                _ if depth == 0 => (None, graph, Dialect::Bare),
                _ => break,
            });
        }
        let keys =
            ["nodes", "vertices", "links", "edges", "directed", "elements", "graph", "graphs"];
        let [nodes, vertices, links, edges, directed, elements, inner, several] =
            graph.members(keys);
        raw_graph.directed |= directed.is_some_and(|directed| directed.text() == "true");
        let has_items = |list: &Value| list.nth(0).is_some();
        if let (Some(links), Some(edges)) = (links.filter(has_items), edges.filter(has_items))
            && links.text() != edges.text()
        {
            return Err(InputError::new("both `links` and `edges` are given; keep one"));
        }
        if let Some(links) = links.filter(has_items).or(edges).or(links) {
            let [holes, property] = graph.members(["node_holes", "edge_property"]);
            raw_graph.directed |=
                property.is_some_and(|property| property.text() == "\"directed\"");
            let dialect = property.map_or(Dialect::NodeLink, |_| Dialect::Petgraph(holes));
            return Ok((nodes.or(vertices), links, dialect));
        } else if let [Some(_)] = graph.members(["adjacency"]) {
            return Err(foreign::not_read("adjacency JSON"));
        }
        let [first, second] = [0, 1].map(|position| several?.nth(position));
        if second.is_some() {
            raw_graph.note_later_graphs();
        }
        let Some(inner) = elements.or(inner).or(first).filter(|_| nodes.is_none()) else { break };
        graph = inner;
    }
    Err(InputError::new("this is not node-link JSON: it has no list named `links` or `edges`"))
}
