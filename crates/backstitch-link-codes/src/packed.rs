//! Bits packed in words, lowest bit first.

use core::ops::Range;

pub(crate) const fn words_for(bits: usize) -> usize {
    bits.div_ceil(64)
}

pub(crate) fn get(words: &[u64], place: usize) -> bool {
    words[place / 64] >> (place % 64) & 1 == 1
}

pub(crate) fn flip(words: &mut [u64], place: usize) {
    words[place / 64] ^= 1 << (place % 64);
}

pub(crate) fn xor(words: &mut [u64], other: &[u64]) {
    words.iter_mut().zip(other).for_each(|(word, other)| *word ^= other);
}

pub(crate) fn is_zero(words: &[u64]) -> bool {
    words.iter().all(|&word| word == 0)
}

/// The 64 bits from `start` on, with zeros past the end of the slice.
pub(crate) fn window(words: &[u64], start: usize) -> u64 {
    let next = words.get(start / 64 + 1).copied().unwrap_or(0);
    ((u128::from(next) << 64 | u128::from(words[start / 64])) >> (start % 64)) as u64
}

/// Each word that `places` touches: its index, and the mask of those places in it.
pub(crate) fn masks(places: Range<usize>) -> impl Iterator<Item = (usize, u64)> {
    (places.start / 64..words_for(places.end)).map(move |index| {
        let below = places.start.saturating_sub(64 * index);
        let above = (64 * (index + 1)).saturating_sub(places.end);
        (index, (u64::MAX << below) & (u64::MAX >> above))
    })
}

/// Clears the rest of the word in which the first `bits` bits end.
pub(crate) fn trim(words: &mut [u64], bits: usize) {
    if !bits.is_multiple_of(64) {
        words[bits / 64] &= (1 << (bits % 64)) - 1;
    }
}

/// Adds `other` at `start`. Any of its words that reach past the slice are zero there.
pub(crate) fn xor_at(words: &mut [u64], start: usize, other: &[u64]) {
    let mut carry = 0;
    for (word, &other) in words[start / 64..].iter_mut().zip(other.iter().chain(&[0])) {
        let shifted = u128::from(other) << (start % 64);
        *word ^= shifted as u64 | carry;
        carry = (shifted >> 64) as u64;
    }
}

/// The places of the ones in `word`, if it stands at `index` in a slice.
fn ones_in(index: usize, mut word: u64) -> impl Iterator<Item = usize> {
    (0..word.count_ones()).map(move |_| {
        let place = 64 * index + word.trailing_zeros() as usize;
        word &= word - 1;
        place
    })
}

pub(crate) fn ones(words: &[u64]) -> impl Iterator<Item = usize> {
    words.iter().enumerate().flat_map(|(index, &word)| ones_in(index, word))
}

pub(crate) fn zeros(words: &[u64], places: Range<usize>) -> impl Iterator<Item = usize> {
    masks(places).flat_map(|(index, mask)| ones_in(index, !words[index] & mask))
}
