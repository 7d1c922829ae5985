//! Plans that are drawn at random, whole or damaged.

use backstitch_input::Limits;
use backstitch_lab::Plan;
use proptest::prelude::*;
use proptest::sample::{Index, select, subsequence};
use proptest::test_runner::RngSeed;

const LISTS: [(&str, &[&str]); 4] = [
    ("topologies", &["line:2", "ring:3", "grid:2x2"]),
    ("protocols", &["mix:3", "sum:4"]),
    ("noises", &["none", "flip:0.001/m"]),
    ("schemes", &["lean", "repeat:3", "uncoded"]),
];
const PIECES: &[&str] =
    &["", "\"", "\n", "\\n", "[", "]", ",", "=", ":", "#", "é", "-", "0", "e99", "[[sweep]]\n"];

/// For each key, some of its values in any order.
fn lists() -> impl Strategy<Value = [Vec<&'static str>; 4]> {
    LISTS.map(|(_, values)| subsequence(values, 1..=values.len()).prop_shuffle())
}

fn write(lists: &[Vec<&str>; 4]) -> String {
    let lines = LISTS.iter().zip(lists).map(|((key, _), values)| format!("{key} = {values:?}\n"));
    lines.chain(["trials = 1\n".to_owned()]).collect()
}

fn seeded(cases: u32) -> ProptestConfig {
    let rng_seed = RngSeed::Fixed(1);
    ProptestConfig { cases, rng_seed, failure_persistence: None, ..ProptestConfig::default() }
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn the_rows_are_the_combinations_in_the_plans_order(lists in lists(), shouted: bool) {
        let text = if shouted { write(&lists).to_uppercase() } else { write(&lists) };
        let (experiment, _) = Plan::parse(&text, "p")?.prepare(&Limits::default())?;
        let results = experiment.run(tempfile::tempdir()?)?;
        let rows = results.rows().iter().map(|row| &row.labels);
        let rows = rows.map(|row| [row.topology(), row.protocol(), row.noise(), row.scheme()].concat());
        let expected = lists.iter().fold(vec![String::new()], |starts, list| {
            starts.iter().flat_map(|start| list.iter().map(move |end| format!("{start}{end}"))).collect()
        });
        prop_assert_eq!(Vec::from_iter(rows), expected);
    }
}

proptest! {
    #![proptest_config(seeded(1000))]

    #[test]
    fn a_damaged_plan_is_ready_or_gives_a_short_error_within_the_file(
        lists in lists(),
        edits in prop::collection::vec((any::<Index>(), 0..3usize, select(PIECES)), 1..3),
    ) {
        let mut text = write(&lists);
        for (at, length, piece) in edits {
            let at = text.floor_char_boundary(at.index(text.len() + 1));
            text.replace_range(at..text.floor_char_boundary(at + length), piece);
        }
        if let Err(error) = Plan::parse(&text, "p").and_then(|plan| plan.prepare(&Limits::default())) {
            let cause = error.cause();
            match error.line() {
                Some(line) => prop_assert!(line <= text.split('\n').count()),
                None => prop_assert!(cause.ends_with("is missing"), "{}", cause),
            }
            prop_assert!(cause.len() < 500 && !cause.contains(char::is_control), "{:?}", cause);
        }
    }
}
