//! Rates by link, and traces, as files.

use backstitch_input::Limits;
use backstitch_scenario::{
    Advice, Field, Record, Scenario, ScenarioError, read_link_noise, read_trace,
};
use backstitch_sim::{Op, Outcome, Rates};
use proptest::prelude::*;

use crate::{load, load_with, mutated, request, seeded, spellings};

const FIXTURES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures");
const LINKS: &str = include_str!("../fixtures/links.csv");
const TRACE: &str = include_str!("../fixtures/trace.csv");

fn by_link(text: impl AsRef<[u8]>) -> Result<Scenario, ScenarioError> {
    let files = [("net.csv", LINKS.as_bytes()), ("t.csv", text.as_ref())];
    load_with("net.csv mix:40 scheme=repeat:3 noise=links:t.csv", &files)
}

fn traced(options: &str, text: impl AsRef<[u8]>) -> Result<Scenario, ScenarioError> {
    load_with(&format!("line:3 mix:40 noise=trace:t.csv {options}"), &[("t.csv", text.as_ref())])
}

#[track_caller]
fn assert_noted(scenario: &Scenario, part: &str) {
    assert!(scenario.notes().iter().any(|note| note.contains(part)), "{:?}", scenario.notes());
}

#[track_caller]
fn assert_refused(loaded: Result<Scenario, ScenarioError>, line: usize, part: &str) {
    let error = loaded.map(drop).expect_err(part);
    let message = error.to_string();
    assert_eq!(error.field(), Field::Noise);
    assert!(message.contains(&format!("t.csv:{line}: ")) && message.contains(part), "{message}");
}

#[test]
fn a_link_in_one_direction_has_its_rates_in_both() {
    let limits = Limits::default();
    let named =
        backstitch_graph_files::load("links.csv", FIXTURES.as_ref(), false, &limits).unwrap();
    let (noise, notes) = read_link_noise(format!("{FIXTURES}/links.csv"), &named, &limits).unwrap();
    let rates = [(0.001, 0.0379), (0.0, 0.25), (0.002, 0.0), (0.002, 0.0)];
    assert_eq!(noise.rates(), rates.map(|(flip, delete)| Rates { flip, delete, insert: 0.0 }));
    assert_eq!(notes, [""; 0]);
    let trace = read_trace(format!("{FIXTURES}/trace.csv"), &limits).unwrap();
    let rows = trace.rows().iter().map(|row| (row.round, row.from.index(), row.to.index(), row.op));
    assert_eq!(Vec::from_iter(rows), [(3, 0, 1, Op::Flip), (12, 2, 1, Op::Delete)]);
}

#[test]
fn a_table_means_the_same_however_it_was_saved() {
    let expected = by_link(LINKS).unwrap().digest();
    let numbers = [("0.0379", "3.79%"), ("0.25", "0.5/m"), ("0.001", "1.00E-03"), (",0,", ",,")];
    let numbers = numbers.map(|(plain, other)| LINKS.replace(plain, other).into_bytes());
    for bytes in spellings(LINKS).into_iter().chain(numbers) {
        let digest = by_link(&bytes).map(|scenario| scenario.digest());
        assert_eq!(digest, Ok(expected), "{}", String::from_utf8_lossy(&bytes));
    }
    assert_ne!(by_link(LINKS.replace("0.25", "0.26")).unwrap().digest(), expected);

    let expected = traced("", TRACE).unwrap().digest();
    for bytes in spellings(TRACE).into_iter().chain([TRACE.replace("12,2", "1.2e1,2.0").into()]) {
        let digest = traced("", &bytes).map(|scenario| scenario.digest());
        assert_eq!(digest, Ok(expected), "{}", String::from_utf8_lossy(&bytes));
    }
    assert_ne!(traced("", TRACE.replace("12", "13")).unwrap().digest(), expected);
}

#[test]
fn a_doubtful_table_of_links_is_refused_with_its_line() {
    for (bad, part) in [
        ("Riga,Graz,0,0", "no party is named `Graz`"),
        ("0,1,0,0", "no party is named `0`"),
        ("Oslo,Riga,0,0", "no link from `Oslo` to `Riga`"),
        ("Bern,Oslo,0,0.3", "line 3 gives this link other rates"),
        ("Riga,Bern,0,7", "`delete` must be a probability from 0 to 1"),
        ("Riga,Bern,-0.1,0", "not `-0.1`"),
        ("Riga,Bern,NaN,0", "not `NaN`"),
        ("Riga,Bern,0,3/m", "not `3/m`"),
        ("Riga,Bern,0,1,0,5", "more cells than the header's 4"),
        ("Riga,Bern,,", "no rate"),
        ("Riga,Bern,0.1", "the row has 3 cells, but the header has 4"),
        ("Riga,Bern,0.5,%", "`%` stands apart"),
    ] {
        assert_refused(by_link(format!("{LINKS}{bad}\n")), 5, part);
    }
    for (text, part) in [
        ("from,to,loss\nOslo,Bern,0.1", "none of these three"),
        ("from,to,flip,delete (%)\nOslo,Bern,0,0.5", "its unit is in doubt"),
        ("from to delay (ms) delete jitter\nOslo Bern 12 0.001 0.4 ms", "`(ms)` seems to belong"),
        ("from to delete %\nOslo Bern 0.5", "`%` seems to belong"),
        ("from to delete [%] note\nOslo Bern 0.5 bad link", "`[%]` seems to belong"),
        ("from,flip,delete\nOslo,0,0", "`to` is missing"),
        ("Oslo,Bern,0.1\nfrom,to,flip\nBern,Riga,0", "`from` is missing"),
        ("tx,rx,flip\nOslo,Bern,0.1", "`from` is missing"),
        ("", "starts with a header"),
    ] {
        assert_refused(by_link(text), 1, part);
    }
}

