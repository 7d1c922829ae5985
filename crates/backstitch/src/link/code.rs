//! The codes that can lie between a party and its wires, as users name them.

use alloc::vec::Vec;
use core::fmt;
use core::num::NonZeroU16;
use core::str::FromStr;

use backstitch_link_codes::{Bch, Repetition};

use super::pace::equal_share;

/// A code for the protocol's bits on each link. It is parsed from, and shown as, `none`,
/// `repeat:R`, `bch:T`, `bch:T:BITS` or `linear:P:M`.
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
    /// Each message is sent in blocks of a random linear code, with up to 1,000 data bits. It fills
    /// in deleted bits, and notices flips but corrects none. [`LinkCode::linear`] makes one.
    #[non_exhaustive]
    Linear {
        /// P, the share of the bits that is expected to be deleted, in thousandths.
        loss: u16,
        /// M. Under that loss, about one block in 2^M cannot be decoded.
        margin: u16,
    },
}

/// Why some text or numbers name no code.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum LinkCodeError {
    /// The text has none of the forms of a link code.
    #[error("is not a link code: use none, repeat:R, bch:T, bch:T:BITS or linear:P:M")]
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
    /// The loss or the margin is out of range.
    #[error("must have a loss from 0 to 0.9 and a margin from 0 to 255, as in linear:0.1:20")]
    Linear,
}

impl LinkCode {
    /// The data bits in a block of `bch:T`.
    pub const DEFAULT_DATA_BITS: u32 = 1000;

    /// The highest loss and margin of a linear code. Heavier ones take too long to decode.
    pub(crate) const MOST_LOSS: f64 = 0.9;
    pub(crate) const MOST_MARGIN: u32 = 255;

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

    /// Blocks of a random linear code for a link that deletes a share `loss` of the bits (at most 0.9,
    /// and rounded to thousandths). About one block in 2^`margin` is then lost (`margin` at most 255).
    pub fn linear(loss: f64, margin: u32) -> Result<Self, LinkCodeError> {
        if !(0.0..=Self::MOST_LOSS).contains(&loss) || margin > Self::MOST_MARGIN {
            return Err(LinkCodeError::Linear);
        }
        Ok(Self::Linear { loss: (loss * 1000.0 + 0.5) as u16, margin: margin as u16 })
    }

    /// The most data bits in a block, if it has blocks.
    pub(crate) fn most_data_bits(self) -> Option<u32> {
        match self {
            Self::None | Self::Repeat(_) => None,
            Self::Bch { data_bits, .. } => Some(data_bits),
            Self::Linear { .. } => Some(Self::DEFAULT_DATA_BITS),
        }
    }

    /// Whether it is plain that none of its blocks is longer than that of `other` for the same data.
    pub(super) fn is_never_longer_than(self, other: Self) -> bool {
        match (self, other) {
            (Self::None, _) => true,
            (Self::Repeat(ours), Self::Repeat(theirs)) => ours <= theirs,
            (Self::Bch { errors, .. }, Self::Bch { errors: theirs, .. }) => errors <= theirs,
            (
                Self::Linear { loss, margin },
                Self::Linear { loss: its_loss, margin: its_margin },
            ) => loss <= its_loss && margin <= its_margin,
            _ => false,
        }
    }

    /// The bits that are sent for a lone one, as so many copies.
    #[doc(hidden)]
    pub fn lone_bit(self) -> Repetition {
        let times = match self {
            Self::None => 1,
            Self::Repeat(times) => times.get().into(),
            Self::Bch { errors, .. } => 2 * errors + 1,
            Self::Linear { .. } => self.block_rounds(1) as u32,
        };
        Repetition::new(times).expect("no link code repeats a bit more often than can be")
    }

    /// The data bits in each block but the last, for `bits` consecutive bits of a message.
    pub(crate) fn block_data(self, bits: u64) -> u64 {
        self.most_data_bits().map_or(1, |most| equal_share(bits, most))
    }

    /// The length of a block with `bits` data bits.
    #[doc(hidden)]
    #[inline]
    pub fn block_rounds(self, bits: u64) -> u64 {
        match self {
            Self::None => bits,
            Self::Repeat(times) => bits.saturating_mul(times.get().into()),
            Self::Bch { errors, .. } => Bch::block_bits(errors, bits as usize) as u64,
            Self::Linear { .. } if bits == 0 => 0,
            Self::Linear { loss, margin } => {
                // On average `spare` more bits arrive than the data has: M where the losses vary
                // little, and √M of their standard deviations where they vary much.
                let (loss, margin) = (u64::from(loss), u64::from(margin));
                let spare = (1000 * margin * (1000 * margin + bits * loss)).isqrt();
                (1000 * bits + spare).div_ceil(1000 - loss)
            }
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
            ["linear", loss, margin] => {
                Self::linear(loss.parse().unwrap_or(f64::NAN), margin.parse().unwrap_or(u32::MAX))
            }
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
            Self::Linear { loss, margin } => {
                // Printing a float would take much code on a small device.
                let digits = format!("0.{loss:03}");
                write!(f, "linear:{}:{margin}", digits.trim_end_matches('0').trim_end_matches('.'))
            }
        }
    }
}
