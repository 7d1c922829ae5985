//! The tree that flags travel on, in the paper's Algorithm 3.
//!
//! The paper's ρ is `ROOT`, d(v) is `depth`, and the tree's depth is `height`. The algorithm takes
//! any spanning tree; a breadth-first one has the least height for its root. petgraph's `Bfs` gives
//! neither parents nor depths.

use alloc::{collections::VecDeque, vec::Vec};

use backstitch_network::{Network, PartyId};

/// The search for a centre gives up after so many visits to links, but not before so many trees.
const MOST_VISITS: usize = 50_000_000;
const LEAST_TREES: usize = 8;

/// A breadth-first tree. A party's parent is the first to reach it.
#[derive(Clone, Debug)]
pub struct SpanningTree {
    network: Network,
    parent: Vec<Option<PartyId>>,
    depth: Vec<u32>,
    height: u32,
}

impl SpanningTree {
    /// The root of the tree that [`new`](Self::new) makes.
    pub const ROOT: PartyId = PartyId::new(0);

    /// The tree of `network` from party 0.
    pub fn new(network: &Network) -> Self {
        Self::from_root(network, Self::ROOT)
    }

    /// A tree of the least height, whose root is a centre of `network`.
    ///
    /// In a huge network whose parties are all about equally central, it is the lowest tree that a
    /// bounded search finds. The same network always gives the same tree.
    pub fn central(network: &Network) -> Self {
        // No party's tree is lower than its distance to a root, or than what that root's leaves.
        let mut least_heights = vec![0; network.party_count()];
        let mut best = Self::new(network);
        let mut latest = best.clone();
        let trees = (MOST_VISITS / network.directed_link_count().max(1)).max(LEAST_TREES);
        for _ in 0..trees / 2 {
            let farthest = network.parties().max_by_key(|&party| latest.depth(party));
            for tree in [&latest, &Self::from_root(network, farthest.unwrap_or(Self::ROOT))] {
                for (least, &depth) in least_heights.iter_mut().zip(&tree.depth) {
                    *least = depth.max(tree.height - depth).max(*least);
                }
            }
            let hopeful =
                network.parties().filter(|party| least_heights[party.index()] < best.height);
            let Some(root) = hopeful.min_by_key(|party| least_heights[party.index()]) else {
                break;
            };
            latest = Self::from_root(network, root);
            if latest.height < best.height {
                best = latest.clone();
            }
        }
        best
    }

    fn from_root(network: &Network, root: PartyId) -> Self {
        let mut parent = vec![None; network.party_count()];
        let mut depth = vec![0; network.party_count()];
        let mut height = 0;
        let mut queue = VecDeque::from([root]);
        while let Some(party) = queue.pop_front() {
            height = depth[party.index()];
            for &next in network.neighbours(party) {
                if next != root && parent[next.index()].is_none() {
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
