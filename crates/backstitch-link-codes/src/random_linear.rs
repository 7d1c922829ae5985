//! The systematic linear code whose parity equations are drawn from a seed.

use alloc::vec;
use alloc::vec::Vec;

use crate::packed::{self, words_for};
use crate::{Undecodable, erasures};

/// A code for erasures, of any length: the data, and then checks that each sum a random half of it.
///
/// If f places of a block are erased, and no bit is flipped, then at most a share (2^f − 1) / 2^checks
/// of all seeds fails to decode it. No seed decodes it wrongly. The code needs no tables, so take
/// another seed for each block: the share of the blocks that fail then keeps to that bound.
///
/// ```
/// let code = backstitch_link_codes::RandomLinear::new(7, 32, 24);
/// let (mut block, mut data) = ([0], [0]);
/// code.encode(&[0xCAFE_F00D], &mut block);
/// code.decode(&block, &[!0xFF0], &mut data)?;
/// assert_eq!(data, [0xCAFE_F00D]);
/// # Ok::<(), backstitch_link_codes::Undecodable>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RandomLinear {
    key: u64,
    bits: usize,
    checks: usize,
}

impl RandomLinear {
    /// The code of `seed` for blocks of `bits` data bits and then `checks` more.
    pub fn new(seed: u64, bits: usize, checks: usize) -> Self {
        Self { key: split_mix(seed, 0), bits, checks }
    }

    /// Writes the block for `data`, and clears the rest of its last word.
    ///
    /// # Panics
    ///
    /// If a slice is too short.
    pub fn encode(&self, data: &[u64], block: &mut [u64]) {
        let block = &mut block[..words_for(self.bits + self.checks)];
        let (start, rest) = block.split_at_mut(words_for(self.bits));
        start.copy_from_slice(&data[..start.len()]);
        packed::trim(start, self.bits);
        rest.fill(0);
        let parity = self.parity(start);
        packed::xor_at(block, self.bits, &parity);
    }

    /// Writes the data of the one codeword that agrees with all that was heard, and clears the rest of
    /// its last word. If there is none, or more than one, `data` holds the data bits as received, with
    /// erasures as 0. So a flip is noticed, as far as checks are left over, but never corrected.
    ///
    /// # Panics
    ///
    /// If a slice is too short.
    pub fn decode(
        &self,
        ones: &[u64],
        present: &[u64],
        data: &mut [u64],
    ) -> Result<(), Undecodable> {
        let data = &mut data[..words_for(self.bits)];
        for (index, mask) in packed::masks(0..self.bits) {
            data[index] = ones[index] & present[index] & mask;
        }
        let (mut remainder, mut heard) = (self.parity(data), Vec::new());
        for (index, mask) in packed::masks(0..self.checks) {
            let start = self.bits + 64 * index;
            remainder[index] ^= packed::window(ones, start);
            heard.push(packed::window(present, start) & mask);
        }
        let column = |place, column: &mut [u64]| self.add_column(place, column);
        let held_one = erasures::solve(column, &remainder, &heard, present, self.bits);
        held_one.ok_or(Undecodable)?.into_iter().for_each(|place| packed::flip(data, place));
        Ok(())
    }

    /// The checks of `data`, which is zero past its bits.
    fn parity(&self, data: &[u64]) -> Vec<u64> {
        let mut parity = vec![0; words_for(self.checks)];
        packed::ones(data).for_each(|place| self.add_column(place, &mut parity));
        packed::trim(&mut parity, self.checks);
        parity
    }

    /// Flips the checks whose sums have the data bit at `place`.
    fn add_column(&self, place: usize, checks: &mut [u64]) {
        for (index, word) in checks.iter_mut().enumerate() {
            *word ^= split_mix(self.key, (place as u64) << 32 | index as u64);
        }
    }
}

/// Word number `index` of the generator SplitMix64. Unlike a shift register it is not linear in bits,
/// which would tie the columns to each other.
fn split_mix(seed: u64, index: u64) -> u64 {
    let word = seed.wrapping_add((index + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15));
    let word = (word ^ word >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    let word = (word ^ word >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
    word ^ word >> 31
}
