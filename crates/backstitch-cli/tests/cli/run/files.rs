//! The files that a run leaves.

use super::Folder;

const RUN: &str = "run --topology net.csv --protocol mix:300 --noise flip:0.01/m";

fn with_network() -> Folder {
    let folder = Folder::new();
    folder.write("net.csv", "Ulm,Bern\nBern,Graz\n");
    folder
}

#[test]
fn watching_a_run_does_not_change_it_and_its_replay_draws_the_same_page() {
    let folder = with_network();
    let watched = folder.json(&format!("{RUN} --record a.run --report a.html"), 0);
    assert_eq!(watched, folder.json(RUN, 0));
    folder.json("replay a.run --record b.run --report b.html", 0);
    assert_eq!(folder.read("a.run"), folder.read("b.run"));
    assert_eq!(folder.read("a.html"), folder.read("b.html"));
    assert!(String::from_utf8(folder.read("a.html")).unwrap().contains("Bern – Graz"));
}

#[test]
fn a_file_that_cannot_be_written_is_refused_before_the_run() {
    let folder = with_network();
    folder.check_refusal(&format!("{RUN} --record gone/a.run"), "cannot write gone/a.run");
    folder.check_refusal(&format!("{RUN} --report ."), "cannot write .");
}

#[test]
fn a_refused_command_harms_no_file_and_leaves_none() {
    let folder = with_network();
    let taken = "already reads or writes that file";
    folder.check_refusal(&format!("{RUN} --report ./net.csv"), taken);
    folder.check_refusal(&format!("{RUN} --report new --record new"), taken);
    folder.write("old.run", "old");
    folder.check_refusal(&format!("{RUN} --record old.run --report new --hash-bits 0"), "hash");
    assert_eq!(folder.read("net.csv"), b"Ulm,Bern\nBern,Graz\n");
    assert_eq!(folder.read("old.run"), b"old");
    assert!(!folder.0.path().join("new").exists());
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_costs_neither_the_result_nor_the_other_file() {
    let folder = with_network();
    let ended = folder.call(&format!("{RUN} --record /dev/full --report a.html"));
    assert_eq!(ended.status, 2);
    assert!(ended.stdout.contains("correct") && ended.stderr.contains("cannot write /dev/full"));
    assert!(folder.read("a.html").starts_with(b"<!DOCTYPE html>"));
}
