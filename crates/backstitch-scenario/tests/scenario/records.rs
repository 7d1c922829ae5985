//! Records: repeating a run, and refusing what is not a whole record.

use std::cell::Cell;
use std::io::{self, Read};

use backstitch::PartyId;
use backstitch_input::{Limit, Limits};
use backstitch_scenario::{Record, Scenario};
use backstitch_sim::Outcome;
use proptest::prelude::*;
use proptest::test_runner::TestRunner;
use sha2::{Digest, Sha256};

use crate::{HALF_ADDER, HEADER, load, load_with, mutated, seeded, tight_limits};

/// The run of [`with_three_files`] with seed 7. Every later release must read it: never remake it.
const FORMAT_1: &[u8] = include_bytes!("../fixtures/format-1.run");
/// The same run in format 2, encoded without this crate. Never remake it either.
const FORMAT_2: &[u8] = include_bytes!("../fixtures/format-2.run");
const HEADER_BYTES: usize = 52;

fn with_three_files() -> Scenario {
    let script = format!("{HEADER}0,simulate,0,1,0,add1\n9,rewind,2,1,0,insert\n");
    let files =
        [("net.csv", "Zürich,Bern\nBern,Graz\n"), ("add.txt", HALF_ADDER), ("s.csv", &script)];
    let words = "net.csv circuit:add.txt inputs=1,1 scheme=paper iterations=30 noise=script:s.csv";
    load_with(words, &files.map(|(name, text)| (name, text.as_bytes()))).unwrap()
}

fn read(bytes: &[u8]) -> Record {
    Record::read(bytes, &Limits::default()).unwrap()
}

fn refusal(source: impl Read) -> String {
    Record::read(source, &Limits::default()).map(drop).unwrap_err().to_string()
}

/// `body` behind a header that fits it, in the format of `like`.
fn sealed(like: &[u8], body: &[u8]) -> Vec<u8> {
    [&like[..12], &(body.len() as u64).to_le_bytes(), &Sha256::digest(body), body].concat()
}

#[test]
fn a_record_repeats_its_run_with_no_other_file() {
    let options = [
        "mix:400 noise=flip:0.01/m",
        "mix:400 noise=random:0.02 tolerate=0.001/m",
        "sum:70 noise=burst:0.01:4 tolerate=0.01/m inputs=1,2,3,3fffffffffffffffff",
        "bounce:3 noise=hashes:4 generator=chacha hash-form=literal hash-bits=4 probe-bits=0",
        "mix:10 scheme=paper noise=link:3 without=flags without=rewind",
        "mix:400 scheme=repeat:3 noise=delete:0.2",
        "mix:400 scheme=uncoded noise=tail:1",
    ];
    let scenarios = options.map(|options| load(&format!("ring:4 {options}")));
    for (seed, scenario) in (1..).zip(scenarios.into_iter().chain([with_three_files()])) {
        let report = scenario.run(seed).unwrap();
        let record = read(&Record::new(&scenario, seed, &report).to_bytes());
        let replayed = record.scenario().unwrap();
        assert_eq!(replayed.run(record.seed()).unwrap(), report);
        assert_eq!(replayed.command(seed), scenario.command(seed));
        assert!(record.differences(&report).is_empty());
    }
}

/// Release 0.1.0 made it with `--noise link:5`, and none of the errors landed.
#[test]
fn an_old_record_keeps_its_placement_of_link_errors() {
    let record = read(include_bytes!("../fixtures/format-1-link.run"));
    let scenario = record.scenario().unwrap();
    let report = scenario.run(record.seed()).unwrap();
    assert_eq!((report.errors, report.corruptions, record.differences(&report)), (5, 0, vec![]));
    let today = load("line:3 sum:8 noise=link:5");
    assert_eq!(today.run(0).unwrap().corruptions, 5);
    assert_ne!(today.digest(), load("line:3 sum:8 noise=first-slot:5").digest());
}

#[test]
fn a_record_of_each_format_is_read_and_repeated() {
    for bytes in [FORMAT_1, FORMAT_2] {
        let record = read(bytes);
        assert_eq!((record.seed(), record.simulator_version()), (7, 1));
        let scenario = record.scenario().unwrap();
        assert_eq!(scenario.name(PartyId::new(0)), "Zürich");
        let report = scenario.run(7).unwrap();
        assert_eq!(
            (report.outcome, report.iterations, report.corruptions),
            (Outcome::Correct, 30, 2)
        );
        assert_eq!(report.outputs[2].as_ref().unwrap().to_string(), "2");
        assert_eq!(record.differences(&report), [""; 0]);
        assert_eq!(record.to_bytes(), FORMAT_2);
    }
}