#[test]
fn cells_that_spaces_shift_are_refused() {
    for (text, part) in [
        ("from to delete\nOslo Bern 0.5 %", "`%` stands apart"),
        ("from to delete flip\nOslo Bern 0.5 % 0.1 %", "`%` stands apart"),
        (
            "from to mean delay delete jitter\nOslo Bern 12 0.001 0.4",
            "5 cells, but the header has 6",
        ),
        ("from to delete rate\nOslo Bern 0.5 ", "3 cells, but the header has 4"),
    ] {
        assert_refused(by_link(text), 2, part);
    }
    assert_refused(traced("", "op sent at round from to seq\nflip 5 3 0 1 2"), 2, "has 6 cells");
    let digest = |text| by_link(text).unwrap().digest();
    let half_percent = digest("from,to,delete\nOslo,Bern,0.005");
    assert_eq!(digest("from;to;delete;flip\nOslo;Bern;0,5 %;"), half_percent);
    assert_eq!(digest("from to \"delay (ms)\" delete\nOslo Bern 12 0.5% # May"), half_percent);
    for text in [
        "from to delete\nOslo Bern 0.5% % May",
        "from to delete flip\nOslo Bern 0.005 0 % May",
        "from to delete load % of the peak\nOslo Bern 0.005 40 %",
    ] {
        assert_eq!(digest(text), half_percent, "{text}");
    }
    assert_refused(by_link("from to delete\nOslo Bern 0.5 % in May"), 2, "a remark with `#`");
}

#[test]
fn what_a_table_of_links_leaves_out_is_noted() {
    let scenario = by_link("from,to,flip,rssi\nOslo,Bern,1,-70\nOslo,Oslo,1,0").unwrap();
    for part in ["not used as noise: rssi", "have no noise: 1", "a loop or dropped parties: 1"] {
        assert_noted(&scenario, part);
    }
    assert_eq!(scenario.run(0).unwrap().corruptions, 2 * 3 * 40);

    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("t.csv"), format!("{LINKS}Graz,Linz,1,1\n")).unwrap();
    let mut both = request("t.csv mix:40 scheme=auto noise=links:t.csv");
    (both.base_dir, both.largest_component) = (folder.path().into(), true);
    assert_noted(&Scenario::load(&both).unwrap(), "dropped parties: 1");
    std::fs::write(folder.path().join("u.csv"), "from,to,flip\n0,1,0.1").unwrap();
    both.noise = "links:u.csv".into();
    assert!(Scenario::load(&both).unwrap_err().to_string().contains("no row names a link"));
}

#[test]
fn one_code_for_all_is_tuned_for_the_worst_link_also_when_a_table_is_only_tolerated() {
    let parameters = |scenario: Scenario| *scenario.simulation().setup().unwrap().parameters();
    for scheme in ["scheme=auto link-code=repeat:4", "scheme=ripple"] {
        let with = |option: &str| {
            load_with(&format!("t.csv mix:900 {scheme} {option}"), &[("t.csv", LINKS.as_bytes())])
        };
        let worst = load(&format!("line:3 mix:900 {scheme} noise=flip:0.002,delete:0.25"));
        let worst = parameters(worst);
        for option in ["noise=links:t.csv", "tolerate=links:t.csv"] {
            assert_noted(&with(option).unwrap(), "flip:0.002,delete:0.25");
            assert_eq!(parameters(with(option).unwrap()), worst);
        }
    }
    let mut asked = request("links.csv mix:900 tolerate=links:links.csv");
    asked.base_dir = FIXTURES.into();
    let rate = |advice: &[Advice], name| {
        advice.iter().find(|it| it.name == name).unwrap().choice.as_ref().unwrap().rate
    };
    let worst = Advice::on(&request("line:3 mix:900 tolerate=flip:0.002,delete:0.25")).unwrap().0;
    let by_link = Advice::on(&asked).unwrap().0;
    assert_eq!(rate(&by_link, "repetition"), rate(&worst, "repetition"));
    assert!(rate(&by_link, "codes by link alone") > rate(&worst, "repetition"));
    assert!(rate(&by_link, "auto, fewest bits") > rate(&worst, "auto, fewest bits"));
}

