//! The hash under an explicit seed.

/// The longest hash, in bits.
pub const MAX_HASH_BITS: u32 = 64;

/// The inner product over GF(2) of two bit strings. The shorter one counts as padded with zeros.
pub fn inner_product(a: &[u64], b: &[u64]) -> bool {
    a.iter().zip(b).fold(0, |sum, (a, b)| sum ^ (a & b)).count_ones() % 2 == 1
}

/// Hashes the first `len` bits of `input` to `bits` bits.
///
/// Bit `j` of the hash is the inner product of the input with the seed's bits from `j * len` up to
/// `(j + 1) * len`. Bit `i` of a string is bit `i % 64` of its word `i / 64`.
///
/// # Panics
/// If `bits` exceeds [`MAX_HASH_BITS`], `input` has fewer than `len` bits, or `seed` has fewer than
/// `bits * len`.
pub fn hash(input: &[u64], len: usize, seed: &[u64], bits: u32) -> u64 {
    assert!(bits <= MAX_HASH_BITS, "a hash has at most 64 bits");
    assert!(len <= input.len() * 64, "the input is shorter than its stated length");
    assert!(len * bits as usize <= seed.len() * 64, "the seed is too short");
    let seed_word = |position: usize| {
        let word = |index: usize| seed.get(index).copied().unwrap_or(0);
        let (index, shift) = (position / 64, position as u32 % 64);
        word(index) >> shift | word(index + 1).unbounded_shl(64 - shift)
    };
    (0..bits as usize).fold(0, |hash, bit| {
        let sum = input[..len.div_ceil(64)].iter().enumerate().fold(0, |sum, (index, word)| {
            let mask = !u64::MAX.unbounded_shl((len - index * 64).min(64) as u32);
            sum ^ (word & mask & seed_word(bit * len + index * 64))
        });
        hash | u64::from(sum.count_ones() % 2) << bit
    })
}
