//! `backstitch run` and `backstitch replay`.

mod choosing;
mod files;
#[cfg(unix)]
mod names;
mod open_ended;
mod replay;

use std::fs;
use std::process::Command;

use serde_json::{Value, json};
use tempfile::TempDir;

/// An empty folder to run commands in.
struct Folder(TempDir);

struct Ended {
    status: i32,
    stdout: String,
    stderr: String,
}

impl Folder {
    fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.0.path().join(name), content).unwrap();
    }

    fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.0.path().join(name)).unwrap()
    }

    fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_backstitch"));
        command.current_dir(&self.0).args(shlex::split(line).unwrap());
        command
    }

    fn call(&self, line: &str) -> Ended {
        let output = self.command(line).output().unwrap();
        let [stdout, stderr] =
            [output.stdout, output.stderr].map(|text| String::from_utf8(text).unwrap());
        Ended { status: output.status.code().unwrap(), stdout, stderr }
    }

    /// The result without its time, which must be there.
    #[track_caller]
    fn json(&self, line: &str, status: i32) -> Value {
        let ended = self.call(&format!("{line} --json"));
        assert_eq!(ended.status, status, "{}{}", ended.stdout, ended.stderr);
        let mut result: Value = serde_json::from_str(&ended.stdout).unwrap();
        assert!(result.as_object_mut().unwrap().remove("seconds").unwrap().is_f64());
        result
    }

    #[track_caller]
    fn check_refusal(&self, line: &str, part: &str) {
        let Ended { status, stdout, stderr } = self.call(line);
        assert_eq!((status, &*stdout), (2, ""), "{line}: {stderr}");
        assert!(stderr.contains(part), "{line}: {stderr}");
    }
}

/// On `line:2` a chunk has 5 bits, and so holds two of the four rounds. An iteration has 40 + 2 + 1 +
/// 5 + 2 rounds, and sends 80 bits of hashes, 2 flags and a chunk.
#[test]
fn the_json_keys_have_the_values_worked_out_by_hand() {
    let line = "run --topology line:2 --protocol mix:4 --scheme paper --seed 12";
    let mut result = Folder::new().json(line, 0);
    let outputs = result.as_object_mut().unwrap().remove("outputs").unwrap();
    assert!(outputs.as_array().unwrap().iter().map(|hex| hex.as_str().unwrap().len()).eq([16, 16]));
    let rate = result.as_object_mut().unwrap().remove("rate").unwrap();
    assert!((rate.as_f64().unwrap() * 17_400.0 - 8.0).abs() < 1e-9);
    assert_eq!(result.as_object_mut().unwrap().remove("own_rate"), Some(rate));
    let expected = json!({
        "outcome": "correct", "nodes": 2, "links": 1, "scheme": "paper",
        "chunk_bits": 5, "probe_bits": 0, "hash_bits": 8,
        "chunks": 2, "iterations": 200, "rounds": 10_000, "agreed": 200, "lost": 0,
        "protocol_bits": 8, "sent_bits": 17_400, "corruptions": 0, "errors": 0, "seed": 12,
        "protocol_rounds": 4, "slowdown": 2500.0, "link_code": "none", "exchange_rounds": 0,
        "unconfirmed": 0, "randomness": "shared", "against": "oblivious",
        "search": "meeting-points", "closing_rounds": 0, "proved_errors": null, "own_bits": 8,
    });
    assert_eq!(result, expected);
}

/// On a line of three, the first two parties send 2 bits on each of their links, in 8 slots of 3 bits.
#[test]
fn an_algorithm_has_the_rate_of_its_own_bits_also_if_it_fails_and_over_sockets() {
    let task = "--topology line:3 --protocol bfs --scheme repeat:5";
    for command in ["run", "live"] {
        let result = Folder::new().json(&format!("{command} {task}"), 0);
        let counts = ["own_bits", "protocol_bits", "own_rate"].map(|key| &result[key]);
        assert_eq!(json!(counts), json!([6, 24, 0.05]), "{command}");
    }
    let failed = "run --topology line:3 --protocol bfs --noise delete:1 --tolerate 0.001";
    assert_eq!(Folder::new().json(failed, 1)["own_bits"], 6);
}

#[test]
fn the_summary_gives_the_output_and_if_asked_what_the_tuner_chose() {
    let line = "run --topology star:3 --protocol sum:12 --inputs 1,2,a --noise delete:1e-3";
    let Ended { status, stdout, stderr } = Folder::new().call(line);
    assert_eq!((status, &*stderr), (0, ""));
    assert!(
        stdout.starts_with("outcome     correct\noutputs     00d  (all 3 parties)\n"),
        "{stdout}"
    );
    assert!(stdout.contains("\nscheme      lean\n"), "{stdout}");
    let swift = |flags| {
        Folder::new().call(&format!("{line} --scheme swift --link-code repeat:3 {flags}")).stdout
    };
    assert!(swift("").contains("\nscheme      swift: link code repeat:3\n"), "{}", swift(""));
    let full = swift("--verbose");
    assert!(full.contains(" chunk bits, ") && full.contains(" deep every"), "{full}");
    assert!(swift("--json").contains("\"deep_every\":"));
}

