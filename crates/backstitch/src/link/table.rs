//! A link code for each directed link.

use alloc::{string::String, string::ToString, sync::Arc, vec::Vec};
use core::fmt;

use backstitch_network::{DirectedLink, Network, PartyId};

use super::LinkCode;
use crate::SetupError;

/// A [`LinkCode`] for each directed link of one network. Clones share their storage.
///
/// All messages of a step are cut at the same places, into blocks of up to 1,000 data bits. A block
/// lasts as long as the slowest link that speaks in the step needs, and the others are silent in the rest.
///
/// Its text lists the codes in the order of [`Network::directed_links`], with `*N` after one that N
/// links in a row have.
///
/// ```
/// use backstitch::{LinkCode, LinkCodes, Network};
///
/// let network = Network::new(3, [(0, 1), (1, 2)])?;
/// let lossy = LinkCode::linear(0.2, 20)?;
/// let codes = LinkCodes::new(&network, |from, _to| match from.index() {
///     2 => lossy,
///     _ => LinkCode::None,
/// })?;
/// assert_eq!(codes.to_string(), "none*3,linear:0.2:20");
/// assert_eq!(LinkCodes::parse(&network, "none*3,linear:0.2:20")?, codes);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, PartialEq, Eq)]
pub struct LinkCodes {
    pub(super) network: Network,
    codes: Arc<[LinkCode]>,
}

impl LinkCodes {
    /// Asks `code` for each sender and receiver. It refuses a BCH code for blocks of another length.
    pub fn new(
        network: &Network,
        mut code: impl FnMut(PartyId, PartyId) -> LinkCode,
    ) -> Result<Self, SetupError> {
        let ends = network.directed_links().map(|link| network.ends(link));
        Self::listed(network, ends.map(|(from, to)| code(from, to)).collect())
    }

    /// The codes whose text is `text`.
    pub fn parse(network: &Network, text: &str) -> Result<Self, SetupError> {
        let mut runs = Vec::new();
        for run in text.split(',') {
            let (code, count) = run.split_once('*').unwrap_or((run, "1"));
            let unfit = |cause: String| SetupError::ByLink(format!("`{run:.40}` {cause}"));
            let code = code.parse::<LinkCode>().map_err(|cause| unfit(cause.to_string()))?;
            let count = count.trim().parse::<u32>();
            runs.push((
                code,
                count.map_err(|_| unfit("needs a number of links after `*`".into()))?,
            ));
        }
        check_count(network, runs.iter().map(|&(_, count)| u64::from(count)).sum(), "codes")?;
        let codes = runs.into_iter().flat_map(|(code, count)| (0..count).map(move |_| code));
        Self::listed(network, codes.collect())
    }

    /// `codes` has one for each directed link.
    pub(crate) fn listed(network: &Network, codes: Arc<[LinkCode]>) -> Result<Self, SetupError> {
        let usual = LinkCode::DEFAULT_DATA_BITS;
        match codes.iter().find(|code| code.most_data_bits().is_some_and(|bits| bits != usual)) {
            Some(code) => Err(SetupError::ByLink(format!(
                "all have blocks of up to {usual} data bits, and `{code}` has not"
            ))),
            None => Ok(Self { network: network.clone(), codes }),
        }
    }

    /// The codes, in the order of [`Network::directed_links`].
    pub fn codes(&self) -> &[LinkCode] {
        &self.codes
    }

    /// The code that takes longest over a lone bit. It stands for all where only one can be named.
    pub fn heaviest(&self) -> LinkCode {
        let weight = |code: &LinkCode| (code.block_rounds(1), code.rounds(1 << 20));
        self.codes.iter().copied().max_by_key(weight).unwrap_or_default()
    }

    pub(crate) fn on(&self, link: DirectedLink) -> LinkCode {
        self.codes[link.index()]
    }

    pub(crate) fn check_network(&self, network: &Network) -> Result<(), SetupError> {
        if self.network == *network {
            return Ok(());
        }
        Err(SetupError::ByLink("they are for the links of another network".into()))
    }
}

/// Refuses a list of so many `things` unless it has one for each directed link.
pub(crate) fn check_count(network: &Network, count: u64, things: &str) -> Result<(), SetupError> {
    match network.directed_link_count() as u64 {
        links if links == count => Ok(()),
        links => Err(SetupError::ByLink(format!(
            "the network's {links} directed links need as many {things}, not {count}"
        ))),
    }
}

impl fmt::Display for LinkCodes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, run) in self.codes.chunk_by(|a, b| a == b).enumerate() {
            write!(f, "{}{}", if index > 0 { "," } else { "" }, run[0])?;
            if run.len() > 1 {
                write!(f, "*{}", run.len())?;
            }
        }
        Ok(())
    }
}

impl fmt::Debug for LinkCodes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "LinkCodes({self})")
    }
}
