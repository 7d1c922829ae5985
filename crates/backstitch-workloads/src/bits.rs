//! Bits packed in words, lowest first.

#[inline]
pub(crate) fn get(words: &[u64], index: usize) -> bool {
    words[index / 64] >> (index % 64) & 1 == 1
}

#[inline]
pub(crate) fn set(words: &mut [u64], index: usize, bit: bool) {
    let word = &mut words[index / 64];
    *word = *word & !(1 << (index % 64)) | u64::from(bit) << (index % 64);
}

#[inline]
pub(crate) fn xor(words: &mut [u64], other: &[u64]) {
    words.iter_mut().zip(other).for_each(|(word, other)| *word ^= other);
}

/// Adds numbers of equally many words, dropping the last carry.
pub(crate) fn add(total: &mut [u64], other: &[u64]) {
    let mut carry = false;
    for (word, &other) in total.iter_mut().zip(other) {
        (*word, carry) = word.carrying_add(other, carry);
    }
}
