//! From the values of a run to each party's private input.

use std::iter::repeat_with;
use std::sync::Arc;

use backstitch_network::PartyId;
use rand_core::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::input::VERSION;
use crate::workload::Kind;
use crate::{Input, Value, Workload, WorkloadError, gmw, mix};

impl Workload {
    /// Reads hex numbers joined by commas: one for each party, or for each input of a circuit that
    /// has any wires.
    pub fn parse_values(&self, text: &str) -> Result<Vec<Value>, WorkloadError> {
        let owner = match self.kind {
            Kind::Circuit { .. } => "input of the circuit",
            Kind::Flood(flood) if flood.0.input_bits() == 0 => "input of the search",
            _ => "party",
        };
        parse(text, self.owners_and_widths().map(|(_, width)| width).collect(), owner)
    }

    /// The input of `party` from its own values alone, as hex numbers joined by commas.
    pub fn own_input(&self, party: PartyId, text: &str) -> Result<Input, WorkloadError> {
        if self.and_gates() > 0 {
            return Err(WorkloadError::NeedsDealer);
        }
        let owned = self.owners_and_widths().filter(|&(owner, _)| owner == party.index());
        let values = parse(text, owned.map(|(_, width)| width).collect(), "input of this party")?;
        Ok(Input { party, values, triples: Arc::default() })
    }

    /// Uniform values that depend only on `seed`, as many as [`parse_values`](Self::parse_values) reads.
    pub fn random_values(&self, seed: u64) -> Vec<Value> {
        let mut rng = generator(seed, b"values\0\0");
        let mut words = repeat_with(|| rng.next_u64());
        self.owners_and_widths().map(|(_, width)| Value::from_words(width, &mut words)).collect()
    }

    /// Each party's input: its own `values`, and its shares of triples drawn from `seed`.
    ///
    /// # Panics
    /// Unless the values have the number and the widths that this workload takes.
    pub fn deal(&self, values: &[Value], seed: u64) -> Vec<Input> {
        let widths = self.owners_and_widths().map(|(_, width)| width);
        assert!(widths.eq(values.iter().map(Value::width)), "the values do not fit the workload");
        let parties = self.network.parties();
        let triples =
            gmw::deal(self.and_gates(), parties.len(), &mut generator(seed, b"triples\0"));
        let input = |(party, triples)| Input { party, values: Vec::with_capacity(1), triples };
        let mut inputs: Vec<Input> = parties.zip(triples).map(input).collect();
        for ((owner, _), value) in self.owners_and_widths().zip(values) {
            inputs[owner].values.push(value.clone());
        }
        inputs
    }

    /// Reads what [`Input::to_bytes`] wrote, if it fits `party` in this workload.
    pub fn input_from_bytes(&self, party: PartyId, bytes: &[u8]) -> Result<Input, WorkloadError> {
        let require = |holds: bool, or| holds.then_some(()).ok_or(WorkloadError::BadBytes(or));
        let (words, rest) = bytes.as_chunks();
        let mut words = words.iter().map(|&word| u64::from_le_bytes(word));
        require(words.len() >= 2 && rest.is_empty(), "it is cut short")?;
        require(words.next() == Some(VERSION), "its format version is not known")?;
        require(party.index() < self.network.party_count(), "the network has no such party")?;
        require(words.next() == Some(party.index() as u64), "it belongs to another party")?;

        let owned = self.owners_and_widths().filter(|&(owner, _)| owner == party.index());
        let widths: Vec<usize> = owned.map(|(_, width)| width).collect();
        let value_words: usize = widths.iter().map(|width| width.div_ceil(64)).sum();
        let length = value_words + 3 * self.and_gates().div_ceil(64);
        require(words.len() == length, "its length does not fit the protocol")?;

        let words: Vec<u64> = words.collect();
        let (own, triples) = words.split_at(value_words);
        let mut unread = own.iter().copied();
        let values: Vec<_> = widths.iter().map(|&w| Value::from_words(w, &mut unread)).collect();
        require(values.iter().flat_map(Value::words).eq(own), "a value is too wide")?;
        Ok(Input { party, values, triples: triples.as_chunks().0.into() })
    }

    /// For each value of a run, the party that holds it and its width.
    fn owners_and_widths(&self) -> impl Iterator<Item = (usize, usize)> {
        let parties = self.network.party_count();
        let count = match &self.kind {
            Kind::Circuit { circuit, .. } => circuit.inputs.len(),
            _ => parties,
        };
        let width = |index: usize| match &self.kind {
            Kind::Mix { .. } | Kind::Bounce { .. } => mix::WIDTH,
            Kind::Sum { bits, .. } => *bits as usize,
            Kind::Flood(flood) => flood.0.input_bits(),
            Kind::Circuit { circuit, .. } => circuit.inputs[index].width,
        };
        (0..count).map(move |index| (index % parties, width(index))).filter(|&(_, width)| width > 0)
    }

    fn and_gates(&self) -> usize {
        match &self.kind {
            Kind::Circuit { circuit, .. } => circuit.and_gates(),
            _ => 0,
        }
    }
}

/// A value of each of `widths`, which an `owner` takes.
fn parse(text: &str, widths: Vec<usize>, owner: &'static str) -> Result<Vec<Value>, WorkloadError> {
    let texts: Vec<&str> = match text.trim() {
        "" => Vec::new(),
        text => text.split(',').map(str::trim).collect(),
    };
    let (expected, found) = (widths.len(), texts.len());
    if found != expected {
        return Err(WorkloadError::ValueCount { owner, expected, found });
    }
    widths.into_iter().zip(texts).map(|(width, text)| Value::from_hex(width, text)).collect()
}

/// A stream for one `purpose`, apart from whatever else a run draws from the same seed.
fn generator(seed: u64, purpose: &[u8; 8]) -> Xoshiro256PlusPlus {
    let scrambled = Xoshiro256PlusPlus::seed_from_u64(seed).next_u64();
    Xoshiro256PlusPlus::seed_from_u64(scrambled ^ u64::from_le_bytes(*purpose))
}
