//! The names that `--scheme` takes.

use alloc::{string::String, vec::Vec};

use super::kind::alternatives;
use crate::Variant;

/// Every scheme and baseline.
pub const SCHEMES: &[SchemeName] = &[
    SchemeName { usage: "auto", role: Role::Tuned },
    SchemeName { usage: Variant::Swift.name(), role: Role::Tuned },
    SchemeName { usage: Variant::Ripple.name(), role: Role::Tuned },
    SchemeName { usage: Variant::Lean.name(), role: Role::Tuned },
    SchemeName { usage: Variant::Paper.name(), role: Role::Fixed },
    SchemeName { usage: "uncoded", role: Role::Baseline },
    SchemeName { usage: "repeat:R", role: Role::Baseline },
    SchemeName { usage: "bch:T", role: Role::Baseline },
    SchemeName { usage: "linear:P:M", role: Role::Baseline },
    SchemeName { usage: "by-link", role: Role::Baseline },
];

impl Variant {
    /// Its name in `--scheme`, in JSON and in stored formats.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Paper => "paper",
            Self::Lean => "lean",
            Self::Swift => "swift",
            Self::Ripple => "ripple",
        }
    }
}

/// What sort of thing a name stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// The scheme, with parameters that the tuner chooses for the noise.
    Tuned,
    /// The scheme, with constants.
    Fixed,
    /// Not the scheme. It has no [`Parameters`](crate::Parameters).
    Baseline,
}

/// A row of [`SCHEMES`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SchemeName {
    /// The name, and after a colon its argument if it takes one.
    pub usage: &'static str,
    /// What sort of thing it is.
    pub role: Role,
}

impl SchemeName {
    /// The row for a value of `--scheme`, whatever its argument.
    pub fn of(text: &str) -> Option<Self> {
        let name = before_colon(text).trim();
        SCHEMES.iter().copied().find(|scheme| scheme.name().eq_ignore_ascii_case(name))
    }

    /// The name without its argument.
    pub fn name(self) -> &'static str {
        before_colon(self.usage)
    }

    /// All of them, as in `a, b or c:N`.
    pub fn usages() -> String {
        Schemes::All.list()
    }
}

fn before_colon(text: &str) -> &str {
    text.split_once(':').map_or(text, |(name, _)| name)
}

/// The schemes that a setting means something to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Schemes {
    /// All, the baselines too.
    All,
    /// All but the baselines.
    Coded,
    /// Those with [`Role::Tuned`].
    Tuned,
    /// Those that are sized for a noise and a failure aim: the tuned ones and `by-link`.
    Aimed,
    /// Those of these names.
    Only(&'static [&'static str]),
}

impl Schemes {
    /// Whether a value of `--scheme` is among them.
    pub fn include(self, scheme: &str) -> bool {
        match (self, SchemeName::of(scheme)) {
            (Self::All, _) => true,
            (_, None) => false,
            (Self::Coded, Some(scheme)) => scheme.role != Role::Baseline,
            (Self::Tuned, Some(scheme)) => scheme.role == Role::Tuned,
            (Self::Aimed, Some(scheme)) => scheme.role == Role::Tuned || scheme.usage == "by-link",
            (Self::Only(names), Some(scheme)) => names.contains(&scheme.name()),
        }
    }

    /// As in `lean or paper`.
    pub fn list(self) -> String {
        let usages = SCHEMES.iter().map(|scheme| scheme.usage);
        alternatives(&Vec::from_iter(usages.filter(|usage| self.include(usage))))
    }
}
