//! What our own adversaries know before a run of the scheme.

use backstitch::link_model::LinkModel;
use backstitch::{DirectedLink, Layout, LinkCode, Network, Parameters, Part, Search};
use backstitch_protocol::Chunks;

use crate::Arena;

/// The public facts of a run of the scheme.
#[derive(Clone, Copy)]
pub(crate) struct Facts<'a> {
    pub(crate) network: &'a Network,
    pub(crate) parameters: &'a Parameters,
    pub(crate) layout: &'a Layout,
    pub(crate) chunks: &'a Chunks,
    pub(crate) busiest: DirectedLink,
    /// Any link before the run.
    pub(crate) fresh_link: LinkModel,
}

impl<'a> Facts<'a> {
    /// `None` for a baseline.
    pub(crate) fn new(arena: &Arena<'a>) -> Option<Self> {
        let (parameters, layout) = arena.scheme?;
        let (network, chunks) = (arena.network(), arena.chunks?);
        let busiest = arena.schedule.busiest_link().unwrap_or(DirectedLink::new(0));
        let fresh_link = LinkModel::new(parameters, network);
        Some(Self { network, parameters, layout, chunks, busiest, fresh_link })
    }

    /// Whether every iteration has a probe or an exchange on every link, as in the paper.
    pub(crate) fn always_exchanges(&self) -> bool {
        self.layout.part(Part::Quick).is_empty()
    }

    pub(crate) fn searches_by_lengths(&self) -> bool {
        self.parameters.search == Search::Lengths
    }

    /// Whether every iteration of a search casts votes, by whose loss it can be kept from ending.
    pub(crate) fn can_stall(&self) -> bool {
        self.always_exchanges() && !self.searches_by_lengths()
    }

    /// Whether one flip damages a chunk, as no code lies under it.
    pub(crate) fn can_flip(&self) -> bool {
        let Parameters { link_code, control_code, .. } = self.parameters;
        *link_code == LinkCode::None && control_code.times() == 1
    }

    /// The bits of the hash that tells an idle end whether its link is in order.
    pub(crate) fn first_check_bits(&self) -> u32 {
        let Parameters { probe_bits, hash_bits, .. } = *self.parameters;
        if probe_bits > 0 { probe_bits } else { hash_bits }
    }

    /// `link` from its lower end, and then back.
    pub(crate) fn both_ways(&self, link: DirectedLink) -> [DirectedLink; 2] {
        let back = self.network.reverse(link);
        [link.min(back), link.max(back)]
    }

    /// The direction of the bit at `place` of the record of `chunk`, and its number there. A record
    /// is the bits from the link's lower party, and then those from its higher.
    pub(crate) fn bit_at(
        &self,
        link: DirectedLink,
        chunk: usize,
        place: usize,
    ) -> (DirectedLink, usize) {
        let [up, down] = self.both_ways(link);
        let upward = self.chunks.get(chunk).bits(up) as usize;
        if place < upward { (up, place) } else { (down, place - upward) }
    }

    /// The bits of the record that `chunk` leaves on a link.
    pub(crate) fn record_bits(&self, link: DirectedLink, chunk: usize) -> usize {
        self.both_ways(link).iter().map(|&way| self.chunks.get(chunk).bits(way) as usize).sum()
    }
}
