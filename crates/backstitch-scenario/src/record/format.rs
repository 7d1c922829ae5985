//! The bytes of a record. This is the only module that knows serde and bincode.
//!
//! | Bytes | Content |
//! |---|---|
//! | 8 | [`MAGIC`] |
//! | 4 | the format version, little-endian |
//! | 8 | the length of the body, little-endian |
//! | 32 | SHA-256 of the body |
//! | the rest | the body: [`Stored`] in bincode's standard configuration |
//!
//! A format's types never change. Format 2 stores settings and files by name, so that new ones need
//! no new format.

use std::io::{self, Read};

use backstitch_input::{InputError, Limit, Limits};
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

const MAGIC: [u8; 8] = *b"\x89BSTREC\n";
const VERSION: u32 = 2;
const HEADER_BYTES: u64 = 52;

/// Format 2. Text is borrowed from the body, so that a false length allocates nothing.
#[derive(Serialize, Deserialize)]
pub(super) struct Stored<'a> {
    pub(super) simulator: u32,
    pub(super) seed: u64,
    #[serde(borrow)]
    pub(super) settings: Vec<(&'a str, &'a str)>,
    pub(super) names: Vec<&'a str>,
    pub(super) links: Vec<(u32, u32)>,
    /// The text of each file that a setting names, by its kind, and of a user's `source` and `revision`.
    pub(super) files: Vec<(&'a str, &'a str)>,
    /// What the run came to, as names and values.
    pub(super) results: Vec<(&'a str, &'a str)>,
}

#[derive(Deserialize)]
struct Format1<'a> {
    simulator: u32,
    seed: u64,
    topology: &'a str,
    largest_component: bool,
    names: Vec<&'a str>,
    links: Vec<(u32, u32)>,
    protocol: &'a str,
    circuit: Option<&'a str>,
    inputs: &'a str,
    scheme: &'a str,
    without: Vec<&'a str>,
    hash_bits: Option<u32>,
    probe_bits: Option<u32>,
    chunk_bits: Option<u64>,
    iterations: Option<u64>,
    hash_form: Option<&'a str>,
    generator: Option<&'a str>,
    noise: &'a str,
    script: Option<&'a str>,
    results: Vec<(&'a str, &'a str)>,
}

/// The body in format 2 that says the same as `old`.
fn upgraded(old: Format1<'_>) -> Vec<u8> {
    let is = |text: &str, word| text.trim().eq_ignore_ascii_case(word);
    // Under `lean`, that release put `link:E` in slots that were mostly silent.
    let noise = match old.noise.split_once(':') {
        Some((kind, count)) if is(kind, "link") && is(old.scheme, "lean") => {
            &format!("first-slot:{count}")
        }
        _ => old.noise,
    };
    let without = (!old.without.is_empty()).then(|| old.without.join(","));
    let [hash_bits, probe_bits] = [old.hash_bits, old.probe_bits].map(|it| Some(it?.to_string()));
    let [chunk_bits, iterations] = [old.chunk_bits, old.iterations].map(|it| Some(it?.to_string()));
    let settings = [
        ("topology", Some(old.topology)),
        ("largest-component", old.largest_component.then_some("true")),
        ("protocol", Some(old.protocol)),
        ("inputs", Some(old.inputs)),
        ("scheme", Some(old.scheme)),
        ("without", without.as_deref()),
        ("hash-bits", hash_bits.as_deref()),
        ("probe-bits", probe_bits.as_deref()),
        ("chunk-bits", chunk_bits.as_deref()),
        ("iterations", iterations.as_deref()),
        ("hash-form", old.hash_form),
        ("generator", old.generator),
        ("noise", Some(noise)),
    ];
    let settings = settings.into_iter().filter_map(|(name, text)| Some((name, text?))).collect();
    let files = [("circuit", old.circuit), ("script", old.script)];
    let files = files.into_iter().filter_map(|(kind, text)| Some((kind, text?))).collect();
    let Format1 { simulator, seed, names, links, results, .. } = old;
    body_of(&Stored { simulator, seed, settings, names, links, files, results })
}

