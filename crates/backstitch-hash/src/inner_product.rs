//! The hash under an explicit seed: the paper's Definition 2.1.
//!
//! | Paper | Here |
//! |---|---|
//! | h(x, s) | `hash(input, len, seed, bits)` |
//! | L, τ | `len`, `bits` |
//! | ⟨x, s⟩ | `inner_product` |
//!
//! Deviation: τ is at most 64, so that a hash is one word.

use crate::portable::{inner_product_portable, parity};

/// The longest hash, in bits.
pub const MAX_HASH_BITS: u32 = 64;

/// The inner product over GF(2) of two bit strings. The shorter one counts as padded with zeros.
///
/// On x86-64 it uses AVX-512 or AVX2 if the processor that runs it has them.
pub fn inner_product(a: &[u64], b: &[u64]) -> bool {
    #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
    if let Some(product) = crate::vector::inner_product(a, b) {
        return product;
    }
    inner_product_portable(a, b)
}

/// Hashes the first `len` bits of `input` to `bits` bits (the paper's Definition 2.1).
///
/// Bit `j` of the hash is the inner product of the input with the seed's bits from `j * len` up to
/// `(j + 1) * len`. Bit `i` of a string is bit `i % 64` of its word `i / 64`.
///
/// # Panics
/// If `bits` exceeds [`MAX_HASH_BITS`], `input` has fewer than `len` bits, or `seed` has fewer than
/// `bits * len`.
pub fn hash(input: &[u64], len: usize, seed: &[u64], bits: u32) -> u64 {
    assert!(bits <= MAX_HASH_BITS, "a hash has at most 64 bits");
    assert!(len.div_ceil(64) <= input.len(), "the input is shorter than its stated length");
    let seed_bits = len.checked_mul(bits as usize);
    assert!(seed_bits.is_some_and(|bits| bits.div_ceil(64) <= seed.len()), "the seed is too short");
    let (whole, rest) = input.split_at(len / 64);
    let partial = rest.first().map_or(0, |word| word & ((1 << (len % 64)) - 1));
    (0..bits as usize).fold(0, |hash, bit| {
        let start = bit * len;
        let product = product_from(whole, seed, start)
            ^ parity(partial & word_from(seed, start + 64 * whole.len()));
        hash | u64::from(product) << bit
    })
}

/// The inner product of `input` with the bits of `seed` from `start` on.
fn product_from(input: &[u64], seed: &[u64], start: usize) -> bool {
    if start.is_multiple_of(64) {
        return inner_product(input, &seed[start / 64..]);
    }
    let masked = (start..).step_by(64).zip(input).map(|(at, word)| word & word_from(seed, at));
    parity(masked.fold(0, |sum, word| sum ^ word))
}

/// The 64 bits of `words` from bit `start` on, with zeros past the end.
fn word_from(words: &[u64], start: usize) -> u64 {
    let word = |index: usize| words.get(index).copied().unwrap_or(0);
    let (index, shift) = (start / 64, (start % 64) as u32);
    word(index) >> shift | word(index + 1).unbounded_shl(64 - shift)
}
