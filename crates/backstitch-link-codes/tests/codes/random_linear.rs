//! The random linear code against brute force, and against its bound.

use backstitch_link_codes::RandomLinear;
use rand_core::SeedableRng;

use crate::{Random, pack, random_bits, written};

#[test]
fn it_decodes_just_when_one_codeword_agrees_with_all_that_was_heard() {
    for seed in 0..8 {
        let code = RandomLinear::new(seed, 4, 4);
        let codewords = std::array::from_fn::<_, 16, _>(|data| {
            let mut block = [0];
            code.encode(&[data as u64], &mut block);
            block[0]
        });
        for (ones, present) in (0..1 << 16).map(|both: u64| (both % 256, both / 256)) {
            let agreeing = (0..16).filter(|&data| (codewords[data as usize] ^ ones) & present == 0);
            let mut data = [0];
            let decoded = code.decode(&[ones], &[present], &mut data).map(|()| data[0]).ok();
            match Vec::from_iter(agreeing)[..] {
                [only] => assert_eq!(decoded, Some(only)),
                _ => assert_eq!((decoded, data[0]), (None, ones & present & 15)),
            }
        }
    }
}

/// A random matrix of 70 rows has 70 − s independent columns with probability (1 − 2^−(s+1)) · (1 − 2^−(s+2)) · …
#[test]
fn long_blocks_fail_as_often_as_under_a_truly_random_matrix() {
    let mut random = Random::seed_from_u64(1);
    for (spare, expected) in [(0, 0.711), (2, 0.230), (5, 0.031), (30, 0.0)] {
        let mut fails = |seed: u64| {
            let (code, data) = (RandomLinear::new(seed, 300, 70), random_bits(&mut random, 300));
            let block = written(370, |block| code.encode(&pack(&data), block));
            let is_heard = |place: usize| !place.is_multiple_of(4) || place / 4 >= 70 - spare;
            let (present, mut is_decoded) = (Vec::from_iter((0..370).map(is_heard)), false);
            let found = written(300, |found| {
                is_decoded = code.decode(&pack(&block), &pack(&present), found).is_ok();
            });
            assert!(!is_decoded || found == data);
            !is_decoded
        };
        let share = (0..1000).filter(|&seed| fails(seed)).count() as f64 / 1000.0;
        let deviation = f64::sqrt(expected * (1.0 - expected) / 1000.0);
        assert!((share - expected).abs() <= 4.0 * deviation, "{spare} spare: {share}");
    }
}
