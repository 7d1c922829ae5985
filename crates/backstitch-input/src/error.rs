//! A fault in a user's input, with its place.

use std::fmt;
use std::path::{Path, PathBuf};

use crate::excerpt::one_line;

/// A fault in a user's input, shown as `FILE:LINE: cause`, with as much of the place as is known.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct InputError {
    file: Option<PathBuf>,
    line: Option<usize>,
    cause: String,
}

impl InputError {
    /// A fault that has no place yet. The cause is kept to one line of some hundred characters.
    pub fn new(cause: impl fmt::Display) -> Self {
        Self { file: None, line: None, cause: one_line(&cause.to_string()) }
    }

    /// Places the fault on `line`, counted from 1, unless it has a line already.
    #[must_use]
    pub fn at_line(mut self, line: usize) -> Self {
        self.line.get_or_insert(line);
        self
    }

    /// Places the fault in `file`, unless it has a file already.
    #[must_use]
    pub fn in_file(mut self, file: impl AsRef<Path>) -> Self {
        self.file.get_or_insert_with(|| file.as_ref().to_owned());
        self
    }

    /// The line, counted from 1.
    pub fn line(&self) -> Option<usize> {
        self.line
    }

    /// What is wrong, without the place.
    pub fn cause(&self) -> &str {
        &self.cause
    }
}

impl fmt::Display for InputError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.file.as_ref().map(|file| one_line(&file.to_string_lossy())), self.line) {
            (Some(file), Some(line)) => write!(f, "{file}:{line}: ")?,
            (Some(file), None) => write!(f, "{file}: ")?,
            (None, Some(line)) => write!(f, "line {line}: ")?,
            (None, None) => {}
        }
        f.write_str(&self.cause)
    }
}

impl std::error::Error for InputError {}
