use backstitch_network::{Network, NetworkError, PartyId};
use proptest::prelude::*;

use crate::{connected, links_of, seeded};

#[test]
fn only_connected_simple_graphs_are_networks() {
    let refusal = |n, links: &[(usize, usize)]| Network::new(n, links.to_vec()).unwrap_err();
    assert_eq!(refusal(0, &[]), NetworkError::Empty);
    assert_eq!(refusal(usize::MAX, &[]), NetworkError::TooLarge);
    assert_eq!(refusal(2, &[(0, 2)]), NetworkError::UnknownParty(2));
    assert_eq!(refusal(2, &[(0, 1), (1, 1)]), NetworkError::SelfLoop(1));
    assert_eq!(refusal(2, &[(0, 1), (1, 0)]), NetworkError::RepeatedLink(0, 1));
    assert_eq!(refusal(4, &[(0, 1), (2, 3)]), NetworkError::Disconnected(2));
    assert_eq!(refusal(4_000_000_000, &[(0, 1)]), NetworkError::Disconnected(2));
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn ports_and_links_match_a_sorted_list_of_pairs((parties, links) in connected(20)) {
        let network = Network::new(parties, links.iter().rev().map(|&(a, b)| (b, a))).unwrap();
        prop_assert_eq!(&links_of(&network), &links);

        let mut pairs: Vec<_> = links.iter().flat_map(|&(a, b)| [(a, b), (b, a)]).collect();
        pairs.sort_unstable();
        let port = |from, to| pairs.iter().filter(|pair| pair.0 == from && pair.1 < to).count();
        for from in 0..=parties {
            for to in 0..=parties {
                let ends = (PartyId::new(from), PartyId::new(to));
                let link = network.link(ends.0, ends.1);
                let index = pairs.binary_search(&(from, to)).ok();
                prop_assert_eq!(link.map(|link| link.index()), index);
                let Some(link) = link else { continue };
                prop_assert_eq!(network.ends(link), ends);
                prop_assert_eq!(network.neighbours(ends.0)[port(from, to)], ends.1);
                prop_assert_eq!(network.outgoing(ends.0, port(from, to)), link);
                prop_assert_eq!(network.destination(link), (ends.1, port(to, from)));
                prop_assert_eq!(pairs[network.reverse(link).index()], (to, from));
            }
        }
    }
}
