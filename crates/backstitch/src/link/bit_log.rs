//! A packed string of bits.

use alloc::vec::Vec;

/// Makes room for `len` items. Every link's logs grow together, so doubling would double a run.
#[inline]
pub(super) fn reserve_sparingly<T>(items: &mut Vec<T>, len: usize) {
    if items.capacity() < len {
        items.reserve_exact(len + len / 4 - items.len());
    }
}

/// Bits addressed by position. Everything not yet written is 0.
#[derive(Clone, Debug, Default)]
pub(super) struct BitLog(Vec<u64>);

impl BitLog {
    /// Makes the positions before `end` readable and writable.
    #[inline]
    pub(super) fn reserve(&mut self, end: u64) {
        // The spare word lets reads and writes touch two words without a test.
        let words = (end / 64) as usize + 2;
        if self.0.len() < words {
            reserve_sparingly(&mut self.0, words);
            while self.0.len() < words {
                self.0.push(0);
            }
        }
    }

    /// Sets the ones of `bits`, with the lowest place at `position`.
    #[inline]
    pub(super) fn write(&mut self, position: u64, bits: u64) {
        let (index, shift) = ((position / 64) as usize, position % 64);
        self.0[index] |= bits << shift;
        self.0[index + 1] |= bits >> 1 >> (63 - shift);
    }

    /// The `count` bits from `position`, with `count` from 1 to 64.
    #[inline]
    pub(super) fn read(&self, position: u64, count: u32) -> u64 {
        let (index, shift) = ((position / 64) as usize, position % 64);
        let bits = self.0[index] >> shift | self.0[index + 1] << 1 << (63 - shift);
        bits & u64::MAX >> (64 - count)
    }

    /// The `count` bits from `position`, in words.
    #[inline]
    pub(super) fn words(&self, position: u64, count: u64) -> impl Iterator<Item = u64> {
        (0..count.div_ceil(64))
            .map(move |word| self.read(position + 64 * word, (count - 64 * word).min(64) as u32))
    }

    /// The first position from `start` on at which `other` differs, or at which either ends.
    pub(super) fn equal_until(&self, other: &Self, start: u64) -> u64 {
        let (first, words) = ((start / 64) as usize, self.0.len().min(other.0.len()));
        let differing = |index: usize| {
            let wanted = if index == first { u64::MAX << (start % 64) } else { u64::MAX };
            let bits = (self.0[index] ^ other.0[index]) & wanted;
            (bits != 0).then(|| 64 * index as u64 + u64::from(bits.trailing_zeros()))
        };
        (first..words).find_map(differing).unwrap_or(start.max(64 * words as u64))
    }

    /// Zeroes everything from `end` on.
    pub(super) fn truncate(&mut self, end: u64) {
        let index = (end / 64) as usize;
        self.0.truncate(index + 1);
        if let Some(word) = self.0.get_mut(index) {
            *word &= !(u64::MAX << (end % 64));
        }
        self.reserve(end);
    }
}