#[test]
fn the_ends_may_have_the_topologys_headings() {
    let expected = by_link(LINKS).unwrap().digest();
    let plain =
        ["source,target", "src,dst", "u,v", "node1,node2", "Site A,Site Z", "from_id,to_id"];
    for (headings, option) in
        plain.map(|it| (it, "")).into_iter().chain([("near,far", "columns=near,far")])
    {
        let words = format!("t.csv mix:40 scheme=repeat:3 noise=links:t.csv {option}");
        let table = LINKS.replace("from,to", headings);
        assert_eq!(load_with(&words, &[("t.csv", table.as_bytes())]).unwrap().digest(), expected);
    }
    let expected = by_link("from,to,flip\nOslo,Bern,0.1\nBern,Oslo,0").unwrap().digest();
    for headings in ["dst src", "v u", "bus1 bus0", "tbus fbus", "receiver sender"] {
        let table = format!("{headings} flip\nBern Oslo 0.1\nOslo Bern 0");
        assert_eq!(by_link(table).unwrap().digest(), expected, "{headings}");
    }
}

#[test]
fn a_table_that_is_named_amiss_is_told_how() {
    for (noise, part) in [
        ("t.csv", "a file goes by links:FILE"),
        ("link:t.csv", "a file goes by links:FILE"),
        ("flip:0.1,links:t.csv", "cannot be mixed"),
        ("links:t.csv,flip:0.1", "cannot be mixed"),
        ("trace:", "needs a file's name"),
    ] {
        let error = load_with(&format!("line:3 mix:4 noise={noise}"), &[]).unwrap_err().to_string();
        assert!(error.contains(part), "{noise}: {error}");
    }
    let files = [("n.csv", &b"1,2\n2,3\n"[..]), ("t.csv", TRACE.as_bytes())];
    assert_noted(
        &load_with("n.csv mix:40 noise=trace:t.csv", &files).unwrap(),
        "0 is the one named `1`",
    );
}

#[test]
fn a_trace_notes_rows_past_the_end_and_refuses_bad_ones() {
    let scenario = traced("scheme=uncoded", format!("{TRACE}39,0,1,flip\n40,0,1,flip")).unwrap();
    assert_noted(&scenario, "past the end of the run's 40 rounds: 1");
    assert_eq!(scenario.run(0).unwrap().corruptions, 3);
    assert_noted(&traced("scheme=uncoded", TRACE).unwrap(), "the last error is in round 12");
    for options in ["", "scheme=uncoded", "tolerate=0.001/m"] {
        for (bad, part) in [
            ("3,0,1,delete", "already names this slot"),
            ("9999999,0,2,flip", "no link from party 0 to party 2"),
            ("-1,0,1,flip", "`round` must be a whole number"),
            ("5,0,1,swap", "`swap` is not an op"),
        ] {
            assert_refused(traced(options, format!("{TRACE}{bad}")), 4, part);
        }
    }
    assert_refused(traced("", format!("{}0,check,0,1,0,flip", crate::HEADER)), 1, "script:FILE");
}

#[test]
fn a_trace_whose_rates_are_too_high_is_borne_as_placed_errors() {
    let outage: String = (0..300).map(|round| format!("{round},0,1,delete\n")).collect();
    let scenario = traced("", format!("round,from,to,op\n{outage}")).unwrap();
    assert_noted(&scenario, "in any places, 300 in all");
    assert_eq!(scenario.run(0).unwrap().outcome, Outcome::Correct);
}

#[test]
fn a_record_keeps_its_table() {
    let mixed = load("line:3 mix:40 scheme=auto noise=flip:0.01,delete:0.1");
    for scenario in [by_link(LINKS).unwrap(), traced("", TRACE).unwrap(), mixed] {
        let report = scenario.run(3).unwrap();
        assert!(report.errors > 0);
        let bytes = Record::new(&scenario, 3, &report).to_bytes();
        let record = Record::read(&bytes[..], &Limits::default()).unwrap();
        assert_eq!(record.scenario().unwrap().run(3).unwrap(), report);
    }
}

#[test]
fn a_record_is_opened_though_its_table_would_now_be_refused() {
    // Its table has the row `0,1,0.1` under the header `from,to,flip,delete`.
    let bytes = include_bytes!("../fixtures/short-row.run");
    let record = Record::read(&bytes[..], &Limits::default()).unwrap();
    assert_noted(&record.scenario().unwrap(), "empty cells, which are read as 0: 1");
}

const PIECES: &[&[u8]] = &[b",", b"\n", b"\"", b"%", b"e308", b"/m", b"18446744073709551615", b"-"];

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn a_damaged_table_runs_or_is_refused_by_name(
        links in mutated(LINKS.into(), PIECES),
        trace in mutated(TRACE.into(), PIECES),
    ) {
        for loaded in [by_link(links), traced("", trace)] {
            match loaded {
                Ok(scenario) => prop_assert!(scenario.run(0).is_ok()),
                Err(error) => prop_assert!(error.to_string().contains("t.csv"), "{error}"),
            }
        }
    }
}
