//! The numbers that go in and come out.

use std::fmt;

use backstitch_input::excerpt;

use crate::WorkloadError;

/// A bit string of fixed width, shown as hex digits of its full width.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Value {
    width: usize,
    words: Box<[u64]>,
}

impl Value {
    /// The lowest `width` bits of the number whose words are `words`, lowest first.
    pub(crate) fn from_words(width: usize, words: impl IntoIterator<Item = u64>) -> Self {
        let padded = words.into_iter().chain(std::iter::repeat(0));
        let mut words: Box<[u64]> = padded.take(width.div_ceil(64)).collect();
        if let Some(partial) = words.get_mut(width / 64) {
            *partial &= (1 << (width % 64)) - 1;
        }
        Self { width, words }
    }

    pub(crate) fn from_hex(width: usize, text: &str) -> Result<Self, WorkloadError> {
        let digits = text.strip_prefix("0x").or(text.strip_prefix("0X")).unwrap_or(text);
        let nibbles: Option<Vec<u32>> = digits.chars().rev().map(|c| c.to_digit(16)).collect();
        let nibbles = nibbles.filter(|nibbles| !nibbles.is_empty());
        let nibbles = nibbles.ok_or_else(|| WorkloadError::NotHex(excerpt(text)))?;
        let top = nibbles.iter().rposition(|&nibble| nibble != 0);
        if top.is_some_and(|top| 4 * top + nibbles[top].ilog2() as usize >= width) {
            return Err(WorkloadError::TooWide { text: excerpt(text), width });
        }
        let word = |nibbles: &[u32]| nibbles.iter().rfold(0, |word, &n| word << 4 | u64::from(n));
        Ok(Self::from_words(width, nibbles.chunks(16).map(word)))
    }

    /// The number of bits.
    pub fn width(&self) -> usize {
        self.width
    }

    /// The bits, lowest first, with zeros past the width.
    pub fn words(&self) -> &[u64] {
        &self.words
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.words.iter().enumerate().rev().try_for_each(|(index, word)| {
            let digits = (self.width - 64 * index).min(64).div_ceil(4);
            write!(f, "{word:0digits$x}")
        })
    }
}

/// One party's result, shown as its values joined by commas.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Output(pub(crate) Vec<Value>);

impl Output {
    /// One value, or one for each of a circuit's outputs that has any wires.
    pub fn values(&self) -> &[Value] {
        &self.0
    }
}

impl fmt::Display for Output {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut values = self.0.iter().enumerate();
        values.try_for_each(|(at, value)| write!(f, "{}{value}", if at > 0 { "," } else { "" }))
    }
}
