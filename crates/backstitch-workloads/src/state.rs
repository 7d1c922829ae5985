//! A party's memory.

use crate::flood::Best;
use crate::gmw::Shares;

/// One party's memory while it runs a [`Workload`](crate::Workload).
#[derive(Debug)]
pub struct State(pub(crate) Memory);

#[derive(Clone, Debug)]
// A plain tag is quicker to test than one folded into a field, and `mix` tests it for every bit.
#[repr(u8)]
pub(crate) enum Memory {
    Mix(u64),
    Sum(Vec<u64>),
    Circuit(Box<Shares>),
    Flood(Best),
}

impl Clone for State {
    #[inline]
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }

    /// Runs once per chunk, so it must not allocate.
    #[inline]
    fn clone_from(&mut self, source: &Self) {
        match (&mut self.0, &source.0) {
            (Memory::Mix(word), Memory::Mix(source)) => *word = *source,
            (Memory::Sum(words), Memory::Sum(source)) => words.clone_from(source),
            (Memory::Circuit(shares), Memory::Circuit(source)) => shares.clone_from(source),
            (memory, source) => *memory = source.clone(),
        }
    }
}
