//! Seeds expanded from a shared key, in place of the paper's common random string.
//!
//! A link's `Seeds` are S(u,v) of Algorithm 2, and a label names one of the parts into which
//! Algorithm 5, line 3, splits an iteration's share. Deviations:
//!
//! - The paper's seeds are uniform, and ours pseudorandom. Lemma 2.2 holds only as far as the
//!   generator passes for uniform.
//! - `Seeds::hash` takes the seed's parts interleaved, block by block, where Definition 2.1 takes
//!   them one after another. The two ends then need not agree on the length L.

use core::fmt;

use rand_chacha::ChaCha20Rng;
use rand_core::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use sha2::{Digest, Sha256};

use crate::small_bias::Stream;
use crate::{Fingerprint, Fingerprinter, MAX_HASH_BITS, inner_product};

/// Long inputs meet their seeds in blocks of this many words.
const BLOCK_WORDS: usize = 64;

/// A secret that two ends share. Its `Debug` form hides it.
#[derive(Clone, PartialEq, Eq)]
pub struct Key([u8; 32]);

impl Key {
    /// The key with these bytes.
    pub const fn from_bytes(bytes: [u8; 32]) -> Self {
        Self(bytes)
    }

    /// Key number `index` of a reproducible family. It is only as secret as `seed`.
    pub fn from_seed(seed: u64, index: u64) -> Self {
        let mut family = [0; 32];
        family[..8].copy_from_slice(&seed.to_le_bytes());
        let mut stream = ChaCha20Rng::from_seed(family);
        stream.set_stream(index);
        let mut bytes = [0; 32];
        stream.fill_bytes(&mut bytes);
        Self(bytes)
    }

    /// A seed that follows from key number `index` of that family, and tells nothing of the others.
    #[doc(hidden)]
    pub fn derived_seed(seed: u64, index: u64) -> u64 {
        u64::from_le_bytes(Self::from_seed(seed, index).0.as_chunks().0[0])
    }

    /// The seed of a run's noise. No link's key has its index.
    #[doc(hidden)]
    pub fn noise_seed(seed: u64) -> u64 {
        Self::derived_seed(seed, u64::MAX)
    }

    /// The key's bytes.
    pub const fn as_bytes(&self) -> &[u8; 32] {
        &self.0
    }
}

impl fmt::Debug for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Key(..)")
    }
}

/// The generator that expands a key into seeds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Expander {
    /// xoshiro256++: fast, and not cryptographic.
    #[default]
    Xoshiro,
    /// ChaCha20.
    ChaCha,
    /// The words x^i·y of GF(2^128), for the key (x, y). It rests on no assumption: over a uniform
    /// key, any parity of the first 2^32 words of each of the first L labels has a bias below L/2^96.
    SmallBias,
}

/// Streams of seed words, one for each label, and the hashes that they seed.
///
/// Both ends of a comparison use the same label, and no label serves two comparisons.
#[derive(Clone, Debug)]
pub struct Seeds {
    expander: Expander,
    key: Key,
}

/// Evaluates `$body` with `$stream` bound to a label's stream, compiled once for each generator.
macro_rules! with_stream {
    ($seeds:expr, $label:expr, |$stream:ident| $body:expr) => {
        match $seeds.expander {
            Expander::Xoshiro => {
                let mut $stream = xoshiro(&$seeds.key, $label);
                $body
            }
            Expander::ChaCha => chacha(&$seeds.key, $label, |$stream| $body),
            Expander::SmallBias => small_bias(&$seeds.key, $label, |$stream| $body),
        }
    };
}

impl Seeds {
    /// The streams that `expander` makes from `key`.
    pub fn new(expander: Expander, key: &Key) -> Self {
        Self { expander, key: key.clone() }
    }

    /// Whether they are made from `key`.
    #[doc(hidden)]
    pub fn are_from(&self, key: &Key) -> bool {
        self.key == *key
    }

    /// Whether they are made from the same key as `other`.
    #[doc(hidden)]
    pub fn share_key(&self, other: &Self) -> bool {
        self.key == other.key
    }

