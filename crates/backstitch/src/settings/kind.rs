//! How values are written, on the command line and in plans alike.

use alloc::{borrow::ToOwned, string::String, string::ToString, vec::Vec};
use core::fmt::Display;
use core::str::FromStr;

/// The shape of a setting's values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// Text that is kept as it is, such as a file's name.
    Verbatim,
    /// `kind:argument`, where letter case and spaces around the parts do not count.
    Spec {
        /// The kinds whose argument is a file's name, which keeps its case.
        files: &'static [&'static str],
    },
    /// A spec that starts with a name in [`SCHEMES`](super::SCHEMES).
    Scheme,
    /// A whole number, also as in `1e6`.
    Count,
    /// A finite number.
    Number,
    /// `true` or `false`. On the command line it takes no value.
    Switch,
    /// One of these words.
    Word(&'static [&'static str]),
    /// Some of these words, joined by commas, or `none`.
    Words(&'static [&'static str]),
}

impl Kind {
    pub(super) fn parse(self, text: &str) -> Result<Option<String>, String> {
        Ok(match self {
            Self::Verbatim => Some(text.to_owned()),
            Self::Spec { files } => Some(spec(text, files)),
            Self::Scheme => Some(spec(text, &[])),
            Self::Count => Some(
                count(text.trim())
                    .ok_or("use a whole number in digits, or one like 1e6 below 9e15")?
                    .to_string(),
            ),
            Self::Number => {
                let number = text.trim().parse::<f64>().ok().filter(|number| number.is_finite());
                Some(format!("{:?}", number.ok_or("use a number such as 0.5 or 1e-3")?))
            }
            Self::Switch => (word(text, &["true", "false"])? == "true").then(|| "true".to_owned()),
            Self::Word(words) => Some(word(text, words)?.to_owned()),
            Self::Words(words) => {
                let given = text.split(',').filter(|part| word(part, &["none"]).is_err());
                let given = given.map(|part| word(part, words)).collect::<Result<Vec<_>, _>>()?;
                let ordered = words.iter().copied().filter(|word| given.contains(word));
                (!given.is_empty()).then(|| Vec::from_iter(ordered).join(","))
            }
        })
    }
}

fn spec(text: &str, files: &[&str]) -> String {
    let parts = text.split_once(':').map(|(kind, rest)| (kind.trim().to_ascii_lowercase(), rest));
    if let Some((kind, file)) = parts.filter(|(kind, _)| files.contains(&kind.as_str())) {
        return format!("{kind}:{}", file.trim_start());
    }
    let trimmed = text.split_inclusive([':', '/', ',']).flat_map(|piece| {
        let body = piece.trim_end_matches([':', '/', ',']);
        [body.trim(), &piece[body.len()..]]
    });
    trimmed.collect::<String>().to_ascii_lowercase()
}

fn count(text: &str) -> Option<u64> {
    // Above 2^53 a float is no longer exact.
    let is_exact = |number: &f64| libm::trunc(*number) == *number && (0.0..9e15).contains(number);
    text.parse().ok().or_else(|| text.parse().ok().filter(is_exact).map(|number| number as u64))
}

fn word(text: &str, words: &[&'static str]) -> Result<&'static str, String> {
    let plain = text.trim().to_ascii_lowercase().replace(['_', ' '], "-");
    let found = words.iter().copied().find(|word| *word == plain);
    found.ok_or_else(|| format!("use {}", alternatives(words)))
}

/// As in `a, b or c`.
pub(super) fn alternatives(words: &[&str]) -> String {
    match words {
        [others @ .., last] if !others.is_empty() => format!("{} or {last}", others.join(", ")),
        _ => words.concat(),
    }
}

/// For a row's `apply`.
pub(super) fn parsed<T: FromStr<Err: Display>>(text: &str) -> Result<T, String> {
    text.parse().map_err(|error: T::Err| error.to_string())
}

/// The words of a [`Kind::Word`], and what each stands for.
pub(super) struct Words<T: 'static> {
    pub(super) names: &'static [&'static str],
    pub(super) values: &'static [T],
}

impl<T: Copy + PartialEq> Words<T> {
    pub(super) fn value(&self, name: &str) -> Result<T, String> {
        let found = self.names.iter().zip(self.values).find(|(other, _)| **other == name);
        found.map(|(_, &value)| value).ok_or_else(|| format!("use {}", alternatives(self.names)))
    }

    pub(super) fn name(&self, value: T) -> Option<String> {
        let found = self.names.iter().zip(self.values).find(|(_, other)| **other == value);
        found.map(|(&name, _)| name.to_owned())
    }
}

#[cfg(test)]
mod tests {
    use super::Kind::{self, *};

    const PHASES: Kind = Words(&["flags", "rewind"]);

    #[test]
    fn each_value_has_one_spelling() {
        for (kind, text, spelt) in [
            (Verbatim, " My Net.csv", Some(" My Net.csv")),
            (Spec { files: &[] }, "FLIP : 1E-3 / M", Some("flip:1e-3/m")),
            (Spec { files: &["script"] }, "Script: My/Noise.csv", Some("script:My/Noise.csv")),
            (Count, "1e3", Some("1000")),
            (Count, "18446744073709551615", Some("18446744073709551615")),
            (Number, "1E-3", Some("0.001")),
            (Switch, "False", None),
            (Word(&["two-level"]), "Two_Level", Some("two-level")),
            (PHASES, "rewind, Flags,rewind", Some("flags,rewind")),
            (PHASES, "none", None),
        ] {
            assert_eq!(kind.parse(text), Ok(spelt.map(str::to_owned)), "{text}");
        }
    }

    #[test]
    fn what_is_not_of_the_kind_is_refused() {
        let counts = ["-1", "2.5", "1e16", "inf", ""].map(|text| (Count, text));
        let others = [(Number, "nan"), (Switch, ""), (PHASES, "flags,"), (PHASES, "hold")];
        for (kind, text) in counts.into_iter().chain(others) {
            assert!(kind.parse(text).is_err(), "{text}");
        }
    }
}
