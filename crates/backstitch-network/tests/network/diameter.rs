use backstitch_network::Network;
use proptest::prelude::*;

use crate::{build, connected, links_of, seeded};

/// One plain search from every party.
fn naive(parties: usize, links: &[(usize, usize)]) -> usize {
    let mut neighbours = vec![Vec::new(); parties];
    for &(a, b) in links {
        neighbours[a].push(b);
        neighbours[b].push(a);
    }
    let eccentricity = |source: usize| {
        let mut seen = vec![false; parties];
        seen[source] = true;
        let (mut front, mut steps) = (vec![source], 0);
        loop {
            let reached = front.iter().flat_map(|&party| neighbours[party].iter().copied());
            front = reached.filter(|&party| !std::mem::replace(&mut seen[party], true)).collect();
            if front.is_empty() {
                return steps;
            }
            steps += 1;
        }
    };
    (0..parties).map(eccentricity).max().unwrap()
}

fn torus(rows: usize, columns: usize) -> Network {
    let n = rows * columns;
    let across = (0..n).map(|p| (p, p - p % columns + (p + 1) % columns));
    Network::new(n, across.chain((0..n).map(|p| (p, (p + columns) % n)))).unwrap()
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn equals_the_naive_diameter((parties, links) in connected(300)) {
        let network = Network::new(parties, links.clone()).unwrap();
        let expected = naive(parties, &links);
        prop_assert_eq!(network.diameter(), expected);
        prop_assert!(network.diameter_bounds(0).contains(&expected));
        prop_assert!(network.diameter_bounds(1).contains(&expected));
    }
}

/// These have few farthest pairs, which the first searches often miss.
#[test]
fn random_graphs_that_need_many_searches_get_the_naive_diameter() {
    let mut missed_at_first = 0;
    for seed in 0..120 {
        let network = build(&format!("random:500:{}:{seed}", 900 + 40 * seed));
        let expected = naive(500, &links_of(&network));
        assert_eq!(network.diameter(), expected, "seed {seed}");
        missed_at_first += usize::from(*network.diameter_bounds(0).start() < expected);
    }
    assert!(missed_at_first > 0, "no case reaches the later searches");
}

#[test]
fn large_families_are_exact_after_the_first_few_searches() {
    for (name, expected) in [
        ("line:100000", 99_999),
        ("ring:100001", 50_000),
        ("star:100000", 2),
        ("tree:65535", 30),
        ("tree:65536", 31),
        ("grid:300x300", 598),
        ("grid:201x300", 499),
        ("grid:2x50000", 50_000),
        ("clique:300", 1),
    ] {
        assert_eq!(build(name).diameter_bounds(0), expected..=expected, "{name}");
    }
}

#[test]
fn a_torus_gets_bounds_for_little_effort_and_its_value_for_more() {
    let torus = torus(30, 41);
    let bounds = torus.diameter_bounds(1);
    assert!(bounds.contains(&35) && bounds.start() < bounds.end(), "{bounds:?}");
    assert_eq!(torus.diameter(), 15 + 20);
}
