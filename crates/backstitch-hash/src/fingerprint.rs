//! Fingerprints of a log's prefixes.
//!
//! A deviation from the paper, whose Algorithm 5 hashes whole transcripts in every iteration, in
//! quadratic time. Hashing a fingerprint instead adds the chance that two fingerprints collide to
//! the 2^-τ of Lemma 2.2.

use core::fmt;

use polyval::Polyval;
use polyval::universal_hash::UniversalHash;

use crate::Seeds;

/// A 128-bit stand-in for a prefix of a log.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Fingerprint([u64; 2]);

impl Fingerprint {
    /// The fingerprint of the empty log.
    pub const EMPTY: Self = Self([0; 2]);

    /// The fingerprint as an input to a hash.
    #[inline]
    pub const fn words(self) -> [u64; 2] {
        self.0
    }
}

/// Extends fingerprints under one key, with the polynomial hash POLYVAL.
///
/// Two different logs of at most `L` 128-bit blocks share a fingerprint with probability at most
/// `L / 2^128`, provided that they differ as strings of blocks after leading zeros are dropped.
/// Numbering the entries from 1, in their first word, is a way to ensure that.
#[derive(Clone)]
pub struct Fingerprinter(Polyval);

impl Fingerprinter {
    /// Takes its key from the stream `label`, which nothing else may use.
    pub fn new(seeds: &Seeds, label: u64) -> Self {
        let mut key = [0; 2];
        seeds.fill(label, &mut key);
        Self(Polyval::new(&block(key).into()))
    }

    /// The fingerprint of `prefix` followed by `entry`, padded with a zero to an even word count.
    #[inline]
    pub fn extend(&self, prefix: Fingerprint, entry: impl IntoIterator<Item = u64>) -> Fingerprint {
        let mut words = entry.into_iter();
        let Some(first) = words.next() else { return prefix };
        let mut state = self.0.clone();
        // POLYVAL adds each block to its running tag, so adding an old tag resumes from it.
        let resumed = [first ^ prefix.0[0], words.next().unwrap_or(0) ^ prefix.0[1]];
        state.update(&[block(resumed).into()]);
        while let Some(low) = words.next() {
            state.update(&[block([low, words.next().unwrap_or(0)]).into()]);
        }
        let tag = u128::from_le_bytes(state.finalize().into());
        Fingerprint([tag as u64, (tag >> 64) as u64])
    }
}

impl fmt::Debug for Fingerprinter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Fingerprinter(..)")
    }
}

#[inline]
fn block([low, high]: [u64; 2]) -> [u8; 16] {
    (u128::from(high) << 64 | u128::from(low)).to_le_bytes()
}
