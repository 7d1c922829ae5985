//! Logs of finished trials: one line each, appended in the order in which they ended.
//!
//! A line holds the combination's key, the trial's index, its outcome, its counts, and a checksum of
//! all that. A line of format 1 lacks the optional counts, and one of format 2 the last of them. A log
//! may hold lines of all formats.
//! One process writes a log, where locks see to that; any number may read it meanwhile.

use std::fs::{File, OpenOptions};
use std::io::{self, BufRead, BufReader, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use sha2::{Digest, Sha256};

use crate::error::At;
use crate::{Error, Outcome, TrialResult};

const OUTCOMES: [Outcome; 3] = [Outcome::Correct, Outcome::Incomplete, Outcome::Wrong];
const UNKNOWN: &str = "-";

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct LoggedTrial {
    pub(crate) key: u64,
    pub(crate) index: u64,
    pub(crate) trial: TrialResult,
}

impl LoggedTrial {
    fn to_line(self) -> String {
        let Self { key, index, trial } = self;
        let counts = trial.counts().map(|count| count.to_string()).join(" ");
        let text = |count: Option<u64>| count.map_or(UNKNOWN.into(), |count| count.to_string());
        let optional = trial.optional_counts().map(text).join(" ");
        let body = format!("{key:016x} {index} {} {counts} {optional}", trial.outcome);
        format!("{body} {}\n", checksum(&body))
    }

    fn from_line(line: &[u8]) -> Option<Self> {
        let (body, sum) = str::from_utf8(line).ok()?.trim_end().rsplit_once(' ')?;
        if sum != checksum(body) {
            return None;
        }
        let mut fields = body.split(' ');
        let key = u64::from_str_radix(fields.next()?, 16).ok()?;
        let index = fields.next()?.parse().ok()?;
        let name = fields.next()?;
        let outcome = OUTCOMES.into_iter().find(|outcome| outcome.name() == name)?;
        let mut counts = [0; 7];
        for count in &mut counts {
            *count = fields.next()?.parse().ok()?;
        }
        let optional =
            |field| if field == UNKNOWN { Some(None) } else { str::parse(field).ok().map(Some) };
        let optional = match *fields.map(optional).collect::<Option<Vec<Option<u64>>>>()? {
            [] => [None; 4],
            [rounds, protocol_rounds, corruptions] => [rounds, protocol_rounds, corruptions, None],
            ref all => all.try_into().ok()?,
        };
        Some(Self { key, index, trial: TrialResult::with_counts(outcome, counts, optional) })
    }
}

fn checksum(body: &str) -> String {
    let digest = Sha256::digest(body);
    format!("{:08x}", u32::from_be_bytes([digest[0], digest[1], digest[2], digest[3]]))
}

/// How far a log has been read.
#[derive(Default)]
pub(crate) struct Cursor {
    /// The end of the last whole line. What follows is being written, or was cut off.
    offset: u64,
    /// How many bytes followed it.
    tail: u64,
    pub(crate) damaged_lines: u64,
}

impl Cursor {
    /// Hands over the trials that were added since the last call.
    pub(crate) fn advance(
        &mut self,
        path: &Path,
        mut take: impl FnMut(LoggedTrial) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let mut file = BufReader::new(File::open(path).at(path)?);
        file.seek(SeekFrom::Start(self.offset)).at(path)?;
        let mut line = Vec::new();
        while file.read_until(b'\n', &mut line).at(path)? > 0 && line.ends_with(b"\n") {
            self.offset += line.len() as u64;
            match LoggedTrial::from_line(&line) {
                Some(logged) => take(logged)?,
                None => self.damaged_lines += 1,
            }
            line.clear();
        }
        self.tail = line.len() as u64;
        Ok(())
    }
}

pub(crate) struct Writer {
    file: File,
    path: PathBuf,
    /// Whether a write has failed, perhaps in the middle of a line.
    torn: bool,
}

impl Writer {
    /// Opens a log that has been read to its end, and drops a last line that was cut off.
    pub(crate) fn open(path: PathBuf, read: &Cursor) -> Result<Self, Error> {
        let file = OpenOptions::new().append(true).create(true).open(&path).at(&path)?;
        // A log that has grown since has a second writer, whose lines must stay.
        if read.tail > 0 && file.metadata().at(&path)?.len() == read.offset + read.tail {
            // Not every system lets a file that is open for appending be shortened.
            let writable = OpenOptions::new().write(true).open(&path);
            writable.and_then(|file| file.set_len(read.offset)).at(&path)?;
        }
        Ok(Self { file, path, torn: false })
    }

    /// Hands the trial to the operating system at once, so that it outlives this process.
    pub(crate) fn append(&mut self, logged: LoggedTrial) -> Result<(), Error> {
        if self.torn {
            return Err(io::Error::other("an earlier write failed")).at(&self.path);
        }
        let written = self.file.write_all(logged.to_line().as_bytes());
        self.torn = written.is_err();
        written.at(&self.path)
    }

    /// Waits for the disk, so that the trials outlive a power cut and show on other machines.
    pub(crate) fn sync(&self) -> Result<(), Error> {
        self.file.sync_data().at(&self.path)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn opening_keeps_what_another_writer_added_after_the_reading() {
        for read in ["", "whole\n", "whole\nha"] {
            let log = tempfile::NamedTempFile::new().unwrap();
            std::fs::write(&log, read).unwrap();
            let mut cursor = Cursor::default();
            cursor.advance(log.path(), |_| Ok(())).unwrap();
            std::fs::write(&log, "whole\nhalf\n").unwrap();
            Writer::open(log.path().to_owned(), &cursor).unwrap();
            assert_eq!(std::fs::read(&log).unwrap(), b"whole\nhalf\n");
        }
    }

    #[test]
    fn no_changed_or_shortened_line_passes_as_another_record() {
        let (counts, optional) =
            ([1, 20, 300, 4, 5, 6, u64::MAX], [Some(70), None, Some(0), Some(8)]);
        let trial = TrialResult::with_counts(Outcome::Incomplete, counts, optional);
        let logged = LoggedTrial { key: 0xabc, index: 17, trial };
        let line = logged.to_line().into_bytes();
        assert_eq!(LoggedTrial::from_line(&line), Some(logged));
        for position in 0..line.len() - 1 {
            assert_eq!(LoggedTrial::from_line(&line[..position]), None);
            for bit in 0..8 {
                let mut changed = line.clone();
                changed[position] ^= 1 << bit;
                assert_eq!(LoggedTrial::from_line(&changed), None);
            }
        }
    }
}
