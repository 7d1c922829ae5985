//! What every part of the page is drawn from.

use backstitch::{DirectedLink, PartyId};
use backstitch_scenario::Scenario;

use super::history::History;
use crate::wording::shortened;

/// A scenario, and what was kept of one of its runs.
pub(super) struct WatchedRun<'a> {
    pub(super) scenario: &'a Scenario,
    pub(super) history: History,
}

impl WatchedRun<'_> {
    pub(super) fn name(&self, party: PartyId, room: usize) -> String {
        shortened(self.scenario.name(party), room)
    }

    /// The names of both ends, each in `room` characters.
    pub(super) fn link_name(&self, link: DirectedLink, room: usize) -> String {
        let (from, to) = self.scenario.network().ends(link);
        format!("{} – {}", self.name(from, room), self.name(to, room))
    }
}
