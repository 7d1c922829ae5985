//! What a user may say about a file that leaves its reading in doubt.

use std::fmt;
use std::str::FromStr;

use backstitch_input::excerpt;

use crate::{Format, InputError, Result};

/// Settles what a file leaves in doubt. The default leaves all to the file.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The format, whatever the content and the extension suggest: `--format`.
    pub format: Option<Format>,
    /// Where the ends of links are, in an edge list or in JSON: `--columns`.
    pub columns: Option<Columns>,
}

/// The two columns that hold the ends of links, parsed from and shown as `A,B`.
///
/// Each is a number from 1, or else a heading, in any letter case.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Columns([String; 2]);

impl Columns {
    /// The columns at these positions from 0.
    pub(crate) fn at(positions: [usize; 2]) -> Self {
        Self(positions.map(|position| (position + 1).to_string()))
    }

    pub(crate) fn names(&self) -> [&str; 2] {
        [&self.0[0], &self.0[1]]
    }

    /// The positions, from 0, of those that are given by number.
    pub(crate) fn positions(&self) -> [Option<usize>; 2] {
        self.names().map(|name| (name.parse::<u32>().ok()? as usize).checked_sub(1))
    }

    /// The positions of both, if `header` has those that are given by heading.
    pub(crate) fn find(&self, header: &[impl AsRef<str>]) -> Option<[usize; 2]> {
        let [a, b] = [0, 1].map(|end| {
            let (name, headings) = (&self.0[end], || header.iter().map(AsRef::as_ref));
            let loosely = || headings().position(|cell| cell.to_lowercase() == name.to_lowercase());
            self.positions()[end].or(headings().position(|cell| cell == name)).or_else(loosely)
        });
        Some([a?, b?]).filter(|[a, b]| a != b)
    }
}

impl FromStr for Columns {
    type Err = InputError;

    fn from_str(text: &str) -> Result<Self> {
        match text.split(',').map(str::trim).collect::<Vec<_>>()[..] {
            [a, b] if a != b && !a.is_empty() && !b.is_empty() => Ok(Self([a.into(), b.into()])),
            _ => Err(InputError::new(format!(
                "expected two different columns, such as `from,to` or `2,3`, found `{}`",
                excerpt(text)
            ))),
        }
    }
}

impl fmt::Display for Columns {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0.join(","))
    }
}