#[test]
fn a_run_that_is_wrong_or_incomplete_exits_with_1() {
    let (folder, run) = (Folder::new(), "run --topology line:2 --protocol sum:4 --inputs 1,2");
    // The last bit on its way down is the highest.
    let wrong = folder.json(&format!("{run} --scheme uncoded --noise tail:1"), 1);
    assert_eq!((&wrong["outcome"], &wrong["outputs"]), (&json!("wrong"), &json!(["3", "b"])));
    let short = folder.json(&format!("{run} --chunk-bits 2 --iterations 1"), 1);
    assert_eq!(
        (&short["outcome"], &short["outputs"]),
        (&json!("incomplete"), &json!([null, null]))
    );
}

#[test]
fn a_failed_run_exits_with_1_even_if_nobody_reads_its_result() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let (folder, line) = (Folder::new(), "run --topology line:2 --protocol mix:9 --iterations 0");
    assert_eq!(folder.command(line).stdout(writer).status().unwrap().code(), Some(1));
}

#[test]
fn an_error_that_changes_nothing_is_no_corruption() {
    let folder = Folder::new();
    folder.write(
        "s.csv",
        "iteration,phase,from,to,round,op\n0,hold,0,1,0,flip\n1,check,0,1,0,flip\n",
    );
    let result = folder.json("run --topology line:2 --protocol mix:900 --noise script:s.csv", 0);
    assert_eq!((&result["errors"], &result["corruptions"]), (&json!(2), &json!(1)));
}

#[test]
fn watching_a_run_counts_towards_its_memory() {
    let folder = Folder::new();
    let run = "--topology clique:200 --protocol mix:1 --iterations 3 --limit memory=5e7";
    folder.json(&format!("run {run}"), 0);
    for watched in [
        "run --check",
        "run --trace t.jsonl",
        "run --report r.html",
        "attack --errors 1 --out a.csv --check",
    ] {
        folder.check_refusal(&format!("{watched} {run}"), "--limit memory=");
    }
}

#[test]
fn bad_input_exits_with_2_and_says_why() {
    let folder = Folder::new();
    folder.write("s.csv", "iteration,phase,from,to,round,op\n\n0,check,0,2,0,flip\n");
    folder.write("two.csv", "a,b\nc,d\n");
    folder.check_refusal("run --topology line:3", "--protocol");
    folder.check_refusal("run --topology two.csv --protocol mix:5", "--largest-component");
    folder.check_refusal("run --topology clique:5000000 --protocol mix:5", "--limit parties=");
    folder.check_refusal(
        "run --topology line:3 --protocol mix:99999999999999",
        "--limit protocol-bits=",
    );
    for (options, part) in [
        ("--noise script:s.csv", "s.csv:3: there is no link from party 0 to party 2"),
        ("--noise flip:NaN", "not a probability"),
        ("--noise flip:0.4", "can be tuned for at most"),
        ("--iterations 99999999999999", "--limit iterations="),
        ("--iterations 99999999999999999999", "--iterations"),
        ("--iterations 11 --limit iterations=10", "more than the limit of 10"),
        ("--seed=-1", "--seed"),
    ] {
        folder.check_refusal(&format!("run --topology line:3 --protocol mix:500 {options}"), part);
    }
}

#[test]
fn a_failed_run_shows_no_rate_but_keeps_the_key() {
    let line = "run --topology line:3 --protocol mix:50 --noise delete:1 --tolerate 1e-4";
    let ended = Folder::new().call(line);
    assert!(ended.stdout.contains("\nrate        none, as the run failed"), "{}", ended.stdout);
    assert!(Folder::new().json(line, 1)["rate"].as_f64().unwrap() > 0.0);
}

#[test]
fn with_the_iterations_given_an_unconfirmed_output_is_named_or_withheld() {
    let (folder, line) =
        (Folder::new(), "--topology line:2 --protocol mix:4 --chunk-bits 8 --iterations 2");
    for command in ["run", "live"] {
        assert!(
            folder.call(&format!("{command} {line}")).stdout.contains("\nunconfirmed 2 outputs")
        );
        assert_eq!(folder.json(&format!("{command} {line}"), 0)["unconfirmed"], 2);
        assert_eq!(folder.json(&format!("{command} {line} --confirm"), 1)["outcome"], "incomplete");
    }
}

#[test]
fn the_tuner_says_where_it_cannot_keep_its_aim() {
    let (folder, line) = (Folder::new(), "run --topology line:30 --protocol mix:2000");
    folder.check_refusal(&format!("{line} --hash-bits 3"), "cannot keep its aim");
    folder.check_refusal(&format!("{line} --noise insert:0.01/m --adversarial"), "at most");
    assert!(folder.call(&format!("{line} --without rewind")).stderr.contains("aim does not hold"));
}

#[test]
fn the_settings_against_adversaries_have_defaults_notes_and_limits() {
    let (folder, line) = (Folder::new(), "run --topology line:2 --protocol mix:40");
    for against in ["knowing", "watching --randomness exchanged"] {
        assert_eq!(folder.json(&format!("{line} --against {against}"), 0)["against"], "knowing");
    }
    let undone = folder.call(&format!("{line} --against knowing --hash-form two-level"));
    assert!(undone.stderr.contains("can solve the two-level fingerprint"), "{}", undone.stderr);
    let endless = format!("{line} --randomness exchanged --exchange-errors 1e12");
    folder.check_refusal(&endless, "sent-bits");
}
