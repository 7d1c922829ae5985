//! The one way to standard output and standard error; clippy refuses any other.
//!
//! Users' text may hold characters that a terminal would obey. Here they become `\uXXXX`, which in
//! a JSON string means the same character.

#![expect(clippy::disallowed_methods)]

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};

use backstitch_input::is_unprintable;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

/// Escapes all but the line ends of what is written to it, and passes on only whole lines.
pub(crate) struct Escaping<W: Write> {
    stream: W,
    unfinished: Vec<u8>,
}

impl<W: Write> Escaping<W> {
    pub(crate) fn new(stream: W) -> Self {
        Self { stream, unfinished: Vec::new() }
    }

    fn pass_on(&mut self, length: usize) -> io::Result<()> {
        let text = String::from_utf8_lossy(&self.unfinished[..length]);
        let lines: Vec<_> = text.split('\n').map(one_line).collect();
        self.unfinished.drain(..length);
        self.stream.write_all(lines.join("\n").as_bytes())
    }
}

impl<W: Write> Write for Escaping<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let before = self.unfinished.len();
        self.unfinished.extend(bytes);
        if let Some(end) = bytes.iter().rposition(|&byte| byte == b'\n') {
            self.pass_on(before + end + 1)?;
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.pass_on(self.unfinished.len())?;
        self.stream.flush()
    }
}

impl<W: Write> Drop for Escaping<W> {
    fn drop(&mut self) {
        // Whoever needs to know of a failure ends the line, or flushes.
        let _ = self.flush();
    }
}

/// Standard output, for tables and JSON. Put text that may hold a line end through [`one_line`].
pub(crate) fn stdout() -> impl Write {
    Escaping::new(io::stdout().lock())
}

/// Prints the content of a file: escaped on a terminal, and otherwise exactly.
pub(crate) fn print_file(content: &[u8]) -> io::Result<()> {
    match io::stdout().is_terminal() {
        true => stdout().write_all(content),
        false => io::stdout().write_all(content),
    }
}

/// Prints one line on standard error.
pub(crate) fn say(line: impl Display) {
    say_lines(&one_line(&line.to_string()));
}

pub(crate) fn note(text: impl Display) {
    say(format_args!("note: {text}"));
}

pub(crate) fn notes(texts: &[String]) {
    texts.iter().for_each(note);
}

/// A bar on standard error, if that is a terminal. It leaves nothing behind.
pub(crate) fn progress_bar(bar: ProgressBar, template: &str) -> ProgressBar {
    let style = ProgressStyle::with_template(template).expect("the template is well formed");
    bar.with_style(style).with_finish(ProgressFinish::AndClear)
}

/// Further lines are indented, so that none can pass for a message of its own.
pub(crate) fn error(error: &anyhow::Error) {
    say_lines(&format!("error: {error:#}").replace('\n', "\n  "));
}

pub(crate) fn say_lines(text: &str) {
    // There is nowhere left to report a failure to print.
    let _ = Escaping::new(io::stderr().lock()).write_all(format!("{text}\n").as_bytes());
}

/// `text` with its line ends escaped too.
pub(crate) fn one_line(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for character in text.chars() {
        match is_unprintable(character) {
            true => shown += &format!("\\u{:04x}", u32::from(character)),
            false => shown.push(character),
        }
    }
    shown
}

#[cfg(test)]
mod tests {
    use super::*;

    fn byte_by_byte(bytes: &[u8]) -> String {
        let mut shown = Vec::new();
        let mut stream = Escaping::new(&mut shown);
        bytes.chunks(1).for_each(|byte| stream.write_all(byte).unwrap());
        drop(stream);
        String::from_utf8(shown).unwrap()
    }

    #[test]
    fn a_character_split_between_writes_is_escaped_and_ordinary_text_is_not() {
        assert_eq!(byte_by_byte("a\u{202e}\r\n\u{9b}".as_bytes()), "a\\u202e\\u000d\n\\u009b");
        assert_eq!(byte_by_byte(b"\x9b2J"), "\u{fffd}2J");
        let ordinary = "Zürich 東京\u{3000}חיפה می\u{200c}شود C:\\new 👩\u{200d}🔬\n";
        assert_eq!(byte_by_byte(ordinary.as_bytes()), ordinary);
    }

    #[test]
    fn json_keeps_its_meaning_for_every_character() {
        let all: String = ('\0'..=char::MAX).collect();
        let shown = one_line(&serde_json::to_string(&all).unwrap());
        assert!(serde_json::from_str::<String>(&shown).unwrap() == all);
    }
}
