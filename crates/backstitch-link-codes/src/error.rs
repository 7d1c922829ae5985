//! The limits of the codes, and what can go wrong in making one and in decoding a block.

use core::error::Error;
use core::fmt;

pub(crate) const MAX_TIMES: u32 = 65_535;
pub(crate) const MAX_ERRORS: u32 = 255;
pub(crate) const MAX_DATA_BITS: usize = 4000;

/// There is no code with the parameters asked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum CodeError {
    /// The number of copies is not from 1 to 65,535.
    Times(u32),
    /// The quorum is not from 1 to the number of copies.
    Quorum {
        /// The quorum asked for.
        quorum: u32,
        /// The number of copies.
        times: u32,
    },
    /// The number of errors to correct is not from 1 to [`Bch::MAX_ERRORS`](crate::Bch::MAX_ERRORS).
    Errors(u32),
    /// The longest data length is not from 1 to [`Bch::MAX_DATA_BITS`](crate::Bch::MAX_DATA_BITS).
    DataBits(usize),
}

impl fmt::Display for CodeError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Times(times) => write!(f, "a bit is sent 1 to {MAX_TIMES} times, not {times}"),
            Self::Quorum { quorum, times } => {
                write!(f, "a quorum is 1 to {times} of the copies sent, not {quorum}")
            }
            Self::Errors(errors) => {
                write!(f, "a BCH code corrects 1 to {MAX_ERRORS} errors, not {errors}")
            }
            Self::DataBits(bits) => {
                write!(f, "a BCH block holds 1 to {MAX_DATA_BITS} data bits, not {bits}")
            }
        }
    }
}

impl Error for CodeError {}

/// A block is too damaged to decode.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Undecodable;

impl fmt::Display for Undecodable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the block is too damaged to decode")
    }
}

impl Error for Undecodable {}
