//! The inner-product hash under an explicit seed, against Section 2 of the paper.

use backstitch_hash::{hash, inner_product, inner_product_portable};

use crate::random_words;

fn bit(words: &[u64], index: usize) -> u64 {
    words[index / 64] >> (index % 64) & 1
}

/// Definition 2.1, word for word.
fn bit_by_bit(input: &[u64], len: usize, seed: &[u64], bits: u32) -> u64 {
    let product = |j: usize| (0..len).map(|i| bit(input, i) * bit(seed, j * len + i)).sum::<u64>();
    (0..bits as usize).map(|j| (product(j) % 2) << j).sum()
}

/// Definition 2.1.
#[test]
fn vectors_worked_by_hand() {
    // 1011 meets the masks 0001, 0011 and 1110 in one, two and two places.
    assert_eq!(hash(&[0b1011], 4, &[0b1110_0011_0001], 3), 0b001);
    // It meets 0100, 1111 and 1000 in none, three and one.
    assert_eq!(hash(&[0b1011], 4, &[0b1000_1111_0100], 3), 0b110);
    // Bits past the stated length do not count: 11 meets 01 and 11.
    assert_eq!(hash(&[0b1111], 2, &[0b11_01], 2), 0b01);
    // Bit 64 of a 65-bit input meets the seed's bits 64 and 129.
    assert_eq!(hash(&[0, 1], 65, &[0, 0, 0b10], 2), 0b10);
    assert_eq!(hash(&[0, 1], 65, &[0, 1, 0b01], 2), 0b01);
    // A single 1 copies the seed.
    assert_eq!(hash(&[1], 1, &[0xfeed_0000_0000_beef], 64), 0xfeed_0000_0000_beef);
    assert_eq!(hash(&[], 0, &[], 64), 0);
    assert_eq!(hash(&[7], 3, &[], 0), 0);
}

/// Lemma 2.2, applied to the difference of two inputs.
#[test]
fn different_inputs_collide_under_exactly_one_seed_in_two_to_the_tau() {
    for (len, tau) in [(1, 1), (1, 8), (2, 5), (3, 1), (3, 4), (4, 2), (4, 3), (5, 2)] {
        let seeds = 1 << (len * tau);
        let under_all_seeds =
            |input| (0..seeds).map(|s| hash(&[input], len, &[s], tau as u32)).collect();
        let hashes: Vec<Vec<u64>> = (0..1 << len).map(under_all_seeds).collect();
        for (x, y) in (0..hashes.len()).flat_map(|x| (0..x).map(move |y| (x, y))) {
            let collisions = hashes[x].iter().zip(&hashes[y]).filter(|(a, b)| a == b).count();
            assert_eq!(collisions as u64, seeds >> tau, "{x} and {y} of {len} bits, tau {tau}");
        }
    }
}

#[test]
fn words_agree_with_single_bits() {
    let (input, seed) = (random_words(1, 70), random_words(2, 64 * 70));
    for len in (0..200).chain([2047, 2048, 2049, 2080, 4096, 4160, 4400]) {
        for bits in [1, 2, 7, 63, 64] {
            // The shortest slices allowed, so that a read past the end would show.
            let input = &input[..usize::div_ceil(len, 64)];
            let seed = &seed[..(len * bits as usize).div_ceil(64)];
            let expected = bit_by_bit(input, len, seed, bits);
            assert_eq!(hash(input, len, seed, bits), expected, "{len} bits to {bits}");
        }
    }
}

#[test]
fn both_inner_products_pad_the_shorter_string_with_zeros() {
    let (a, b) = (random_words(3, 300), random_words(4, 300));
    for len in 0..300 {
        let expected = bit_by_bit(&a, 64 * len, &b, 1) == 1;
        for product in [inner_product, inner_product_portable] {
            assert_eq!([product(&a[..len], &b), product(&a, &b[..len])], [expected; 2], "{len}");
        }
    }
}

#[test]
#[should_panic = "the seed is too short"]
fn a_seed_one_bit_short_is_refused() {
    hash(&[0], 13, &[0], 5);
}

#[test]
#[should_panic = "shorter than its stated length"]
fn an_input_one_bit_short_is_refused() {
    hash(&[0], 65, &[0; 2], 1);
}

#[test]
#[should_panic = "at most 64 bits"]
fn a_hash_longer_than_a_word_is_refused() {
    hash(&[0], 1, &[0; 2], 65);
}
