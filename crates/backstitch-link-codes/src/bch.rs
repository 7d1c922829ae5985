//! The family of codes for one number of errors, and the choice among them by data length.

use alloc::vec::Vec;
use core::fmt;

use crate::cyclic::Cyclic;
use crate::generator::Shape;
use crate::packed::{self, words_for};
use crate::{CodeError, Repetition, Undecodable, error};

/// The shortened binary BCH codes that correct T errors, one for each data length up to a limit.
///
/// Each length takes the primitive, narrow-sense code with the shortest block over the fields up to
/// GF(2^13). Where that is no shorter, the block is the data 2T + 1 times over, and each bit is
/// decoded by majority. Either way, the block starts with the data.
///
/// The tables take 16 KiB for each 64 parity bits in each field used, so share one value among links.
#[derive(Clone)]
pub struct Bch {
    errors: u32,
    most_bits: usize,
    codes: Vec<Cyclic>,
}

impl Bch {
    /// The most errors that a code can be made to correct.
    pub const MAX_ERRORS: u32 = error::MAX_ERRORS;
    /// The most data bits in a block.
    pub const MAX_DATA_BITS: usize = error::MAX_DATA_BITS;

    /// The codes that correct `errors` errors, for 1 to `most_bits` data bits. Both are at least 1.
    pub fn new(errors: u32, most_bits: usize) -> Result<Self, CodeError> {
        if !(1..=Self::MAX_ERRORS).contains(&errors) {
            return Err(CodeError::Errors(errors));
        }
        if !(1..=Self::MAX_DATA_BITS).contains(&most_bits) {
            return Err(CodeError::DataBits(most_bits));
        }
        let mut codes: Vec<Cyclic> = Vec::new();
        for shape in (1..=most_bits).filter_map(|bits| Shape::shortest(errors, bits)) {
            if codes.iter().all(|code| code.shape != shape) {
                codes.push(Cyclic::new(shape, errors as usize));
            }
        }
        Ok(Self { errors, most_bits, codes })
    }

    /// The length of the block for `bits` data bits. It is 0 for 0 bits, and grows with `bits`.
    ///
    /// This builds nothing and checks no limit: where no field has a code, it is the length of
    /// repetition.
    pub fn block_bits(errors: u32, bits: usize) -> usize {
        match Shape::shortest(errors, bits) {
            Some(shape) => bits + shape.parity_bits,
            None => bits.saturating_mul((errors as usize).saturating_mul(2).saturating_add(1)),
        }
    }

    /// How many errors the codes correct.
    pub fn errors(&self) -> u32 {
        self.errors
    }

    /// Writes the block for the first `bits` bits of `data`, and clears the rest of its last word.
    ///
    /// # Panics
    ///
    /// If `bits` is above `most_bits`, or a slice is too short.
    pub fn encode(&self, data: &[u64], bits: usize, block: &mut [u64]) {
        let (code, length) = self.code_and_length(bits);
        let (start, rest) = block[..words_for(length)].split_at_mut(words_for(bits));
        start.copy_from_slice(&data[..words_for(bits)]);
        packed::trim(start, bits);
        rest.fill(0);
        match code {
            Some(code) => code.append_parity(&mut block[..words_for(length)], bits),
            None => {
                for bit in (0..bits).filter(|&bit| packed::get(data, bit)) {
                    (bit + bits..length).step_by(bits).for_each(|copy| packed::flip(block, copy));
                }
            }
        }
    }

    /// Writes the `bits` data bits of a received block, and clears the rest of their last word.
    /// Places past the block are ignored. An undamaged block takes no allocation.
    ///
    /// Any e errors and f erasures with 2e + f ≤ 2T are corrected. More than 2T erasures are filled
    /// if exactly one codeword agrees with all that was heard. Heavier damage gives an error or
    /// another codeword's data. After an error, `data` holds the data bits as received, with
    /// erasures as 0.
    ///
    /// # Panics
    ///
    /// If `bits` is above `most_bits`, or a slice is too short.
    pub fn decode(
        &self,
        ones: &[u64],
        present: &[u64],
        bits: usize,
        data: &mut [u64],
    ) -> Result<(), Undecodable> {
        let (code, length) = self.code_and_length(bits);
        for (index, mask) in packed::masks(0..bits) {
            data[index] = ones[index] & present[index] & mask;
        }
        let corrections = match code {
            Some(code) => code.corrections(ones, present, bits, data),
            None => outvoted(ones, present, bits, length),
        };
        for place in corrections.ok_or(Undecodable)? {
            if place < bits {
                packed::flip(data, place);
            }
        }
        Ok(())
    }

    /// The code for a data length, which is `None` for repetition, and the length of its block.
    fn code_and_length(&self, bits: usize) -> (Option<&Cyclic>, usize) {
        assert!(bits <= self.most_bits, "{bits} data bits, in a code for {}", self.most_bits);
        let shape = Shape::shortest(self.errors, bits);
        match self.codes.iter().find(|code| Some(code.shape) == shape) {
            Some(code) => (Some(code), bits + code.shape.parity_bits),
            None => (None, Self::block_bits(self.errors, bits)),
        }
    }
}

/// In a block that repeats its data, the bits whose first copy, read as 0 if erased, differs from
/// the majority. `None` if some bit has no majority.
fn outvoted(ones: &[u64], present: &[u64], bits: usize, length: usize) -> Option<Vec<usize>> {
    let mut corrections = Vec::new();
    for bit in 0..bits {
        let mut votes = [0, 0];
        for copy in (bit..length).step_by(bits) {
            votes[usize::from(packed::get(ones, copy))] += u32::from(packed::get(present, copy));
        }
        let first = packed::get(ones, bit) && packed::get(present, bit);
        if Repetition::ONCE.decide(votes[1], votes[0])? != first {
            corrections.push(bit);
        }
    }
    Some(corrections)
}

impl fmt::Debug for Bch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Bch")
            .field("errors", &self.errors)
            .field("most_bits", &self.most_bits)
            .finish_non_exhaustive()
    }
}
