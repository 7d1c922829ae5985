//! The connected simple graph.

use alloc::{sync::Arc, vec::Vec};
use core::sync::atomic::AtomicUsize;

use petgraph::visit::Bfs;

use crate::{DirectedLink, PartyId};

/// Why some links do not make a [`Network`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum NetworkError {
    /// There are no parties.
    #[error("a network needs at least one party")]
    Empty,
    /// The parties or the directed links cannot be numbered in 32 bits.
    #[error("the network has more parties or links than can be numbered in 32 bits")]
    TooLarge,
    /// A link names a party that does not exist.
    #[error("a link names party {0}, which does not exist")]
    UnknownParty(usize),
    /// A link joins a party to itself.
    #[error("a link joins party {0} to itself")]
    SelfLoop(usize),
    /// Two links join the same parties.
    #[error("parties {0} and {1} are linked twice")]
    RepeatedLink(usize, usize),
    /// Some party has no path to party 0.
    #[error("the network is not connected: no path leads from party 0 to party {0}")]
    Disconnected(usize),
}

/// A connected graph without self-loops or parallel links. Clones share their storage.
///
/// A party's neighbours are in ascending order, and a neighbour's position in that order is its
/// *port*. Methods panic when given a party, port or link of another network.
#[derive(Clone, Debug)]
pub struct Network(pub(crate) Arc<Adjacency>);

#[derive(Debug)]
pub(crate) struct Adjacency {
    /// Party `p` sends on the directed links `first_link[p]..first_link[p + 1]`.
    first_link: Vec<u32>,
    receiver: Vec<PartyId>,
    reverse: Vec<DirectedLink>,
    /// These two are 0 until they are first asked for.
    pub(crate) diameter: AtomicUsize,
    pub(crate) diameter_at_most: AtomicUsize,
}

impl Network {
    /// Joins `parties` parties by `links`, each given once in either direction.
    pub fn new(
        parties: usize,
        links: impl IntoIterator<Item = (usize, usize)>,
    ) -> Result<Self, NetworkError> {
        let directed = sorted_directed_links(parties, links)?;
        let mut first_link = vec![0u32; parties + 1];
        for (from, _) in &directed {
            first_link[from.index() + 1] += 1;
        }
        for party in 0..parties {
            first_link[party + 1] += first_link[party];
        }
        // Senders come in ascending order, so each receiver's ports are met in ascending order too.
        let mut next_link = first_link.clone();
        let reverse = directed.iter().map(|(_, to)| {
            next_link[to.index()] += 1;
            DirectedLink::new(next_link[to.index()] as usize - 1)
        });
        let network = Self(Arc::new(Adjacency {
            reverse: reverse.collect(),
            receiver: directed.iter().map(|&(_, to)| to).collect(),
            first_link,
            diameter: AtomicUsize::new(0),
            diameter_at_most: AtomicUsize::new(0),
        }));
        let mut search = Bfs::new(&network, PartyId::new(0));
        while search.next(&network).is_some() {}
        match search.discovered.iter().position(|&reached| !reached) {
            Some(unreached) => Err(NetworkError::Disconnected(unreached)),
            None => Ok(network),
        }
    }

    /// The number of parties, n.
    #[inline]
    pub fn party_count(&self) -> usize {
        self.0.first_link.len() - 1
    }

    /// The number of links, m.
    #[inline]
    pub fn link_count(&self) -> usize {
        self.0.receiver.len() / 2
    }

    /// The number of directed links, 2m.
    #[inline]
    pub fn directed_link_count(&self) -> usize {
        self.0.receiver.len()
    }

    /// All parties in ascending order.
    pub fn parties(&self) -> impl ExactSizeIterator<Item = PartyId> + Clone + use<> {
        (0..self.party_count()).map(PartyId::new)
    }

