//! The weights and other attributes of links, packed so that millions of links stay cheap.

use std::collections::HashSet;

use backstitch_input::Limit;
use indexmap::IndexSet;

use crate::{InputError, Limits, Result};

/// Words that make an attribute the weight, best first.
const WEIGHT_WORDS: &str =
    "weight weights cost length len distance dist km metric latency delay value w";
/// The name of a third column without a heading.
const THIRD_COLUMN: &str = "3";

/// A name is looked up for each link, so a huge heading would make reading quadratic.
pub(crate) const LONGEST_NAME: usize = 200;

/// Where a list of named values starts in [`Attributes::packed`]. The default is the empty list.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Values(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Record {
    ends: [u32; 2],
    /// The link's own values, then the file's defaults.
    values: [Values; 2],
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Attributes {
    names: IndexSet<String>,
    /// A value is a character that numbers its name from 1, its text and a zero. Each list of
    /// values has one more zero before it.
    packed: String,
    records: Vec<Record>,
    weight: Option<usize>,
}

impl Attributes {
    /// Stores a list of names and values. Empty values are left out.
    pub(crate) fn store(
        &mut self,
        values: impl IntoIterator<Item = (impl AsRef<str>, impl AsRef<str>)>,
    ) -> Result<Values> {
        let start = self.packed.len();
        for (name, value) in values {
            let (name, value) = (name.as_ref(), value.as_ref().trim());
            if name.len() > LONGEST_NAME || value.is_empty() || value.contains('\0') {
                continue;
            }
            let known = self.names.get_index_of(name);
            let index = known.unwrap_or(self.names.len());
            let Some(mark) = char::from_u32(index as u32 + 1) else { continue };
            if known.is_none() {
                self.names.insert(name.to_owned());
            }
            self.packed.extend((self.packed.len() == start).then_some('\0'));
            self.packed.push(mark);
            self.packed.push_str(value);
            self.packed.push('\0');
        }
        let start = if self.packed.len() == start { 0 } else { start + 1 };
        let too_long = |_| InputError::new("the attributes of the links take more than 4 GB");
        start.try_into().map(Values).map_err(too_long)
    }

    /// Stores `newer`, and those of `older` that it does not replace.
    pub(crate) fn store_over(
        &mut self,
        older: Values,
        newer: &[(impl AsRef<str>, impl AsRef<str>)],
        limits: &Limits,
    ) -> Result<Values> {
        // The copies could otherwise grow with the square of the file's size.
        limits.check(Limit::FileBytes, self.packed.len() as u64)?;
        let replaced: HashSet<&str> = newer.iter().map(|(name, _)| name.as_ref()).collect();
        let kept: Vec<_> = (self.list(older))
            .filter(|&(name, _)| !replaced.contains(&*self.names[name]))
            .map(|(name, value)| (self.names[name].clone(), value.to_owned()))
            .collect();
        let newer = newer.iter().map(|(name, value)| (name.as_ref(), value.as_ref()));
        self.store(newer.chain(kept.iter().map(|(name, value)| (&**name, &**value))))
    }

    pub(crate) fn attach(&mut self, ends: [u32; 2], own: Values, defaults: Values) {
        if [own, defaults] != [Values::default(); 2] {
            self.records.push(Record { ends, values: [own, defaults] });
        }
    }

    /// Gives node `i` the number `numbers[i]`.
    pub(crate) fn renumber(&mut self, numbers: &[u32]) {
        self.records.iter_mut().for_each(|it| it.ends = it.ends.map(|end| numbers[end as usize]));
    }

    /// Forgets the links whose first end is not kept.
    pub(crate) fn retain_links(&mut self, is_kept: impl Fn(u32) -> bool) {
        self.records.retain(|record| is_kept(record.ends[0]));
    }

    /// Makes ready for look-ups.
    pub(crate) fn finish(&mut self) {
        self.records.retain(|record| record.ends[0] != record.ends[1]);
        self.records.iter_mut().for_each(|record| record.ends.sort_unstable());
        self.records.sort_unstable_by_key(|record| (record.ends, record.values[0].0));
        self.records.shrink_to_fit();
        self.packed.shrink_to_fit();
        let with_word = |word: &str| {
            let has_word = |name: &String| {
                name.split(|c: char| !c.is_alphabetic()).any(|part| part.eq_ignore_ascii_case(word))
            };
            self.position(word).or_else(|| self.names.iter().position(has_word))
        };
        self.weight = WEIGHT_WORDS.split(' ').find_map(with_word).or(self.position(THIRD_COLUMN));
    }

    pub(crate) fn get(&self, ends: [u32; 2], name: &str) -> Option<&str> {
        agreed(self.stated(ends, self.position(name)?))
    }

    pub(crate) fn weight(&self, ends: [u32; 2]) -> Option<f64> {
        agreed(self.stated(ends, self.weight?).map(number)).flatten()
    }

    fn position(&self, name: &str) -> Option<usize> {
        let loosely = || self.names.iter().position(|known| known.eq_ignore_ascii_case(name));
        self.names.get_index_of(name).or_else(loosely)
    }

    /// The value of `name` in each of the file's links between `ends` that has one.
    fn stated(&self, mut ends: [u32; 2], name: usize) -> impl Iterator<Item = &str> {
        ends.sort_unstable();
        let first = self.records.partition_point(|record| record.ends < ends);
        let records = self.records[first..].iter().take_while(move |record| record.ends == ends);
        records.filter_map(move |record| {
            let mut values = record.values.into_iter().flat_map(|values| self.list(values));
            values.find(|&(other, _)| other == name).map(|(_, value)| value)
        })
    }

    fn list(&self, values: Values) -> impl Iterator<Item = (usize, &str)> {
        self.packed[values.0 as usize..].split('\0').map_while(|entry| {
            let mut characters = entry.chars();
            Some((characters.next()? as usize - 1, characters.as_str()))
        })
    }
}

fn agreed<T: PartialEq>(mut values: impl Iterator<Item = T>) -> Option<T> {
    values.next().filter(|first| values.all(|other| other == *first))
}

/// A finite number, also with a decimal comma or as NumPy prints it. `1,234` could be two numbers.
fn number(text: &str) -> Option<f64> {
    let numpy = text.strip_prefix("np.").and_then(|call| call.strip_suffix(')')?.split_once('('));
    let text = numpy.map_or(text, |(_, argument)| argument);
    let number = match text.split_once(',') {
        Some((whole, part)) if part.len() == 3 && whole.trim_start_matches('-') != "0" => None,
        Some((whole, part)) => format!("{whole}.{part}").parse().ok(),
        None => text.parse().ok(),
    };
    number.filter(|number: &f64| number.is_finite())
}
