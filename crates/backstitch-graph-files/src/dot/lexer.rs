//! The tokens of DOT.

use std::borrow::Cow;
use std::fmt;

use backstitch_input::excerpt;

use crate::{InputError, Result};

const KEYWORDS: [&str; 6] = ["strict", "graph", "digraph", "subgraph", "node", "edge"];

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) enum Token<'a> {
    /// In lower case, however it was written.
    Keyword(&'static str),
    Id(Cow<'a, str>),
    /// Such as `2nd` or `10.0.0.1`, which the grammar would split into several ids.
    RunOn(&'a str),
    EdgeOp,
    Mark(char),
    #[default]
    End,
}

impl fmt::Display for Token<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Keyword(word) => write!(f, "the keyword `{word}`"),
            Self::Id(id) => write!(f, "`{}`", excerpt(id)),
            Self::RunOn(id) => write!(f, "`{}`", excerpt(id)),
            Self::EdgeOp => f.write_str("an edge operator"),
            Self::Mark(mark) => write!(f, "`{}`", excerpt(&mark.to_string())),
            Self::End => f.write_str("the end of the file"),
        }
    }
}

#[derive(Default)]
pub(super) struct Lexer<'a> {
    length: usize,
    rest: &'a str,
    /// Where the latest token starts.
    pub(super) offset: usize,
}

impl<'a> Lexer<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        Self { length: text.len(), rest: text, offset: 0 }
    }

    pub(super) fn next(&mut self) -> Result<Token<'a>> {
        self.skip_comments()?;
        let Some(first) = self.rest.chars().next() else { return Ok(Token::End) };
        self.offset = self.length - self.rest.len();
        Ok(match self.rest.as_bytes() {
            [b'"', ..] => Token::Id(self.joined_strings()?),
            [b'<', ..] => Token::Id(self.html()?.into()),
            [b'-', b'-' | b'>', ..] => {
                self.take(2);
                Token::EdgeOp
            }
            [b'0'..=b'9', ..] | [b'-' | b'.', b'0'..=b'9', ..] | [b'-', b'.', b'0'..=b'9', ..] => {
                let word = self.word(|character| is_letter(character) || character == '.');
                let digits = word.trim_start_matches('-').replacen('.', "", 1);
                let is_numeral = digits.bytes().all(|byte| byte.is_ascii_digit());
                if is_numeral { Token::Id(word.into()) } else { Token::RunOn(word) }
            }
            _ if is_letter(first) => {
                let word = self.word(is_letter);
                let keyword = KEYWORDS.into_iter().find(|known| word.eq_ignore_ascii_case(known));
                keyword.map_or(Token::Id(word.into()), Token::Keyword)
            }
            _ => {
                self.take(1);
                Token::Mark(first)
            }
        })
    }

    fn take(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(length);
        self.rest = rest;
        taken
    }

    fn word(&mut self, continues: impl Fn(char) -> bool) -> &'a str {
        let end = self.rest.char_indices().skip(1).find(|&(_, character)| !continues(character));
        // A no-break space counts as a letter, but nobody means it to end a name.
        self.take(end.map_or(self.rest.len(), |(end, _)| end)).trim_end()
    }

    fn skip_comments(&mut self) -> Result<()> {
        loop {
            self.rest = self.rest.trim_start();
            self.rest = match self.rest.as_bytes() {
                [b'#', ..] | [b'/', b'/', ..] => self.rest.split_once('\n').unwrap_or_default().1,
                [b'/', b'*', ..] => {
                    self.offset = self.length - self.rest.len();
                    let closed = self.rest[2..].split_once("*/");
                    closed.ok_or_else(|| InputError::new("a comment is never closed"))?.1
                }
                _ => return Ok(()),
            };
        }
    }

    /// One or more quoted strings, joined by `+`.
    fn joined_strings(&mut self) -> Result<Cow<'a, str>> {
        let mut joined = self.string()?;
        loop {
            self.skip_comments()?;
            if !self.rest.starts_with('+') {
                return Ok(joined);
            }
            self.take(1);
            self.skip_comments()?;
            if !self.rest.starts_with('"') {
                return Err(InputError::new("`+` must stand between quoted strings"));
            }
            joined.to_mut().push_str(&self.string()?);
        }
    }

    /// Only `\"` and a backslash at a line's end are escapes. `\\` stays, but escapes nothing.
    fn string(&mut self) -> Result<Cow<'a, str>> {
        let mut escaped = false;
        let length = self.rest.bytes().skip(1).position(|byte| {
            let closes = byte == b'"' && !escaped;
            escaped = byte == b'\\' && !escaped;
            closes
        });
        let length = length.ok_or_else(|| InputError::new("a quoted string is never closed"))?;
        let inside = &self.take(length + 2)[1..=length];
        if !inside.contains('\\') {
            return Ok(inside.into());
        }
        let mut string = String::with_capacity(length);
        for (index, part) in inside.split("\\\\").enumerate() {
            string.push_str(if index > 0 { "\\\\" } else { "" });
            string.push_str(&part.replace("\\\n", "").replace("\\\"", "\""));
        }
        Ok(string.into())
    }

    fn html(&mut self) -> Result<&'a str> {
        let mut depth = 0usize;
        let end = self.rest.bytes().position(|byte| {
            depth = depth + usize::from(byte == b'<') - usize::from(byte == b'>');
            depth == 0
        });
        let end = end.ok_or_else(|| InputError::new("an HTML string is never closed"))?;
        Ok(&self.take(end + 1)[1..end])
    }
}

fn is_letter(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_' || !character.is_ascii()
}
