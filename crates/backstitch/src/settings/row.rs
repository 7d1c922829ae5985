//! What a row of a table of settings says.

use alloc::{borrow::ToOwned, string::String};

use super::{Kind, SchemeName, Schemes};
use crate::{Parameters, Scheme};

/// The settings that the first release had, in the order in which its plans varied them. Stored
/// formats spell these out in their own ways, and list all others by name. Never add to it.
pub const FIRST_RELEASE: [&str; 15] = [
    "topology",
    "protocol",
    "noise",
    "scheme",
    "tolerate",
    "adversarial",
    "without",
    "hash-bits",
    "probe-bits",
    "chunk-bits",
    "iterations",
    "hash-form",
    "generator",
    "inputs",
    "largest-component",
];

/// Who knows a setting, and so which commands take it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum KnownTo {
    /// Every party. All commands take it, and `live` passes it on.
    Parties,
    /// Whoever starts all parties. `party` does not take it.
    Starter,
    /// The simulator. Only `run` takes it.
    Simulator,
}

/// Whether a run's summary and JSON show a setting's chosen value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shown {
    /// They do not.
    Never,
    /// Where there is one.
    IfChosen,
    /// Where there is none, as under a baseline, the JSON has the default.
    Always,
}

type Apply = fn(Scheme, &str) -> Result<Scheme, String>;

/// One option of `backstitch run`.
#[derive(Clone, Copy, Debug)]
pub struct Setting {
    /// The option without its dashes. With `_` for `-`, it is also the plan's and the JSON's key.
    pub name: &'static str,
    /// Other spellings, for the command and for plans.
    pub aliases: &'static [&'static str],
    /// The plan's key, if it is not the name.
    pub plan_key: Option<&'static str>,
    /// How a value is written.
    pub kind: Kind,
    /// What the help calls a value.
    pub value_name: &'static str,
    /// The help, without the last full stop. It mentions the default only where `default` cannot
    /// tell all of it, as when that depends on another setting.
    pub help: &'static str,
    /// The section of the help.
    pub heading: Option<&'static str>,
    /// Who knows it.
    pub known_to: KnownTo,
    /// The schemes that it means something to.
    pub schemes: Schemes,
    /// Whether every run must give it.
    pub required: bool,
    /// The value that records, stored set-ups and printed commands may leave out. A size that a
    /// variant's tuner chooses has none.
    pub default: Option<&'static str>,
    /// The value that releases without this setting had, if it is no longer the default. A record, a
    /// hello or a trial's key that does not name the setting means this value.
    pub released: Option<&'static str>,
    /// A value other than the default, with which the tests try the row.
    pub example: &'static str,
    /// Puts a value, as [`parse`](Self::parse) spells it, into a scheme, or says what is wrong.
    pub apply: Option<Apply>,
    /// Reads the value back. It gives `None` for a variant that has no such thing.
    pub chosen: Option<fn(&Parameters) -> Option<String>>,
    /// Whether a run's summary shows what was chosen.
    pub shown: Shown,
    /// Whether records and printed commands leave it out, as the chosen values stand for it.
    pub spent_by_tuning: bool,
    /// If not, or only through the network, a hello and a scenario's digest leave it out.
    pub changes_symbols: bool,
}

impl Setting {
    /// What a row about the run starts from: text that all parties know, under any scheme.
    pub const RUN: Self = Self {
        name: "",
        aliases: &[],
        plan_key: None,
        kind: Kind::Spec { files: &[] },
        value_name: "N",
        help: "",
        heading: None,
        known_to: KnownTo::Parties,
        schemes: Schemes::All,
        required: false,
        default: None,
        released: None,
        example: "",
        apply: None,
        chosen: None,
        shown: Shown::IfChosen,
        spent_by_tuning: false,
        changes_symbols: true,
    };

    /// What a row about the scheme starts from: a count that means nothing to the baselines.
    pub const TUNING: Self =
        Self { kind: Kind::Count, heading: Some("Tuning"), schemes: Schemes::Coded, ..Self::RUN };

    /// The one spelling of a value, or `None` if `text` leaves the setting out, as `default` does.
    /// The error does not quote `text`.
    pub fn parse(&self, text: &str) -> Result<Option<String>, String> {
        if !self.required && text.trim().eq_ignore_ascii_case("default") {
            return Ok(None);
        }
        let value = self.kind.parse(text)?;
        if let (Some(apply), Some(value)) = (self.apply, &value) {
            let _ = apply(Scheme::paper(), value)?;
        }
        Ok(value)
    }

    /// Whether `text` says the same as leaving the setting out.
    pub fn is_default(&self, text: &str) -> bool {
        let value = self.parse(text);
        value == Ok(None) || self.default.is_some_and(|default| value == self.parse(default))
    }

    /// Whether a hello and a trial's key name it, if it has this `value`.
    pub fn is_agreed_by_name(&self, value: &str) -> bool {
        let is_implied = self.is_default(value) || self.released == Some(value);
        self.is_newer() && self.changes_symbols && !is_implied
    }

    /// Whether it came after the [first release](FIRST_RELEASE).
    pub fn is_newer(&self) -> bool {
        !FIRST_RELEASE.contains(&self.name)
    }

    /// Its value in `parameters`, if it has one there.
    pub fn value_in(&self, parameters: &Parameters) -> Option<String> {
        self.chosen?(parameters)
    }

    /// Its value in `parameters`, unless that is the default.
    pub fn stated_in(&self, parameters: &Parameters) -> Option<String> {
        self.value_in(parameters).filter(|value| !self.is_default(value))
    }

    /// The help, with the default unless the help already explains that.
    pub fn full_help(&self) -> String {
        let help = match self.kind {
            Kind::Scheme => format!("{}: {}", self.help, SchemeName::usages()),
            _ => self.help.to_owned(),
        };
        match self.default {
            Some(default) if !help.contains("default") => format!("{help} [default: {default}]"),
            _ => help,
        }
    }
}
