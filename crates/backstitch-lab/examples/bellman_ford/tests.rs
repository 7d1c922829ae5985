//! The example against Dijkstra's algorithm, and against its copy in the docs.

use std::fs;
use std::path::Path;

use super::petgraph::algo::dijkstra;
use super::petgraph::graph::UnGraph;
use super::*;

const TOWNS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/bellman_ford/towns.csv");

/// The routes from party 0, under so much noise that the bare protocol goes wrong.
fn routes(file: &str) -> Vec<Route> {
    let graph = load_network(file).unwrap();
    let protocol = Scheduled::new(BellmanFord(graph.clone()), graph.network()).unwrap();
    let inputs: Vec<_> = graph.network().parties().map(|party| party.index() == 0).collect();
    let noise: Noise = "flip:0.01".parse().unwrap();
    let bare = Simulation::uncoded(protocol.clone());
    assert_eq!(bare.trial(&inputs, &noise, 1).run().unwrap().outcome, Outcome::Wrong);
    let coded = Simulation::coded(protocol, &Scheme::auto(Tolerance::rate(0.01))).unwrap();
    coded.trial(&inputs, &noise, 1).run().unwrap().outputs.into_iter().flatten().collect()
}

#[test]
fn the_towns_have_the_routes_worked_out_by_hand() {
    // Ash, Birch, Cedar, Fir, Dogwood and Elm. The direct road to Fir is not the shortest.
    let expected = [(0.0, 0), (7.0, 1), (9.0, 1), (11.0, 2), (20.0, 2), (20.0, 3)];
    assert_eq!(routes(TOWNS), expected.map(|(distance, hops)| Route { distance, hops }));
}

#[test]
fn the_distances_are_those_of_dijkstra() {
    let folder = tempfile::tempdir().unwrap();
    for parties in [7_u32, 12, 25] {
        let ring = (0..parties).map(|a| (a, (a + 1) % parties));
        let ends = ring.chain((0..parties).map(|a| (a, (a + 3) % parties)));
        let length = |a: u32, b: u32| f64::from((a * 37 + b * b * 11) % 53) / 7.0 + 0.1;
        let links: Vec<_> = ends.map(|(a, b)| (a, b, length(a, b))).collect();
        let text: String = links.iter().map(|(a, b, km)| format!("{a},{b},{km}\n")).collect();
        let file = folder.path().join("links.csv");
        fs::write(&file, format!("source,target,weight\n{text}")).unwrap();

        let graph = UnGraph::<(), f64>::from_edges(links);
        let shortest = dijkstra(&graph, 0.into(), None, |edge| *edge.weight());
        let expected: Vec<_> = graph.node_indices().map(|node| shortest[&node]).collect();
        let found = routes(file.to_str().unwrap());
        assert_eq!(found.iter().map(|route| route.distance).collect::<Vec<_>>(), expected);
    }
}

#[test]
fn the_program_leaves_a_page_a_record_and_plots() {
    let folder = tempfile::tempdir().unwrap();
    // The other tests use only absolute paths.
    std::env::set_current_dir(&folder).unwrap();
    run_on(TOWNS).unwrap();
    let page = fs::read_to_string("run.html").unwrap();
    assert!(page.contains("<b>Correct.</b>") && page.contains(">Dogwood<"));
    let record = Record::open("routes.run", &Limits::default()).unwrap();
    let source = BellmanFord(load_network(TOWNS).unwrap());
    let report = record.scenario_with(&source).unwrap().run(record.seed()).unwrap();
    assert_eq!(record.differences_with(&source, &report), [""; 0]);
    assert!(Path::new("experiments/bellman-ford/plots/01-failure-against-noise.svg").exists());
}

#[test]
fn the_docs_show_this_program() {
    let docs = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../docs");
    // A published crate comes without them.
    if docs.exists() {
        let source = include_str!("main.rs");
        let program = &source[source.find("use ").unwrap()..source.find("\n#[cfg(test)]").unwrap()];
        assert!(fs::read_to_string(docs.join("tutorial.md")).unwrap().contains(program));
    }
}
