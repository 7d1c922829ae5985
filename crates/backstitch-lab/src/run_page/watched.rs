//! What every part of the page is drawn from.

use backstitch::{DirectedLink, Network, PartyId};

use super::history::History;
use crate::wording::shortened;

/// A network with its parties' names, and what was kept of one run on it.
pub(super) struct WatchedRun<'a> {
    pub(super) network: &'a Network,
    pub(super) names: &'a [String],
    pub(super) history: &'a History,
}

impl WatchedRun<'_> {
    pub(super) fn name(&self, party: PartyId, room: usize) -> String {
        shortened(self.names.get(party.index()).unwrap_or(&party.to_string()), room)
    }

    /// The names of both ends, each in `room` characters.
    pub(super) fn link_name(&self, link: DirectedLink, room: usize) -> String {
        let (from, to) = self.network.ends(link);
        format!("{} – {}", self.name(from, room), self.name(to, room))
    }

    /// A link's ends in a sentence, where bare numbers would read as values or as a range.
    pub(super) fn ends_in_words(&self, link: DirectedLink, room: usize) -> String {
        let (from, to) = self.network.ends(link);
        format!("parties {} and {}", self.name(from, room), self.name(to, room))
    }
}