fn body_of(stored: &Stored<'_>) -> Vec<u8> {
    let body = bincode::serde::encode_to_vec(stored, bincode::config::standard());
    body.expect("plain data always encodes")
}

pub(super) fn encode(stored: &Stored<'_>) -> Vec<u8> {
    let body = body_of(stored);
    let length = (body.len() as u64).to_le_bytes();
    [&MAGIC[..], &VERSION.to_le_bytes(), &length, &Sha256::digest(&body), &body].concat()
}

/// Checks the header, and returns the body in the newest format if it is whole.
pub(super) fn read_body(mut source: impl Read, limits: &Limits) -> Result<Vec<u8>, InputError> {
    let header = read_up_to(&mut source, HEADER_BYTES)?;
    if header.is_empty() || header.iter().zip(MAGIC).any(|(&byte, magic)| byte != magic) {
        return Err(InputError::new("this is not a record; `backstitch run --record` makes one"));
    }
    let (version, length, checksum) =
        split(&header).ok_or_else(|| InputError::new("the record is cut short in its header"))?;
    if version > VERSION {
        return Err(InputError::new(format!(
            "the record has format {version}, and this release reads up to format {VERSION}: \
             it is from a newer release, or damaged"
        )));
    }
    let cut_short = |found: u64| {
        InputError::new(format!("the record is cut short: its body has {found} of {length} bytes"))
    };
    if let Err(too_large) = limits.check(Limit::FileBytes, length.saturating_add(HEADER_BYTES)) {
        // A higher limit is no help if the length is false, so the bytes are counted, but not kept.
        let most = limits.get(Limit::FileBytes).min(length);
        let found = io::copy(&mut source.take(most), &mut io::sink()).map_err(unreadable)?;
        return Err(if found < most { cut_short(found) } else { too_large.into() });
    }
    let body = read_up_to(&mut source, length.saturating_add(1))?;
    let found = body.len() as u64;
    if found < length {
        Err(cut_short(found))
    } else if version == 0 || found > length || Sha256::digest(&body)[..] != *checksum {
        Err(damaged("its content does not match its header and checksum"))
    } else if version == 1 {
        decode(&body).map(upgraded)
    } else {
        Ok(body)
    }
}

pub(super) fn decode<'a, T: Deserialize<'a>>(body: &'a [u8]) -> Result<T, InputError> {
    match bincode::serde::borrow_decode_from_slice(body, bincode::config::standard()) {
        Ok((stored, used)) if used == body.len() => Ok(stored),
        _ => Err(damaged("its body does not describe a run")),
    }
}

pub(super) fn damaged(cause: impl std::fmt::Display) -> InputError {
    InputError::new(format!("the record is damaged: {cause}"))
}

pub(super) fn newer(cause: impl std::fmt::Display) -> InputError {
    InputError::new(format!("the record is from a newer release: {cause}"))
}

pub(super) fn unreadable(error: io::Error) -> InputError {
    match error.kind() {
        io::ErrorKind::NotFound => InputError::new("no such file"),
        _ => InputError::new(format!("cannot be read: {error}")),
    }
}

/// The version, the body's length and the checksum.
fn split(header: &[u8]) -> Option<(u32, u64, &[u8; 32])> {
    let (version, rest) = header.get(MAGIC.len()..)?.split_first_chunk()?;
    let (length, rest) = rest.split_first_chunk()?;
    Some((u32::from_le_bytes(*version), u64::from_le_bytes(*length), rest.first_chunk()?))
}

/// Memory grows with the bytes that are there, not with `most`.
fn read_up_to(source: &mut impl Read, most: u64) -> Result<Vec<u8>, InputError> {
    let mut bytes = Vec::new();
    source.take(most).read_to_end(&mut bytes).map_err(unreadable)?;
    Ok(bytes)
}
