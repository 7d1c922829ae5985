//! The spanning tree and the paper's Algorithm 3, on random connected graphs.
//! Lines are that algorithm's.

use std::collections::{BTreeMap, BTreeSet};
use std::iter::successors;

use backstitch_flag_passing::{Flags, Order, Orders, SpanningTree};
use backstitch_network::{Network, PartyId, Symbol};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::RngSeed;

/// A round, a sender and a receiver.
type Slot = (usize, PartyId, PartyId);

/// Any connected graph: a tree on shuffled parties, and some more links.
fn networks() -> impl Strategy<Value = Network> {
    let order = (1..20usize).prop_flat_map(|n| Just(Vec::from_iter(0..n)).prop_shuffle());
    (order, any::<[Index; 20]>(), vec(any::<[Index; 2]>(), 0..20)).prop_map(|(order, up, more)| {
        let n = order.len();
        let tree = (1..n).map(|i| [order[i], order[up[i].index(i)]]);
        let links = tree.chain(more.iter().map(|ends| ends.each_ref().map(|end| end.index(n))));
        let links = links.filter(|[a, b]| a != b).map(|[a, b]| (a.min(b), a.max(b)));
        Network::new(n, links.collect::<BTreeSet<_>>()).unwrap()
    })
}

fn parties(tree: &SpanningTree) -> Vec<Flags> {
    tree.network().parties().map(|party| Flags::new(tree, party)).collect()
}

/// Runs one pass, and returns the verdicts and all that was sent.
fn pass(
    network: &Network,
    parties: &mut [Flags],
    own: impl Fn(PartyId) -> bool,
    channel: impl Fn(Slot, Symbol) -> Symbol,
) -> (Vec<bool>, BTreeMap<Slot, Symbol>) {
    network.parties().for_each(|party| parties[party.index()].begin(own(party)));
    let mut sent = BTreeMap::new();
    while let Some((round, me)) =
        network.parties().filter_map(|p| Some((parties[p.index()].next_round()?, p))).min()
    {
        let (flags, neighbours, before) =
            (&mut parties[me.index()], network.neighbours(me), sent.clone());
        assert_eq!(flags.verdict(), None);
        let heard = |port: usize| {
            let slot = (round - 1, neighbours[port], me);
            channel(slot, before.get(&slot).copied().unwrap_or(Symbol::Silence))
        };
        flags.act(heard, |port, flag| {
            assert_eq!(sent.insert((round, me, neighbours[port]), flag), None);
        });
    }
    (parties.iter().map(|flags| flags.verdict().unwrap()).collect(), sent)
}

fn is_under(tree: &SpanningTree, party: PartyId, top: PartyId) -> bool {
    successors(Some(party), |&party| tree.parent(party)).any(|above| above == top)
}

