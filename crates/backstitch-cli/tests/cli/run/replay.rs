//! Records, as the commands make and take them.

use backstitch_scenario::{Record, Request, Scenario};
use serde_json::json;

use super::Folder;

/// Ten chunks, six iterations to spare, and dozens of errors.
const FAILING: &str = "run --topology ring:4 --protocol mix:100 --chunk-bits 80 --iterations 16 \
                       --noise flip:0.05 --seed 3";

#[test]
fn a_replay_elsewhere_prints_what_the_run_did_and_exits_as_it_did() {
    let (here, elsewhere) = (Folder::new(), Folder::new());
    here.write("net.csv", "a,b\nb,c\nx,y\n");
    here.write("and.txt", "1 3\n2 1 1\n1 1\n\n2 1 0 1 2 AND\n");
    here.write("s.csv", "iteration,phase,from,to,round,op\n0,check,0,1,0,flip\n");
    let with_files = "run --topology net.csv --largest-component --protocol circuit:and.txt \
                      --noise script:s.csv --scheme paper";
    for (run, status) in [(with_files, 0), (FAILING, 1)] {
        let mut result = here.json(&format!("{run} --record a.run"), status);
        (result["as_recorded"], result["differences"]) = (json!(true), json!([]));
        elsewhere.write("b.run", here.read("a.run"));
        assert_eq!(elsewhere.json("replay b.run", status), result);
    }
}

#[test]
fn a_replay_that_differs_from_its_record_says_how_and_exits_with_1() {
    let scenario = Scenario::load(&Request::new("line:2", "mix:9")).unwrap();
    let mut report = scenario.run(0).unwrap();
    report.errors = 4;
    let folder = Folder::new();
    folder.write("a.run", Record::new(&scenario, 0, &report).to_bytes());
    let result = folder.json("replay a.run", 1);
    assert_eq!((&result["outcome"], &result["as_recorded"]), (&json!("correct"), &json!(false)));
    assert_eq!(result["differences"], json!(["errors was 4 and is now 0"]));
}

#[test]
fn the_shrunk_script_fails_in_the_command_that_comes_with_it() {
    let folder = Folder::new();
    let errors = folder.json(&format!("{FAILING} --record a.run"), 1)["errors"].take();
    let shrunk = folder.json("replay a.run --shrink --out 'the few.csv'", 0);
    assert_eq!((&shrunk["minimal"], &shrunk["shrunk_from"]), (&json!(true), &errors));
    assert!(shrunk["errors"].as_u64() < errors.as_u64());

    let command = shrunk["command"].as_str().unwrap().strip_prefix("backstitch ").unwrap();
    for (key, value) in folder.json(command, 1).as_object().unwrap() {
        assert_eq!(&shrunk[key], value, "{key}");
    }
    let printed = folder.call("replay a.run --shrink");
    assert_eq!((printed.status, printed.stdout.as_bytes()), (0, &*folder.read("the few.csv")));
    assert_eq!(shrunk["script"], printed.stdout);
    assert!(printed.stderr.contains("each is needed"), "{}", printed.stderr);

    let hurried = folder.json("replay a.run --shrink --max-seconds 0", 0);
    assert_eq!((&hurried["minimal"], &hurried["errors"]), (&json!(false), &errors));
}

#[test]
fn what_cannot_be_replayed_or_shrunk_exits_with_2() {
    let folder = Folder::new();
    folder.json("run --topology line:3 --protocol mix:50 --record good.run", 0);
    let good = folder.read("good.run");
    let changed = |at: usize| [&good[..at], &[good[at] + 1], &good[at + 1..]].concat();
    folder.write("cut.run", &good[..100]);
    folder.write("newer.run", changed(8));
    folder.write("damaged.run", changed(60));
    let own = include_bytes!("../../../../backstitch-scenario/tests/fixtures/format-2-source.run");
    folder.write("own.run", own);
    folder.write("text.run", "a,b\n");
    for (arguments, part) in [
        ("gone.run", "gone.run: no such file"),
        ("cut.run", "cut.run: the record is cut short"),
        ("newer.run", "newer release"),
        ("damaged.run", "damaged.run: the record is damaged"),
        ("text.run", "text.run: this is not a record"),
        ("own.run", "own.run: the record is of a protocol from `floods`"),
        ("good.run --limit parties=2", "--limit parties=3"),
        ("good.run --limit memory=1e6", "--limit memory="),
        ("good.run --shrink", "did not fail"),
        ("good.run --shrink --out good.run", "already reads or writes"),
        ("good.run --out few.csv", "--shrink"),
    ] {
        folder.check_refusal(&format!("replay {arguments}"), part);
    }
    assert_eq!(folder.read("good.run"), good);
}

#[test]
fn an_adaptive_run_is_checked_recorded_drawn_and_shrunk() {
    let folder = Folder::new();
    let line = "run --topology line:3 --protocol mix:200 --noise forge:200 --against oblivious";
    let run = folder.json(&format!("{line} --check --record a.run --report a.html"), 1);
    assert_eq!((&run["outcome"], &run["against"]), (&"wrong".into(), &"oblivious".into()));
    assert!(String::from_utf8(folder.read("a.html")).unwrap().contains("<b>Wrong.</b>"));
    assert_eq!(folder.json("replay a.run", 1)["as_recorded"], true);
    let shrunk = folder.json("replay a.run --shrink --out a.csv", 0);
    let again =
        folder.json(shrunk["command"].as_str().unwrap().strip_prefix("backstitch ").unwrap(), 1);
    assert_eq!((&again["outcome"], &again["errors"]), (&"wrong".into(), &shrunk["errors"]));
}

#[test]
fn the_adversary_that_a_noise_implies_is_kept_when_a_script_takes_its_place() {
    let folder = Folder::new();
    let line = "run --topology line:3 --protocol mix:40 --noise forge:60 --tolerate link:3";
    assert_eq!(folder.json(&format!("{line} --record a.run"), 1)["against"], "knowing");
    let command = folder.json("replay a.run --shrink --out a.csv", 0)["command"].to_string();
    assert!(
        command.contains("--hash-form sha256") && command.contains("--against knowing"),
        "{command}"
    );
}
