//! Repetition against counting one place at a time.

use backstitch_link_codes::{CodeError, Repetition};
use rand_core::SeedableRng;

use crate::{Random, pack, random_bits, written};

#[test]
fn a_bit_needs_a_majority_and_a_quorum() {
    let code = Repetition::new(5).unwrap().with_quorum(3).unwrap();
    assert_eq!((code.times(), code.quorum()), (5, 3));
    assert_eq!(code.decide(2, 1), Some(true));
    assert_eq!(code.decide(0, 3), Some(false));
    assert_eq!(code.decide(2, 2), None);
    assert_eq!(code.decide(2, 0), None);
    assert_eq!(code.decide(u32::MAX, 1), Some(true));
    assert_eq!(Repetition::ONCE.decide(0, 0), None);
}

#[test]
fn copies_and_quorums_beyond_the_limits_are_refused() {
    assert_eq!(Repetition::new(1), Ok(Repetition::ONCE));
    for times in [0, 65_536] {
        assert_eq!(Repetition::new(times), Err(CodeError::Times(times)));
    }
    for quorum in [0, 2] {
        let refusal = CodeError::Quorum { quorum, times: 1 };
        assert_eq!(Repetition::ONCE.with_quorum(quorum), Err(refusal));
    }
}

#[test]
fn blocks_match_a_count_of_each_place() {
    let mut random = Random::seed_from_u64(1);
    let short = [1, 2, 3, 7, 63, 64, 65, 200].map(|times| [0, 1, 63, 64, 65].map(|n| (times, n)));
    for (times, bits) in short.into_iter().flatten().chain([(65_535, 3)]) {
        let quorum = usize::div_ceil(times, 2);
        let code = Repetition::new(times as u32).unwrap().with_quorum(quorum as u32).unwrap();
        let sent = random_bits(&mut random, bits);
        let block = written(bits * times, |block| code.encode(&pack(&sent), bits, block));
        assert!(block.iter().enumerate().all(|(place, &bit)| bit == sent[place / times]));

        let [ones, present] = [(); 2].map(|()| random_bits(&mut random, bits * times));
        let mut known = Vec::new();
        let data = written(bits, |data| {
            known = written(bits, |known| {
                code.decode(&pack(&ones), &pack(&present), bits, data, known);
            });
        });
        for bit in 0..bits {
            let heard = (bit * times..(bit + 1) * times).filter(|&place| present[place]);
            let (heard, set) = (heard.clone().count(), heard.filter(|&place| ones[place]).count());
            assert_eq!(known[bit], heard >= quorum && 2 * set != heard);
            assert_eq!(data[bit], known[bit] && 2 * set > heard);
        }
    }
}
