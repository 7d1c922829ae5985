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
//! The types here are format 1 and must never change. A new format gets new types beside them.

use std::io::{self, Read};

use backstitch_input::{InputError, Limit, Limits};
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

const MAGIC: [u8; 8] = *b"\x89BSTREC\n";
const VERSION: u32 = 1;
const HEADER_BYTES: u64 = 52;

/// Text is borrowed from the body, so that a false length allocates nothing.
#[derive(Serialize, Deserialize)]
pub(super) struct Stored<'a> {
    pub(super) simulator: u32,
    pub(super) seed: u64,
    pub(super) topology: &'a str,
    pub(super) largest_component: bool,
    pub(super) names: Vec<&'a str>,
    pub(super) links: Vec<(u32, u32)>,
    pub(super) protocol: &'a str,
    pub(super) circuit: Option<&'a str>,
    pub(super) inputs: &'a str,
    pub(super) scheme: &'a str,
    pub(super) without: Vec<&'a str>,
    pub(super) hash_bits: Option<u32>,
    pub(super) probe_bits: Option<u32>,
    pub(super) chunk_bits: Option<u64>,
    pub(super) iterations: Option<u64>,
    pub(super) hash_form: Option<&'a str>,
    pub(super) generator: Option<&'a str>,
    pub(super) noise: &'a str,
    pub(super) script: Option<&'a str>,
    /// What the run came to, as names and values.
    pub(super) results: Vec<(&'a str, &'a str)>,
}

pub(super) fn encode(stored: &Stored<'_>) -> Vec<u8> {
    let body = bincode::serde::encode_to_vec(stored, bincode::config::standard());
    let body = body.expect("plain data always encodes");
    let length = (body.len() as u64).to_le_bytes();
    [&MAGIC[..], &VERSION.to_le_bytes(), &length, &Sha256::digest(&body), &body].concat()
}

/// Checks the header, and returns the body if it is whole.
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
    } else {
        Ok(body)
    }
}

pub(super) fn decode(body: &[u8]) -> Result<Stored<'_>, InputError> {
    match bincode::serde::borrow_decode_from_slice(body, bincode::config::standard()) {
        Ok((stored, used)) if used == body.len() => Ok(stored),
        _ => Err(damaged("its body does not describe a run")),
    }
}

pub(super) fn damaged(cause: impl std::fmt::Display) -> InputError {
    InputError::new(format!("the record is damaged: {cause}"))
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
