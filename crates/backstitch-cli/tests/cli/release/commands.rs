//! Commands with their exit status, their JSON and the files that they write.
//!
//! A line of a fixture is one command. Later lines may use the files of earlier ones.

use serde_json::Value;

use super::{RELEASES, Sandbox, undoing_options};

/// These keys must stay, with any value: they follow the clock or the monitor's constants.
const UNPINNED: [&str; 7] =
    ["seconds", "datagrams", "sent_bytes", "wire_bytes", "ignored", "phi", "search_potential"];

fn check(fixture: &str) {
    Sandbox::of_each_release().for_each(|sandbox| check_in(&sandbox, fixture));
}

fn check_in(sandbox: &Sandbox, fixture: &str) {
    for case in sandbox.json_lines(fixture) {
        let line = case["command"].as_str().unwrap();
        let (status, undoing) = (case["status"].as_i64().unwrap(), undoing_options(line));
        if let Some(options) = undoing {
            let now: Value =
                serde_json::from_slice(&sandbox.command(line).output().unwrap().stdout)
                    .expect(line);
            assert!(
                case["json"].as_object().unwrap().keys().all(|key| now.get(key).is_some()),
                "{line}"
            );
            if options.is_empty() {
                continue;
            }
        }
        let output = sandbox.run(&[line, undoing.unwrap_or("")].concat(), status);
        // A printed command must name the released ending, now that there are two.
        let output = String::from_utf8(output).unwrap().replace(" --ending unproved", "");
        if let Some(old) = case.get("json") {
            assert_keeps(old, &serde_json::from_str(&output).expect(line), line);
        }
        for (name, old) in case["files"].as_object().into_iter().flatten() {
            let lines: Value = match name.ends_with(".jsonl") {
                true => sandbox.json_lines(name).into(),
                false => sandbox.read(name).lines().collect(),
            };
            assert_keeps(old, &lines, &format!("{line}: {name}"));
        }
    }
}

/// Every old key has its old value, at any depth. There may be new keys.
fn assert_keeps(old: &Value, new: &Value, place: &str) {
    match (old, new) {
        (Value::Object(old), Value::Object(new)) => {
            for (key, old) in old {
                let new = new.get(key).unwrap_or_else(|| panic!("{place}: `{key}` is gone"));
                if !UNPINNED.contains(&key.as_str()) {
                    assert_keeps(old, new, &format!("{place}: {key}"));
                }
            }
        }
        (Value::Array(old), Value::Array(new)) if old.len() == new.len() => {
            for (index, (old, new)) in old.iter().zip(new).enumerate() {
                assert_keeps(old, new, &format!("{place}[{index}]"));
            }
        }
        _ => assert_eq!(new, old, "{place}"),
    }
}

#[test]
fn runs_give_the_same_json_and_traces() {
    check("run.jsonl");
}

#[test]
fn advice_has_the_same_keys() {
    check_in(&Sandbox::new(RELEASES[1]), "advise.jsonl");
}

#[test]
fn attacks_find_the_same_scripts_and_their_printed_commands_repeat_them() {
    check("attack.jsonl");
}

#[test]
fn records_replay_as_recorded_and_shrink_to_the_same_scripts() {
    check("replay.jsonl");
}

#[test]
fn topologies_have_the_same_parties() {
    check("topology.jsonl");
}

#[test]
fn a_seed_gives_the_same_key_files() {
    check("keys.jsonl");
}

#[test]
fn live_runs_give_the_same_json() {
    check("live.jsonl");
}

#[test]
fn a_finished_experiment_reopens_and_merges_with_the_same_json() {
    check("experiment.jsonl");
}
