//! The codes against brute force, against their guarantees, and against `galois`.

mod exhaustive;
mod lengths;
mod long_blocks;
mod random_linear;
mod reed_solomon;
mod repetition;
mod vectors;

use backstitch_link_codes::Bch;
use rand_core::Rng;
use rand_xoshiro::Xoshiro256PlusPlus as Random;

/// Stands wherever a code must not read, or must overwrite.
const JUNK: u64 = 0xDEAD_BEEF_F00D_CAFF;

/// The bits with junk after them, to the end of their last word.
fn pack(bits: &[bool]) -> Vec<u64> {
    let word =
        |bits: &[bool]| bits.iter().rev().fold(JUNK, |word, &bit| word << 1 | u64::from(bit));
    bits.chunks(64).map(word).collect()
}

/// Gives `write` a junk buffer for `bits` bits, and checks what it leaves after them.
fn written(bits: usize, write: impl FnOnce(&mut [u64])) -> Vec<bool> {
    let mut words = vec![JUNK; bits.div_ceil(64) + 1];
    write(&mut words);
    assert_eq!(words.pop(), Some(JUNK), "a word too many was written");
    let mut all: Vec<_> =
        (0..64 * words.len()).map(|i| words[i / 64] >> (i % 64) & 1 == 1).collect();
    assert!(!all.split_off(bits).contains(&true), "the last word was not cleared");
    all
}

fn random_bits(random: &mut Random, bits: usize) -> Vec<bool> {
    (0..bits).map(|_| random.next_u64() & 1 == 1).collect()
}

fn encode(code: &Bch, data: &[bool]) -> Vec<bool> {
    let length = Bch::block_bits(code.errors(), data.len());
    written(length, |block| code.encode(&pack(data), data.len(), block))
}

/// Decodes a damaged block. A failure must leave the data as received.
fn decode(
    code: &Bch,
    bits: usize,
    block: &[bool],
    flips: &[usize],
    erasures: &[usize],
) -> Option<Vec<bool>> {
    let (mut ones, mut present) = (block.to_vec(), vec![true; block.len()]);
    flips.iter().for_each(|&place| ones[place] ^= true);
    for &place in erasures {
        (ones[place], present[place]) = (place % 3 == 0, false);
    }
    let mut decoded = false;
    let data = written(bits, |data| {
        decoded = code.decode(&pack(&ones), &pack(&present), bits, data).is_ok();
    });
    assert!(decoded || (0..bits).all(|bit| data[bit] == (ones[bit] && present[bit])));
    decoded.then_some(data)
}
