//! The inner product on any processor.

/// [`inner_product`](crate::inner_product()) as a plain loop over words, to compare it with.
///
/// The compiler may still use the vectors that every processor of the target has: SSE2 or NEON.
#[doc(hidden)]
pub fn inner_product_portable(a: &[u64], b: &[u64]) -> bool {
    parity(a.iter().zip(b).fold(0, |sum, (a, b)| sum ^ (a & b)))
}

#[inline]
pub(crate) fn parity(word: u64) -> bool {
    word.count_ones() % 2 == 1
}
