//! Sending each bit several times, and taking the majority of the copies heard.

use crate::error::{CodeError, MAX_TIMES};
use crate::packed::{self, words_for};

/// The code that sends each bit a fixed number of times in a row.
///
/// ```
/// let code = backstitch_link_codes::Repetition::new(5)?.with_quorum(2)?;
/// assert_eq!(code.decide(2, 1), Some(true));
/// assert_eq!(code.decide(1, 0), None);
/// # Ok::<(), backstitch_link_codes::CodeError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Repetition {
    times: u32,
    quorum: u32,
}

impl Repetition {
    /// Each bit is sent as it is.
    pub const ONCE: Self = Self { times: 1, quorum: 1 };

    /// Sends each bit `times` times, from 1 to 65,535. The quorum is 1.
    pub fn new(times: u32) -> Result<Self, CodeError> {
        if !(1..=MAX_TIMES).contains(&times) {
            return Err(CodeError::Times(times));
        }
        Ok(Self { times, quorum: 1 })
    }

    /// Reads fewer than `quorum` copies as silence, so that stray bits on an idle link are not
    /// taken for data. A higher quorum tolerates fewer erasures. It is from 1 to `times`.
    pub fn with_quorum(self, quorum: u32) -> Result<Self, CodeError> {
        if !(1..=self.times).contains(&quorum) {
            return Err(CodeError::Quorum { quorum, times: self.times });
        }
        Ok(Self { quorum, ..self })
    }

    /// How many copies of each bit are sent.
    #[inline]
    pub fn times(&self) -> u32 {
        self.times
    }

    /// The fewest copies that must be heard.
    #[inline]
    pub fn quorum(&self) -> u32 {
        self.quorum
    }

    /// The majority of the copies heard, or `None` on a tie or below the quorum.
    #[inline]
    pub fn decide(&self, ones: u32, zeros: u32) -> Option<bool> {
        (ones != zeros && ones.saturating_add(zeros) >= self.quorum).then_some(ones > zeros)
    }

    /// Fills places `i * times..(i + 1) * times` of `block` with bit `i` of `data`, for each `i`
    /// below `bits`. The rest of the last word is cleared.
    ///
    /// # Panics
    ///
    /// If a slice is too short.
    pub fn encode(&self, data: &[u64], bits: usize, block: &mut [u64]) {
        let times = self.times as usize;
        block[..words_for(bits * times)].fill(0);
        for bit in packed::ones(&data[..words_for(bits)]).take_while(|&bit| bit < bits) {
            for (index, mask) in packed::masks(bit * times..(bit + 1) * times) {
                block[index] |= mask;
            }
        }
    }

    /// Decides each of `bits` bits, and marks in `known` those that were decided. An undecided bit
    /// is 0 in both `data` and `known`, as is the rest of the last word.
    ///
    /// # Panics
    ///
    /// If a slice is too short.
    pub fn decode(
        &self,
        ones: &[u64],
        present: &[u64],
        bits: usize,
        data: &mut [u64],
        known: &mut [u64],
    ) {
        let times = self.times as usize;
        data[..words_for(bits)].fill(0);
        known[..words_for(bits)].fill(0);
        for bit in 0..bits {
            let (mut for_one, mut for_zero) = (0, 0);
            for (index, mask) in packed::masks(bit * times..(bit + 1) * times) {
                for_one += (ones[index] & present[index] & mask).count_ones();
                for_zero += (!ones[index] & present[index] & mask).count_ones();
            }
            if let Some(value) = self.decide(for_one, for_zero) {
                packed::flip(known, bit);
                data[bit / 64] |= u64::from(value) << (bit % 64);
            }
        }
    }
}
