use backstitch_network::{Generator, GeneratorError};
use proptest::prelude::*;

use crate::{build, links_of, seeded};

#[test]
fn small_members_have_the_links_drawn_by_hand() {
    let check = |name: &str, links: &[(usize, usize)], diameter: usize| {
        let (generator, network) = (name.parse::<Generator>().unwrap(), build(name));
        assert_eq!((&links_of(&network)[..], network.diameter()), (links, diameter), "{name}");
        assert_eq!(generator.link_count(), links.len() as u64, "{name}");
        assert_eq!(generator.party_count(), network.party_count() as u64, "{name}");
        assert_eq!(generator.to_string(), name);
    };
    check("line:1", &[], 0);
    check("line:3", &[(0, 1), (1, 2)], 2);
    check("ring:4", &[(0, 1), (0, 3), (1, 2), (2, 3)], 2);
    check("star:4", &[(0, 1), (0, 2), (0, 3)], 2);
    check("clique:4", &[(0, 1), (0, 2), (0, 3), (1, 2), (1, 3), (2, 3)], 1);
    check("tree:6", &[(0, 1), (0, 2), (1, 3), (1, 4), (2, 5)], 4);
    check("grid:2x3", &[(0, 1), (0, 3), (1, 2), (1, 4), (2, 5), (3, 4), (4, 5)], 3);
    check("random:3:3:9", &[(0, 1), (0, 2), (1, 2)], 1);
}

#[test]
fn case_and_spaces_do_not_matter() {
    assert_eq!(build(" GRID: 2 X 3 "), build("grid:2x3"));
}

#[test]
fn sizes_are_known_without_building_and_do_not_wrap() {
    let links = |name: &str| name.parse::<Generator>().unwrap().link_count();
    assert_eq!(links("clique:5000000"), 12_499_997_500_000);
    assert_eq!(links("clique:18446744073709551615"), u64::MAX);
    assert_eq!(links("grid:4294967296x4294967296"), u64::MAX);
}

#[test]
fn impossible_members_are_told_from_file_names() {
    for name in ["line:0", "ring:2", "grid:3", "star:-1", "tree:", "random:4:2", "random:4:7"] {
        assert!(matches!(name.parse::<Generator>(), Err(GeneratorError::BadSize { .. })), "{name}");
    }
    for name in ["", "ring", "net.gml", "C:\\net.gml"] {
        assert_eq!(name.parse::<Generator>(), Err(GeneratorError::UnknownFamily(name.to_owned())));
    }
}

#[test]
fn a_random_network_depends_on_its_seed_alone() {
    assert_eq!(build("random:30:60"), build("random:30:60:0"));
    assert_ne!(build("random:30:60:1"), build("random:30:60:0"));
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn a_random_network_has_the_size_asked_for(n in 1..30usize, share in 0..=100usize, seed: u64) {
        let links = n - 1 + (n * (n - 1) / 2 - (n - 1)) * share / 100;
        let network = build(&format!("random:{n}:{links}:{seed}"));
        prop_assert_eq!((network.party_count(), network.link_count()), (n, links));
    }
}
