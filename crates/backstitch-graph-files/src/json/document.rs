//! Walks JSON without building a tree: a value stays a slice of the text, which also gives its line.

use std::borrow::Cow;

use backstitch_input::{Limit, line_at};
use serde_json::Deserializer;
use serde_json::value::RawValue;

use crate::roster::canonical_number;
use crate::{InputError, Limits, Result, fault};

/// The text of one well-formed value.
#[derive(Clone, Copy)]
pub(super) struct Value<'a>(&'a str);

/// Checks the depth, and blanks the `NaN` and `Infinity` that Python writes and JSON lacks.
pub(super) fn prepare<'a>(text: &'a str, limits: &Limits) -> Result<Cow<'a, str>> {
    let mut prepared = Cow::from(text);
    let (mut depth, mut in_string, mut resume) = (0u64, false, 0);
    for (at, byte) in text.bytes().enumerate() {
        match byte {
            _ if at < resume => {}
            b'\\' if in_string => resume = at + 2,
            b'"' => in_string = !in_string,
            _ if in_string => {}
            b'[' | b'{' => {
                depth += 1;
                limits.check(Limit::Nesting, depth).map_err(|error| fault(text, at, error))?;
            }
            b']' | b'}' => depth = depth.saturating_sub(1),
            b'N' | b'I' | b'-' => {
                let words = ["NaN", "Infinity", "-Infinity"];
                if let Some(word) = words.into_iter().find(|word| text[at..].starts_with(word)) {
                    resume = at + word.len();
                    prepared.to_mut().replace_range(at..resume, &"\"\"       "[..word.len()]);
                }
            }
            _ => {}
        }
    }
    Ok(prepared)
}

impl<'a> Value<'a> {
    pub(super) fn parse(text: &'a str) -> Result<Self> {
        serde_json::from_str::<&RawValue>(text).map(|raw| Self(raw.get())).map_err(|error| {
            let message = error.to_string();
            let cause = message.split(" at line ").next().unwrap_or_default();
            let cause =
                cause.replace("trailing characters", "more text follows a whole JSON value");
            InputError::new(format!("bad JSON in column {}: {cause}", error.column()))
                .at_line(error.line())
        })
    }

    pub(super) fn text(self) -> &'a str {
        self.0
    }

    /// The line on which the value starts in `document`, of which it is a slice.
    pub(super) fn line_in(self, document: &str) -> usize {
        line_at(document, self.0.as_ptr().addr() - document.as_ptr().addr())
    }

    pub(super) fn is_object(self) -> bool {
        self.0.starts_with('{')
    }

    pub(super) fn is_array(self) -> bool {
        self.0.starts_with('[')
    }

    pub(super) fn as_string(self) -> Option<Cow<'a, str>> {
        let inside = self.0.strip_prefix('"')?.strip_suffix('"')?;
        if !inside.contains('\\') {
            return Some(inside.into());
        }
        // Half a surrogate pair is no character, so it keeps its escaped form.
        Some(serde_json::from_str::<String>(self.0).map_or(inside.into(), Cow::from))
    }

    /// The text of a string, a number or a truth value.
    pub(super) fn as_plain(self) -> Option<Cow<'a, str>> {
        let is_plain = !self.is_array() && !self.is_object() && self.0 != "null";
        self.as_string().or(is_plain.then_some(self.0.into()))
    }

    /// The items of an array, or the values of an object with their keys.
    pub(super) fn entries(self) -> impl Iterator<Item = (Option<Self>, Self)> {
        let mut rest = self.0.strip_prefix(['[', '{']).unwrap_or_default();
        // The text is well-formed, so whatever stands between two values can be passed over.
        let mut next = move || {
            let is_between = |byte: u8| matches!(byte, b',' | b':') || byte.is_ascii_whitespace();
            rest = &rest[rest.bytes().position(|byte| !is_between(byte))?..];
            if let [b']' | b'}', ..] = rest.as_bytes() {
                return None;
            }
            let value = Deserializer::from_str(rest).into_iter::<&RawValue>().next()?.ok()?.get();
            rest = &rest[value.len()..];
            Some(Self(value))
        };
        std::iter::from_fn(move || {
            let key = if self.is_object() { next() } else { None };
            Some((key, next()?))
        })
    }

    /// The item or the value at `position`.
    pub(super) fn nth(self, position: usize) -> Option<Self> {
        self.entries().nth(position).map(|(_, value)| value)
    }

    /// The members of an object that have these keys and are not null. A key in another letter case
    /// counts where the exact one is absent.
    pub(super) fn members<const N: usize>(self, keys: [&str; N]) -> [Option<Self>; N] {
        let mut found = [None; N];
        if !self.is_object() {
            return found;
        }
        for (key, value) in self.entries() {
            let key = key.and_then(Self::as_string).unwrap_or_default();
            let trimmed = key.trim();
            if let Some(index) = keys.iter().position(|known| trimmed.eq_ignore_ascii_case(known))
                && (key == keys[index] || found[index].is_none())
                && value.0 != "null"
            {
                found[index] = Some(value);
            }
        }
        found
    }
}

/// An id. In JSON, `1` and `"1"` are different ones.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Key<'a> {
    pub(super) text: Cow<'a, str>,
    pub(super) is_string: bool,
}

impl<'a> Key<'a> {
    pub(super) fn of(value: Value<'a>) -> Self {
        if let Some(text) = value.as_string() {
            return Self { text, is_string: true };
        }
        let raw = value.text();
        let text = if raw.bytes().all(|byte| byte.is_ascii_digit()) {
            raw.into()
        } else {
            // NetworkX writes a tuple as an array, indented as deeply as it stands.
            canonical_number(raw).unwrap_or_else(|| without_layout(raw)).into()
        };
        Self { text, is_string: false }
    }
}

fn without_layout(json: &str) -> String {
    let (mut in_string, mut escaped) = (false, false);
    let keep = |character: &char| {
        in_string ^= *character == '"' && !escaped;
        escaped = *character == '\\' && !escaped;
        in_string || !character.is_whitespace()
    };
    json.chars().filter(keep).collect()
}
