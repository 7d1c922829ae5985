//! The generator for T errors: the least binary polynomial with the roots α, α², …, α^2T.

use alloc::vec;
use alloc::vec::Vec;

use crate::field::{Field, MAX_DEGREE, MIN_DEGREE, order};
use crate::packed::{self, words_for};

const MAX_ERRORS: usize = crate::error::MAX_ERRORS as usize;
pub(crate) const MAX_PARITY_WORDS: usize = words_for(MAX_DEGREE * MAX_ERRORS);

/// The generator's degree, by errors and then by the field's degree. In a field too small for the
/// errors it is the whole length, which leaves no room for data.
static PARITY_BITS: [[u16; MAX_DEGREE + 1]; MAX_ERRORS + 1] = {
    let mut table = [[0; MAX_DEGREE + 1]; MAX_ERRORS + 1];
    let mut errors = 1;
    while errors <= MAX_ERRORS {
        let mut degree = MIN_DEGREE;
        while degree <= MAX_DEGREE {
            table[errors][degree] = if 2 * errors < order(degree) {
                table[errors - 1][degree] + new_roots(2 * errors - 1, order(degree))
            } else {
                order(degree) as u16
            };
            degree += 1;
        }
        errors += 1;
    }
    table
};

/// How many conjugates α^`exponent` has, itself included; 0 if a lower power already brought them.
const fn new_roots(exponent: usize, order: usize) -> u16 {
    let (mut conjugate, mut count) = (2 * exponent % order, 1);
    while conjugate > exponent {
        conjugate = 2 * conjugate % order;
        count += 1;
    }
    if conjugate == exponent { count } else { 0 }
}

/// The code that a field gives for some number of errors.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Shape {
    pub(crate) field_degree: usize,
    pub(crate) parity_bits: usize,
}

impl Shape {
    /// The shape with the shortest block, in the smallest field on a tie. `None` if no field beats
    /// repeating each bit.
    pub(crate) fn shortest(errors: u32, bits: usize) -> Option<Self> {
        let row = PARITY_BITS.get(errors as usize)?;
        let mut fewest = bits.saturating_mul(2 * errors as usize);
        let mut best = None;
        for (field_degree, &parity_bits) in row.iter().enumerate().skip(MIN_DEGREE) {
            let parity_bits = usize::from(parity_bits);
            if parity_bits < fewest && bits <= order(field_degree) - parity_bits {
                fewest = parity_bits;
                best = Some(Self { field_degree, parity_bits });
            }
        }
        best
    }
}

/// The generator's coefficients, packed with the lowest power first.
pub(crate) fn polynomial(field: &Field, errors: usize) -> Vec<u64> {
    let mut product = vec![0; words_for(MAX_DEGREE * errors + 1)];
    product[0] = 1;
    for exponent in (1..2 * errors).step_by(2) {
        let mut next = vec![0; product.len()];
        // The minimal polynomial of α^exponent, or 1 if a lower power has the same.
        let conjugates =
            (0..new_roots(exponent, field.order())).map(|it| (exponent << it) % field.order());
        for (power, &coefficient) in field.with_roots(conjugates).iter().rev().enumerate() {
            if coefficient != 0 {
                packed::xor_at(&mut next, power, &product);
            }
        }
        product = next;
    }
    product
}
