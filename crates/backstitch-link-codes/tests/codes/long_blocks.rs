//! Seeded damage to long blocks, and to lengths on either side of a word's or a field's end.

use backstitch_link_codes::Bch;
use rand_core::{Rng, SeedableRng};

use crate::{Random, decode, encode, random_bits};

struct Case<'a> {
    code: &'a Bch,
    errors: usize,
    data: Vec<bool>,
    block: Vec<bool>,
    /// The block's places in a random order.
    places: Vec<usize>,
}

impl Case<'_> {
    fn decode(&self, flips: usize, erasures: usize) -> Option<Vec<bool>> {
        let (erased, heard) = self.places.split_at(erasures);
        decode(self.code, self.data.len(), &self.block, &heard[..flips], erased)
    }

    #[track_caller]
    fn assert_recovers(&self, flips: usize, erasures: usize) {
        let (errors, bits) = (self.errors, self.data.len());
        let recovered = self.decode(flips, erasures).as_ref() == Some(&self.data);
        assert!(recovered, "T = {errors}, {bits} bits: {flips} flips, {erasures} erasures");
    }
}

fn for_each_case(mut check: impl FnMut(&Case, &mut Random)) {
    let mut random = Random::seed_from_u64(1);
    for errors in [1, 2, 3, 8, 9, 16, 20, 64, 127, 255] {
        let code = Bch::new(errors, Bch::MAX_DATA_BITS).unwrap();
        let parity = |bits| Bch::block_bits(errors, bits) - bits;
        let field_ends = (1..4000).filter(|&bits| parity(bits) != parity(bits + 1));
        let word_ends = [63, 64, 127, 128, 1023, 3999];
        for bits in field_ends.chain(word_ends).flat_map(|bits| [bits, bits + 1]) {
            let data = random_bits(&mut random, bits);
            let block = encode(&code, &data);
            let mut places: Vec<usize> = (0..block.len()).collect();
            places.sort_by_cached_key(|_| random.next_u64());
            check(&Case { code: &code, errors: errors as usize, data, block, places }, &mut random);
        }
    }
}

#[test]
fn damage_up_to_the_radius_is_corrected() {
    for_each_case(|case, random| {
        let some = random.next_u32() as usize % case.errors;
        for flips in [0, some, case.errors] {
            case.assert_recovers(flips, 0);
            case.assert_recovers(flips, 2 * (case.errors - flips));
        }
        let (bits, length) = (case.data.len(), case.block.len());
        for start in [0, bits - 1, length - case.errors] {
            let burst: Vec<usize> = (start..start + case.errors).collect();
            assert_eq!(decode(case.code, bits, &case.block, &burst, &[]).unwrap(), case.data);
        }
    });
}

#[test]
fn what_is_accepted_beyond_the_radius_is_a_codeword_within_it() {
    let (mut accepted, mut refused) = (0, 0);
    // Blocks of a few bits may be repetition, which decodes beyond the radius.
    for_each_case(|case, random| {
        if case.block.len() == case.data.len() * (2 * case.errors + 1) {
            return;
        }
        for _ in 0..1 + 40 / case.errors {
            let erasures = random.next_u32() as usize % case.errors * 2;
            let fewest = case.errors + 1 - erasures / 2;
            let flips = fewest + random.next_u32() as usize % 3;
            let Some(data) = case.decode(flips, erasures) else {
                refused += 1;
                continue;
            };
            let other = encode(case.code, &data);
            let differences = (case.places[erasures..].iter().enumerate())
                .filter(|&(rank, &place)| other[place] != case.block[place] ^ (rank < flips));
            assert!(2 * differences.count() + erasures <= 2 * case.errors);
            accepted += 1;
        }
    });
    assert!(accepted > 100 && refused > 100, "{accepted} accepted, {refused} refused");
}

#[test]
fn nearly_as_many_erasures_as_parity_bits_are_filled() {
    for_each_case(|case, _| {
        let (bits, parity) = (case.data.len(), case.block.len() - case.data.len());
        assert_eq!(case.decode(0, parity + 1), None);
        // With 30 equations to spare, a random pattern fails about once in 2^30.
        if bits > 60 && parity > 30 + 2 * case.errors {
            case.assert_recovers(0, parity - 30);
            assert_eq!(case.decode(1, parity - 30), None);
        }
        // A cyclic code fills any burst as long as its parity.
        if parity < 1000 {
            let burst: Vec<usize> = (bits / 2..bits / 2 + parity).collect();
            assert_eq!(decode(case.code, bits, &case.block, &[], &burst).unwrap(), case.data);
        }
    });
}
