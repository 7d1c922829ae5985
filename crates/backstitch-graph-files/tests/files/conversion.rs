//! Files as petgraph's graphs.

use backstitch_graph_files::petgraph::graph::UnGraph;
use backstitch_graph_files::petgraph::visit::EdgeRef;

use crate::parsed;

#[track_caller]
fn check(graph: &UnGraph<String, ()>, names: &[&str], links: &[[&str; 2]]) {
    assert_eq!(graph.node_weights().collect::<Vec<_>>(), names);
    let ends = graph.edge_references().map(|edge| [&graph[edge.source()], &graph[edge.target()]]);
    assert_eq!(ends.collect::<Vec<_>>(), links);
}

#[test]
fn a_file_keeps_all_its_components_and_a_network_only_its_own() {
    let file = parsed("digraph { island; b -> a -> b -> b; c -> a; far }");
    let links = [["b", "a"], ["a", "c"]];
    check(&file.to_petgraph(), &["island", "b", "a", "c", "far"], &links);
    check(&file.into_network(true).unwrap().to_petgraph(), &["b", "a", "c"], &links);
}
