//! `mix` and `bounce`: one rule for a 64-bit state, under a dense and a sparse schedule.

use backstitch_flag_passing::SpanningTree;
use backstitch_network::{Network, PartyId};
use backstitch_protocol::{Inbox, Outbox, Schedule};

/// The width of an input, a state and an output.
pub(crate) const WIDTH: usize = 64;

pub(crate) fn every_link(network: &Network, rounds: u64) -> Schedule {
    let mut schedule = Schedule::new();
    let ends = network.directed_links().map(|link| network.ends(link));
    schedule.step(ends.map(|(from, to)| (from, to, 1)));
    schedule.repeat(rounds)
}

pub(crate) fn depth_first(tree: &SpanningTree, laps: u64) -> Schedule {
    let mut schedule = Schedule::new();
    let mut cross = |from: PartyId, to: PartyId| {
        let turns = [(from, to, 1), (to, from, 1)].into_iter().cycle();
        for message in turns.take(tree.network().party_count()) {
            schedule.step([message]);
        }
    };
    let mut path = vec![(SpanningTree::ROOT, tree.children(SpanningTree::ROOT))];
    while let Some((party, mut children)) = path.pop() {
        if let Some(child) = children.next() {
            cross(party, child);
            path.extend([(party, children), (child, tree.children(child))]);
        } else if let Some(parent) = tree.parent(party) {
            cross(party, parent);
        }
    }
    schedule.repeat(laps)
}

#[inline]
pub(crate) fn send(state: u64, outbox: &mut Outbox<'_>) {
    for mut message in outbox.messages() {
        message.set_u64(state >> (message.port() % 64));
    }
}

#[inline]
pub(crate) fn receive(state: u64, inbox: &Inbox<'_>) -> u64 {
    let heard = inbox.messages().map(|message| message.to_u64() << (message.port() % 64));
    split_mix(heard.fold(state, |state, bit| state ^ bit))
}

/// SplitMix64's output for `state`. It is a bijection, so a wrong bit is never forgotten.
#[inline]
fn split_mix(state: u64) -> u64 {
    let z = state.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let z = (z ^ z >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let z = (z ^ z >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    z ^ z >> 31
}
