//! One party's side of the exchange.

use backstitch_hash::Key;
use backstitch_link_codes::Repetition;
use backstitch_network::Symbols;
use backstitch_protocol::Protocol;

use super::code::KeyCode;
use super::reception::Reception;
use crate::link_end::LinkEnd;
use crate::party::{Party, Stage};
use crate::{Ending, Parameters};

const WORD: u64 = Symbols::ROUNDS as u64;

/// What a party keeps until iteration 0.
#[derive(Debug)]
pub(crate) struct KeyExchange {
    code: KeyCode,
    /// By port.
    ends: Vec<End>,
}

/// Under the unproved ending, a lower end only sends and a higher one only listens.
struct End {
    own: Key,
    /// The Reed–Solomon codeword of its own key, if it sends that.
    codeword: Option<Box<[u8]>>,
    reception: Option<Reception>,
}

impl std::fmt::Debug for End {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("End(..)")
    }
}

impl KeyExchange {
    /// Each of `links` has the party's own key from `keys`.
    pub(crate) fn new(parameters: &Parameters, links: &[LinkEnd], keys: &[Key]) -> Self {
        let code = KeyCode::bearing(parameters.exchange_errors);
        let both_ways = parameters.ending == Ending::Proved;
        let end = |(link, key): (&LinkEnd, &Key)| {
            let is_lower = link.transcript.is_lower_end();
            End {
                own: key.clone(),
                codeword: (both_ways || is_lower).then(|| code.codeword(key)),
                reception: (both_ways || !is_lower).then(|| Reception::new(code)),
            }
        };
        Self { code, ends: links.iter().zip(keys).map(end).collect() }
    }
}

/// A link's key, from those of its `lower` and its `higher` end. It is uniform if either is, whatever
/// noise has made of the other.
///
/// The higher key's halves (L, R) go in as (R, L + R), so that two equal keys do not cancel.
pub(crate) fn joined(lower: &Key, higher: &Key) -> Key {
    let (left, right) = higher.as_bytes().split_at(16);
    let mixed = |at: usize| right[at % 16] ^ at.checked_sub(16).map_or(0, |at| left[at]);
    Key::from_bytes(std::array::from_fn(|at| lower.as_bytes()[at] ^ mixed(at)))
}

impl<P: Protocol> Party<P> {
    /// Takes in the word that has just ended, and sends the next.
    #[cold]
    pub(crate) fn exchange_keys(&mut self, send: &mut impl FnMut(usize, Symbols)) {
        let mut exchange = self.key_exchange.take().expect("it is kept until the last word");
        let (code, now) = (exchange.code, self.wake);
        let next = (code.bits() - now).min(WORD) as u32;
        for (port, end) in exchange.ends.iter_mut().enumerate() {
            if let Some(reception) = end.reception.as_mut().filter(|_| now > 0) {
                let start = (now - 1) / WORD * WORD;
                let count = (now - start) as u32;
                reception.hear(self.wire.take(Repetition::ONCE, (port, start), count));
            }
            if let Some(codeword) = end.codeword.as_ref().filter(|_| next > 0) {
                send(port, Symbols::bits(code.word(codeword, now), next));
            }
        }
        self.wire.received.forget_before(now);
        if next > 0 {
            self.key_exchange = Some(exchange);
            return self.due(Stage::ExchangeKeys, now + u64::from(next));
        }
        for (link, end) in self.links.iter_mut().zip(&exchange.ends) {
            // An end that cannot read the key keeps its own. No check then passes but by chance.
            let Some(heard) = end.reception.as_ref().and_then(Reception::key) else { continue };
            let key = match self.public.parameters.ending {
                Ending::Unproved => heard,
                Ending::Proved if link.transcript.is_lower_end() => joined(&end.own, &heard),
                Ending::Proved => joined(&heard, &end.own),
            };
            *link = LinkEnd::new(&self.public, link.transcript.outgoing(), &key, link.search);
        }
        self.enter_iteration(0);
    }
}