    /// Streams that only a holder of both this key and this `fingerprint` can tell from random.
    ///
    /// They come from SHA-256 and ChaCha under any generator, so keys that differ in a known way
    /// still give unrelated streams.
    #[doc(hidden)]
    pub fn bound_to(&self, fingerprint: Fingerprint) -> Self {
        let [low, high] = fingerprint.words().map(u64::to_le_bytes);
        let digest = Sha256::new_with_prefix(self.key.0).chain_update(low).chain_update(high);
        Self { expander: Expander::ChaCha, key: Key(digest.finalize().into()) }
    }

    /// Fills `words` from the start of the stream `label`.
    pub fn fill(&self, label: u64, words: &mut [u64]) {
        with_stream!(self, label, |stream| words.fill_with(|| stream.next_u64()));
    }

    /// Hashes an input whose length both ends know: [`hash`](crate::hash) under the stream `label`.
    ///
    /// # Panics
    /// If `bits` exceeds [`MAX_HASH_BITS`].
    #[inline]
    pub fn hash_fixed<const WORDS: usize>(
        &self,
        label: u64,
        input: [u64; WORDS],
        bits: u32,
    ) -> u64 {
        assert!(bits <= MAX_HASH_BITS, "a hash has at most 64 bits");
        with_stream!(self, label, |stream| (0..bits).fold(0, |hash, bit| {
            let sum = input.iter().fold(0, |sum, word| sum ^ (word & stream.next_u64()));
            hash | u64::from(sum.count_ones() % 2) << bit
        }))
    }

    /// Hashes an input of any length, with a seed as long as the input for each of the `bits` bits.
    ///
    /// Which seed bit meets which input bit does not depend on the length, so inputs of different
    /// lengths can be compared. Trailing zeros do not change the hash.
    ///
    /// # Panics
    /// If `bits` exceeds [`MAX_HASH_BITS`].
    pub fn hash(&self, label: u64, input: &[u64], bits: u32) -> u64 {
        assert!(bits <= MAX_HASH_BITS, "a hash has at most 64 bits");
        let mut seed = [0; BLOCK_WORDS];
        with_stream!(self, label, |stream| {
            let mut hash = 0;
            for block in input.chunks(BLOCK_WORDS) {
                for bit in 0..bits {
                    seed.fill_with(|| stream.next_u64());
                    hash ^= u64::from(inner_product(block, &seed)) << bit;
                }
            }
            hash
        })
    }
}

impl Fingerprinter {
    /// Takes its key from the stream `label`, which nothing else may use.
    pub fn new(seeds: &Seeds, label: u64) -> Self {
        let mut key = [0; 2];
        seeds.fill(label, &mut key);
        Self::linear(key)
    }

    /// The same, but each entry is chained in by SHA-256, cut to 128 bits. Even with the key, the
    /// best known search for a collision takes about 2^64 steps.
    pub fn sha256(seeds: &Seeds, label: u64) -> Self {
        Self { is_linear: false, ..Self::new(seeds, label) }
    }
}

#[inline]
fn xoshiro(key: &Key, label: u64) -> Xoshiro256PlusPlus {
    let mut state = key.0;
    let mut offset = scramble(label);
    for word in state.as_chunks_mut::<8>().0 {
        // A different offset for each word keeps the words apart even if the key repeats itself.
        offset = offset.wrapping_add(0x9E37_79B9_7F4A_7C15);
        *word = scramble(u64::from_le_bytes(*word) ^ offset).to_le_bytes();
    }
    Xoshiro256PlusPlus::from_seed(state)
}

/// Not inlined: ChaCha's large state would otherwise weigh on every caller's stack frame.
#[inline(never)]
fn chacha<T>(key: &Key, label: u64, consume: impl FnOnce(&mut ChaCha20Rng) -> T) -> T {
    let mut stream = ChaCha20Rng::from_seed(key.0);
    stream.set_stream(label);
    consume(&mut stream)
}

#[inline(never)]
fn small_bias<T>(key: &Key, label: u64, consume: impl FnOnce(&mut Stream) -> T) -> T {
    consume(&mut Stream::new(&key.0, label))
}

/// SplitMix64's finaliser.
#[inline]
const fn scramble(mut word: u64) -> u64 {
    word = (word ^ (word >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    word = (word ^ (word >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
    word ^ (word >> 31)
}
