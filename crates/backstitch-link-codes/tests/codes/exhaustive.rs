//! Short codes against a search through all their codewords.

use backstitch_link_codes::Bch;

/// The block of each data value in turn.
fn codewords(code: &Bch, bits: usize) -> Vec<u64> {
    let encode = |data| {
        let mut block = [0];
        code.encode(&[data], bits, &mut block);
        block[0]
    };
    (0..1 << bits).map(encode).collect()
}

fn decode(code: &Bch, bits: usize, ones: u64, present: u64) -> Option<u64> {
    let mut data = [0];
    code.decode(&[ones], &[present], bits, &mut data).ok().map(|()| data[0])
}

/// The data of the one codeword that the documented rule accepts.
fn search(codewords: &[u64], errors: u32, ones: u64, erased: u64) -> Option<u64> {
    let radius = (2 * errors).saturating_sub(erased.count_ones()) / 2;
    let mut near = (0..codewords.len())
        .filter(|&data| ((codewords[data] ^ ones) & !erased).count_ones() <= radius);
    near.next().filter(|_| near.next().is_none()).map(|data| data as u64)
}

/// Visits every set of at most `most` of the places in `among`, each joined with `chosen`.
fn subsets(mut among: u64, most: u32, chosen: u64, visit: &mut dyn FnMut(u64)) {
    visit(chosen);
    while among != 0 && most > 0 {
        let place = 1 << among.trailing_zeros();
        among ^= place;
        subsets(among, most - 1, chosen | place, visit);
    }
}

fn places(errors: u32, bits: usize) -> u64 {
    (1 << Bch::block_bits(errors, bits)) - 1
}

#[test]
fn codewords_start_with_their_data_and_lie_the_designed_distance_apart() {
    for errors in 1..=15 {
        let code = Bch::new(errors, 14).unwrap();
        for bits in (1..=14).filter(|&bits| Bch::block_bits(errors, bits) <= 64) {
            let codewords = codewords(&code, bits);
            for (data, &block) in codewords.iter().enumerate().skip(1) {
                assert_eq!(block % (1 << bits), data as u64);
                // The code is linear, so its least weight is its distance.
                let rest = data & (data - 1);
                assert_eq!(block, codewords[rest] ^ codewords[data ^ rest]);
                assert!(block.count_ones() > 2 * errors, "T = {errors}, {bits} bits: {block:b}");
            }
        }
    }
}

#[test]
fn every_pattern_within_the_radius_decodes() {
    for (errors, longest) in [(1, 40), (2, 22), (3, 7), (4, 2)] {
        let code = Bch::new(errors, longest).unwrap();
        for bits in 1..=longest {
            let (all, mut count) = (places(errors, bits), 0u64);
            subsets(all, 2 * errors, 0, &mut |erased| {
                subsets(all & !erased, (2 * errors - erased.count_ones()) / 2, 0, &mut |flips| {
                    count += 1;
                    let data = count.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> (64 - bits);
                    let mut block = [0];
                    code.encode(&[data], bits, &mut block);
                    let decoded = decode(&code, bits, block[0] ^ flips, !erased);
                    assert_eq!(decoded, Some(data), "T = {errors}: {flips:b}, {erased:b}");
                });
            });
        }
    }
}

#[test]
fn everything_that_can_be_heard_decodes_as_the_search_does() {
    for (errors, bits) in [(1, 2), (1, 4), (1, 5), (1, 7), (2, 3), (2, 4), (3, 2)] {
        let code = Bch::new(errors, bits).unwrap();
        let (codewords, all) = (codewords(&code, bits), places(errors, bits));
        for erased in 0..=all {
            subsets(all & !erased, 64, 0, &mut |ones| {
                let expected = search(&codewords, errors, ones, erased);
                let decoded = decode(&code, bits, ones, !erased);
                assert_eq!(decoded, expected, "T = {errors}, {bits} bits: {ones:b}, {erased:b}");
            });
        }
    }
}

#[test]
fn erasures_are_filled_exactly_when_one_codeword_fits() {
    for (errors, bits) in [(1, 11), (2, 7), (2, 8), (3, 5)] {
        let code = Bch::new(errors, bits).unwrap();
        let codewords = codewords(&code, bits);
        for erased in 0..=places(errors, bits) {
            let data = erased % (codewords.len() as u64 - 1);
            let unique = codewords[1..].iter().all(|block| block & !erased != 0);
            let decoded = decode(&code, bits, codewords[data as usize], !erased);
            assert_eq!(decoded, unique.then_some(data), "T = {errors}, {bits} bits: {erased:b}");
        }
    }
}
