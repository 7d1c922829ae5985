//! One party's secrets, in a file that only its owner can read.

#[cfg(test)]
mod tests;

use std::fs::{self, OpenOptions};
use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::Context;
use backstitch::{Key, PartyId};
use backstitch_input::{InputError, Limits};
use backstitch_scenario::Scenario;
use backstitch_workloads::Input;

use crate::output_file::unwritable;

const HEADER: &str = "backstitch-keys";
const VERSION: &str = "1";

#[derive(Debug, PartialEq)]
pub(super) struct KeyFile {
    pub(super) party: PartyId,
    /// Decides which datagrams `--loss` drops.
    pub(super) loss_seed: u64,
    /// Each neighbour, with the key of the link to it.
    pub(super) keys: Vec<(PartyId, Key)>,
    pub(super) input: Vec<u8>,
}

impl KeyFile {
    /// Every party's secrets for the inputs of `seed`. `keys` are by party, and then by port.
    pub(super) fn deal(scenario: &Scenario, seed: u64, keys: Vec<Vec<Key>>) -> Vec<Self> {
        // No link has this key index, and the seed cannot be worked out from the key.
        let loss_seed = Key::noise_seed(seed);
        let network = scenario.network();
        let file = |((party, input), keys): ((_, Input), _)| {
            let keys = network.neighbours(party).iter().copied().zip(keys).collect();
            Self { party, loss_seed, keys, input: input.to_bytes() }
        };
        network.parties().zip(scenario.inputs(seed)).zip(keys).map(file).collect()
    }

    pub(super) fn path(folder: &Path, party: PartyId) -> PathBuf {
        folder.join(format!("party-{party}.keys"))
    }

    /// Writes new files in `folder`, all or none, and returns their paths.
    pub(super) fn write_all(files: &[Self], folder: &Path) -> anyhow::Result<Vec<PathBuf>> {
        let mut options = OpenOptions::new();
        #[cfg(unix)]
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
        options.write(true).create_new(true);
        let mut made = Vec::new();
        let written = files.iter().try_for_each(|secrets| {
            let path = Self::path(folder, secrets.party);
            let file = options.open(&path).inspect(|_| made.push(path.clone()));
            file.and_then(|mut file| file.write_all(secrets.text().as_bytes()))
                .with_context(|| unwritable(&path))
        });
        if written.is_err() {
            // A part of a set is of no use, and would stand in the way of the next attempt.
            made.iter().for_each(|path| drop(fs::remove_file(path)));
        }
        written.map(|()| made)
    }

    pub(super) fn read(path: &Path, limits: &Limits) -> Result<Self, InputError> {
        let text = backstitch_input::read(path, limits)?;
        let parsed = Self::parse(text.as_str());
        parsed.and_then(|file| require_private(path).map(|()| file)).map_err(|e| e.in_file(path))
    }

    fn text(&self) -> String {
        let key = |(to, key): &(PartyId, Key)| format!("key {to} {}\n", to_hex(key.as_bytes()));
        let keys: String = self.keys.iter().map(key).collect();
        let (party, loss_seed, input) = (self.party, self.loss_seed, to_hex(&self.input));
        format!("{HEADER} {VERSION}\nparty {party}\nloss-seed {loss_seed}\n{keys}input {input}\n")
    }

    /// No error quotes the text, which is secret.
    fn parse(text: &str) -> Result<Self, InputError> {
        let text = text.to_ascii_lowercase();
        let lines = text.lines().map(|line| line.split_whitespace().collect::<Vec<_>>());
        let mut lines = lines.zip(1..).filter(|(words, _)| !words.is_empty());
        let (header, line) = lines.next().unwrap_or((Vec::new(), 1));
        let fault = |cause| Err(InputError::new(cause).at_line(line));
        match header[..] {
            [HEADER, VERSION] => {}
            [HEADER, ..] => return fault("this release reads only version 1 of key files"),
            _ => return fault("this is not a key file: `backstitch keys` writes those"),
        }

        let (mut party, mut loss_seed, mut input, mut keys) = (None, None, None, Vec::new());
        for (words, line) in lines {
            let read = match words[..] {
                ["party", number] => set_once(&mut party, party_number(number)),
                ["loss-seed", number] => set_once(&mut loss_seed, number.parse().ok()),
                ["input", hex] => set_once(&mut input, from_hex(hex)),
                ["key", to, hex] => party_number(to).zip(key(hex)).map(|entry| keys.push(entry)),
                _ => None,
            };
            let expected = "expected `key NEIGHBOUR` and 64 hex digits, or once each \
                            `party NUMBER`, `loss-seed NUMBER` and `input HEX`";
            read.ok_or_else(|| InputError::new(expected).at_line(line))?;
        }
        keys.sort_by_key(|&(neighbour, _)| neighbour);
        let missing = |name| InputError::new(format!("it has no `{name}` line"));
        Ok(Self {
            party: party.ok_or_else(|| missing("party"))?,
            loss_seed: loss_seed.ok_or_else(|| missing("loss-seed"))?,
            input: input.ok_or_else(|| missing("input"))?,
            keys,
        })
    }
}

fn require_private(path: &Path) -> Result<(), InputError> {
    let _permissions = fs::metadata(path).map_err(InputError::new)?.permissions();
    #[cfg(unix)]
    if std::os::unix::fs::PermissionsExt::mode(&_permissions) & 0o077 != 0 {
        return Err(InputError::new("others have access to this key file: run `chmod 600` on it"));
    }
    Ok(())
}

fn set_once<T>(slot: &mut Option<T>, value: Option<T>) -> Option<()> {
    slot.replace(value?).is_none().then_some(())
}

fn party_number(text: &str) -> Option<PartyId> {
    text.parse().ok().map(|number: u32| PartyId::new(number as usize))
}

fn key(hex: &str) -> Option<Key> {
    from_hex(hex)?.try_into().ok().map(Key::from_bytes)
}

pub(super) fn to_hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

fn from_hex(text: &str) -> Option<Vec<u8>> {
    let (pairs, []) = text.as_bytes().as_chunks() else { return None };
    let digit = |byte: u8| char::from(byte).to_digit(16);
    pairs.iter().map(|&[high, low]| Some((digit(high)? << 4 | digit(low)?) as u8)).collect()
}
