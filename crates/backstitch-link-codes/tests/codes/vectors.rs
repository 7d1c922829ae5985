//! Generators, codewords and decodings from the Python package `galois`.

use backstitch_link_codes::Bch;

use crate::{decode, encode};

const VECTORS: &str = include_str!("../galois/vectors.txt");

fn digits(text: &str) -> Vec<bool> {
    text.bytes().map(|digit| digit == b'1').collect()
}

/// Reads a list such as `[3, 14`.
fn places(text: &str) -> Vec<usize> {
    text.split([' ', '[', ',']).filter(|s| !s.is_empty()).map(|s| s.parse().unwrap()).collect()
}

#[test]
fn codes_agree_with_galois() {
    let mut decodings = 0;
    for section in VECTORS.split("\ncode ").skip(1) {
        let mut lines = section.lines();
        let fields: Vec<&str> = lines.next().unwrap().split(' ').collect();
        let (errors, bits) = (fields[0].parse().unwrap(), fields[1].parse().unwrap());
        let (generator, block) = (digits(fields[2]), digits(fields[3]));
        let code = Bch::new(errors, bits).unwrap();

        // The codeword of the polynomial 1 is the generator.
        let one: Vec<bool> = (1..=bits).map(|bit| bit == bits).collect();
        assert_eq!(encode(&code, &one)[bits - 1..], generator, "T = {errors}, {bits} bits");
        assert_eq!(encode(&code, &block[..bits]), block, "T = {errors}, {bits} bits");

        for line in lines {
            let lists: Vec<&str> = line.strip_prefix("decode").unwrap().split(']').collect();
            let expected = (lists[2] != " lost").then(|| places(lists[2]));
            let wrong = decode(&code, bits, &block, &places(lists[0]), &places(lists[1]))
                .map(|data| encode(&code, &data))
                .map(|other| (0..block.len()).filter(|&at| other[at] != block[at]).collect());
            assert_eq!(wrong, expected, "T = {errors}, {bits} bits: {line}");
            decodings += 1;
        }
    }
    assert_eq!(decodings, 83);
}
