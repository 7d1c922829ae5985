//! The BCH code of one field, shortened to any length.
//!
//! Place i of a block of n bits holds the coefficient of x^(n-1-i): the data, then the parity.

use alloc::vec::Vec;

use crate::field::Field;
use crate::generator::{self, Shape};
use crate::packed::{self, words_for};
use crate::remainder::{Divider, Remainder};
use crate::{erasures, locator};

#[derive(Clone)]
pub(crate) struct Cyclic {
    pub(crate) shape: Shape,
    errors: usize,
    field: Field,
    divider: Divider,
}

impl Cyclic {
    pub(crate) fn new(shape: Shape, errors: usize) -> Self {
        let field = Field::new(shape.field_degree);
        let divider = Divider::new(&generator::polynomial(&field, errors), shape.parity_bits);
        Self { shape, errors, field, divider }
    }

    /// Writes the parity after the data, where `block` is zero.
    pub(crate) fn append_parity(&self, block: &mut [u64], bits: usize) {
        let parity = self.divider.parity(block, bits);
        packed::xor_at(block, bits, &parity[..self.divider.words()]);
    }

    /// The places to flip in `data`, which holds the data bits as received and erasures as 0.
    /// Those from `bits` on are in the parity.
    pub(crate) fn corrections(
        &self,
        ones: &[u64],
        present: &[u64],
        bits: usize,
        data: &[u64],
    ) -> Option<Vec<usize>> {
        let parity_bits = self.shape.parity_bits;
        let words = words_for(parity_bits);
        let mut remainder = self.divider.parity(data, bits);
        for (index, mask) in packed::masks(0..parity_bits) {
            let start = bits + 64 * index;
            remainder[index] ^= packed::window(ones, start) & packed::window(present, start) & mask;
        }
        let erased: usize = packed::masks(0..bits + parity_bits)
            .map(|(index, mask)| (!present[index] & mask).count_ones() as usize)
            .sum();

        if erased > parity_bits {
            None
        } else if erased > 2 * self.errors {
            let mut heard: Remainder = [0; _];
            for (index, mask) in packed::masks(0..parity_bits) {
                heard[index] = packed::window(present, bits + 64 * index) & mask;
            }
            let (mut column, mut column_place) = (self.divider.feedback.clone(), bits - 1);
            let add_column = |place, parity: &mut [u64]| {
                (place..column_place).for_each(|_| self.divider.times_x(&mut column));
                column_place = place;
                packed::xor(parity, &column);
            };
            erasures::solve(add_column, &remainder[..words], &heard[..words], present, bits)
        } else if packed::is_zero(&remainder[..words]) {
            Some(Vec::new())
        } else {
            self.within_radius(&remainder[..words], present, bits + parity_bits)
        }
    }

    /// The flips that give the codeword with 2e + f ≤ 2T. Reading the f erasures as all zeros or as
    /// all ones gets at least half of them right, and so leaves at most T errors.
    fn within_radius(
        &self,
        remainder: &[u64],
        present: &[u64],
        length: usize,
    ) -> Option<Vec<usize>> {
        let erased: Vec<usize> = packed::zeros(present, 0..length).collect();
        let attempt = |read_as_ones: &[usize]| {
            let powers = packed::ones(remainder)
                .map(|bit| self.shape.parity_bits - 1 - bit)
                .chain(read_as_ones.iter().map(|place| length - 1 - place));
            let mut flips = locator::locate(&self.field, powers, self.errors, length)?;
            flips.iter_mut().for_each(|power| *power = length - 1 - *power);
            let errors = flips.iter().filter(|&&place| packed::get(present, place)).count();
            flips.extend(read_as_ones);
            (2 * errors + erased.len() <= 2 * self.errors).then_some(flips)
        };
        attempt(&[]).or_else(|| if erased.is_empty() { None } else { attempt(&erased) })
    }
}
