//! Filling erasures by Gaussian elimination on the parity equations.

use alloc::vec;
use alloc::vec::Vec;

use crate::packed::{self, words_for};

/// The erased data places that held a 1, if exactly one choice explains `remainder`.
///
/// `heard` marks the parity bits that arrived. An erased one appears in no equation but its own,
/// so that equation is dropped. `add_column(place, parity)` flips the parity bits that a data bit
/// is in, and is called for ever lower places.
pub(crate) fn solve(
    mut add_column: impl FnMut(usize, &mut [u64]),
    remainder: &[u64],
    heard: &[u64],
    present: &[u64],
    bits: usize,
) -> Option<Vec<usize>> {
    let unknowns: Vec<usize> = packed::zeros(present, 0..bits).collect();
    // Each vector is a sum of columns followed by the set of their unknowns, with a pivot at which
    // all later vectors are zero.
    let mut basis: Vec<(usize, Vec<u64>)> = Vec::new();
    // What is left of `column` once it is zero at every pivot, then the unknowns that it took.
    let reduce = |basis: &[(usize, Vec<u64>)], column: &[u64]| {
        let mut vector = vec![0; heard.len() + words_for(unknowns.len())];
        for (index, heard) in heard.iter().enumerate() {
            vector[index] = column[index] & heard;
        }
        for (pivot, other) in basis {
            if packed::get(&vector, *pivot) {
                packed::xor(&mut vector, other);
            }
        }
        vector
    };
    let mut column = vec![0; heard.len()];
    for (unknown, &place) in unknowns.iter().enumerate().rev() {
        column.fill(0);
        add_column(place, &mut column);
        let mut vector = reduce(&basis, &column);
        // A column that the others span leaves two solutions or none.
        let pivot = packed::ones(&vector[..heard.len()]).next()?;
        packed::flip(&mut vector[heard.len()..], unknown);
        basis.push((pivot, vector));
    }
    let reduced = reduce(&basis, remainder);
    let (rest, used) = reduced.split_at(heard.len());
    packed::is_zero(rest).then(|| packed::ones(used).map(|unknown| unknowns[unknown]).collect())
}
