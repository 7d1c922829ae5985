//! Shortened Reed–Solomon codes over bytes, for the exchange of keys.
//!
//! The `fec` crate has the same codes, and referees these in the tests. Its decoder panics on some
//! words that are too damaged to decode, and noise may deliver any word.

use alloc::vec;
use alloc::vec::Vec;

use crate::field::Field;

/// The code whose words, highest term first, have the roots α to α^`checks`.
#[derive(Clone)]
pub struct ReedSolomon {
    field: Field,
    checks: usize,
}

/// Lowest term first.
type Polynomial = Vec<u16>;

impl ReedSolomon {
    /// The code with so many check bytes. A word has at most 255 bytes in all.
    pub fn new(checks: usize) -> Self {
        Self { field: Field::new(8), checks }
    }

    /// `data`, and then its checks.
    pub fn encode(&self, data: &[u8]) -> Vec<u8> {
        let generator = self.field.with_roots(1..=self.checks);
        let mut rest: Vec<u16> = data.iter().map(|&byte| byte.into()).collect();
        rest.resize(data.len() + self.checks, 0);
        for start in 0..data.len() {
            let factor = rest[start];
            self.field.add_scaled(&mut rest[start..], &generator, factor);
        }
        data.iter().copied().chain(rest[data.len()..].iter().map(|&byte| byte as u8)).collect()
    }

    /// The codeword that is meant, if the `erased` places plus twice the other errors are at most the
    /// checks. Otherwise it is `None` or any word.
    pub fn decode(&self, word: &[u8], erased: &[usize]) -> Option<Vec<u8>> {
        let (field, exponent) = (&self.field, |place: usize| word.len() - 1 - place);
        let received: Polynomial = word.iter().rev().map(|&byte| byte.into()).collect();
        let syndromes: Polynomial =
            (1..=self.checks).map(|power| self.value(&received, field.power(power))).collect();
        let locator =
            self.locator(&syndromes, field.with_roots(erased.iter().map(|&it| exponent(it))));
        let mut evaluator = vec![0; self.checks];
        for (shift, &factor) in locator.iter().enumerate().take(self.checks) {
            self.field.add_scaled(&mut evaluator[shift..], &syndromes, factor);
        }
        let odd_terms = locator.iter().zip(0..).skip(1);
        let derivative: Polynomial = odd_terms.map(|(&term, power)| term * (power % 2)).collect();
        let (mut word, mut roots) = (word.to_vec(), 0);
        for (place, byte) in word.iter_mut().enumerate() {
            let root = field.power(field.order() - exponent(place));
            if self.value(&locator, root) == 0 {
                // Forney's formula.
                let slope = Some(self.value(&derivative, root)).filter(|&slope| slope != 0)?;
                *byte ^= field.multiply(self.value(&evaluator, root), field.divide(1, slope)) as u8;
                roots += 1;
            }
        }
        (locator.iter().rposition(|&term| term != 0) == Some(roots)).then_some(word)
    }

    /// Berlekamp and Massey's algorithm, started from the locator of the `erasures`.
    fn locator(&self, syndromes: &[u16], erasures: Polynomial) -> Polynomial {
        let erased = erasures.len() - 1;
        let (mut locator, mut correction, mut length) = (erasures.clone(), erasures, erased);
        for step in erased..self.checks {
            let terms = locator.iter().zip(syndromes[..=step].iter().rev());
            let discrepancy = terms.fold(0, |sum, (&a, &b)| sum ^ self.field.multiply(a, b));
            correction.insert(0, 0);
            if discrepancy == 0 {
                continue;
            }
            let before = locator.clone();
            locator.resize(locator.len().max(correction.len()), 0);
            self.field.add_scaled(&mut locator, &correction, discrepancy);
            if 2 * length <= step + erased {
                length = step + 1 + erased - length;
                correction = vec![0; before.len()];
                self.field.add_scaled(&mut correction, &before, self.field.divide(1, discrepancy));
            }
        }
        locator
    }

    fn value(&self, polynomial: &[u16], at: u16) -> u16 {
        polynomial.iter().rev().fold(0, |sum, &term| self.field.multiply(sum, at) ^ term)
    }
}
