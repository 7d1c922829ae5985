//! Fingerprints of a log's prefixes.
//!
//! A deviation from the paper, whose Algorithm 5 hashes whole transcripts in every iteration, in
//! quadratic time. Hashing a fingerprint instead adds the chance that two fingerprints collide to
//! the 2^-τ of Lemma 2.2.

use core::fmt;

use polyval::Polyval;
use polyval::universal_hash::UniversalHash;
use sha2::{Digest, Sha256};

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
///
/// The bound is for logs that are chosen without the key. Whoever knows it can solve for two that
/// collide; against him, use [`sha256`](Self::sha256).
#[derive(Clone)]
pub struct Fingerprinter {
    pub(crate) key: [u64; 2],
    pub(crate) is_linear: bool,
}

impl Fingerprinter {
    pub(crate) const fn linear(key: [u64; 2]) -> Self {
        Self { key, is_linear: true }
    }

    /// The fingerprint of `prefix` followed by `entry`, padded with a zero to an even word count.
    #[inline]
    pub fn extend(&self, prefix: Fingerprint, entry: impl IntoIterator<Item = u64>) -> Fingerprint {
        let mut words = entry.into_iter().fuse();
        let blocks = core::iter::from_fn(move || Some([words.next()?, words.next().unwrap_or(0)]));
        if !self.is_linear {
            return self.extend_by_sha256(prefix, blocks);
        }
        #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
        let blocks = match crate::carryless::absorb(self.key, prefix.0, blocks) {
            Ok(tag) => return Fingerprint(tag),
            Err(blocks) => blocks,
        };
        self.extend_portably(prefix, blocks)
    }

    #[inline(never)]
    fn extend_by_sha256(
        &self,
        prefix: Fingerprint,
        blocks: impl Iterator<Item = [u64; 2]>,
    ) -> Fingerprint {
        let blocks = [self.key, prefix.0].into_iter().chain(blocks);
        let digest =
            blocks.fold(Sha256::new(), |hash, words| hash.chain_update(block(words))).finalize();
        Fingerprint([0, 1].map(|word| u64::from_le_bytes(digest.as_chunks().0[word])))
    }

    #[inline(never)]
    fn extend_portably(
        &self,
        prefix: Fingerprint,
        mut blocks: impl Iterator<Item = [u64; 2]>,
    ) -> Fingerprint {
        let Some([low, high]) = blocks.next() else { return prefix };
        let mut state = Polyval::new(&block(self.key).into());
        // POLYVAL adds each block to its running tag, so adding an old tag resumes from it.
        state.update(&[block([low ^ prefix.0[0], high ^ prefix.0[1]]).into()]);
        blocks.for_each(|words| state.update(&[block(words).into()]));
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
fn block(words: [u64; 2]) -> [u8; 16] {
    (u128::from(words[1]) << 64 | u128::from(words[0])).to_le_bytes()
}

#[test]
fn both_ways_to_extend_agree() {
    let (keyed, prefix) =
        (Fingerprinter::linear([u64::MAX, 1 << 63 | 5]), Fingerprint([3, u64::MAX]));
    let blocks = [[u64::MAX, 7], [1 << 63, 1 << 62], [9, 0]];
    for len in 0..=blocks.len() {
        let words = blocks[..len].as_flattened().iter().copied();
        assert_eq!(
            keyed.extend(prefix, words),
            keyed.extend_portably(prefix, blocks[..len].iter().copied())
        );
    }
}