#[test]
fn a_parent_is_the_first_to_reach_its_child_not_the_lowest() {
    let network = Network::new(6, [(0, 1), (0, 2), (1, 4), (2, 3), (3, 5), (4, 5)]).unwrap();
    assert_eq!(SpanningTree::new(&network).parent(PartyId::new(5)), Some(PartyId::new(4)));
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    /// The paper's d(v) is the distance from the root.
    #[test]
    fn the_central_tree_is_as_low_as_any(network in networks()) {
        let n = network.party_count();
        let mut distance = vec![vec![n; n]; n];
        (0..n).for_each(|party| distance[party][party] = 0);
        for (a, b) in network.directed_links().map(|link| network.ends(link)) {
            distance[a.index()][b.index()] = 1;
        }
        for (via, a, b) in (0..n * n * n).map(|i| (i / n / n, i / n % n, i % n)) {
            distance[a][b] = distance[a][b].min(distance[a][via] + distance[via][b]);
        }
        let radius = distance.iter().filter_map(|row| row.iter().max()).min();
        prop_assert_eq!(Some(&SpanningTree::central(&network).height()), radius);
    }

    #[test]
    fn all_get_the_worst_order_and_go_sends_nothing(network in networks(), statuses in vec(0..12usize, 20)) {
        let tree = SpanningTree::central(&network);
        let status = |party: PartyId| *[Order::Repair, Order::Retry].get(statuses[party.index()]).unwrap_or(&Order::Go);
        let mut parties = Vec::from_iter(network.parties().map(|party| Orders::new(&tree, party)));
        network.parties().for_each(|party| parties[party.index()].begin(status(party)));
        let mut sent = BTreeMap::<Slot, Order>::new();
        while let Some((round, me)) =
            network.parties().filter_map(|p| Some((parties[p.index()].next_round()?, p))).min()
        {
            let (neighbours, before) = (network.neighbours(me), sent.clone());
            parties[me.index()].act(
                |port| before.get(&(round - 1, neighbours[port], me)).map_or(Symbol::Silence, |&it| (it == Order::Repair).into()),
                |port, order| sent.extend([((round, me, neighbours[port]), order)]),
            );
        }
        let worst = network.parties().map(status).max().unwrap();
        prop_assert!(parties.iter().all(|party| party.worst_so_far() == worst));
        prop_assert_eq!(sent.is_empty(), worst == Order::Go || network.link_count() == 0);
    }

    #[test]
    fn the_tree_follows_shortest_paths_from_party_0(network in networks()) {
        let tree = SpanningTree::new(&network);
        let mut distance = vec![network.party_count(); network.party_count()];
        distance[0] = 0;
        for link in network.parties().flat_map(|_| network.directed_links()) {
            let (from, to) = network.ends(link);
            distance[to.index()] = distance[to.index()].min(distance[from.index()] + 1);
        }
        prop_assert_eq!(Some(&tree.height()), distance.iter().max());
        for party in network.parties() {
            prop_assert_eq!(tree.depth(party), distance[party.index()]);
            let parent_distance = tree.parent(party).map(|parent| distance[parent.index()]);
            prop_assert_eq!(parent_distance, distance[party.index()].checked_sub(1));
            let children = network.parties().filter(|&child| tree.parent(child) == Some(party));
            prop_assert!(tree.children(party).eq(children));
        }
    }

    /// Lines 2 and 5. The root must keep the result of line 2.
    #[test]
    fn without_noise_all_learn_whether_all_said_go(
        network in networks(), passes in vec(vec(any::<Index>(), 0..3), 4),
    ) {
        let mut parties = parties(&SpanningTree::new(&network));
        let n = network.party_count();
        for stoppers in passes {
            let own = |party: PartyId| stoppers.iter().all(|s| s.index(n) != party.index());
            let (verdicts, _) = pass(&network, &mut parties, own, |_, flag| flag);
            prop_assert_eq!(verdicts, vec![stoppers.is_empty(); n]);
        }
    }

    /// Lines 1, 3, 4 and 6.
    #[test]
    fn each_tree_link_carries_one_flag_each_way_in_its_round(network in networks(), go: bool) {
        let tree = SpanningTree::new(&network);
        let (_, sent) = pass(&network, &mut parties(&tree), |_| go, |_, flag| flag);
        let mut expected = BTreeMap::new();
        for (child, parent) in network.parties().filter_map(|p| Some((p, tree.parent(p)?))) {
            expected.insert((tree.height() - tree.depth(child), child, parent), go.into());
            expected.insert((tree.height() + tree.depth(parent), parent, child), go.into());
        }
        prop_assert_eq!(sent.keys().last().map_or(0, |slot| slot.0 + 1), tree.rounds());
        prop_assert_eq!(sent, expected);
    }

    /// Lines 2 and 5, with silence read as stop.
    #[test]
    fn a_lost_flag_stops_everyone_on_the_way_up_and_a_subtree_on_the_way_down(network in networks()) {
        let tree = SpanningTree::new(&network);
        let mut parties = parties(&tree);
        for lost in pass(&network, &mut parties, |_| true, |_, flag| flag).1.into_keys() {
            let (_, from, to) = lost;
            let top = if tree.parent(to) == Some(from) { to } else { SpanningTree::ROOT };
            let expected: Vec<_> = network.parties().map(|p| !is_under(&tree, p, top)).collect();
            for damage in [Symbol::Silence, Symbol::Zero] {
                let channel = |slot, flag| if slot == lost { damage } else { flag };
                prop_assert_eq!(&pass(&network, &mut parties, |_| true, channel).0, &expected);
            }
        }
    }

    /// Line 5 takes the party's own status in again.
    #[test]
    fn forged_flags_cannot_make_a_party_go_against_its_own_status(
        network in networks(), own: [bool; 20],
    ) {
        let mut parties = parties(&SpanningTree::new(&network));
        let (verdicts, _) = pass(&network, &mut parties, |p| own[p.index()], |_, _| Symbol::One);
        prop_assert_eq!(verdicts, &own[..network.party_count()]);
    }
}
