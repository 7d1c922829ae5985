//! A party's private input.

use std::sync::Arc;

use backstitch_network::PartyId;

use crate::Value;

/// Shares of a, b and c for 64 AND gates.
pub(crate) type Triples = [u64; 3];

/// The first word of an input's bytes.
pub(crate) const VERSION: u64 = 1;

/// All that one party holds in private: its own values, and its shares of a circuit's triples.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Input {
    pub(crate) party: PartyId,
    pub(crate) values: Vec<Value>,
    pub(crate) triples: Arc<[Triples]>,
}

impl Input {
    /// The form that [`Workload::input_from_bytes`](crate::Workload::input_from_bytes) reads.
    ///
    /// It is little-endian 64-bit words: the version (1), the party, each value's words, and for
    /// every 64 AND gates the shares of a, b and c.
    pub fn to_bytes(&self) -> Vec<u8> {
        let header = [VERSION, self.party.index() as u64];
        let values = self.values.iter().flat_map(Value::words);
        let words = header.iter().chain(values).chain(self.triples.as_flattened());
        words.flat_map(|word| word.to_le_bytes()).collect()
    }
}
