//! Networks from and to petgraph's graphs.

use alloc::vec::Vec;
use core::hash::Hash;

use hashbrown::HashMap;
use petgraph::graph::{NodeIndex, UnGraph};
use petgraph::visit::{EdgeRef, IntoEdgeReferences, IntoNodeIdentifiers};

use crate::{DirectedLink, Network, NetworkError, PartyId};

/// Which node of a graph became which party in [`Network::from_petgraph`].
#[derive(Clone, Debug)]
pub struct NodeMap<N> {
    nodes: Vec<N>,
    positions: HashMap<N, usize>,
}

impl<N: Copy + Eq + Hash> NodeMap<N> {
    /// The party that `node` became, if the graph had that node.
    pub fn party(&self, node: N) -> Option<PartyId> {
        self.positions.get(&node).map(|&position| PartyId::new(position))
    }

    /// The node that `party` came from.
    ///
    /// # Panics
    /// If the network has no such party.
    pub fn node(&self, party: PartyId) -> N {
        self.nodes[party.index()]
    }

    /// The nodes, in the order of their parties.
    pub fn nodes(&self) -> &[N] {
        &self.nodes
    }
}

impl Network {
    /// The network of a `&Graph`, `&StableGraph`, `&GraphMap` or a filtered view of one.
    ///
    /// Parties are numbered from 0 in the graph's order of nodes, without gaps for removed nodes.
    /// As in topology files, direction and weights are ignored, parallel edges are merged and
    /// self-loops are dropped.
    ///
    /// # Errors
    /// If the graph is empty or not connected. The error names a node by its place in that order.
    /// To take one component, pass a [`NodeFiltered`](petgraph::visit::NodeFiltered) view.
    pub fn from_petgraph<G>(graph: G) -> Result<(Self, NodeMap<G::NodeId>), NetworkError>
    where
        G: IntoNodeIdentifiers + IntoEdgeReferences,
        G::NodeId: Eq + Hash,
    {
        let nodes: Vec<_> = graph.node_identifiers().collect();
        let positions: HashMap<_, _> = nodes.iter().copied().zip(0..).collect();
        // An end that is not among the nodes gets a number that `new` refuses.
        let position = |node| positions.get(&node).copied().unwrap_or(nodes.len());
        let ends = graph.edge_references().map(|edge| [edge.source(), edge.target()].map(position));
        let mut links: Vec<_> =
            ends.filter(|[a, b]| a != b).map(|[a, b]| (a.min(b), a.max(b))).collect();
        links.sort_unstable();
        links.dedup();
        Ok((Self::new(nodes.len(), links)?, NodeMap { nodes, positions }))
    }

    /// The network as a petgraph graph, with its edges in the order of [`links`](Self::links).
    ///
    /// Node `i` is party `i`, and has it as its weight. An edge's weight is the directed link from
    /// its source, the lower party, to its target.
    pub fn to_petgraph(&self) -> UnGraph<PartyId, DirectedLink> {
        let mut graph = UnGraph::with_capacity(self.party_count(), self.link_count());
        for party in self.parties() {
            graph.add_node(party);
        }
        for link in self.directed_links() {
            let (from, to) = self.ends(link);
            if from < to {
                graph.add_edge(NodeIndex::new(from.index()), NodeIndex::new(to.index()), link);
            }
        }
        graph
    }
}
