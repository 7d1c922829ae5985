//! Requests, noise scripts, records and shrinking.

mod memory;
mod own;
#[cfg(target_os = "linux")]
mod peaks;
mod records;
mod refusals;
mod requests;
mod scripts;
mod shrinking;
mod tables;

use std::fs;

use backstitch_input::{Limit, Limits};
use backstitch_scenario::{Request, Scenario, ScenarioError};
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::RngSeed;

const HEADER: &str = "iteration,phase,from,to,round,op\n";
/// Adds two bits.
const HALF_ADDER: &str = "2 4\n2 1 1\n1 2\n\n2 1 0 1 2 XOR\n2 1 0 1 3 AND\n";

/// `PROPTEST_CASES` and `PROPTEST_RNG_SEED` override it, for a longer search.
fn seeded(cases: u32) -> ProptestConfig {
    let rng_seed = RngSeed::Fixed(1);
    ProptestConfig { cases, rng_seed, failure_persistence: None, ..ProptestConfig::default() }
}

/// The request for `TOPOLOGY PROTOCOL OPTION=VALUE...`.
fn request(words: &str) -> Request {
    let mut words = words.split_whitespace();
    let mut request = Request::new(words.next().unwrap(), words.next().unwrap());
    for (option, value) in words.map(|word| word.split_once('=').unwrap()) {
        match option {
            "inputs" => request.inputs = Some(value.into()),
            "scheme" => request.scheme = value.into(),
            "without" => request.without.push(value.into()),
            "noise" => request.noise = value.into(),
            "tolerate" => request.tolerate = Some(value.into()),
            "adversarial" => request.adversarial = value.parse().unwrap(),
            "hash-bits" => request.hash_bits = Some(value.parse().unwrap()),
            "probe-bits" => request.probe_bits = Some(value.parse().unwrap()),
            "chunk-bits" => request.chunk_bits = Some(value.parse().unwrap()),
            "iterations" => request.iterations = Some(value.parse().unwrap()),
            "hash-form" => request.hash_form = Some(value.into()),
            "generator" => request.generator = Some(value.into()),
            _ => request.set(option, value).unwrap(),
        }
    }
    request
}

#[track_caller]
fn load(words: &str) -> Scenario {
    Scenario::load(&request(words)).unwrap()
}

/// Loads from a folder that holds `files`, and is gone on return.
fn load_with(words: &str, files: &[(&str, &[u8])]) -> Result<Scenario, ScenarioError> {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, bytes)| fs::write(folder.path().join(name), bytes).unwrap());
    let mut request = request(words);
    request.base_dir = folder.path().into();
    Scenario::load(&request)
}

/// The table `plain`, as people and their programs save it.
fn spellings(plain: &str) -> Vec<Vec<u8>> {
    let (header, body) = plain.split_once('\n').unwrap();
    let numbered = body.lines().enumerate().map(|(index, row)| format!("{index},{row}\n"));
    let mirrored = |row: &str| Vec::from_iter(row.rsplit(',')).join(",") + "\n";
    let texts = [
        format!("\u{feff}{plain}"),
        plain.replace('\n', "\r\n"),
        plain.replace('\n', "\r"),
        plain.replace('\n', "\n\n,,,\n# remark\n"),
        plain.replace(',', " , "),
        plain.replace(',', ";").replace('.', ","),
        plain.replace(',', "\t"),
        plain.replace(',', " "),
        format!("{}\n{body}", header.to_uppercase()),
        format!("Measured in May,,,\n{plain}"),
        format!(",{header}\n{}", String::from_iter(numbered)),
        plain.trim_end().to_owned(),
        plain.lines().map(mirrored).collect(),
    ];
    let utf16 = format!("\u{feff}{plain}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let latin1 = [b"# f\xfcr sp\xe4ter\n", plain.as_bytes()].concat();
    texts.map(String::into_bytes).into_iter().chain([utf16, latin1]).collect()
}

/// Whatever passes these runs in a moment.
fn tight_limits() -> Limits {
    let mut limits = Limits::default();
    limits.set(Limit::Iterations, 500);
    for limit in [Limit::ProtocolBits, Limit::SentBits, Limit::NoiseSlots] {
        limits.set(limit, 100_000);
    }
    limits
}

/// `sample` with a few stretches replaced by any byte or by one of `pieces`.
fn mutated(sample: Vec<u8>, pieces: &'static [&'static [u8]]) -> impl Strategy<Value = Vec<u8>> {
    let piece = prop_oneof![
        any::<u8>().prop_map(|byte| vec![byte]),
        prop::sample::select(pieces).prop_map(<[u8]>::to_vec)
    ];
    prop::collection::vec((any::<Index>(), 0..3_usize, piece), 1..4).prop_map(move |edits| {
        let mut bytes = sample.clone();
        for (at, length, piece) in edits {
            let at = at.index(bytes.len());
            bytes.splice(at..bytes.len().min(at + length), piece);
        }
        bytes
    })
}
