//! The codes that can lie between a party and its wires, as users name them.

use alloc::vec::Vec;
use core::fmt;
use core::num::NonZeroU16;
use core::str::FromStr;

use backstitch_link_codes::{Bch, Repetition};

/// A code for the protocol's bits on each link. It is parsed from, and shown as, `none`,
/// `repeat:R`, `bch:T` or `bch:T:BITS`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum LinkCode {
    /// Each bit is sent as it is.
    #[default]
    None,
    /// Each bit is sent this many times. The majority of those heard counts, and a tie is silence.
    Repeat(NonZeroU16),
    /// Each message is sent in BCH blocks, which are decoded for errors and erasures together. A
    /// lone bit is repeated 2T + 1 times. [`LinkCode::bch`] makes one.
    #[non_exhaustive]
    Bch {
        /// T, the errors that a block corrects.
        errors: u32,
        /// The most bits of a message in one block. A longer message is cut into equal parts.
        data_bits: u32,
    },
}

/// Why some text or numbers name no code.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum LinkCodeError {
    /// The text has none of the forms of a link code.
    #[error("is not a link code: use none, repeat:R, bch:T or bch:T:BITS")]
    Unknown,
    /// The number of copies is out of range.
    #[error("must repeat each bit from 1 to 65535 times")]
    Copies,
    /// The errors to correct are out of range.
    #[error("must correct from 1 to {} errors in a block", Bch::MAX_ERRORS)]
    Errors,
    /// The block's length is out of range.
    #[error("must have from 1 to {} data bits in a block", Bch::MAX_DATA_BITS)]
    DataBits,
}

impl LinkCode {
    /// The data bits in a block of `bch:T`.
    pub const DEFAULT_DATA_BITS: u32 = 1000;

    /// BCH blocks of up to `data_bits` data bits (at most 4,000), each of which corrects `errors`
    /// errors (at most 255).
    pub fn bch(errors: u32, data_bits: u32) -> Result<Self, LinkCodeError> {
        if !(1..=Bch::MAX_ERRORS).contains(&errors) {
            Err(LinkCodeError::Errors)
        } else if !(1..=Bch::MAX_DATA_BITS).contains(&(data_bits as usize)) {
            Err(LinkCodeError::DataBits)
        } else {
            Ok(Self::Bch { errors, data_bits })
        }
    }

    /// How often a lone bit is sent.
    #[doc(hidden)]
    pub fn lone_bit(self) -> Repetition {
        let times = match self {
            Self::None => 1,
            Self::Repeat(times) => times.get().into(),
            Self::Bch { errors, .. } => 2 * errors + 1,
        };
        Repetition::new(times).expect("no link code repeats a bit more often than can be")
    }

    /// The data bits in each block but the last, for `bits` consecutive bits of a message.
    pub(crate) fn block_data(self, bits: u64) -> u64 {
        match self {
            Self::Bch { data_bits, .. } => bits.div_ceil(bits.div_ceil(data_bits.into()).max(1)),
            _ => 1,
        }
        .max(1)
    }

    /// The length of a block with `bits` data bits.
    #[inline]
    pub(crate) fn block_rounds(self, bits: u64) -> u64 {
        match self {
            Self::None => bits,
            Self::Repeat(times) => bits.saturating_mul(times.get().into()),
            Self::Bch { errors, .. } => Bch::block_bits(errors, bits as usize) as u64,
        }
    }

    /// The length of `bits` consecutive bits of a message, cut into blocks of `data` bits.
    pub(crate) fn rounds_in_blocks(self, bits: u64, data: u64) -> u64 {
        (bits / data).saturating_mul(self.block_rounds(data)) + self.block_rounds(bits % data)
    }

    /// The rounds on the wire for `rounds` consecutive rounds of one step.
    pub(crate) fn rounds(self, rounds: u64) -> u64 {
        self.rounds_in_blocks(rounds, self.block_data(rounds))
    }
}

impl FromStr for LinkCode {
    type Err = LinkCodeError;

    fn from_str(text: &str) -> Result<Self, LinkCodeError> {
        let lower = text.to_ascii_lowercase();
        let number = |text: &str| text.parse().unwrap_or(0);
        match lower.split(':').map(str::trim).collect::<Vec<_>>()[..] {
            ["none"] => Ok(Self::None),
            ["repeat", times] => times.parse().map(Self::Repeat).map_err(|_| LinkCodeError::Copies),
            ["bch", errors] => Self::bch(number(errors), Self::DEFAULT_DATA_BITS),
            ["bch", errors, bits] => Self::bch(number(errors), number(bits)),
            _ => Err(LinkCodeError::Unknown),
        }
    }
}

impl fmt::Display for LinkCode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::None => write!(f, "none"),
            Self::Repeat(times) => write!(f, "repeat:{times}"),
            Self::Bch { errors, data_bits: Self::DEFAULT_DATA_BITS } => write!(f, "bch:{errors}"),
            Self::Bch { errors, data_bits } => write!(f, "bch:{errors}:{data_bits}"),
        }
    }
}