    /// Every link once, lower party first, in ascending order.
    pub fn links(&self) -> impl Iterator<Item = (PartyId, PartyId)> + '_ {
        self.directed_links().map(|link| self.ends(link)).filter(|(from, to)| from < to)
    }

    /// All directed links in ascending order.
    pub fn directed_links(&self) -> impl ExactSizeIterator<Item = DirectedLink> + Clone + use<> {
        (0..self.directed_link_count()).map(DirectedLink::new)
    }

    /// Each link once, in the direction from its lower party.
    #[doc(hidden)]
    pub fn upward_links(&self) -> impl Iterator<Item = DirectedLink> {
        self.directed_links().filter(|&link| link < self.reverse(link))
    }

    /// The neighbours of `party`, by port.
    #[inline]
    pub fn neighbours(&self, party: PartyId) -> &[PartyId] {
        let first_link = &self.0.first_link;
        &self.0.receiver[first_link[party.index()] as usize..first_link[party.index() + 1] as usize]
    }

    /// The port of `party` that leads to `neighbour`, if the two exist and are linked.
    pub fn port(&self, party: PartyId, neighbour: PartyId) -> Option<usize> {
        if party.index() >= self.party_count() {
            return None;
        }
        self.neighbours(party).binary_search(&neighbour).ok()
    }

    /// The directed link from `from` to `to`, if the two exist and are linked.
    pub fn link(&self, from: PartyId, to: PartyId) -> Option<DirectedLink> {
        self.port(from, to).map(|port| self.outgoing(from, port))
    }

    /// The directed link on which `party` sends through `port`.
    #[inline]
    pub fn outgoing(&self, party: PartyId, port: usize) -> DirectedLink {
        debug_assert!(port < self.neighbours(party).len());
        DirectedLink::new(self.0.first_link[party.index()] as usize + port)
    }

    /// The other direction of the same link.
    #[inline]
    pub fn reverse(&self, link: DirectedLink) -> DirectedLink {
        self.0.reverse[link.index()]
    }

    /// The sender and the receiver of `link`.
    #[inline]
    pub fn ends(&self, link: DirectedLink) -> (PartyId, PartyId) {
        (self.0.receiver[self.reverse(link).index()], self.0.receiver[link.index()])
    }

    /// The receiver of `link`, and the port on which it hears that link.
    #[inline]
    pub fn destination(&self, link: DirectedLink) -> (PartyId, usize) {
        let to = self.0.receiver[link.index()];
        (to, self.reverse(link).index() - self.0.first_link[to.index()] as usize)
    }
}

impl PartialEq for Network {
    fn eq(&self, other: &Self) -> bool {
        self.0.first_link == other.0.first_link && self.0.receiver == other.0.receiver
    }
}

impl Eq for Network {}

fn sorted_directed_links(
    parties: usize,
    links: impl IntoIterator<Item = (usize, usize)>,
) -> Result<Vec<(PartyId, PartyId)>, NetworkError> {
    if parties == 0 {
        return Err(NetworkError::Empty);
    }
    if parties >= u32::MAX as usize {
        return Err(NetworkError::TooLarge);
    }
    let mut directed = Vec::new();
    for (a, b) in links {
        if a.max(b) >= parties {
            return Err(NetworkError::UnknownParty(a.max(b)));
        }
        if a == b {
            return Err(NetworkError::SelfLoop(a));
        }
        if directed.len() + 2 > u32::MAX as usize {
            return Err(NetworkError::TooLarge);
        }
        directed.extend([(a, b), (b, a)].map(|(from, to)| (PartyId::new(from), PartyId::new(to))));
    }
    directed.sort_unstable();
    if let Some(pair) = directed.windows(2).find(|pair| pair[0] == pair[1]) {
        return Err(NetworkError::RepeatedLink(pair[0].0.index(), pair[0].1.index()));
    }
    // Refuse before allocating per party: a count alone can be enormous.
    if parties > directed.len() / 2 + 1 {
        let mut linked: Vec<usize> = directed.iter().map(|(from, _)| from.index()).collect();
        linked.dedup();
        if let Some(lonely) = (1..parties).find(|party| linked.binary_search(party).is_err()) {
            return Err(NetworkError::Disconnected(lonely));
        }
    }
    Ok(directed)
}
