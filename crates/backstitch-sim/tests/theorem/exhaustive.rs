//! The quick exhaustive cases. `cargo xtask exhaustive` has the longer ones.

use backstitch::Search;
use backstitch::Variant::{self, Lean, Paper, Ripple, Swift};

use crate::sweep::{Hashes, Sweep, Swept};

fn sweep(topology: &'static str, variant: Variant, hashes: Hashes, errors: usize) -> Swept {
    let sweep = Sweep {
        topology,
        variant,
        search: Search::MeetingPoints,
        hashes,
        errors,
        window: errors as u64,
    };
    sweep.run().unwrap_or_else(|cause| panic!("{sweep:?}: {cause}"))
}

#[test]
fn one_error_in_any_slot_costs_at_most_three_iterations() {
    // The rounds of check, flag, hold, simulate and rewind, on 4 directed links with 2 ops.
    for (variant, rounds) in [(Paper, 160 + 4 + 1 + 10 + 3), (Lean, 192 + 4 + 1 + 2 + 3)] {
        let swept = sweep("line:3", variant, Hashes::Long, 1);
        assert_eq!(swept.runs, rounds * 4 * 2);
        assert!((2..=3).contains(&swept.most_lost), "{variant:?}: {swept:?}");
        for topology in ["line:5", "ring:5", "star:4", "clique:4"] {
            let swept = sweep(topology, variant, Hashes::LongByFirstBit, 1);
            assert!((2..=3).contains(&swept.most_lost), "{topology}, {variant:?}: {swept:?}");
        }
    }
}

#[test]
fn every_pair_of_errors_in_two_iterations_is_repaired_although_hashes_collide() {
    for (variant, rounds) in [(Paper, 15 + 2 + 1 + 5 + 2), (Lean, 17 + 2 + 1 + 2 + 2)] {
        let slots = 2 * rounds;
        let pairs = slots * (slots - 1) / 2 + slots * slots;
        assert_eq!(sweep("line:2", variant, Hashes::Short, 2).runs, 4 * pairs);
    }
}

#[test]
fn swift_recovers_from_one_error_in_any_slot_and_from_any_two() {
    // The rounds of check, flag and a repair, on 4 directed links with 2 ops.
    assert_eq!(sweep("line:3", Swift, Hashes::Short, 1).runs, (1 + 2 + 32 + 3) * 4 * 2);
    for topology in ["line:5", "ring:5", "star:4", "clique:4"] {
        let swept = sweep(topology, Swift, Hashes::LongByFirstBit, 1);
        assert!(swept.most_lost >= 1, "{topology}: {swept:?}");
    }
    assert!(sweep("line:2", Swift, Hashes::LongByFirstBit, 2).runs > 1000);
}

#[test]
fn ripple_recovers_from_one_error_in_any_slot_and_from_any_two() {
    // A check round and two data rounds. One jump of 4 rounds costs two frames.
    let swept = sweep("line:3", Ripple, Hashes::Short, 1);
    assert_eq!((swept.runs, swept.most_lost), (3 * 4 * 2, 2));
    // A check round and four data rounds, on 6 directed links.
    assert_eq!(sweep("ring:3", Ripple, Hashes::Short, 2).runs, 4 * (30 * 29 / 2 + 30 * 30));
}
