//! The fields GF(2^m), by tables of the powers and logarithms of a primitive element α.

use alloc::vec;
use alloc::vec::Vec;

pub(crate) const MIN_DEGREE: usize = 3;
pub(crate) const MAX_DEGREE: usize = 13;

/// A primitive polynomial of each degree: those that `galois` uses for BCH codes.
const POLYNOMIALS: [u16; MAX_DEGREE - MIN_DEGREE + 1] =
    [0xB, 0x13, 0x25, 0x43, 0x89, 0x11D, 0x211, 0x409, 0x805, 0x1053, 0x201B];

/// The order of α in the field of this degree, and so the length of an unshortened block.
pub(crate) const fn order(degree: usize) -> usize {
    (1 << degree) - 1
}

#[derive(Clone)]
pub(crate) struct Field {
    /// Two periods, so that a sum of logarithms needs no reduction.
    powers: Vec<u16>,
    logs: Vec<u16>,
}

impl Field {
    pub(crate) fn new(degree: usize) -> Self {
        let mut powers = Vec::with_capacity(2 * order(degree));
        let mut logs = vec![0; 1 << degree];
        let mut element = 1;
        for log in 0..order(degree) as u16 {
            powers.push(element);
            logs[usize::from(element)] = log;
            element <<= 1;
            if element >> degree != 0 {
                element ^= POLYNOMIALS[degree - MIN_DEGREE];
            }
        }
        powers.extend_from_within(..);
        Self { powers, logs }
    }

    pub(crate) fn order(&self) -> usize {
        self.powers.len() / 2
    }

    /// α to an exponent below twice the order.
    pub(crate) fn power(&self, exponent: usize) -> u16 {
        self.powers[exponent]
    }

    /// The sum of two exponents below the order, reduced without a division.
    pub(crate) fn add_exponents(&self, a: usize, b: usize) -> usize {
        (a + b).min((a + b).wrapping_sub(self.order()))
    }

    /// The logarithm of an element other than zero.
    pub(crate) fn log(&self, element: u16) -> usize {
        self.logs[usize::from(element)].into()
    }

    pub(crate) fn multiply(&self, a: u16, b: u16) -> u16 {
        if a == 0 || b == 0 { 0 } else { self.power(self.log(a) + self.log(b)) }
    }

    /// The quotient of two elements other than zero.
    pub(crate) fn divide(&self, a: u16, b: u16) -> u16 {
        self.power(self.log(a) + self.order() - self.log(b))
    }

    /// Adds `factor` times as many of `terms` as fit.
    pub(crate) fn add_scaled(&self, sum: &mut [u16], terms: &[u16], factor: u16) {
        sum.iter_mut().zip(terms).for_each(|(sum, &term)| *sum ^= self.multiply(factor, term));
    }

    /// The product of x + α^e over the `exponents`, highest power first. Read from the lowest, it is
    /// that of 1 + α^e·x.
    pub(crate) fn with_roots(&self, exponents: impl Iterator<Item = usize>) -> Vec<u16> {
        exponents.fold(vec![1], |factor, exponent| {
            let mut product = [&factor[..], &[0]].concat();
            self.add_scaled(&mut product[1..], &factor, self.power(exponent));
            product
        })
    }
}
