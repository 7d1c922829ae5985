//! What is left to send of strings that are longer than one run of symbols.

use alloc::vec::Vec;

use backstitch_network::Symbols;

const WORD: u64 = Symbols::ROUNDS as u64;

/// Takes the symbols that a party starts to send now, with their port.
pub trait Sink: FnMut(usize, Symbols) {}

impl<F: FnMut(usize, Symbols)> Sink for F {}

/// Strings on several ports that all began in the same round.
#[derive(Clone, Debug, Default)]
pub(super) struct Backlog {
    /// Each string's port, its length, and its first word in `words`.
    strings: Vec<(usize, u64, usize)>,
    words: Vec<u64>,
    /// The words of each string that have gone out.
    sent: usize,
}

impl Backlog {
    /// Sends the first word of the `len` bits that `fill` writes, and tells whether more are kept.
    pub(super) fn start(
        &mut self,
        port: usize,
        len: u64,
        fill: impl FnOnce(&mut [u64]),
        send: &mut impl Sink,
    ) -> bool {
        let first = self.words.len();
        self.words.resize(first + len.div_ceil(WORD) as usize, 0);
        fill(&mut self.words[first..]);
        send(port, Symbols::bits(self.words[first], len.min(WORD) as u32));
        if len <= WORD {
            self.words.truncate(first);
            return false;
        }
        self.strings.push((port, len, first));
        self.sent = 1;
        true
    }

    /// Sends the next word of each string, and tells whether more are kept.
    pub(super) fn advance(&mut self, send: &mut impl Sink) -> bool {
        let done = self.sent as u64 * WORD;
        self.strings.retain(|&(port, len, first)| {
            send(port, Symbols::bits(self.words[first + self.sent], (len - done).min(WORD) as u32));
            len - done > WORD
        });
        self.sent += 1;
        if self.strings.is_empty() {
            self.words.clear();
        }
        !self.strings.is_empty()
    }
}
