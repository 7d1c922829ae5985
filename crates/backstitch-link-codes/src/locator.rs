//! Finding flipped bits: syndromes, Berlekamp–Massey, and Chien's search.

use alloc::vec;
use alloc::vec::Vec;

use crate::field::Field;

/// The powers of x, at most `errors` of them and all below `length`, whose sum has the same
/// remainder as the sum of `powers`.
pub(crate) fn locate(
    field: &Field,
    powers: impl Iterator<Item = usize>,
    errors: usize,
    length: usize,
) -> Option<Vec<usize>> {
    let mut locator = berlekamp_massey(field, &syndromes(field, powers, errors))?;
    let mut found: Vec<usize> = Vec::with_capacity(errors);
    while locator.len() > 1 {
        let from = found.last().map_or(0, |last| last + 1);
        let root = next_root(field, &locator, from, length)?;
        // Dividing the root out makes the rest of the search cheaper.
        locator.pop();
        for index in 1..locator.len() {
            locator[index] ^= field.multiply(locator[index - 1], field.power(root));
        }
        found.push(root);
    }
    Some(found)
}

/// The values of the sum of `powers` at α, α², …, α^(2 `errors`).
fn syndromes(field: &Field, powers: impl Iterator<Item = usize>, errors: usize) -> Vec<u16> {
    let mut syndromes = vec![0; 2 * errors];
    for power in powers {
        let (mut exponent, step) = (power, field.add_exponents(power, power));
        for pair in syndromes.chunks_exact_mut(2) {
            pair[0] ^= field.power(exponent);
            exponent = field.add_exponents(exponent, step);
        }
    }
    // A binary polynomial's value at a square is the square of its value.
    for index in 0..errors {
        syndromes[2 * index + 1] = field.multiply(syndromes[index], syndromes[index]);
    }
    syndromes
}

/// The monic polynomial, highest power first, that has the root α^d for each flipped x^d. `None` if
/// it would take more flips than the syndromes can place.
fn berlekamp_massey(field: &Field, syndromes: &[u16]) -> Option<Vec<u16>> {
    let (mut locator, mut previous, mut saved) = (vec![1], vec![1], Vec::new());
    let (mut previous_discrepancy, mut shift) = (1, 1);
    // In a binary code every second discrepancy is zero.
    for step in (0..syndromes.len()).step_by(2) {
        let terms = locator.iter().zip(syndromes[..=step].iter().rev());
        let discrepancy = terms.fold(0, |sum, (&a, &b)| sum ^ field.multiply(a, b));
        if discrepancy != 0 {
            let grows = shift + previous.len() > locator.len();
            if grows {
                saved.clone_from(&locator);
                locator.resize(shift + previous.len(), 0);
            }
            let scale = field.divide(discrepancy, previous_discrepancy);
            field.add_scaled(&mut locator[shift..], &previous, scale);
            if grows {
                core::mem::swap(&mut previous, &mut saved);
                (previous_discrepancy, shift) = (discrepancy, 0);
            }
        }
        shift += 2;
    }
    (locator.len() - 1 <= syndromes.len() / 2).then_some(locator)
}

/// The least d in `from..length` for which α^d is a root.
fn next_root(field: &Field, locator: &[u16], from: usize, length: usize) -> Option<usize> {
    if let [_, root] = *locator {
        return (root != 0).then(|| field.log(root)).filter(|log| (from..length).contains(log));
    }
    // For each term, the logarithm of its value at α^d, and what the next d adds to that.
    let mut terms = Vec::with_capacity(locator.len());
    for (power, &coefficient) in locator.iter().rev().enumerate() {
        if coefficient != 0 {
            terms.push(((field.log(coefficient) + power * from) % field.order(), power));
        }
    }
    (from..length).find(|_| {
        let mut value = 0;
        for (log, step) in &mut terms {
            value ^= field.power(*log);
            *log = field.add_exponents(*log, *step);
        }
        value == 0
    })
}
