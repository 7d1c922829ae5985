//! A network whose parties have names.

use std::borrow::Cow;

use backstitch_network::{Network, PartyId};
use petgraph::graph::UnGraph;

/// A [`Network`], its parties' names, and what the user should know about how it was read.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct NamedNetwork {
    network: Network,
    /// Empty when the parties go by their numbers.
    names: Vec<String>,
    notes: Vec<String>,
}

impl NamedNetwork {
    pub(crate) fn new(network: Network, names: Vec<String>, notes: Vec<String>) -> Self {
        Self { network, names, notes }
    }

    /// The network.
    pub fn network(&self) -> &Network {
        &self.network
    }

    /// The name that the file gives `party`, or else its number. It may hold any character.
    pub fn name(&self, party: PartyId) -> Cow<'_, str> {
        self.names.get(party.index()).map_or_else(|| party.to_string().into(), Cow::from)
    }

    /// The network, for petgraph. Node `i` is party `i`, and has its name as its weight.
    pub fn to_petgraph(&self) -> UnGraph<String, ()> {
        self.network.to_petgraph().map(|_, &party| self.name(party).into_owned(), |_, _| ())
    }

    /// What was merged, dropped or guessed, one sentence each.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }
}

impl From<Network> for NamedNetwork {
    fn from(network: Network) -> Self {
        Self::new(network, Vec::new(), Vec::new())
    }
}
