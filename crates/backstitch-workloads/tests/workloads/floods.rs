//! `bfs` and `leader`, against petgraph's distances.

use backstitch_input::Limits;
use backstitch_network::petgraph::algo::dijkstra;
use backstitch_network::petgraph::graph::NodeIndex;
use backstitch_network::{Network, PartyId};
use backstitch_protocol::Scheduled;
use backstitch_workloads::{Value, Workload, WorkloadSpec};

use crate::{TOPOLOGIES, network};

fn distances(network: &Network, from: PartyId) -> Vec<u64> {
    let found = dijkstra(&network.to_petgraph(), NodeIndex::new(from.index()), None, |_| 1u64);
    network.parties().map(|party| found[&NodeIndex::new(party.index())]).collect()
}

/// Each network with each bound on the steps, as given and as it then is.
fn cases() -> impl Iterator<Item = (Network, Option<u64>, u64)> {
    let names = TOPOLOGIES.into_iter().chain(["line:8", "grid:5x7", "random:60:70:3"]);
    names.map(network).flat_map(|network| {
        let enough = network.party_count() as u64 - 1;
        [None, Some(1), Some(3)].map(|steps| (network.clone(), steps, steps.unwrap_or(enough)))
    })
}

/// The outputs, and the own bits.
fn run(workload: Workload, network: &Network, values: &[Value]) -> (Vec<u64>, u64) {
    let inputs = workload.deal(values, 0);
    let (outputs, own_bits) =
        Scheduled::new(workload, network).unwrap().run_counting_own_bits(&inputs);
    (outputs.iter().map(|output| output.values()[0].words()[0]).collect(), own_bits)
}

#[test]
fn a_search_finds_each_distance_within_its_steps_and_speaks_once_on_each_link() {
    for (network, given, steps) in cases() {
        let width = format!("{:b}", network.party_count()).len() as u64;
        let right = distances(&network, PartyId::new(0));
        let outputs = right.iter().map(|&it| if it <= steps { it } else { (1 << width) - 1 });
        let speakers = network.parties().filter(|party| right[party.index()] < steps);
        let messages: usize = speakers.map(|party| network.neighbours(party).len()).sum();
        let search = Workload::bfs(given, &network, &Limits::default()).unwrap();
        assert_eq!(run(search, &network, &[]), (outputs.collect(), messages as u64 * width));
    }
}

#[test]
fn an_election_finds_the_largest_input_within_its_steps_and_speaks_only_of_news() {
    for (network, given, steps) in cases() {
        let election = Workload::leader(given, &network, &Limits::default()).unwrap();
        let values = election.random_values(steps);
        let (mut outputs, mut messages) = (Vec::new(), 0);
        for party in network.parties() {
            let ranks = Vec::from_iter(distances(&network, party).into_iter().zip(&values));
            let best =
                |reach| ranks.iter().filter(|it| it.0 <= reach).map(|it| it.1.words()[0]).max();
            let news = (0..steps).filter(|&step| step == 0 || best(step) > best(step - 1)).count();
            messages += (news * network.neighbours(party).len()) as u64;
            outputs.extend(best(steps));
        }
        assert_eq!(run(election, &network, &values), (outputs, 32 * messages));
    }
}

#[test]
fn the_steps_are_optional_and_positive() {
    for text in ["bfs", "bfs:7", "leader", "leader:1"] {
        assert_eq!(text.parse::<WorkloadSpec>().unwrap().to_string(), text);
    }
    assert!(["bfs:", "bfs:0", "leader:x"].iter().all(|it| it.parse::<WorkloadSpec>().is_err()));
    for steps in [0, u64::MAX] {
        assert!(Workload::bfs(Some(steps), &network("line:2"), &Limits::default()).is_err());
    }
}
