//! Names and counts, as the pages and plots show them.

use std::fmt;

use crate::labels::printable;

/// A user's name in at most `room` characters. Its middle goes, since names often differ at the end.
pub(crate) fn shortened(name: &str, room: usize) -> String {
    let characters: Vec<char> = printable(name).chars().collect();
    if characters.len() <= room {
        return characters.into_iter().collect();
    }
    let (start, end) = (&characters[..room / 2], &characters[characters.len() - (room - 1) / 2..]);
    start.iter().chain(&['…']).chain(end).collect()
}

/// "1 link", "2 links".
pub(crate) fn counted(count: impl fmt::Display, noun: &str) -> String {
    let count = count.to_string();
    format!("{count} {noun}{}", if count == "1" { "" } else { "s" })
}
