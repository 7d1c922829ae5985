//! Why a set-up or a party cannot be made.

use alloc::{string::String, string::ToString, vec::Vec};

use backstitch_hash::Key;
use backstitch_network::{Network, PartyId};
use backstitch_protocol::ChunkError;

use crate::Against;

/// Why a scheme cannot be set up for a protocol.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum SetupError {
    /// The network is a single party.
    #[error("the network has no links, so there is nothing to run")]
    NoLinks,
    /// The hash length is out of range.
    #[error("a hash must have from 1 to 64 bits, not {0}")]
    HashBits(u32),
    /// The hashes are too short for the tuner to keep its aim.
    #[error(
        "with hashes of under {least} bits a search may never end, so the tuner cannot keep its aim; {}",
        self.remedy().unwrap_or_default()
    )]
    #[non_exhaustive]
    ShortHash {
        /// The fewest bits that it takes.
        least: u32,
    },
    /// So is the probe.
    #[error(
        "with a probe of 1 bit the tuner can keep its aim only for lean, with hashes of 6 bits or more; {}",
        self.remedy().unwrap_or_default()
    )]
    ShortProbe,
    /// The probe length is out of range.
    #[error("a probe must have from 0 to 64 bits, not {0}")]
    ProbeBits(u32),
    /// The chunk size is out of range.
    #[error(transparent)]
    ChunkBits(#[from] ChunkError),
    /// The chunk size does not suit the `paper` scheme.
    #[error("the paper scheme's chunk bits must be a positive multiple of 5m = {unit}, not {bits}")]
    #[non_exhaustive]
    PaperChunkBits {
        /// The size asked for.
        bits: u64,
        /// Five times the number of links.
        unit: u64,
    },
    /// The rate to be tolerated is not a probability.
    #[error("the rate to be tolerated must be from 0 to 1")]
    BadRate,
    /// The failure aim is out of range.
    #[error("the share of runs that may fail must be from 1e-15 to 0.5")]
    BadFailure,
    /// A setting is out of range.
    #[error("{name} must be from {least} to {most}")]
    #[non_exhaustive]
    OutOfRange {
        /// The setting, as the command names it.
        name: &'static str,
        /// The least possible.
        least: u64,
        /// The most possible.
        most: u64,
    },
    /// The tuner cannot serve so much noise.
    #[error(
        "the {scheme} scheme can be tuned for at most {limit}/m of this noise here, not {}/m{}",
        *asked as f32,
        blame(links, PartyId::to_string)
    )]
    #[non_exhaustive]
    TooNoisy {
        /// The scheme's name.
        scheme: &'static str,
        /// The rate asked for, times the number of links.
        asked: f64,
        /// The highest rate that the tuner serves, times the number of links. For `swift` and `auto`
        /// it is an estimate from below.
        limit: f64,
        /// The same rate by itself. Both are rounded down to two digits.
        limit_per_bit: f64,
        /// For noise that was given by link, the sender and the receiver of the link that is to blame,
        /// or of those that are so only together.
        links: Vec<(PartyId, PartyId)>,
    },
    /// No code alone keeps the failure aim on some link.
    #[error("no code by link meets the failure aim{}", blame(&[*link], PartyId::to_string))]
    #[non_exhaustive]
    NoCode {
        /// The sender and the receiver of the link that fails most often.
        link: (PartyId, PartyId),
    },
    /// The codes or the rates by link do not fit the network or the scheme.
    #[error("the codes by link cannot be used: {0}")]
    ByLink(String),
    /// `swift` cannot be tuned for an adversary who sees the run.
    #[error("swift has no defence against a {} adversary: use lean or auto", .0.name())]
    NoDefence(Against),
    /// `ripple` cannot be tuned for this kind of noise, which it names.
    #[error("ripple is for independent random errors, and cannot be tuned for {0}: use auto")]
    NotIndependent(&'static str),
    /// `ripple` was given a code that it cannot use.
    #[error("ripple sends every symbol under one repetition code, so it takes no other link code")]
    NotRepetition,
    /// The run has too many rounds to number.
    #[error("{0} iterations have more rounds than can be numbered")]
    TooLong(u64),
    /// The text is not what [`Setup::to_stored`](crate::Setup::to_stored) gives for this protocol.
    #[error("the stored set-up cannot be used: {0}")]
    Stored(String),
}

impl SetupError {
    /// What its message advises after the cause, if anything.
    #[doc(hidden)]
    pub fn remedy(&self) -> Option<&'static str> {
        match self {
            Self::ShortHash { .. } => Some("to run them anyway, give the iterations"),
            Self::ShortProbe => Some("to run it anyway, give the iterations"),
            _ => None,
        }
    }

    /// The end of its message that names the links to blame, with each party's `name`. It may be empty.
    #[doc(hidden)]
    pub fn blame(&self, name: impl Fn(&PartyId) -> String) -> String {
        match self {
            Self::TooNoisy { links, .. } => blame(links, name),
            Self::NoCode { link } => blame(&[*link], name),
            _ => String::new(),
        }
    }

    /// The same error, but a refusal of the noise is in the name of `scheme`.
    pub(crate) fn of_scheme(mut self, name: &'static str) -> Self {
        if let Self::TooNoisy { scheme, .. } = &mut self {
            *scheme = name;
        }
        self
    }
}

fn blame(links: &[(PartyId, PartyId)], name: impl Fn(&PartyId) -> String) -> String {
    let named = links.iter().map(|(from, to)| format!("from {} to {}", name(from), name(to)));
    match &Vec::from_iter(named)[..] {
        [] => String::new(),
        [link] => format!(", because of the link {link}"),
        links => format!(", because of the links {} together", links.join(" and ")),
    }
}

/// Why a party cannot be made.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum PartyError {
    /// The network has no such party.
    #[error("the network has no party {0}")]
    UnknownParty(PartyId),
    /// There is not one key for each link.
    #[error("the party has {links} links but was given {keys} keys")]
    #[non_exhaustive]
    KeyCount {
        /// The number of its links.
        links: usize,
        /// The number of keys given.
        keys: usize,
    },
}

impl PartyError {
    /// Refuses a party that the network lacks, and keys that do not fit its links.
    #[doc(hidden)]
    pub fn check(network: &Network, me: PartyId, keys: &[Key]) -> Result<(), Self> {
        if me.index() >= network.party_count() {
            return Err(Self::UnknownParty(me));
        }
        let links = network.neighbours(me).len();
        if keys.len() == links { Ok(()) } else { Err(Self::KeyCount { links, keys: keys.len() }) }
    }
}
