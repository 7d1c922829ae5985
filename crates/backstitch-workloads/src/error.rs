//! What can be wrong with a workload or its inputs.

use backstitch_input::LimitError;

/// Why a workload cannot be built, or cannot take some inputs.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum WorkloadError {
    /// The text names no workload.
    #[error(
        "`{0}` is not a protocol: use mix:ROUNDS, sum:BITS, bounce:LAPS, bfs, leader or circuit:FILE"
    )]
    UnknownName(String),
    /// The rounds, bits, laps or steps are not a positive number.
    #[error("`{0}` needs a whole number from 1 to 2^64 - 1 after a colon")]
    BadSize(String),
    /// No file is named.
    #[error("`circuit` needs a file, as in circuit:adder.txt")]
    NoFile,
    /// There is nobody to talk to.
    #[error("a network without links cannot run a protocol")]
    NoLinks,
    /// The protocol is too long for this network.
    #[error(transparent)]
    Limit(#[from] LimitError),
    /// There are too few or too many values.
    #[error("expected one value for each {owner}, which makes {expected}, but found {found}")]
    #[non_exhaustive]
    ValueCount {
        /// What takes a value.
        owner: &'static str,
        /// The values needed.
        expected: usize,
        /// The values given.
        found: usize,
    },
    /// A value is empty or has a character that is no hex digit.
    #[error("`{0}` is not a hexadecimal number")]
    NotHex(String),
    /// A value is too large.
    #[error("`{text}` does not fit in its input, whose width in bits is {width}")]
    #[non_exhaustive]
    TooWide {
        /// The value as given.
        text: String,
        /// The bits that it may have.
        width: usize,
    },
    /// The party cannot make its input alone.
    #[error("a circuit with AND gates needs shares of triples, which a dealer must hand out")]
    NeedsDealer,
    /// The bytes are not this party's input to this workload.
    #[error("the stored input cannot be used: {0}")]
    BadBytes(&'static str),
}
