//! Dealing an experiment's trials to several machines.

use std::fmt;
use std::str::FromStr;

use crate::Error;

/// One of N equal parts of an experiment, written `I/N` with I from 0.
///
/// Each combination's trials are dealt to the parts in turn, so all parts take about as long.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Shard {
    count: u32,
    index: u32,
}

impl Shard {
    /// The experiment in one part.
    pub const WHOLE: Self = Self { count: 1, index: 0 };

    const MAX_COUNT: u32 = 10_000;

    /// Part `index` of `count`, which is at most 10,000.
    pub fn new(index: u32, count: u32) -> Result<Self, Error> {
        if !(1..=Self::MAX_COUNT).contains(&count) {
            let limit = Self::MAX_COUNT;
            return Err(Error::Invalid(format!("there can be 1 to {limit} shards, not {count}")));
        }
        if index >= count {
            let last = count - 1;
            return Err(Error::Invalid(format!("shards are numbered 0/{count} to {last}/{count}")));
        }
        Ok(Self { count, index })
    }

    /// This part's number, from 0.
    pub fn index(self) -> u32 {
        self.index
    }

    /// The number of parts.
    pub fn count(self) -> u32 {
        self.count
    }

    /// All the parts of the same split.
    pub(crate) fn split(self) -> impl Iterator<Item = Self> {
        (0..self.count).map(move |index| Self { index, ..self })
    }

    /// This part's first trial at or after `from`, in a combination whose trial 0 belongs to
    /// part `rotation` modulo the number of parts.
    pub(crate) fn next_trial(self, rotation: u64, from: u64) -> u64 {
        let count = u64::from(self.count);
        let holder = (rotation % count + from % count) % count;
        from + (u64::from(self.index) + count - holder) % count
    }

    /// How many of the trials before `end` are this part's.
    pub(crate) fn share(self, rotation: u64, end: u64) -> u64 {
        end.saturating_sub(self.next_trial(rotation, 0)).div_ceil(self.count.into())
    }

    pub(crate) fn file_stem(self) -> String {
        if self == Self::WHOLE { "all".into() } else { format!("{}-of-{}", self.index, self.count) }
    }

    pub(crate) fn from_file_stem(stem: &str) -> Option<Self> {
        if stem == "all" { Some(Self::WHOLE) } else { stem.replace("-of-", "/").parse().ok() }
    }
}

impl FromStr for Shard {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let number = |part: &str| part.trim().parse().ok();
        let parts =
            text.split_once('/').and_then(|(index, count)| number(index).zip(number(count)));
        let (index, count) =
            parts.ok_or_else(|| Error::Invalid("a shard is written I/N, such as 0/4".into()))?;
        Self::new(index, count)
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.index, self.count)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_trial_has_one_owner_and_shares_count_them() {
        for (count, rotation) in (1..6).flat_map(|count| [0, 3, u64::MAX].map(|d| (count, d))) {
            let split = || Shard::new(0, count).unwrap().split();
            let owns = |shard: Shard, trial| shard.next_trial(rotation, trial) == trial;
            for end in 0..20 {
                assert_eq!(split().filter(|&shard| owns(shard, end)).count(), 1);
                for shard in split() {
                    let owned = (0..end).filter(|&trial| owns(shard, trial)).count();
                    assert_eq!(shard.share(rotation, end), owned as u64);
                }
            }
        }
    }

    #[test]
    fn impossible_shards_are_refused() {
        for text in ["2/2", "0/0", "1", "-1/2", "0/99999999", "a/b"] {
            assert!(text.parse::<Shard>().is_err(), "{text}");
        }
    }
}
