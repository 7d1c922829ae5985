//! What can go wrong in making a code, and in decoding a block.

use core::error::Error;
use core::fmt;

use crate::Bch;
use crate::repetition::MAX_TIMES;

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
    /// The number of errors to correct is not from 1 to [`Bch::MAX_ERRORS`].
    Errors(u32),
    /// The longest data length is not from 1 to [`Bch::MAX_DATA_BITS`].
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
                write!(f, "a BCH code corrects 1 to {} errors, not {errors}", Bch::MAX_ERRORS)
            }
            Self::DataBits(bits) => {
                write!(f, "a BCH block holds 1 to {} data bits, not {bits}", Bch::MAX_DATA_BITS)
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
