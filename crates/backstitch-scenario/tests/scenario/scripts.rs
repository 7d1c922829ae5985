//! Noise scripts as files.

use backstitch::{Moment, PartyId, Phase};
use backstitch_scenario::{Field, Scenario, ScenarioError, script_to_csv};
use backstitch_sim::{Op, Script, ScriptRow};
use proptest::prelude::*;
use proptest::sample::select;

use crate::{HEADER, load, load_with, mutated, seeded, spellings};

/// Its phases have 40, 4, 1, 10 and 3 rounds.
const RUN: &str = "line:3 mix:8 scheme=paper iterations=20";
const ROWS: &str = "3,simulate,0,1,1,flip\n7,rewind,2,1,0,insert\n";

fn scripted(text: impl AsRef<[u8]>) -> Result<Scenario, ScenarioError> {
    load_with(&format!("{RUN} noise=script:s.csv"), &[("s.csv", text.as_ref())])
}

fn row(iteration: u64, phase: Phase, (from, to): (usize, usize), round: u64, op: Op) -> ScriptRow {
    let (from, to) = (PartyId::new(from), PartyId::new(to));
    ScriptRow { moment: Moment { iteration, phase, round }, from, to, op }
}

fn two_rows() -> Script {
    let rows = [
        row(3, Phase::Simulate, (0, 1), 1, Op::Flip),
        row(7, Phase::Rewind, (2, 1), 0, Op::Insert),
    ];
    rows.into_iter().collect()
}

#[test]
fn a_script_is_written_with_its_header() {
    let stored = include_str!("../fixtures/script.csv");
    assert_eq!(script_to_csv(&two_rows()), stored);
    assert_eq!(scripted(stored).unwrap().run(0).unwrap().corruptions, 2);
}

#[test]
fn a_script_for_the_search_by_lengths_says_so_in_every_row() {
    let stored = include_str!("../fixtures/script-2.csv");
    for heading in ["for_search", "For Search", "for-search"] {
        let text = stored.replace("for_search", heading);
        let files = [("s.csv", text.as_bytes())];
        let scenario = load_with("line:3 mix:200 noise=script:s.csv", &files).unwrap();
        assert_eq!(scenario.script_text(&two_rows()), stored);
    }
    check_refusal(&format!("{stored}9,hold,0,1,0,zero,meeting-points\n"), 4, "differs from");
}

#[test]
fn a_script_means_the_same_however_it_was_saved() {
    let plain = format!("{HEADER}{ROWS}");
    let expected = scripted(&plain).unwrap();
    assert_eq!(expected.run(0).unwrap().corruptions, 2);
    let texts = [
        plain.to_uppercase(),
        format!("{HEADER}3.0,\"simulate\",0.0,1.00,1.0,flip\n0.7E+01,rewind,2,1,0,insert,\n"),
        ",op,to,from,why,round,phase,iteration\n0,flip,1,0,,1,simulate,3\n1,insert,1,2,x,0,rewind,7".into(),
    ];
    for bytes in spellings(&plain).into_iter().chain(texts.map(String::into_bytes)) {
        let digest = scripted(&bytes).map(|scenario| scenario.digest());
        assert_eq!(digest, Ok(expected.digest()), "{}", String::from_utf8_lossy(&bytes));
    }
}

#[track_caller]
fn check_refusal(text: &str, line: usize, part: &str) {
    let error = scripted(text).map(drop).expect_err(text);
    let message = error.to_string();
    assert_eq!(error.field(), Field::Noise);
    assert!(message.contains(&format!("s.csv:{line}: ")) && message.contains(part), "{message}");
}

#[test]
fn a_bad_row_is_refused_with_its_line() {
    for (bad, part) in [
        ("20,check,0,1,0,flip", "no iteration 20: the run has 20"),
        ("18446744073709551615,check,0,1,0,flip", "no iteration"),
        ("0,check,0,1,40,flip", "no round 40: the check phase has 40"),
        ("0,hold,0,1,1,flip", "no round 1"),
        ("0,check,0,2,0,flip", "no link from party 0 to party 2"),
        ("0,check,1,1,0,flip", "no link"),
        ("0,check,4294967295,1,0,flip", "no link"),
        ("0,check,0,4294967297,0,flip", "no party 4294967297"),
        ("0,check,Bern,1,0,flip", "not `Bern`; a party goes by its place"),
        ("3,simulate,0,1,1,delete", "already names this slot"),
        ("-1,check,0,1,0,flip", "`iteration` must be a whole number"),
        ("1.5,check,0,1,0,flip", "not `1.5`"),
        ("15e-1,check,0,1,0,flip", "not `15e-1`"),
        ("#N/A,check,0,1,0,flip", "not `#N/A`"),
        ("1.000,check,0,1,0,flip", "not `1.000`"),
        ("0,probe,0,1,0,flip", "check, flag, hold, simulate, rewind"),
        ("0,check,0,1,0,swap", "flip, delete, insert, zero, add1, add2"),
        ("0,check,0,1,0", "no `op`"),
        ("0,check,0,1,\"0,flip", "never closed"),
    ] {
        check_refusal(&format!("{HEADER}\n# remark\n{ROWS}{bad}\n9,hold,0,1,0,zero\n"), 6, part);
    }
}

#[test]
fn a_script_needs_its_header_above_every_error() {
    check_refusal("", 1, "starts with the header");
    check_refusal("a,b\nb,c\n", 1, "starts with the header");
    check_refusal(&format!("\n{ROWS}{HEADER}"), 2, "starts with the header");
    check_refusal("\niteration,phase,from,to,op\n", 2, "`round` is missing");
    check_refusal("iteration,phase,from,to,round,op,To\n", 1, "two columns named `to`");
    assert_eq!(scripted(HEADER).unwrap().run(0).unwrap().errors, 0);
}

fn script() -> impl Strategy<Value = Script> {
    let slot = (0..20_u64, select(Phase::ALL), select(&[(0, 1), (1, 0), (1, 2), (2, 1)][..]));
    prop::collection::btree_map(slot, (0..120_u64, select(Op::ALL)), 0..12).prop_map(|errors| {
        let rounds = |phase: Phase| [40, 4, 1, 10, 3][phase as usize];
        let rows = errors.into_iter().map(|((iteration, phase, link), (round, op))| {
            row(iteration, phase, link, round % rounds(phase), op)
        });
        rows.rev().collect()
    })
}

const PIECES: &[&[u8]] = &[
    b",",
    b";",
    b"\t",
    b"\n",
    b"\r",
    b"\"",
    b"'",
    b"(",
    b"#",
    b".0",
    b"e9",
    b"op",
    b"flip",
    b"sep=",
    b"4294967295",
    b"18446744073709551615",
    b"\xff\xfe",
    b"\xc3\xa9",
];

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn a_script_does_from_a_file_what_it_does_in_memory(script in script()) {
        let quiet = load(RUN);
        let direct = quiet.simulation().trial(&quiet.inputs(5), &script, 5).run().unwrap();
        prop_assert_eq!(direct.errors, script.rows().len() as u64);
        prop_assert_eq!(scripted(script_to_csv(&script)).unwrap().run(5).unwrap(), direct);
    }

    #[test]
    fn a_damaged_script_runs_or_is_refused_by_name(
        bytes in mutated(format!("{HEADER}{ROWS}").into_bytes(), PIECES),
    ) {
        match scripted(&bytes) {
            Ok(scenario) => prop_assert!(scenario.run(0).unwrap().errors <= 2),
            Err(error) => prop_assert!(error.to_string().contains("s.csv:"), "{error}"),
        }
    }
}
