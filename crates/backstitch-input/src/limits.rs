//! How large an input may be.

use std::fmt;
use std::str::FromStr;

use crate::{InputError, excerpt};

/// A quantity whose size is limited. It is shown and parsed as its name in `--limit NAME=VALUE`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Limit {
    /// The bytes of one file.
    FileBytes,
    /// The depth of brackets or elements in a file.
    Nesting,
    /// The parties of a network.
    Parties,
    /// The links of a network, counting a repeated one each time that a file gives it.
    Links,
    /// The gates of a circuit.
    Gates,
    /// The bits that a protocol sends without noise.
    ProtocolBits,
    /// The messages in the body of a protocol's schedule.
    ProtocolMessages,
    /// The iterations of one run.
    Iterations,
    /// The bits that one run sends without noise, those of its scheme included.
    SentBits,
    /// The slots that random noise is expected to pick in one run, silent or not.
    NoiseSlots,
    /// The bytes of memory that a command is estimated to take at its peak.
    Memory,
}

impl Limit {
    /// Every limit.
    pub const ALL: &[Self] = &[
        Self::FileBytes,
        Self::Nesting,
        Self::Parties,
        Self::Links,
        Self::Gates,
        Self::ProtocolBits,
        Self::ProtocolMessages,
        Self::Iterations,
        Self::SentBits,
        Self::NoiseSlots,
        Self::Memory,
    ];

    /// The name, what is counted, and the default.
    const fn definition(self) -> (&'static str, &'static str, u64) {
        match self {
            Self::FileBytes => ("file-bytes", "bytes", 256_000_000),
            Self::Nesting => ("nesting", "levels of nesting", 1_000),
            Self::Parties => ("parties", "parties", 1_000_000),
            Self::Links => ("links", "links", 5_000_000),
            Self::Gates => ("gates", "gates", 20_000_000),
            Self::ProtocolBits => ("protocol-bits", "protocol bits", 4_000_000_000),
            Self::ProtocolMessages => ("protocol-messages", "protocol messages", 20_000_000),
            Self::Iterations => ("iterations", "iterations", 100_000_000),
            Self::SentBits => ("sent-bits", "sent bits", 100_000_000_000),
            Self::NoiseSlots => ("noise-slots", "noisy slots", 10_000_000_000),
            Self::Memory => ("memory", "bytes of memory", 4_000_000_000),
        }
    }
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.definition().0)
    }
}

impl FromStr for Limit {
    type Err = InputError;

    fn from_str(text: &str) -> Result<Self, InputError> {
        let name = text.trim().to_ascii_lowercase().replace('_', "-");
        Self::ALL.iter().copied().find(|limit| limit.definition().0 == name).ok_or_else(|| {
            let names: Vec<_> = Self::ALL.iter().map(Self::to_string).collect();
            InputError::new(format!("`{}` is none of {}", excerpt(text), names.join(", ")))
        })
    }
}

/// An input is larger than a limit allows. The message names the flag that raises the limit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{value} {} are more than the limit of {allowed}; {}", limit.definition().1, self.remedy())]
pub struct LimitError {
    limit: Limit,
    value: u64,
    allowed: u64,
}

impl LimitError {
    /// The limit that was passed.
    pub fn limit(&self) -> Limit {
        self.limit
    }

    /// What its message advises after the cause.
    #[doc(hidden)]
    pub fn remedy(&self) -> String {
        format!("raise it with `--limit {}={}` or more", self.limit, self.value)
    }
}

impl From<LimitError> for InputError {
    fn from(error: LimitError) -> Self {
        Self::new(error)
    }
}

/// A value for each [`Limit`]. The defaults are far above real use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits([u64; Limit::ALL.len()]);

impl Default for Limits {
    fn default() -> Self {
        Self(std::array::from_fn(|index| Limit::ALL[index].definition().2))
    }
}

impl Limits {
    /// The greatest value allowed.
    pub fn get(&self, limit: Limit) -> u64 {
        self.0[limit as usize]
    }

    /// Raises or lowers a limit.
    pub fn set(&mut self, limit: Limit, allowed: u64) {
        self.0[limit as usize] = allowed;
    }

    /// Refuses a `value` above the limit. Call it before allocating for that value.
    #[inline]
    pub fn check(&self, limit: Limit, value: u64) -> Result<(), LimitError> {
        let allowed = self.get(limit);
        if value <= allowed { Ok(()) } else { Err(LimitError { limit, value, allowed }) }
    }
}
