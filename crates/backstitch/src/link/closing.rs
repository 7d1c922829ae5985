//! The closing rounds, in which the parties confirm their outputs. `docs/notes/proofs.md` has the proof.
//!
//! Each link carries a *word* that only a holder of its key and of its transcript can know. The words
//! go across the links outside the tree, then up the tree and down again. A party falls silent for
//! good once a word has too many faults, so one that is still sending at the end knows that every
//! link agrees. Noise that wants to hide the silence must guess the rest of the word.

use alloc::{boxed::Box, vec::Vec};
use core::ops::Range;
use core::task::Poll;

use backstitch_flag_passing::SpanningTree;
use backstitch_hash::Seeds;
use backstitch_network::{PartyId, Symbols};

use super::{Sink, Windows, Wire};

/// One party's side of the closing rounds. They start when it is first polled.
#[derive(Debug)]
pub struct Closing {
    words: Box<[Word]>,
    /// The signals that are over when the party next acts.
    done: u64,
}

/// A word that the party sends, or hopes to hear.
#[derive(Debug)]
struct Word {
    port: usize,
    is_sent: bool,
    is_from_lower_end: bool,
    window: Range<u64>,
    /// The 64 bits that are under way.
    block: u64,
    faults: u64,
}

impl Closing {
    /// The memory that each word takes at each of its ends, if each has seeds of its own.
    pub const WORD_BYTES: usize = size_of::<Word>() + size_of::<Seeds>();

    /// The side of party `me`.
    pub fn new(windows: &Windows, tree: &SpanningTree, me: PartyId) -> Self {
        let (network, mut words) = (tree.network(), Vec::new());
        for (port, &neighbour) in network.neighbours(me).iter().enumerate() {
            let outgoing = network.outgoing(me, port);
            for (link, is_sent) in [(outgoing, true), (network.reverse(outgoing), false)] {
                let Some(window) = windows.of(tree, link) else { continue };
                let is_from_lower_end = (me < neighbour) == is_sent;
                words.push(Word { port, is_sent, is_from_lower_end, window, block: 0, faults: 0 });
            }
        }
        Self { words: words.into(), done: 0 }
    }

    /// Judges the step that has just ended, and sends the next. It fails with the port of a word that
    /// had too many faults.
    ///
    /// `block(port, label)` gives 64 bits of a word. An odd label is for the word from the link's lower
    /// end, and half the label is the block's number.
    pub fn poll(
        &mut self,
        windows: &Windows,
        wire: &mut Wire,
        block: impl Fn(usize, u64) -> u64,
        send: &mut impl Sink,
    ) -> Poll<Result<(), usize>> {
        let (done, step, end) = (self.done, windows.step, windows.symbols());
        for word in self.words.iter_mut().filter(|word| !word.is_sent && done > 0) {
            let Some(expected) = word.step_from(done - step, step, &block) else { continue };
            let heard = wire.last_signals(word.port, step as u32);
            let right = heard.present() & !(heard.ones() ^ expected.ones());
            word.faults += step - u64::from(right.count_ones());
            if word.faults > windows.faults {
                return Poll::Ready(Err(word.port));
            }
        }
        if done == end {
            return Poll::Ready(Ok(()));
        }
        self.done = end;
        for word in self.words.iter_mut().filter(|word| done < word.window.end) {
            self.done = self.done.min(word.window.start.max(done + step));
            if word.is_sent
                && let Some(bits) = word.step_from(done, step, &block)
            {
                wire.signal(word.port, bits, send);
            }
        }
        let wake = wire.now() + (self.done - done) * wire.rounds_of(1);
        wire.listen(wake - wire.rounds_of(step as u32)..wake).map(Ok)
    }
}

impl Word {
    /// Its `step` bits from signal `first` on, if its window is open then. Steps come in their order.
    #[inline]
    fn step_from(
        &mut self,
        first: u64,
        step: u64,
        block: impl Fn(usize, u64) -> u64,
    ) -> Option<Symbols> {
        let place = self.window.contains(&first).then(|| first - self.window.start)?;
        if place.is_multiple_of(64) {
            self.block = block(self.port, (place / 64) << 1 | u64::from(self.is_from_lower_end));
        }
        Some(Symbols::bits(self.block >> (place % 64), step as u32))
    }
}
