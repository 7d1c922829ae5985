//! Seed streams, and the hashes that they seed.

use std::collections::HashSet;

use backstitch_hash::{Expander, Key, Seeds, hash};

use crate::{assert_binomial, both_expanders, random_words, stream};

#[test]
fn chacha_gives_the_published_key_stream() {
    // RFC 8439, appendix A.1, first vector.
    let words = stream(&Seeds::new(Expander::ChaCha, &Key::from_bytes([0; 32])), 0, 2);
    assert_eq!(words, [0x76b8_e0ad_a0f1_3d90, 0x405d_6ae5_5386_bd28].map(u64::swap_bytes));
}

#[test]
fn streams_differ_by_seed_index_expander_and_label() {
    let mut seen = HashSet::new();
    let keys = (0..4).flat_map(|seed| (0..4).map(move |index| Key::from_seed(seed, index)));
    for key in keys.chain([Key::from_bytes([0; 32]), Key::from_bytes([255; 32])]) {
        for seeds in [Expander::Xoshiro, Expander::ChaCha].map(|kind| Seeds::new(kind, &key)) {
            for label in [0, 1, 2, 1 << 32, 1 << 63, u64::MAX] {
                let words = stream(&seeds, label, 8);
                assert_eq!(words[..3], stream(&seeds, label, 3));
                assert!(words.into_iter().all(|word| seen.insert(word)), "{seeds:?} {label}");
            }
        }
    }
}

/// Definition 2.1.
#[test]
fn a_fixed_length_hash_is_the_definition_under_the_stream() {
    let input: [u64; 3] = random_words(5, 3).try_into().unwrap();
    for seeds in both_expanders(6) {
        for (label, bits) in (0..).zip(0..=64) {
            let seed = stream(&seeds, label, 3 * 64);
            assert_eq!(seeds.hash_fixed(label, input, bits), hash(&input, 192, &seed, bits));
            assert_eq!(seeds.hash_fixed(label, [input[0]], bits), hash(&input, 64, &seed, bits));
        }
    }
}

#[test]
fn an_input_bit_meets_the_same_seed_bits_at_any_length() {
    let input = random_words(7, 200);
    for seeds in both_expanders(8) {
        let mut sum = 0;
        for len in 1..=input.len() {
            let mut last_alone = vec![0; 300];
            last_alone[len - 1] = input[len - 1];
            let part = seeds.hash(1, &last_alone, 40);
            assert!(part > 0 && part < 1 << 40, "word {len} has no effect");
            sum ^= part;
            assert_eq!(seeds.hash(1, &input[..len], 40), sum, "{len} words");
        }
    }
}

/// The scheme counts its labels up, and a short hash uses only the first words of a stream.
#[test]
fn xoshiro_streams_of_neighbouring_labels_are_unrelated() {
    const LABELS: u64 = 20_000;
    for key in [Key::from_seed(9, 0), Key::from_bytes([0; 32])] {
        let seeds = Seeds::new(Expander::Xoshiro, &key);
        for distance in [1, 2, 1 << 8, 1 << 32, 1 << 63] {
            let pair = |n: u64| [4 * n, (4 * n) ^ distance].map(|label| stream(&seeds, label, 2));
            let pairs: Vec<_> = (0..LABELS).map(|n| pair(n << 7)).collect();
            for (word, other, bit) in (0..256).map(|n| (n / 128, n / 64 % 2, n % 64)) {
                let differ = pairs.iter().filter(|[a, b]| (a[word] ^ b[other]) >> bit & 1 == 1);
                assert_binomial(differ.count(), LABELS, 0.5);
            }
        }
    }
}

/// Algorithm 5, line 3, gives each comparison its own seed, so that collisions are independent.
#[test]
fn a_collision_under_one_label_says_nothing_of_the_next() {
    const LABELS: u64 = 40_000;
    for seeds in both_expanders(10) {
        for difference in [[1, 0], [0, 1 << 63], [1, 1], [u64::MAX; 2]] {
            let collides = |label| seeds.hash_fixed(label, difference, 2) == 0;
            let twice = (0..LABELS).filter(|n| collides(2 * n) && collides(2 * n + 1));
            assert_binomial(twice.count(), LABELS, 1.0 / 16.0);
        }
    }
}

#[test]
fn debug_output_hides_the_key() {
    let shown = format!("{:?}", Seeds::new(Expander::ChaCha, &Key::from_bytes([171; 32])));
    assert!(!shown.contains("171"), "{shown}");
}
