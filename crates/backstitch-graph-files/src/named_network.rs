//! A network whose parties have names.

use std::borrow::Cow;

use backstitch_network::{Network, PartyId};
use petgraph::graph::UnGraph;

use crate::attributes::Attributes;

/// A [`Network`], its parties' names, its links' weights, and what the user should know about how it was read.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct NamedNetwork {
    pub(crate) network: Network,
    /// Empty when the parties go by their numbers.
    pub(crate) names: Vec<String>,
    pub(crate) attributes: Attributes,
    pub(crate) notes: Vec<String>,
}

impl NamedNetwork {
    /// The same network, whose parties go by these names.
    #[must_use]
    pub fn with_names<N: ToString>(self, name: impl FnMut(PartyId) -> N) -> Self {
        let names = self.network.parties().map(name).map(|name| name.to_string()).collect();
        Self { names, ..self }
    }

    /// The network.
    pub fn network(&self) -> &Network {
        &self.network
    }

    /// The name that the file gives `party`, or else its number. It may hold any character.
    pub fn name(&self, party: PartyId) -> Cow<'_, str> {
        self.names.get(party.index()).map_or_else(|| party.to_string().into(), Cow::from)
    }

    /// The weight that the file gives the link between `a` and `b`, in either order.
    ///
    /// It is the attribute or column `weight`. In a file without one it is the first of `cost`,
    /// `length`, `len`, `distance`, `dist`, `km`, `metric`, `latency`, `delay`, `value` and `w`, also
    /// as a word of a name such as `length_km`, or else a third column that has no heading.
    ///
    /// There is none if that is missing or no finite number, or if parallel or reverse links were
    /// merged whose weights differ.
    pub fn weight(&self, a: PartyId, b: PartyId) -> Option<f64> {
        self.attributes.weight([a, b].map(|end| end.index() as u32))
    }

    /// The text of the attribute or column `name` of the link between `a` and `b`, in either order.
    ///
    /// A name in another letter case counts where the exact one is absent. A column without a
    /// heading goes by its number from 1, such as `"3"`. There is none if the value is missing or
    /// empty, or if parallel or reverse links were merged whose values differ.
    pub fn link_attribute(&self, a: PartyId, b: PartyId, name: &str) -> Option<&str> {
        self.attributes.get([a, b].map(|end| end.index() as u32), name)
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
        Self { network, names: Vec::new(), attributes: Attributes::default(), notes: Vec::new() }
    }
}
