//! What a request stands for, once its files are read.

use backstitch::Network;

/// With these, a request needs no file.
#[derive(Clone, Debug)]
pub(crate) struct Contents {
    pub(crate) network: Network,
    pub(crate) names: Vec<String>,
    /// `None` for a ready protocol.
    pub(crate) origin: Option<Origin>,
    pub(crate) circuit: Option<String>,
    /// The tables that the noise and the tolerance name.
    pub(crate) noise: Option<String>,
    pub(crate) tolerated: Option<String>,
    /// Whether the tables come from a record, and so must be read as its run read them.
    pub(crate) is_recorded: bool,
    pub(crate) notes: Vec<String>,
}

/// The [`Source`](crate::Source) of a user's protocol.
#[derive(Clone, Debug)]
pub(crate) struct Origin {
    pub(crate) name: String,
    pub(crate) revision: String,
}
