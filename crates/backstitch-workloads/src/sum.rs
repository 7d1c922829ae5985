//! The arithmetic of `sum`.

/// Adds numbers of equally many words, dropping the last carry.
pub(crate) fn add(total: &mut [u64], other: &[u64]) {
    let mut carry = false;
    for (word, &other) in total.iter_mut().zip(other) {
        (*word, carry) = word.carrying_add(other, carry);
    }
}
