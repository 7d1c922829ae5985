//! Distances.

use crate::{Network, PartyId};

/// The distance of every party from `source`; `u32::MAX` where there is no path.
pub(crate) fn distances(network: &Network, source: PartyId) -> Vec<u32> {
    let mut distance = vec![u32::MAX; network.party_count()];
    distance[source.index()] = 0;
    let mut queue = std::collections::VecDeque::from([source]);
    while let Some(party) = queue.pop_front() {
        for &next in network.neighbours(party) {
            if distance[next.index()] == u32::MAX {
                distance[next.index()] = distance[party.index()] + 1;
                queue.push_back(next);
            }
        }
    }
    distance
}

pub(crate) fn diameter(network: &Network) -> usize {
    network.parties().flat_map(|party| distances(network, party)).max().unwrap_or(0) as usize
}
