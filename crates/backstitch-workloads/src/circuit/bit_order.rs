//! Which end of a value lies on its first wire.

use std::fmt;
use std::str::FromStr;

use backstitch_input::{InputError, excerpt};

use super::Circuit;

/// Which bit of each input and output is on its first wire. No circuit file says so.
///
/// It is shown and parsed as `lowest-first` or `highest-first`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum BitOrder {
    /// As in the published Bristol Fashion circuits.
    #[default]
    LowestFirst,
    /// As in the AES of the older Bristol format.
    HighestFirst,
}

impl fmt::Display for BitOrder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::LowestFirst => "lowest-first",
            Self::HighestFirst => "highest-first",
        })
    }
}

impl FromStr for BitOrder {
    type Err = InputError;

    fn from_str(text: &str) -> Result<Self, InputError> {
        let name = text.trim().to_ascii_lowercase().replace('_', "-");
        let mut orders = [Self::LowestFirst, Self::HighestFirst].into_iter();
        let cause = format!("`{}` is neither lowest-first nor highest-first", excerpt(text));
        orders.find(|order| order.to_string() == name).ok_or_else(|| InputError::new(cause))
    }
}

impl Circuit {
    /// Reverses the bits within each input and each output.
    pub(super) fn reverse_bits(&mut self) {
        for port in &mut self.inputs {
            port.loads.iter_mut().for_each(|(bit, _)| *bit = port.width as u32 - 1 - *bit);
        }
        let mut first = 0;
        for width in &self.output_widths {
            self.output_slots[first..first + width].reverse();
            first += width;
        }
    }
}
