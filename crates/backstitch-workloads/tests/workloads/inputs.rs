//! Values, and each party's private input.

use std::collections::HashSet;

use backstitch_input::Limits;
use backstitch_network::PartyId;
use backstitch_workloads::{Input, Value, Workload, WorkloadError};

use crate::{ADDER, circuit, network};

/// Party 1's input to the adder: the value 2, and one block of triples.
const STORED: &[u8] = include_bytes!("../fixtures/input-v1.bin");

fn sum(bits: u64) -> Workload {
    Workload::sum(bits, &network("line:2"), &Limits::default()).unwrap()
}

fn words(input: &Input) -> Vec<u64> {
    input.to_bytes().as_chunks().0.iter().map(|&word| u64::from_le_bytes(word)).collect()
}

#[test]
fn values_are_hex_in_any_usual_form() {
    let values = sum(69).parse_values(" 0X1fAb0123456789ABCD , 0x00000000000000000000007").unwrap();
    assert_eq!(values[0].words(), [0xab01_2345_6789_abcd, 0x1f]);
    assert_eq!(values[0].to_string(), "1fab0123456789abcd");
    assert_eq!(values[1].to_string(), "000000000000000007");
}

#[test]
fn bad_values_are_named() {
    let refusal = |text| sum(5).parse_values(text).unwrap_err().to_string();
    assert_eq!(refusal("1"), "expected one value for each party, which makes 2, but found 1");
    assert!(refusal("").ends_with("found 0") && refusal("1,2,3").ends_with("found 3"));
    assert_eq!(refusal("1f,20"), "`20` does not fit in its input, whose width in bits is 5");
    for bad in ["", "0x", "g", "-1", "+1", "1 2", "é"] {
        let error = sum(5).parse_values(&format!("1,{bad}")).unwrap_err();
        assert_eq!(error, WorkloadError::NotHex(bad.into()));
    }
}

#[test]
fn random_values_follow_the_seed_and_fill_the_width() {
    let workload = sum(70);
    assert_eq!(workload.random_values(4), workload.random_values(4));
    let values: HashSet<Value> = (0..20).flat_map(|seed| workload.random_values(seed)).collect();
    assert_eq!(values.len(), 40);
    let used = |word: usize| values.iter().fold(0, |used, value| used | value.words()[word]);
    assert_eq!([used(0), used(1)], [u64::MAX, 0b11_1111]);
}

#[test]
fn input_i_goes_to_party_i_mod_n_and_to_nobody_else() {
    let workload = circuit("0 16\n5 4 0 4 4 4\n1 1", &network("line:3"));
    let inputs = workload.deal(&workload.parse_values("a,b,c,d").unwrap(), 0);
    let held: Vec<_> = inputs.iter().map(|input| words(input)[2..].to_vec()).collect();
    assert_eq!(held, [vec![0xa, 0xc], vec![0xd], vec![0xb]]);
}

#[test]
fn triples_are_valid_only_together_and_follow_the_seed() {
    let workload = circuit(ADDER, &network("ring:4"));
    let values = workload.random_values(0);
    let triple = |input: &Input| *words(input).last_chunk::<3>().unwrap();
    let shares: Vec<_> = workload.deal(&values, 1).iter().map(triple).collect();
    let [a, b, c] = [0, 1, 2].map(|part| shares.iter().fold(0, |sum, share| sum ^ share[part]));
    assert!(a & b == c && c != 0);
    assert!(shares.iter().all(|[a, b, c]| a & b != *c));
    assert_eq!(workload.deal(&values, 1), workload.deal(&values, 1));
    assert_ne!(workload.deal(&values, 1), workload.deal(&values, 2));
}

#[test]
fn inputs_survive_their_bytes() {
    for workload in [sum(130), circuit(ADDER, &network("ring:4"))] {
        for (party, input) in workload.deal(&workload.random_values(0), 0).into_iter().enumerate() {
            assert_eq!(
                workload.input_from_bytes(PartyId::new(party), &input.to_bytes()),
                Ok(input)
            );
        }
    }
}

#[test]
fn version_1_still_opens() {
    let input = circuit(ADDER, &network("line:2")).input_from_bytes(PartyId::new(1), STORED);
    assert_eq!(words(&input.unwrap()), [1, 1, 2, 0b011, 0b110, 0b010]);
}

#[test]
fn bytes_that_do_not_fit_are_refused() {
    let workload = circuit(ADDER, &network("line:2"));
    let refusal = |party, bytes: &[u8]| {
        workload.input_from_bytes(PartyId::new(party), bytes).unwrap_err().to_string()
    };
    let with = |at: usize, byte| [&STORED[..at], &[byte], &STORED[at + 1..]].concat();
    assert!(refusal(0, STORED).contains("another party"));
    assert!(refusal(2, &with(8, 2)).contains("no such party"));
    assert!(refusal(1, &with(0, 2)).contains("version"));
    assert!(refusal(1, &with(16, 4)).contains("too wide"));
    assert!(refusal(1, &[STORED, &[0; 8]].concat()).contains("length"));
    for len in 0..STORED.len() {
        let refusal = refusal(1, &STORED[..len]);
        assert!(refusal.contains("cut short") || refusal.contains("length"), "{refusal}");
    }
}
