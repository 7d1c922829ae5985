use backstitch::{Key, PartyId};
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::RngSeed;

use super::KeyFile;

const VERSION_1: &str = include_str!("version-1.keys");

fn any_file() -> impl Strategy<Value = KeyFile> {
    let party = || any::<u32>().prop_map(|number| PartyId::new(number as usize));
    let keys = prop::collection::btree_map(party(), any::<[u8; 32]>(), 0..4);
    let input = prop::collection::vec(any::<u8>(), 1..40);
    (party(), any::<u64>(), keys, input).prop_map(|(party, loss_seed, keys, input)| {
        let keys = keys.into_iter().map(|(to, key)| (to, Key::from_bytes(key))).collect();
        KeyFile { party, loss_seed, keys, input }
    })
}

#[test]
fn version_1_is_read_and_written() {
    let keys = [(0, std::array::from_fn(|index| index as u8)), (2, [0xab; 32])];
    let file = KeyFile {
        party: PartyId::new(1),
        loss_seed: 77,
        keys: keys.map(|(to, key)| (PartyId::new(to), Key::from_bytes(key))).into(),
        input: [1u64, 1, 0x34].map(u64::to_le_bytes).concat(),
    };
    assert_eq!(file.text(), VERSION_1);
    assert_eq!(KeyFile::parse(VERSION_1).unwrap(), file);
}

#[test]
fn each_mistake_is_named_with_its_line() {
    for (from, to, parts) in [
        ("keys 1", "keys 2", ["line 1", "only version 1"]),
        ("backstitch-keys", "ssh", ["line 1", "not a key file"]),
        ("party 1", "party -1", ["line 2", "party NUMBER"]),
        ("party 1", "party 4294967296", ["line 2", "party NUMBER"]),
        ("loss-seed 77", "party 1", ["line 3", "once each"]),
        ("key 2 ab", "key 2 ", ["line 5", "64 hex digits"]),
        ("key 2 ab", "key 2 é", ["line 5", "64 hex digits"]),
        ("key 2 ab", "key 2 +b", ["line 5", "64 hex digits"]),
        ("input 0", "input ", ["line 6", "input HEX"]),
        ("party 1\n", "", ["no", "`party` line"]),
    ] {
        let error = KeyFile::parse(&VERSION_1.replacen(from, to, 1)).unwrap_err().to_string();
        assert!(parts.iter().all(|part| error.contains(part)), "{to}: {error}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn what_is_written_is_read_in_any_order(file in any_file(), turn: Index) {
        let text = file.text();
        let mut lines: Vec<_> = text.lines().collect();
        let turn = turn.index(lines.len());
        lines[1..].rotate_left(turn);
        prop_assert_eq!(KeyFile::parse(&lines.join("\n")).unwrap(), file);
    }

    #[test]
    fn an_edited_file_is_read_or_refused_without_being_quoted(
        file in any_file(),
        edits in prop::collection::vec((any::<Index>(), 0..3usize, "[0-9a-f \n]{0,2}|.|key |party "), 1..4),
    ) {
        let mut text: Vec<_> = file.text().chars().collect();
        for (at, removed, added) in edits {
            let at = at.index(text.len() - removed);
            text.splice(at..at + removed, added.chars());
        }
        match KeyFile::parse(&String::from_iter(text)) {
            Ok(read) => prop_assert_eq!(KeyFile::parse(&read.text()).unwrap(), read),
            Err(error) => {
                let message = error.to_string();
                prop_assert!(message.split(|c: char| !c.is_ascii_hexdigit()).all(|run| run.len() < 6));
            }
        }
    }
}
