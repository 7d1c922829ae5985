//! From and to petgraph, through the re-export.

use backstitch_network::petgraph::algo::dijkstra;
use backstitch_network::petgraph::prelude::*;
use backstitch_network::petgraph::visit::{NodeFiltered, VisitMap, Visitable, Walker};
use backstitch_network::{Network, NetworkError, PartyId};
use proptest::prelude::*;

use crate::{build, connected, links_of, seeded};

#[test]
fn direction_parallel_edges_and_self_loops_are_dropped() {
    let edges = [(1, 0), (0, 1), (1, 0), (1, 1), (2, 1)];
    let directed = Network::from_petgraph(&DiGraph::<(), ()>::from_edges(edges)).unwrap().0;
    let undirected = Network::from_petgraph(&UnGraph::<(), ()>::from_edges(edges)).unwrap().0;
    assert_eq!(links_of(&directed), [(0, 1), (1, 2)]);
    assert_eq!(undirected, directed);
}

#[test]
fn removed_nodes_leave_no_gaps_among_the_parties() {
    let mut graph = StableUnGraph::<(), ()>::from_edges([(0, 1), (1, 4), (2, 3), (3, 4), (2, 4)]);
    let node = NodeIndex::new;
    graph.remove_node(node(0));
    graph.remove_node(node(2));
    let (network, map) = Network::from_petgraph(&graph).unwrap();
    assert_eq!(links_of(&network), [(0, 2), (1, 2)]);
    assert_eq!(map.nodes(), [1, 3, 4].map(node));
    let parties = [0, 1, 2, 3, 4, 5].map(|index| map.party(node(index)).map(PartyId::index));
    assert_eq!(parties, [None, Some(0), None, Some(1), Some(2), None]);
}

#[test]
fn a_graph_map_is_numbered_in_its_order_of_insertion() {
    let graph = DiGraphMap::<_, f64>::from_edges([('z', 'a', 0.5), ('m', 'z', 2.0)]);
    let (network, map) = Network::from_petgraph(&graph).unwrap();
    assert_eq!(links_of(&network), [(0, 1), (0, 2)]);
    assert_eq!((map.node(PartyId::new(2)), map.party('a')), ('m', Some(PartyId::new(1))));
}

#[test]
fn a_disconnected_graph_is_refused_and_a_view_of_one_component_is_not() {
    let graph = UnGraph::<(), ()>::from_edges([(0, 1), (2, 3), (3, 4)]);
    assert_eq!(Network::from_petgraph(&graph).unwrap_err(), NetworkError::Disconnected(2));
    let view = NodeFiltered::from_fn(&graph, |node| node.index() >= 2);
    assert_eq!(Network::from_petgraph(&view).unwrap().0, build("line:3"));
    let empty = UnGraph::<(), ()>::default();
    assert_eq!(Network::from_petgraph(&empty).unwrap_err(), NetworkError::Empty);
}

#[test]
fn petgraphs_traversals_walk_a_network() {
    let (network, start) = (build("grid:2x3"), PartyId::new(2));
    let order: Vec<_> = Bfs::new(&network, start).iter(&network).map(PartyId::index).collect();
    assert_eq!(order, [2, 1, 5, 0, 4, 3]);

    let mut search = Dfs::from_parts(vec![start], build("line:3").visit_map());
    search.discovered.visit(start);
    search.reset(&network);
    search.move_to(start);
    assert_eq!((&mut search).iter(&network).count(), 6);
    assert!(search.discovered.unvisit(start) && !search.discovered.is_visited(&start));
}

proptest! {
    #![proptest_config(seeded(50))]

    #[test]
    fn a_network_comes_back_from_petgraph_unchanged((parties, links) in connected(20)) {
        let network = Network::new(parties, links.clone()).unwrap();
        let graph = network.to_petgraph();
        let ends = graph.edge_references().map(|edge| (edge.source().index(), edge.target().index()));
        prop_assert_eq!(ends.collect::<Vec<_>>(), links);
        for edge in graph.edge_references() {
            prop_assert_eq!(network.ends(*edge.weight()), (graph[edge.source()], graph[edge.target()]));
        }
        let distances = |from| dijkstra(&graph, from, None, |_| 1).into_values();
        prop_assert_eq!(graph.node_indices().flat_map(distances).max(), Some(network.diameter()));
        prop_assert_eq!(Network::from_petgraph(&graph).unwrap().0, network);
    }
}
