//! The tree that flags travel on, in the paper's Algorithm 3.
//!
//! The paper's ρ is `ROOT`, d(v) is `depth`, and the tree's depth is `height`. The algorithm takes
//! any spanning tree; a breadth-first one has the least height for its root. petgraph's `Bfs` gives
//! neither parents nor depths.

use std::collections::VecDeque;

use backstitch_network::{Network, PartyId};

/// The breadth-first tree from party 0. A party's parent is the first to reach it.
#[derive(Clone, Debug)]
pub struct SpanningTree {
    network: Network,
    parent: Vec<Option<PartyId>>,
    depth: Vec<u32>,
    height: u32,
}

impl SpanningTree {
    /// The party at the root.
    pub const ROOT: PartyId = PartyId::new(0);

    /// The tree of `network`.
    pub fn new(network: &Network) -> Self {
        let mut parent = vec![None; network.party_count()];
        let mut depth = vec![0; network.party_count()];
        let mut height = 0;
        let mut queue = VecDeque::from([Self::ROOT]);
        while let Some(party) = queue.pop_front() {
            height = depth[party.index()];
            for &next in network.neighbours(party) {
                if next != Self::ROOT && parent[next.index()].is_none() {
                    parent[next.index()] = Some(party);
                    depth[next.index()] = height + 1;
                    queue.push_back(next);
                }
            }
        }
        Self { network: network.clone(), parent, depth, height }
    }

    /// The network that the tree spans.
    pub fn network(&self) -> &Network {
        &self.network
    }

    /// The parent of `party`; the root has none.
    pub fn parent(&self, party: PartyId) -> Option<PartyId> {
        self.parent[party.index()]
    }

    /// The children of `party`, in ascending order.
    pub fn children(&self, party: PartyId) -> impl Iterator<Item = PartyId> + '_ {
        let neighbours = self.network.neighbours(party).iter().copied();
        neighbours.filter(move |&neighbour| self.parent(neighbour) == Some(party))
    }

    /// The distance of `party` from the root.
    pub fn depth(&self, party: PartyId) -> usize {
        self.depth[party.index()] as usize
    }

    /// The greatest depth of any party.
    pub fn height(&self) -> usize {
        self.height as usize
    }

    /// The rounds that passing flags up and down takes.
    pub fn rounds(&self) -> usize {
        2 * self.height()
    }
}
