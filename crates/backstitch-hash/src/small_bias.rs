//! A generator whose every parity is nearly unbiased, with no assumption at all.
//!
//! The key is two elements x and y of a field of 2^b elements, and word i is x^i·y. A parity of the
//! first w words is a linear function of p(x)·y, for a polynomial p ≠ 0 of degree below w. That is
//! uniform unless x is one of p's roots, so the bias is below w/2^b. This is the powering
//! construction of Alon, Goldreich, Håstad and Peralta.

use core::ops::Mul;

use crate::{Fingerprint, Fingerprinter};

/// Each label has 2 to the power of this many consecutive words.
const LABEL_BITS: u32 = 32;

/// The words x^i·y, from some i on.
struct Powers<F> {
    x: F,
    word: F,
}

impl<F: Copy + Mul<Output = F>> Powers<F> {
    fn from_index(x: F, y: F, mut index: u128) -> Self {
        let (mut word, mut square) = (y, x);
        while index > 0 {
            if index & 1 == 1 {
                word = word * square;
            }
            (square, index) = (square * square, index >> 1);
        }
        Self { x, word }
    }

    fn next(&mut self) -> F {
        let word = self.word;
        self.word = word * self.x;
        word
    }
}

/// GF(2^128) under POLYVAL's product, which is the usual one in another basis.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Element([u64; 2]);

impl Mul for Element {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        Self(Fingerprinter::linear(other.0).extend(Fingerprint::EMPTY, self.0).words())
    }
}

/// One label's words, in halves.
pub(crate) struct Stream {
    powers: Powers<Element>,
    high_half: Option<u64>,
}

impl Stream {
    pub(crate) fn new(key: &[u8; 32], label: u64) -> Self {
        let word = |index: usize| u64::from_le_bytes(key.as_chunks().0[index]);
        let [x, y] = [0, 2].map(|first| Element([word(first), word(first + 1)]));
        Self { powers: Powers::from_index(x, y, u128::from(label) << LABEL_BITS), high_half: None }
    }

    pub(crate) fn next_u64(&mut self) -> u64 {
        self.high_half.take().unwrap_or_else(|| {
            let Element([low, high]) = self.powers.next();
            self.high_half = Some(high);
            low
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// GF(16), modulo t^4 + t + 1.
    #[derive(Clone, Copy)]
    struct Nibble(u8);

    impl Mul for Nibble {
        type Output = Self;

        fn mul(self, other: Self) -> Self {
            Self((0..4).rev().fold(0, |sum, bit| {
                let doubled = (sum << 1) ^ if sum & 8 == 0 { 0 } else { 0b1_0011 };
                doubled ^ if other.0 >> bit & 1 == 1 { self.0 } else { 0 }
            }))
        }
    }

    /// All 256 keys and all parities. The bound is met: some polynomial has w − 1 roots.
    #[test]
    fn no_parity_of_w_words_has_a_bias_above_w_less_one_in_sixteen() {
        for words in 1..=4 {
            let output = |key: usize| {
                let (x, y) = (Nibble(key as u8 >> 4), Nibble(key as u8 & 15));
                let mut powers = Powers::from_index(x, y, 0);
                (0..words).fold(0u32, |bits, _| bits << 4 | u32::from(powers.next().0))
            };
            let outputs: [u32; 256] = core::array::from_fn(output);
            let bias = |mask: u32| {
                let odd = outputs.iter().filter(|&&bits| (bits & mask).count_ones() % 2 == 1);
                (256 - 2 * odd.count() as i32).abs()
            };
            assert_eq!((1..1 << (4 * words)).map(bias).max(), Some((words - 1) * 256 / 16));
        }
    }

    fn element(bytes: u128) -> Element {
        let value = bytes.swap_bytes();
        Element([value as u64, (value >> 64) as u64])
    }

    /// The example in section 7 of RFC 8452.
    #[test]
    fn the_product_is_polyvals() {
        let product = element(0x66e94bd4ef8a2c3b884cfa59ca342b2e) * element(0xff << 120);
        assert_eq!(product, element(0xebe563401e7e91ea3ad6426b8140c394));
    }

    #[test]
    fn a_jump_lands_where_the_steps_do() {
        let (x, y) = (Element([3, 1 << 63]), Element([u64::MAX, 5]));
        let mut stepping = Powers::from_index(x, y, 0);
        for index in 0..70 {
            assert_eq!(Powers::from_index(x, y, index).next(), stepping.next());
        }
    }

    #[test]
    fn the_labels_are_stretches_of_one_sequence_that_starts_with_y() {
        let key = core::array::from_fn(|index| index as u8 + 1);
        let mut first = Stream::new(&key, 0);
        assert_eq!([first.next_u64(), first.next_u64()], [0x1817161514131211, 0x201f1e1d1c1b1a19]);
        let Powers { x, word } = Stream::new(&key, 6).powers;
        let stride = (0..32).fold(x, |power, _| power * power);
        assert_eq!(Stream::new(&key, 7).powers.word, word * stride);
    }
}