#[test]
fn a_setting_or_a_file_from_a_newer_release_is_named() {
    for (known, unknown, named) in [
        ("\x09hash-bits", "\x09hush-bits", "it has the setting `hush-bits`"),
        ("\x06script", "\x06scroll", "it has a `scroll` file"),
        ("\x0aiterations\x0230", "\x0aiterations\x02~3", "`~3` is not a value for `iterations`"),
    ] {
        let body = str::from_utf8(&FORMAT_2[HEADER_BYTES..]).unwrap().replacen(known, unknown, 1);
        let message = refusal(&sealed(FORMAT_2, body.as_bytes())[..]);
        assert!(message.contains(&format!("from a newer release: {named}")), "{message}");
    }
}

#[test]
fn a_run_that_comes_out_otherwise_is_told_apart() {
    let record = read(FORMAT_1);
    let mut report = record.scenario().unwrap().run(7).unwrap();
    (report.errors, report.outputs[1]) = (5, None);
    let expected = ["outputs was 2 2 2 and is now 2 - 2", "errors was 2 and is now 5"];
    assert_eq!(record.differences(&report), expected);
}

#[test]
fn every_cut_and_every_flipped_bit_is_refused() {
    for length in 1..FORMAT_1.len() {
        assert!(refusal(&FORMAT_1[..length]).contains("cut short"), "{length}");
    }
    for bit in 0..8 * FORMAT_1.len() {
        let mut bytes = FORMAT_1.to_vec();
        bytes[bit / 8] ^= 1 << (bit % 8);
        let message = refusal(&bytes[..]);
        let clear = match bit / 8 {
            0..8 => message.contains("not a record"),
            12..20 => message.contains("cut short") || message.contains("damaged"),
            _ => message.contains("damaged"),
        };
        assert!(clear, "bit {bit}: {message}");
    }
    assert!(refusal(FORMAT_1.chain(io::repeat(0))).contains("damaged"));
    assert!(refusal(io::empty()).contains("not a record"));
    assert!(refusal(io::repeat(0)).contains("not a record"));
}

#[test]
fn a_newer_format_is_named() {
    let mut bytes = FORMAT_1.to_vec();
    bytes[8] = 3;
    assert!(refusal(&bytes[..]).contains("has format 3, and this release reads up to format 2"));
}

/// An allocation of this size would abort the test.
#[test]
fn no_stated_length_is_trusted() {
    let huge = (1_u64 << 58).to_le_bytes();
    let header = [&FORMAT_1[..12], &huge, &[0; 32]].concat();
    let mut limits = Limits::default();
    limits.set(Limit::FileBytes, u64::MAX);
    assert!(Record::read(&header[..], &limits).unwrap_err().cause().contains("cut short"));
    limits.set(Limit::FileBytes, 1000);
    let endless = Record::read((&header[..]).chain(io::repeat(0)), &limits);
    assert!(endless.unwrap_err().cause().contains("--limit file-bytes="));

    // Byte 253 announces a number of eight bytes. It lands on each length in turn.
    for bytes in [FORMAT_1, FORMAT_2] {
        let body = &bytes[HEADER_BYTES..];
        assert!(Record::read(&sealed(bytes, body)[..], &Limits::default()).is_ok());
        let with_huge =
            |at: usize| sealed(bytes, &[&body[..at], &[253], &huge, &body[at + 1..]].concat());
        let refused = |&at: &usize| Record::read(&with_huge(at)[..], &Limits::default()).is_err();
        assert!((0..body.len()).filter(refused).count() > body.len() * 9 / 10);
    }
}

#[test]
fn a_record_keeps_to_the_readers_limits() {
    for limit in [Limit::FileBytes, Limit::Parties, Limit::Links, Limit::Gates, Limit::Iterations] {
        let mut limits = Limits::default();
        limits.set(limit, 1);
        let message = match Record::read(FORMAT_1, &limits) {
            Ok(record) => record.scenario().unwrap_err().to_string(),
            Err(error) => error.to_string(),
        };
        assert!(message.contains(&format!("--limit {limit}=")), "{message}");
    }
}

const PIECES: &[&[u8]] = &[b"\0", b"\x01", b"\x02", b"0", b"9", b",", b"\xfc\xff\xff\xff\xff"];

#[test]
fn a_false_body_with_a_true_checksum_is_refused_or_runs() {
    let records = prop::sample::select(&[FORMAT_1, FORMAT_2][..]).prop_flat_map(|like| {
        mutated(like[HEADER_BYTES..].to_vec(), PIECES).prop_map(|body| sealed(like, &body))
    });
    let runs = Cell::new(0);
    let tried = TestRunner::new(seeded(3000)).run(&records, |bytes| {
        let Ok(record) = Record::read(&bytes[..], &tight_limits()) else { return Ok(()) };
        let Ok(scenario) = record.scenario() else { return Ok(()) };
        prop_assert!(scenario.run(record.seed()).is_ok());
        runs.set(runs.get() + 1);
        Ok(())
    });
    tried.unwrap();
    // A change to a name, the seed or a result leaves a run to make.
    assert!(runs.get() >= 30, "only {} records ran", runs.get());
}
