//! Remainders modulo a generator of degree r, a word of data at a time.
//!
//! The highest power comes first, as in a block: bit j of a remainder stands for x^(r-1-j).

use alloc::vec;
use alloc::vec::Vec;
use core::array;

use crate::generator::MAX_PARITY_WORDS;
use crate::packed::{self, words_for};

/// Room for any remainder, and for a zero word after it.
pub(crate) type Remainder = [u64; MAX_PARITY_WORDS + 1];

#[derive(Clone)]
pub(crate) struct Divider {
    /// The remainder of x^r, which is the parity of a block's last data bit.
    pub(crate) feedback: Vec<u64>,
    /// For each of a word's 8 bytes and each of its 256 values, the remainder of that times x^r.
    table: Vec<u64>,
}

impl Divider {
    /// `generator` has the lowest power first.
    pub(crate) fn new(generator: &[u64], degree: usize) -> Self {
        let words = words_for(degree);
        let mut feedback = vec![0; words];
        for power in packed::ones(generator).filter(|&power| power < degree) {
            packed::flip(&mut feedback, degree - 1 - power);
        }
        let mut divider = Self { feedback, table: vec![0; 8 * 256 * words] };
        let mut power = divider.feedback.clone();
        for bit in (0..64).rev() {
            for value in (0..256).filter(|value| value >> (bit % 8) & 1 == 1) {
                packed::xor(&mut divider.table[(bit / 8 * 256 + value) * words..], &power);
            }
            divider.times_x(&mut power);
        }
        divider
    }

    /// The length of a remainder.
    pub(crate) fn words(&self) -> usize {
        self.feedback.len()
    }

    pub(crate) fn times_x(&self, remainder: &mut [u64]) {
        let overflows = packed::get(remainder, 0);
        for index in 0..remainder.len() {
            remainder[index] = packed::window(remainder, 64 * index + 1);
        }
        if overflows {
            packed::xor(remainder, &self.feedback);
        }
    }

    /// The remainder of x^r times the first `bits` bits of `data`, of which there is at least one.
    pub(crate) fn parity(&self, data: &[u64], bits: usize) -> Remainder {
        let mut remainder = [0; _];
        // Leading zeros change nothing, so they pad the data to whole words.
        let padding = 64 * words_for(bits) - bits;
        self.absorb(&mut remainder, data[0] << padding);
        for index in 1..words_for(bits) {
            self.absorb(&mut remainder, packed::window(data, 64 * index - padding));
        }
        remainder
    }

    fn absorb(&self, remainder: &mut Remainder, word: u64) {
        let words = self.words();
        let bytes = (remainder[0] ^ word).to_le_bytes();
        let rows: [usize; 8] = array::from_fn(|at| (256 * at + usize::from(bytes[at])) * words);
        for index in 0..words {
            let mut sum = remainder[index + 1];
            for row in rows {
                sum ^= self.table[row + index];
            }
            remainder[index] = sum;
        }
    }
}
