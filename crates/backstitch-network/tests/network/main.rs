//! The network, checked against closed forms and plain models.

mod conversion;
mod diameter;
mod generators;
mod graph;
mod symbols;

use backstitch_network::{Generator, Network};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn seeded(cases: u32) -> ProptestConfig {
    let rng_seed = RngSeed::Fixed(1);
    ProptestConfig { cases, rng_seed, failure_persistence: None, ..ProptestConfig::default() }
}

fn build(name: &str) -> Network {
    name.parse::<Generator>().unwrap().build()
}

fn links_of(network: &Network) -> Vec<(usize, usize)> {
    network.links().map(|(low, high)| (low.index(), high.index())).collect()
}

/// The links of a connected graph, in ascending order: a tree, from a path to a bush, and chords.
fn connected(most_parties: usize) -> impl Strategy<Value = (usize, Vec<(usize, usize)>)> {
    (1..=most_parties, 0..9u32, 0..9u32).prop_flat_map(|(n, bushiness, sparseness)| {
        let steps_back = prop::collection::vec(1..=1usize << bushiness, n);
        let chords = prop::collection::vec((0..n, 0..n), 0..=(4 * n) >> sparseness);
        (steps_back, chords).prop_map(move |(steps_back, chords)| {
            let tree = (1..n).map(|party| (party.saturating_sub(steps_back[party]), party));
            let chords = chords.into_iter().filter(|(a, b)| a != b);
            let mut links: Vec<_> = tree.chain(chords.map(|(a, b)| (a.min(b), a.max(b)))).collect();
            links.sort_unstable();
            links.dedup();
            (n, links)
        })
    })
}
