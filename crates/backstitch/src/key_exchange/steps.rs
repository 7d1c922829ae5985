//! One party's side of the exchange.

use alloc::{boxed::Box, vec::Vec};
use core::task::Poll;

use backstitch_hash::Key;
use backstitch_link_codes::Repetition;
use backstitch_network::{Network, PartyId, Symbols};

use super::code::KeyCode;
use super::reception::Reception;
use crate::link::{Sink, Wire};
use crate::{Ending, Parameters};

const WORD: u64 = Symbols::ROUNDS as u64;

/// What a party keeps until iteration 0.
pub(crate) struct KeyExchange {
    code: KeyCode,
    /// By port.
    ends: Vec<End>,
}

/// Under the unproved ending, a lower end only sends and a higher one only listens.
struct End {
    own: Key,
    is_lower: bool,
    /// The Reed–Solomon codeword of its own key, if it sends that.
    codeword: Option<Box<[u8]>>,
    reception: Option<Reception>,
}

impl KeyExchange {
    /// `keys` are the party's own, by port.
    pub(crate) fn new(
        parameters: &Parameters,
        network: &Network,
        me: PartyId,
        keys: &[Key],
    ) -> Self {
        let code = KeyCode::bearing(parameters.exchange_errors);
        let both_ways = parameters.ending == Ending::Proved;
        let end = |(&neighbour, key): (&PartyId, &Key)| End {
            own: key.clone(),
            is_lower: me < neighbour,
            codeword: (both_ways || me < neighbour).then(|| code.codeword(key)),
            reception: (both_ways || me > neighbour).then(|| Reception::new(code)),
        };
        Self { code, ends: network.neighbours(me).iter().zip(keys).map(end).collect() }
    }

    /// Takes in the word that has just ended, and sends the next. The exchange starts in round 0.
    #[cold]
    pub(crate) fn poll(&mut self, wire: &mut Wire, send: &mut impl Sink) -> Poll<()> {
        let now = wire.now();
        let next = (self.code.bits() - now).min(WORD);
        for (port, end) in self.ends.iter_mut().enumerate() {
            if let Some(reception) = end.reception.as_mut().filter(|_| now > 0) {
                let start = (now - 1) / WORD * WORD;
                reception.hear(wire.take(Repetition::ONCE, port, start, (now - start) as u32));
            }
            if let Some(codeword) = end.codeword.as_ref().filter(|_| next > 0) {
                send(port, Symbols::bits(self.code.word(codeword, now), next as u32));
            }
        }
        wire.listen(now..now + next)
    }

    /// The key of the link on `port`, once the exchange is over.
    pub(crate) fn link_key(&self, port: usize) -> Key {
        let End { own, is_lower, codeword, reception } = &self.ends[port];
        match reception.as_ref().and_then(Reception::key) {
            // An end that cannot read the key keeps its own. No check then passes but by chance.
            None => own.clone(),
            Some(heard) if codeword.is_none() => heard,
            Some(heard) if *is_lower => joined(own, &heard),
            Some(heard) => joined(&heard, own),
        }
    }
}

/// A link's key, from those of its `lower` and its `higher` end. It is uniform if either is, whatever
/// noise has made of the other.
///
/// The higher key's halves (L, R) go in as (R, L + R), so that two equal keys do not cancel.
pub(crate) fn joined(lower: &Key, higher: &Key) -> Key {
    let (left, right) = higher.as_bytes().split_at(16);
    let mixed = |at: usize| right[at % 16] ^ at.checked_sub(16).map_or(0, |at| left[at]);
    Key::from_bytes(core::array::from_fn(|at| lower.as_bytes()[at] ^ mixed(at)))
}
