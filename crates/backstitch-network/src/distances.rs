//! Breadth-first search, from one party or from many at once.
//!
//! petgraph's `Bfs` gives no distances, and its `dijkstra` is many times slower.

use alloc::{collections::VecDeque, vec::Vec};

use crate::{Network, PartyId};

/// The distance of every party from `source`.
pub(crate) fn distances(network: &Network, source: PartyId) -> Vec<u32> {
    let mut distance = vec![u32::MAX; network.party_count()];
    distance[source.index()] = 0;
    let mut queue = VecDeque::from([source]);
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

/// A set of sources, one bit each.
type Sources = u128;

/// Searches from up to [`Wave::WIDTH`] sources, which share each visit to a link.
pub(crate) struct Wave<'a> {
    network: &'a Network,
    all: Sources,
    /// For each party, the sources that have reached it.
    seen: Vec<Sources>,
    /// The parties that the latest step reached, and from which sources.
    front: Vec<(PartyId, Sources)>,
    /// All zero between steps.
    arriving: Vec<Sources>,
    /// The links visited so far.
    pub(crate) work: u64,
}

impl<'a> Wave<'a> {
    pub(crate) const WIDTH: usize = Sources::BITS as usize;

    /// Starts from distinct `sources`.
    pub(crate) fn new(network: &'a Network, sources: &[PartyId]) -> Self {
        let front: Vec<_> =
            sources.iter().zip(0..).map(|(&party, bit)| (party, 1 << bit)).collect();
        let mut seen = vec![0; network.party_count()];
        front.iter().for_each(|&(party, source)| seen[party.index()] = source);
        let all = front.iter().fold(0, |all, (_, source)| all | source);
        Self { network, all, arriving: vec![0; seen.len()], seen, front, work: 0 }
    }

    /// For each source, its greatest distance to a party that `counts`.
    pub(crate) fn reach(&mut self, counts: impl Fn(PartyId) -> bool) -> [u32; Wave::WIDTH] {
        let mut reach = [0; Wave::WIDTH];
        let mut distance = 0;
        while !self.front.is_empty() {
            let counted = self.front.iter().filter(|&&(party, _)| counts(party));
            let mut sources = counted.fold(0, |sources, (_, arrived)| sources | arrived);
            while sources != 0 {
                reach[sources.trailing_zeros() as usize] = distance;
                sources &= sources - 1;
            }
            let links = self.front.iter().map(|&(party, _)| self.network.neighbours(party).len());
            if links.sum::<usize>() > self.network.link_count() {
                self.pull()
            } else {
                self.push()
            }
            distance += 1;
        }
        reach
    }

    /// One step, in which a small front visits its neighbours.
    fn push(&mut self) {
        let mut reached = Vec::with_capacity(self.front.len());
        for &(party, sources) in &self.front {
            self.work += self.network.neighbours(party).len() as u64;
            for &next in self.network.neighbours(party) {
                let new = sources & !self.seen[next.index()];
                if new != 0 {
                    reached.extend((self.arriving[next.index()] == 0).then_some(next));
                    self.arriving[next.index()] |= new;
                    self.seen[next.index()] |= new;
                }
            }
        }
        self.front.clear();
        let arrived = |party: PartyId| (party, core::mem::take(&mut self.arriving[party.index()]));
        self.front.extend(reached.into_iter().map(arrived));
    }

    /// One step, in which each party asks its neighbours until it has heard from every source.
    fn pull(&mut self) {
        self.front.clear();
        for party in self.network.parties() {
            let mut heard = self.seen[party.index()];
            for next in self.network.neighbours(party) {
                if heard == self.all {
                    break;
                }
                heard |= self.seen[next.index()];
                self.work += 1;
            }
            let new = heard & !self.seen[party.index()];
            self.front.extend((new != 0).then_some((party, new)));
        }
        self.front.iter().for_each(|&(party, new)| self.seen[party.index()] |= new);
        self.work += self.seen.len() as u64;
    }
}
