//! POLYVAL with x86-64's carry-less product, chosen at run time.
//!
//! The `polyval` crate has the same instructions, but an entry is a block or two, and copying that
//! crate's state of eight powers of the key took longer than the products.

#![allow(unsafe_code)]

use core::arch::x86_64::*;

cpufeatures::new!(has_product, "pclmulqdq");

/// Adds each of `blocks` to `tag`, and multiplies by `key`. Without the instruction, gives them back.
#[inline]
pub(crate) fn absorb<B: Iterator<Item = [u64; 2]>>(
    key: [u64; 2],
    tag: [u64; 2],
    blocks: B,
) -> Result<[u64; 2], B> {
    // SAFETY: this runs only if the processor has PCLMULQDQ.
    if has_product::get() { Ok(unsafe { with_product(key, tag, blocks) }) } else { Err(blocks) }
}

#[target_feature(enable = "pclmulqdq")]
fn with_product(key: [u64; 2], tag: [u64; 2], blocks: impl Iterator<Item = [u64; 2]>) -> [u64; 2] {
    let vector = |[low, high]: [u64; 2]| _mm_set_epi64x(high as i64, low as i64);
    // x^127 + x^126 + x^121 of the field's polynomial, as they lie in the upper word.
    let (key, modulus, mut tag) = (vector(key), vector([1, 0xc2 << 56]), vector(tag));
    for block in blocks {
        let sum = _mm_xor_si128(tag, vector(block));
        let middle = _mm_xor_si128(
            _mm_clmulepi64_si128(sum, key, 0x01),
            _mm_clmulepi64_si128(sum, key, 0x10),
        );
        let mut low =
            _mm_xor_si128(_mm_clmulepi64_si128(sum, key, 0x00), _mm_slli_si128(middle, 8));
        let high = _mm_xor_si128(_mm_clmulepi64_si128(sum, key, 0x11), _mm_srli_si128(middle, 8));
        // Montgomery's reduction divides by x^64, twice.
        for _ in 0..2 {
            low = _mm_xor_si128(
                _mm_shuffle_epi32(low, 0x4e),
                _mm_clmulepi64_si128(low, modulus, 0x10),
            );
        }
        tag = _mm_xor_si128(high, low);
    }
    [tag, _mm_srli_si128(tag, 8)].map(|half| _mm_cvtsi128_si64(half) as u64)
}
