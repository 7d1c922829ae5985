//! The bytes of a datagram.

use backstitch::{PartyId, Symbols};
use proptest::prelude::*;
use proptest::sample::{Index, select};

use super::seeded;
use crate::wire::{Datagram, Hello, Nonces, Rejected, State, Step, digest};
use crate::{Cause, Fault};

fn any_party() -> impl Strategy<Value = PartyId> {
    prop_oneof![0..4u32, any::<u32>()].prop_map(|number| PartyId::new(number as usize))
}

/// Mostly with the rounds of a short run, and with the largest numbers.
pub(super) fn any_step() -> impl Strategy<Value = Step> {
    let number = || prop_oneof![0..800u64, u64::MAX - 70..=u64::MAX, any::<u64>()];
    let causes = select(&[Cause::Silent, Cause::Absent, Cause::Mismatch, Cause::Version]);
    let stopped =
        (any_party(), causes).prop_map(|(party, cause)| State::Stopped(Fault { party, cause }));
    let state = prop_oneof![6 => Just(State::Running), 1 => Just(State::Finished), 1 => stopped];
    (number(), number(), number(), any::<[u64; 2]>(), state).prop_map(
        |(promise, runs, round, [ones, present], state)| Step {
            promise,
            runs,
            round,
            symbols: Symbols::new(ones, present),
            state,
        },
    )
}

fn any_datagram() -> impl Strategy<Value = Datagram> {
    let hello = (any::<([u64; 3], bool, String)>(), any_party(), any_party()).prop_map(
        |(([nonce, echo, key_check], sure, terms), from, to)| Hello {
            nonce,
            echo,
            sure,
            from,
            to,
            key_check,
            terms,
        },
    );
    prop_oneof![hello.prop_map(Datagram::Hello), any_step().prop_map(Datagram::Step)]
}

fn encode(datagram: &Datagram, nonces: Nonces) -> Vec<u8> {
    match datagram {
        Datagram::Hello(hello) => hello.encode(),
        Datagram::Step(step) => step.encode(nonces),
    }
}

#[derive(Clone, Debug)]
pub(super) enum Damage {
    Change(Index, u8),
    Cut(Index),
    Insert(Index, Vec<u8>),
    Replace(Vec<u8>),
}

pub(super) fn damage() -> impl Strategy<Value = Damage> {
    let bytes = || prop::collection::vec(any::<u8>(), 1..80);
    prop_oneof![
        (any::<Index>(), 1..=255u8).prop_map(|(at, mask)| Damage::Change(at, mask)),
        any::<Index>().prop_map(Damage::Cut),
        (any::<Index>(), bytes()).prop_map(|(at, bytes)| Damage::Insert(at, bytes)),
        bytes().prop_map(Damage::Replace),
    ]
}

impl Damage {
    pub(super) fn apply(&self, bytes: &[u8]) -> Vec<u8> {
        let (mut bytes, len) = (bytes.to_vec(), bytes.len());
        match self {
            Self::Change(at, mask) => bytes[at.index(len)] ^= mask,
            Self::Cut(at) => bytes.truncate(at.index(len)),
            Self::Insert(at, more) => {
                let at = at.index(len + 1);
                bytes.splice(at..at, more.iter().copied());
            }
            Self::Replace(other) => bytes.clone_from(other),
        }
        bytes
    }
}

/// The fixtures were packed from the documented layout with Python's `struct` and `hashlib`.
#[test]
fn version_1_is_read_and_written_byte_for_byte() {
    let [from, to, party] = [3, 258, 5].map(PartyId::new);
    let (nonce, terms) = (0x1122_3344_5566_7788, "a\né\n".to_owned());
    let hello = Hello { nonce, echo: 9, sure: true, from, to, key_check: 0xab_cdef, terms };
    let state = State::Stopped(Fault { party, cause: Cause::Absent });
    let step = Step { promise: 1000, runs: 7, round: 990, symbols: Symbols::new(4, 13), state };
    for (datagram, bytes) in [
        (Datagram::Hello(hello), &include_bytes!("hello-v1.bin")[..]),
        (Datagram::Step(step), include_bytes!("step-v1.bin")),
    ] {
        assert_eq!(encode(&datagram, [11, 12]), bytes);
        assert_eq!(Datagram::decode(bytes, Some([11, 12])), Ok(datagram));
    }
    assert_eq!(Datagram::decode(b"bsud\x02", None), Err(Rejected::Version));
}

proptest! {
    #![proptest_config(seeded(2000))]

    #[test]
    fn what_is_written_is_read(datagram in any_datagram(), nonces: Nonces) {
        prop_assert_eq!(Datagram::decode(&encode(&datagram, nonces), Some(nonces)), Ok(datagram));
    }

    #[test]
    fn any_damage_is_noticed(datagram in any_datagram(), nonces: Nonces, damage in damage()) {
        let damaged = damage.apply(&encode(&datagram, nonces));
        prop_assert!(Datagram::decode(&damaged, Some(nonces)).is_err());
    }

    #[test]
    fn a_step_needs_its_own_nonces(step in any_step(), [a, b, c] in any::<[u64; 3]>()) {
        for nonces in [None, Some([b, a]), Some([a, c]), Some([c, b])] {
            prop_assert_eq!(Datagram::decode(&step.encode([a, b]), nonces), Err(Rejected::Malformed));
        }
    }

    /// The checksum is mended, so that the damage reaches the fields.
    #[test]
    fn damage_under_a_good_checksum_is_refused_or_read_whole(
        datagram in any_datagram(),
        damage in damage(),
    ) {
        let bytes = encode(&datagram, [0, 0]);
        let mut bytes = damage.apply(&bytes[..bytes.len() - 8]);
        bytes.extend(digest([0, 0], &bytes).to_le_bytes());
        if let Ok(read) = Datagram::decode(&bytes, Some([0, 0])) {
            prop_assert_eq!(encode(&read, [0, 0]).len(), bytes.len());
        }
    }
}
