//! Reading TOML tables so that every mistake has a line.

use std::ops::RangeInclusive;

use backstitch_input::{InputError, excerpt, line_at};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

/// Only the keys of a plan are more than an error should list.
const MOST_LISTED: usize = 24;

/// What word processors and web pages put in place of spaces and quotes.
const PASTED: [char; 5] = ['\u{a0}', '“', '”', '‘', '’'];

/// A value in a plan, with its key and its place.
#[derive(Clone, Copy)]
pub(super) struct Item<'a> {
    key: &'static str,
    value: &'a Spanned<DeValue<'a>>,
    source: &'a str,
}

/// A table whose keys are all known ones.
pub(super) struct Table<'a>(Vec<Item<'a>>);

pub(super) fn parse(source: &str) -> Result<Spanned<DeValue<'_>>, InputError> {
    let table = DeTable::parse(source).map_err(|error| {
        let line = line_at(source, error.span().map_or(0, |span| span.start));
        let text = source.lines().nth(line - 1).unwrap_or_default();
        let hint = text.chars().find(|c| PASTED.contains(c)).map_or_else(String::new, |pasted| {
            let pasted = excerpt(&pasted.to_string());
            format!("; the line holds `{pasted}` where TOML may need a plain space or quote")
        });
        InputError::new(format!("not valid TOML: {}{hint}", error.message())).at_line(line)
    })?;
    Ok(Spanned::new(table.span(), DeValue::Table(table.into_inner())))
}

impl<'a> Table<'a> {
    pub(super) fn get(&self, key: &str) -> Option<Item<'a>> {
        self.0.iter().copied().find(|item| item.key == key)
    }

    /// Reads the value of `key`, if it is there.
    pub(super) fn read<T>(
        &self,
        key: &str,
        read: impl FnOnce(Item<'a>) -> Result<T, InputError>,
    ) -> Result<Option<T>, InputError> {
        self.get(key).map(read).transpose()
    }
}

impl<'a> Item<'a> {
    /// The whole plan, which [`parse`] made of `source`.
    pub(super) fn document(value: &'a Spanned<DeValue<'a>>, source: &'a str) -> Self {
        Self { key: "", value, source }
    }

    /// Where the value starts in the plan's text. Lines are counted only for a mistake.
    pub(super) fn offset(self) -> usize {
        self.value.span().start
    }

    pub(super) fn fault(self, cause: impl std::fmt::Display) -> InputError {
        InputError::new(cause).at_line(line_at(self.source, self.offset()))
    }

    fn expected(self, kind: &str) -> InputError {
        let found = excerpt(&self.source[self.value.span()]);
        self.fault(format!("`{}` takes {kind}, not `{found}`", self.key))
    }

    pub(super) fn text(self) -> Result<&'a str, InputError> {
        self.value.get_ref().as_str().map(str::trim).ok_or_else(|| self.expected("text in quotes"))
    }

    pub(super) fn is_number(self) -> bool {
        matches!(self.value.get_ref(), DeValue::Integer(_) | DeValue::Float(_))
    }

    /// Text, or a number that stands for its own spelling.
    pub(super) fn text_or_number(self) -> Result<&'a str, InputError> {
        match self.value.get_ref() {
            DeValue::Integer(number) if number.radix() == 10 => Ok(number.as_str()),
            DeValue::Float(number) => Ok(number.as_str()),
            _ => self.text(),
        }
    }

    /// `true` or `false`, with or without quotes.
    pub(super) fn switch(self) -> Result<&'a str, InputError> {
        match self.value.get_ref().as_bool() {
            Some(on) => Ok(if on { "true" } else { "false" }),
            None => self.text().map_err(|_| self.expected("true or false")),
        }
    }

    pub(super) fn boolean(self) -> Result<bool, InputError> {
        self.switch()?.to_lowercase().parse().map_err(|_| self.expected("true or false"))
    }

    pub(super) fn count(self, range: RangeInclusive<u64>) -> Result<u64, InputError> {
        let count = match self.value.get_ref() {
            DeValue::Integer(number) => u64::from_str_radix(number.as_str(), number.radix()).ok(),
            // As in `trials = 1e6`. Above 2^53 a float is no longer exact.
            DeValue::Float(number) => (number.as_str().parse::<f64>().ok())
                .filter(|number| number.fract() == 0.0 && (0.0..9e15).contains(number))
                .map(|number| number as u64),
            _ => None,
        };
        let kind = || format!("a whole number from {} to {}", range.start(), range.end());
        count.filter(|count| range.contains(count)).ok_or_else(|| self.expected(&kind()))
    }

    pub(super) fn word(self, words: &[&'static str]) -> Result<&'static str, InputError> {
        choose(&format!("`{}` value", self.key), self.text()?, words)
            .map_err(|cause| self.fault(cause))
    }

    /// The items of a list. A lone value is a list of one.
    pub(super) fn list(self) -> Result<Vec<Self>, InputError> {
        match self.value.get_ref().as_array() {
            None => Ok(vec![self]),
            Some(list) if list.is_empty() => Err(self.fault(format!("`{}` is empty", self.key))),
            Some(list) => Ok(list.iter().map(|value| Self { value, ..self }).collect()),
        }
    }

    pub(super) fn table(self, keys: &[&'static str]) -> Result<Table<'a>, InputError> {
        let table = self.value.get_ref().as_table();
        let kind = || format!("a table, headed [[{}]]", self.key);
        let mut entries = Vec::from_iter(table.ok_or_else(|| self.expected(&kind()))?);
        entries.sort_by_key(|(name, _)| name.span().start);
        let mut items: Vec<Item> = Vec::new();
        for (name, value) in entries {
            let fault =
                |cause| InputError::new(cause).at_line(line_at(self.source, name.span().start));
            let key = choose("key", name.get_ref(), keys).map_err(fault)?;
            if items.iter().any(|item| item.key == key) {
                return Err(fault(format!("`{key}` is given twice")));
            }
            items.push(Self { key, value, ..self });
        }
        Ok(Table(items))
    }

    /// The value of `key` in a table whose other keys may be unknown.
    pub(super) fn peek(self, key: &'static str) -> Option<Self> {
        let mut entries = self.value.get_ref().as_table()?.iter();
        let (_, value) = entries.find(|(name, _)| plain(name.get_ref()) == key)?;
        Some(Self { key, value, ..self })
    }
}

/// Finds a word in any letter case and with `-` for `_`, or says which one may have been meant.
pub(super) fn choose(
    kind: &str,
    given: &str,
    words: &[&'static str],
) -> Result<&'static str, String> {
    let wanted = plain(given);
    if let Some(word) = words.iter().find(|word| plain(word) == wanted) {
        return Ok(word);
    }
    let wanted: String = wanted.chars().take(64).collect();
    let likeness = |word: &str| strsim::normalized_damerau_levenshtein(&wanted, &plain(word));
    let nearest = words.iter().max_by(|a, b| likeness(a).total_cmp(&likeness(b)));
    let advice = match nearest.filter(|word| likeness(word) >= 0.55) {
        Some(word) => format!("did you mean `{word}`?"),
        None if words.len() > MOST_LISTED => {
            let (listed, more) = (words[..MOST_LISTED].join(", "), words.len() - MOST_LISTED);
            format!("here it can be one of {listed}, or {more} more settings of `backstitch run`")
        }
        None => format!("here it can be one of {}", words.join(", ")),
    };
    Err(format!("unknown {kind} `{}`; {advice}", excerpt(given)))
}

fn plain(word: &str) -> String {
    word.trim().to_lowercase().replace(['-', ' '], "_")
}
