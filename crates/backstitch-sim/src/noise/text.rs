//! Noise as users write it.

use std::fmt;
use std::str::FromStr;

use crate::{Noise, NoiseError, Probability};

const NOISES: &str = "none, flip:P, delete:P, insert:P, random:P, burst:P:LEN, link:E, hashes:E, \
                      flags:E, rewinds:E, tail:E, exchange:E, stalk:E, forge:E, doubling:E, \
                      empty-prefix:E";

/// The variant of a placed noise, which takes its number of errors.
type Variant = fn(u64) -> Noise;

impl Noise {
    /// The noises that are written `NAME:E`.
    #[doc(hidden)]
    pub const PLACED: [(&str, Variant); 11] = [
        ("link", Self::Link),
        ("first-slot", Self::FirstSlot),
        ("hashes", Self::Hashes),
        ("flags", Self::Flags),
        ("rewinds", Self::Rewinds),
        ("tail", Self::Tail),
        ("exchange", Self::Exchange),
        ("stalk", Self::Stalk),
        ("forge", Self::Forge),
        ("doubling", Self::Doubling),
        ("empty-prefix", Self::EmptyPrefix),
    ];
}

impl FromStr for Probability {
    type Err = NoiseError;

    fn from_str(text: &str) -> Result<Self, NoiseError> {
        let number = |text: &str| text.trim().parse::<f64>().ok().filter(|value| value.is_finite());
        let probability = match text.split_once('/') {
            None => number(text).filter(|value| (0.0..=1.0).contains(value)).map(Self::Fixed),
            Some((value, per)) => number(value)
                .filter(|value| *value >= 0.0 && per.trim().eq_ignore_ascii_case("m"))
                .map(Self::OverLinks),
        };
        probability.ok_or_else(|| {
            let mut error = NoiseError::new(format!(
                "`{text}` is not a probability from 0 to 1, such as 1e-4 or 0.01/m"
            ));
            error.is_bad_probability = true;
            error
        })
    }
}

impl fmt::Display for Probability {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Fixed(value) => write!(f, "{value}"),
            Self::OverLinks(value) => write!(f, "{value}/m"),
        }
    }
}

impl FromStr for Noise {
    type Err = NoiseError;

    fn from_str(text: &str) -> Result<Self, NoiseError> {
        if text.contains('@') {
            let cause =
                "`@FROM..TO` is only for a run's own noise, which the library calls `Timed`";
            return Err(NoiseError::new(format!("`{text}`: {cause}")));
        }
        // In `flip:0,001` the comma is a decimal one, which the rate's own error explains.
        let starts_noise = |rest: &str| rest.trim_start().starts_with(char::is_alphabetic);
        if text.split(',').skip(1).any(starts_noise) {
            return text.split(',').try_fold(Self::None, |all, part| all.and(part.trim().parse()?));
        }
        let lower = text.to_ascii_lowercase();
        let parts: Vec<_> = lower.split(':').map(str::trim).collect();
        let count = |text: &str| {
            text.parse().map_err(|_| NoiseError::new(format!("`{text}` is not a number of errors")))
        };
        let placed = Self::PLACED.iter().find(|(name, _)| *name == parts[0]);
        Ok(match parts[..] {
            ["none"] => Self::None,
            ["flip", rate] => Self::Flip(rate.parse()?),
            ["delete", rate] => Self::Delete(rate.parse()?),
            ["insert", rate] => Self::Insert(rate.parse()?),
            ["random", rate] => Self::Random(rate.parse()?),
            ["burst", rate, rounds] => match rounds.parse() {
                Ok(rounds @ 1..) => Self::Burst(rate.parse()?, rounds),
                _ => {
                    let cause =
                        format!("`{rounds}` is not a burst's length in rounds, from 1 to 2^32 - 1");
                    return Err(NoiseError::new(cause));
                }
            },
            [_, errors] if let Some((_, variant)) = placed => variant(count(errors)?),
            _ => return Err(NoiseError::new(format!("`{text}` is none of {NOISES}"))),
        })
    }
}

impl fmt::Display for Noise {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::None => write!(f, "none"),
            Self::Flip(rate) => write!(f, "flip:{rate}"),
            Self::Delete(rate) => write!(f, "delete:{rate}"),
            Self::Insert(rate) => write!(f, "insert:{rate}"),
            Self::Random(rate) => write!(f, "random:{rate}"),
            Self::Burst(rate, rounds) => write!(f, "burst:{rate}:{rounds}"),
            Self::Mixed(_) => {
                f.write_str(&Vec::from_iter(self.parts().map(|part| part.to_string())).join(","))
            }
            _ => {
                let count = self.placed_errors();
                let placed = Self::PLACED.iter().find(|(_, variant)| variant(count) == *self);
                write!(f, "{}:{count}", placed.expect("every other noise is placed").0)
            }
        }
    }
}
