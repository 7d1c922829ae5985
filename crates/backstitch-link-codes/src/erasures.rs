//! Filling erasures by Gaussian elimination on the parity equations.

use alloc::vec;
use alloc::vec::Vec;

use crate::packed::{self, words_for};
use crate::remainder::Divider;

/// The erased data places that held a 1, if exactly one choice explains `remainder`.
///
/// `heard` marks the parity bits that arrived. An erased one appears in no equation but its own,
/// so that equation is dropped.
pub(crate) fn solve(
    divider: &Divider,
    remainder: &[u64],
    heard: &[u64],
    present: &[u64],
    bits: usize,
) -> Option<Vec<usize>> {
    let unknowns: Vec<usize> = packed::zeros(present, 0..bits).collect();
    let mut basis = Basis { heard, unknowns: unknowns.len(), vectors: Vec::new() };
    let (mut column, mut column_place) = (divider.last_column(), bits - 1);
    for (unknown, &place) in unknowns.iter().enumerate().rev() {
        (place..column_place).for_each(|_| divider.times_x(&mut column));
        column_place = place;
        let mut vector = basis.reduce(&column);
        // A column that the others span leaves two solutions or none.
        let pivot = packed::ones(&vector[..heard.len()]).next()?;
        packed::flip(&mut vector[heard.len()..], unknown);
        basis.vectors.push((pivot, vector));
    }
    let reduced = basis.reduce(remainder);
    let (rest, used) = reduced.split_at(heard.len());
    packed::is_zero(rest).then(|| packed::ones(used).map(|unknown| unknowns[unknown]).collect())
}

struct Basis<'a> {
    heard: &'a [u64],
    unknowns: usize,
    /// Each is a sum of columns followed by the set of their unknowns, with a pivot at which all
    /// later vectors are zero.
    vectors: Vec<(usize, Vec<u64>)>,
}

impl Basis<'_> {
    /// What is left of `column` once it is zero at every pivot, then the unknowns that it took.
    fn reduce(&self, column: &[u64]) -> Vec<u64> {
        let mut vector = vec![0; self.heard.len() + words_for(self.unknowns)];
        for (index, heard) in self.heard.iter().enumerate() {
            vector[index] = column[index] & heard;
        }
        for (pivot, other) in &self.vectors {
            if packed::get(&vector, *pivot) {
                packed::xor(&mut vector, other);
            }
        }
        vector
    }
}
