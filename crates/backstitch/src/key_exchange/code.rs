//! The code that carries a key: Reed–Solomon over bytes, each byte alone or in a Reed–Muller block.
//!
//! Any two codewords differ in a constant share of their bits, up to 44%. Repeating each bit would
//! not do, as an adversary would spend all his errors on one.

use alloc::boxed::Box;

use backstitch_hash::Key;
use backstitch_link_codes::ReedSolomon;

const KEY_BYTES: usize = 32;
const MOST_BYTES: u64 = 255;
/// A first-order Reed–Muller block carries 8 bits, and two of them differ in half their places.
pub(super) const BLOCK_BITS: u64 = 128;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct KeyCode {
    /// The length of the Reed–Solomon codeword.
    pub(super) bytes: usize,
    /// How often each byte's block is sent; 0 if the bytes are sent as they are.
    pub(super) copies: u64,
}

impl KeyCode {
    /// The most errors that a code is made for.
    pub(crate) const MOST_ERRORS: u64 = 1 << 40;

    /// The shortest code that bears so many `errors`, wherever they fall. Two erasures count as one.
    pub(crate) fn bearing(errors: u64) -> Self {
        let (distance, key) = (2 * errors.clamp(1, Self::MOST_ERRORS) + 1, KEY_BYTES as u64);
        let most_bytes_apart = MOST_BYTES - key + 1;
        let copies = match distance <= most_bytes_apart {
            true => 0,
            false => distance.div_ceil(most_bytes_apart * BLOCK_BITS / 2),
        };
        let bytes_apart = distance.div_ceil(Self { bytes: 0, copies }.inner_distance());
        Self { bytes: (key - 1 + bytes_apart) as usize, copies }
    }

    /// The most errors that it bears. The code [`bearing`](Self::bearing) so many is this one.
    pub(crate) fn errors(self) -> u64 {
        (self.distance() - 1) / 2
    }

    /// Its length in bits, and so in rounds.
    pub(crate) fn bits(self) -> u64 {
        self.bytes as u64 * self.bits_per_byte()
    }

    pub(crate) fn bits_per_byte(self) -> u64 {
        if self.copies == 0 { 8 } else { BLOCK_BITS * self.copies }
    }

    /// The fewest bits in which two different bytes differ on the wire.
    pub(super) fn inner_distance(self) -> u64 {
        (BLOCK_BITS / 2 * self.copies).max(1)
    }

    pub(super) fn distance(self) -> u64 {
        (self.checks() as u64 + 1) * self.inner_distance()
    }

    pub(super) fn checks(self) -> usize {
        self.bytes - KEY_BYTES
    }

    pub(super) fn outer(self) -> ReedSolomon {
        ReedSolomon::new(self.checks())
    }

    /// The key's bytes, and then the checks.
    pub(super) fn codeword(self, key: &Key) -> Box<[u8]> {
        self.outer().encode(key.as_bytes()).into()
    }

    /// The 64 bits that `codeword` puts on the wire from `round` on, which is a multiple of 64.
    pub(super) fn word(self, codeword: &[u8], round: u64) -> u64 {
        let rest = &codeword[(round / self.bits_per_byte()) as usize..];
        if self.copies == 0 {
            return rest.iter().take(8).rev().fold(0, |word, &byte| word << 8 | u64::from(byte));
        }
        let bit = |place: u64| u64::from(block_bit(rest[0], (round + place) % BLOCK_BITS));
        (0..64).fold(0, |word, place| word | bit(place) << place)
    }

    /// Every round, in the order in which flips do most harm: first those that lead to the nearest
    /// other codeword.
    pub(crate) fn weakest_rounds(self) -> impl Iterator<Item = u64> {
        // One byte of the key and all the checks differ. No byte may be the block of all ones.
        let neighbours = (1..=u8::MAX).map(|last| {
            let key = core::array::from_fn(|index| if index == KEY_BYTES - 1 { last } else { 0 });
            self.codeword(&Key::from_bytes(key))
        });
        let difference = neighbours.into_iter().find(|codeword| !codeword.contains(&0x80));
        let difference = difference.expect("each check rules out one value, and there are too few");
        let is_weak = move |round: &u64| {
            let (byte, place) = (round / self.bits_per_byte(), round % self.bits_per_byte());
            match (difference[byte as usize], self.copies) {
                (byte, 0) => u64::from(byte.trailing_zeros()) == place,
                (byte, _) => block_bit(byte, place % BLOCK_BITS),
            }
        };
        let weak = (0..self.bits()).rev().filter(is_weak.clone());
        weak.chain((0..self.bits()).filter(move |round| !is_weak(round)))
    }
}

/// The low seven bits of a byte choose a linear function of the place, and the highest is added.
fn block_bit(byte: u8, place: u64) -> bool {
    (byte & (place as u8 | 0x80)).count_ones() % 2 == 1
}
