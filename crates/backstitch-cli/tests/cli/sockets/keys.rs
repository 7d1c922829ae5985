//! Key files.

use std::collections::BTreeSet;
use std::fs;

use super::Desk;

const SETUP: &str = "--topology line:3 --protocol sum:16";

fn deal(desk: &Desk, folder: &str, options: &str) -> [String; 3] {
    desk.start(&format!("keys {SETUP} --out {folder} {options}")).expect(0);
    [0, 1, 2].map(|n| fs::read_to_string(desk.path(&format!("{folder}/party-{n}.keys"))).unwrap())
}

fn keys(file: &str) -> Vec<&str> {
    file.lines().filter(|line| line.starts_with("key ")).map(|line| &line[6..]).collect()
}

/// With no `--peer`, a party that accepts its file stops at that.
#[track_caller]
fn check_party(desk: &Desk, setup: &str, message: &str) {
    desk.check_refusal(&format!("party {setup} --keys a/party-0.keys --listen 0"), message);
}

#[test]
fn each_file_has_only_its_own_keys_and_input() {
    let files = deal(&Desk::new(), "a", "--inputs aaaa,bbbb,cccc");
    let [left, middle, right] = files.each_ref().map(|file| keys(file));
    assert!(left.len() == 1 && right.len() == 1 && left != right);
    assert_eq!(middle, [left[0], right[0]]);
    // The version, the party and the value, as little-endian words.
    let input = "input 01000000000000000100000000000000bbbb000000000000\n";
    assert!(files[1].ends_with(input), "{}", files[1]);
}

#[test]
fn keys_are_fresh_unless_a_seed_is_given() {
    let desk = Desk::new();
    let dealt = [("a", ""), ("b", ""), ("c", "--seed 1"), ("d", "--seed 2"), ("e", "--seed 1")]
        .map(|(folder, options)| deal(&desk, folder, options));
    assert_eq!(dealt[2], dealt[4]);
    assert_eq!(dealt.iter().flat_map(|files| keys(&files[1])).collect::<BTreeSet<_>>().len(), 8);
}

#[test]
fn no_file_is_overwritten() {
    let desk = Desk::new();
    let files = deal(&desk, "a", "");
    fs::remove_file(desk.path("a/party-0.keys")).unwrap();
    desk.check_refusal(&format!("keys {SETUP} --out a"), "party-1.keys exists already");
    assert!(!desk.path("a/party-0.keys").exists());
    assert_eq!(fs::read_to_string(desk.path("a/party-1.keys")).unwrap(), files[1]);
}

#[cfg(unix)]
#[test]
fn only_the_owner_may_have_access() {
    use std::os::unix::fs::PermissionsExt;

    let desk = Desk::new();
    deal(&desk, "a", "");
    let path = desk.path("a/party-0.keys");
    assert_eq!(fs::metadata(&path).unwrap().permissions().mode() & 0o777, 0o600);
    for mode in [0o640, 0o604, 0o620, 0o602, 0o400] {
        fs::set_permissions(&path, fs::Permissions::from_mode(mode)).unwrap();
        check_party(&desk, SETUP, if mode == 0o400 { "needs --peer" } else { "chmod 600" });
    }
}

#[test]
fn a_file_for_another_run_is_refused() {
    let desk = Desk::new();
    deal(&desk, "a", "");
    check_party(&desk, "--topology ring:3 --protocol sum:16", "party-0.keys: its keys do not fit");
    check_party(&desk, "--topology line:3 --protocol sum:65", "does not fit the protocol");
}

#[test]
fn a_file_saved_on_windows_is_read_and_a_damaged_one_is_not_quoted() {
    let desk = Desk::new();
    let [file, ..] = deal(&desk, "a", "");
    let path = desk.path("a/party-0.keys");
    let windows = format!("\u{feff}{}", file.to_uppercase().replace('\n', " \r\n\r\n"));
    fs::write(&path, windows.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>())
        .unwrap();
    check_party(&desk, SETUP, "needs --peer");

    let key = keys(&file)[0];
    fs::write(&path, file.replace(key, &key[1..])).unwrap();
    let line = format!("party {SETUP} --keys a/party-0.keys --listen 0");
    let (_, error) = desk.start(&line).expect(2);
    assert!(error.contains("party-0.keys:4: "), "{error}");
    assert!(!error.contains(&key[1..9]), "{error}");
}
