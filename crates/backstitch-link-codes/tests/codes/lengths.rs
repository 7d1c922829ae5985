//! Block lengths, and the limits on the parameters.

use std::collections::BTreeSet;
use std::panic::RefUnwindSafe;

use backstitch_link_codes::{Bch, CodeError};

/// Compiles only while a code can be shared among threads and across a caught panic.
const _: fn(&Bch) -> &(dyn Send + Sync + RefUnwindSafe) = |code| code;

#[test]
fn every_block_is_the_shortest_that_a_field_or_repetition_gives() {
    // The generator's roots in each field, as exponents.
    let mut fields: Vec<_> = (2..=13).map(|m| ((1usize << m) - 1, BTreeSet::new())).collect();
    for errors in 1..=Bch::MAX_ERRORS {
        let distance = 2 * errors as usize + 1;
        for (order, roots) in &mut fields {
            for root in [distance - 2, distance - 1] {
                roots.extend((0..13).map(|squarings| (root << squarings) % *order));
            }
        }
        let mut previous = 0;
        for bits in 0..=Bch::MAX_DATA_BITS {
            let shortest = fields
                .iter()
                .filter(|(order, roots)| bits + roots.len() <= *order)
                .fold(bits * distance, |least, (_, roots)| least.min(bits + roots.len()));
            assert_eq!(Bch::block_bits(errors, bits), shortest, "T = {errors}, {bits} bits");
            assert!(shortest >= previous);
            previous = shortest;
        }
    }
}

#[test]
fn parameters_beyond_the_limits_are_refused() {
    assert_eq!(Bch::new(0, 8).unwrap_err(), CodeError::Errors(0));
    assert_eq!(Bch::new(1, 0).unwrap_err(), CodeError::DataBits(0));
    let message = |errors, bits| Bch::new(errors, bits).unwrap_err().to_string();
    assert_eq!(message(256, 8), "a BCH code corrects 1 to 255 errors, not 256");
    assert_eq!(message(1, 4001), "a BCH block holds 1 to 4000 data bits, not 4001");
}

#[test]
fn lengths_beyond_the_limits_are_those_of_repetition() {
    assert_eq!(Bch::block_bits(0, 100), 100);
    assert_eq!(Bch::block_bits(256, 100), 51_300);
    assert_eq!(Bch::block_bits(1, 9000), 27_000);
    assert_eq!(Bch::block_bits(u32::MAX, usize::MAX), usize::MAX);
}

#[test]
fn no_data_makes_no_block() {
    let code = Bch::new(2, 8).unwrap();
    code.encode(&[], 0, &mut []);
    assert_eq!(code.decode(&[], &[], 0, &mut []), Ok(()));
}

#[test]
#[should_panic(expected = "9 data bits, in a code for 8")]
fn more_data_than_the_code_was_made_for_is_a_bug() {
    Bch::new(2, 8).unwrap().encode(&[0], 9, &mut [0]);
}
