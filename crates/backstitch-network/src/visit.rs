//! What petgraph's traversals, such as `Bfs` and `Dfs`, need to walk a network without a copy.

use alloc::vec::Vec;
use core::iter::Copied;
use core::{mem, slice};

use petgraph::visit::{GraphBase, IntoNeighbors, VisitMap, Visitable};

use crate::{DirectedLink, Network, PartyId};

impl GraphBase for Network {
    type NodeId = PartyId;
    type EdgeId = DirectedLink;
}

impl<'a> IntoNeighbors for &'a Network {
    type Neighbors = Copied<slice::Iter<'a, PartyId>>;

    #[inline]
    fn neighbors(self, party: PartyId) -> Self::Neighbors {
        self.neighbours(party).iter().copied()
    }
}

impl Visitable for Network {
    type Map = Vec<bool>;

    fn visit_map(&self) -> Vec<bool> {
        vec![false; self.party_count()]
    }

    fn reset_map(&self, map: &mut Vec<bool>) {
        map.clear();
        map.resize(self.party_count(), false);
    }
}

impl VisitMap<PartyId> for Vec<bool> {
    #[inline]
    fn visit(&mut self, party: PartyId) -> bool {
        !mem::replace(&mut self[party.index()], true)
    }

    #[inline]
    fn is_visited(&self, party: &PartyId) -> bool {
        self[party.index()]
    }

    #[inline]
    fn unvisit(&mut self, party: PartyId) -> bool {
        mem::take(&mut self[party.index()])
    }
}
