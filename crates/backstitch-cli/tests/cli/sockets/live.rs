//! Whole runs of `live`.

use std::fs;

use serde_json::json;

use super::Desk;

#[test]
fn lost_datagrams_are_repaired() {
    let desk = Desk::new();
    let setup = "--topology ring:6 --protocol mix:2000 --seed 1";
    let live = desk.json(0, &format!("live {setup} --loss 0.0005"));
    let plain = desk.json(0, &format!("run {setup} --scheme uncoded"));
    assert_eq!((&live["outcome"], &live["outputs"]), (&json!("correct"), &plain["outputs"]));
    let count = |key: &str| live[key].as_u64().unwrap();
    assert!(count("errors") > 0 && count("dropped") > 0);
    assert!(count("dropped") < count("datagrams") / 500);
    let tuned = desk.json(0, &format!("run {setup} --tolerate loss:0.0005"));
    assert_eq!(live["iterations"], tuned["iterations"]);
    assert_eq!(desk.temporary_files(), 0);
}

#[test]
fn without_loss_every_option_gives_the_simulators_counts() {
    let desk = Desk::new();
    fs::write(desk.path("-my net.csv"), "a,b\nb,c\nc,a\nc,d\nx,y\n").unwrap();
    for options in [
        "'--topology=-my net.csv' --largest-component --protocol bounce:2 --tolerate 0.002/m --adversarial",
        "--topology line:3 --protocol sum:8 --scheme paper --iterations 30 --hash-form literal",
        "--topology star:4 --protocol mix:30 --hash-bits 9 --probe-bits 5 --chunk-bits 24 \
         --without flags,rewind --generator chacha --seed 7",
    ] {
        let [live, run] = ["live", "run"].map(|name| desk.json(0, &format!("{name} {options}")));
        let keys = "outcome outputs nodes links scheme chunks chunk_bits probe_bits hash_bits \
                    iterations rounds protocol_bits sent_bits rate corruptions errors seed";
        for key in keys.split(' ') {
            assert!(!live[key].is_null() && live[key] == run[key], "{key} of {options}");
        }
        assert_eq!((&live["dropped"], &live["faults"]), (&json!(0), &json!([])));
    }
}

/// Each process tunes its attempts for itself, and hears its neighbours early.
#[test]
fn an_open_ended_run_is_the_simulators_without_loss_and_bears_a_loss_that_it_is_not_told() {
    let desk = Desk::new();
    for protocol in ["mix:400", "sum:200 --scheme swift"] {
        let setup =
            format!("--topology star:3 --open-ended --commit-every 100 --protocol {protocol}");
        let run = desk.json(0, &format!("run {setup} --tolerate loss:0.003"));
        let [live, lossy] =
            ["0", "0.01"].map(|loss| desk.json(0, &format!("live {setup} --loss {loss}")));
        for key in ["outputs", "rounds", "sent_bits", "commits", "attempts", "committed_steps"] {
            assert!(!live[key].is_null() && live[key] == run[key], "{key} of {protocol}");
        }
        assert_eq!(lossy["outputs"], run["outputs"]);
        assert!(lossy["errors"].as_u64().unwrap() > 0);
    }
    let hopeless = "live --topology line:2 --protocol mix:400 --open-ended --patience 900";
    let given_up = desk.json(1, &format!("{hopeless} --loss 0.5"));
    assert_eq!((&given_up["committed_steps"], &given_up["faults"]), (&json!(0), &json!([])));
}

#[test]
fn a_circuit_is_evaluated_on_the_inputs_given() {
    let desk = Desk::new();
    // The AND and the XOR of two bits.
    let half_adder = "2 4\n2 1 1\n1 2\n2 1 0 1 2 XOR\n2 1 0 1 3 AND\n";
    fs::write(desk.path("adder.txt"), half_adder).unwrap();
    let line = "live --topology line:3 --protocol circuit:adder.txt --inputs 1,1 --loss 0.002";
    let (summary, _) = desk.start(line).expect(0);
    assert!(
        summary.starts_with("outcome     correct\noutputs     2  (all 3 parties)"),
        "{summary}"
    );
}

#[test]
fn a_run_with_too_few_iterations_is_incomplete() {
    let line = "live --topology line:3 --protocol mix:100 --chunk-bits 8 --iterations 5";
    let live = Desk::new().json(1, line);
    assert_eq!((&live["outcome"], &live["faults"]), (&json!("incomplete"), &json!([])));
    assert_eq!(live["outputs"], json!([null, null, null]));
}

#[test]
fn what_cannot_run_is_refused_before_any_party_starts() {
    let desk = Desk::new();
    for (options, cause) in [
        ("--topology ring:6 --loss 0.3", "--loss 0.3 is more than can be served"),
        ("--topology ring:6 --loss 1 --iterations 9", "--loss must be below 1"),
        ("--topology ring:6 --loss 1.5", "not a probability"),
        ("--topology ring:6 --timeout 0", "number of seconds"),
        ("--topology ring:6 --timeout nan", "number of seconds"),
        ("--topology ring:257", "at most 256 parties"),
        ("--topology line:1", "no links"),
        ("--topology /dev/stdin", "save it as a file"),
    ] {
        desk.check_refusal(&format!("live --protocol mix:10 {options}"), cause);
    }
}

#[cfg(unix)]
#[test]
fn the_parties_may_outnumber_the_files_that_a_process_can_open() {
    let mut shell = std::process::Command::new("sh");
    shell.args(["-c", "ulimit -n 20; exec \"$0\" \"$@\"", env!("CARGO_BIN_EXE_backstitch")]);
    // Each report is longer than a pipe keeps in one piece.
    let line = "live --topology tree:24 --protocol sum:20000 --scheme uncoded --timeout 60";
    let desk = Desk::new();
    let (summary, _) = desk.start_with(shell, line).expect(0);
    assert!(summary.starts_with("outcome     correct\n"), "{summary}");
}

#[test]
fn the_bytes_on_the_wire_are_shown() {
    let (desk, line) = (Desk::new(), "live --topology ring:3 --protocol mix:200 --loss 0.005");
    let live = desk.json(0, line);
    let count = |key: &str| live[key].as_u64().unwrap();
    // A step has 59 bytes and the few hellos have more. UDP adds 8 to each, and IPv4 20.
    let passed = count("datagrams") - count("dropped");
    assert!((59 * passed + 1..59 * passed + 100_000).contains(&count("sent_bytes")));
    assert_eq!(count("wire_bytes"), count("sent_bytes") + 28 * passed);
    assert!(desk.start(line).expect(0).0.contains(" on the wire, "));
}
