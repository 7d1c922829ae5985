//! One party's side of the closing rounds.

use std::ops::Range;

use backstitch_hash::Seeds;
use backstitch_network::Symbols;
use backstitch_protocol::Protocol;

use super::{Ending, Windows};
use crate::link_end::SwiftHash;
use crate::party::{Party, Stage};

#[derive(Debug, Default)]
pub(crate) struct Closing {
    words: Box<[Word]>,
    pub(crate) passed: bool,
}

/// A word that the party sends, or hopes to hear.
#[derive(Debug)]
struct Word {
    port: usize,
    is_sent: bool,
    window: Range<u64>,
    /// Bound to the link's transcript of the protocol.
    seeds: Seeds,
    /// The 64 bits that are under way.
    block: u64,
    faults: u64,
}

impl<P: Protocol> Party<P> {
    /// Judges the step that has just ended, `done` symbols into the closing rounds, and sends the next.
    pub(crate) fn close(&mut self, done: u64, send: &mut impl FnMut(usize, Symbols)) {
        let windows = self.public.layout.closing.expect("only a layout with them leads here");
        let mut words = match done {
            0 if !self.covers_protocol() => return self.due(Stage::Over, u64::MAX),
            0 => self.words(&windows),
            _ => std::mem::take(&mut self.closing.words),
        };
        let step = windows.step;
        for word in words.iter_mut().filter(|word| !word.is_sent && done > 0) {
            if let Some(expected) = self.step_of(word, &windows, done - step) {
                let heard = self.signalled(word.port, step as u32);
                let right = heard.present() & !(heard.ones() ^ expected.ones());
                word.faults += step - u64::from(right.count_ones());
            }
        }
        let agrees = words.iter().all(|word| word.faults <= windows.faults);
        if !agrees || done == windows.symbols() {
            self.closing.passed = agrees;
            return self.due(Stage::Over, u64::MAX);
        }
        for word in words.iter_mut().filter(|word| word.is_sent) {
            if let Some(bits) = self.step_of(word, &windows, done) {
                self.signal(word.port, bits, send);
            }
        }
        let unfinished = words.iter().filter(|word| done < word.window.end);
        let next = unfinished.map(|word| word.window.start.max(done + step)).min();
        let next = next.unwrap_or(windows.symbols());
        self.closing.words = words;
        self.due(Stage::Close { done: next }, self.wake + (next - done) * self.rounds_of(1));
        self.wire.received.forget_before(self.wake - self.rounds_of(step as u32));
    }

    fn words(&self, windows: &Windows) -> Box<[Word]> {
        let (chunks, mut words) = (&self.public.chunks, Vec::new());
        for (port, link) in self.links.iter().enumerate() {
            let transcript = &link.transcript;
            let seeds = link.seeds.bound_to(transcript.fingerprint(chunks.count(), chunks));
            for (way, is_sent) in [(transcript.outgoing(), true), (transcript.incoming(), false)] {
                if let Some(window) = windows.of(&self.public.layout.tree, way) {
                    let seeds = seeds.clone();
                    words.push(Word { port, is_sent, window, seeds, block: 0, faults: 0 });
                }
            }
        }
        words.into()
    }

    /// The bits of `word` from `symbol` on, if its window is open then. Steps come in their order.
    fn step_of(&self, word: &mut Word, windows: &Windows, symbol: u64) -> Option<Symbols> {
        let place = word.window.contains(&symbol).then(|| symbol - word.window.start)?;
        if place.is_multiple_of(64) {
            word.block = self.block_of(word, windows.ending(), place / 64);
        }
        Some(Symbols::bits(word.block >> (place % 64), windows.step as u32))
    }

    fn block_of(&self, word: &Word, ending: Ending, number: u64) -> u64 {
        let link = &self.links[word.port];
        let from_lower_end = link.transcript.is_lower_end() == word.is_sent;
        if ending == Ending::Unproved {
            let from =
                if from_lower_end { SwiftHash::FromLowerEnd } else { SwiftHash::FromHigherEnd };
            let (iteration, chunks) = (self.iteration + number, self.public.chunks.count());
            return link.swift_hash(&self.public, iteration, from, chunks, 64);
        }
        let mut block = [0];
        word.seeds.fill(number << 1 | u64::from(from_lower_end), &mut block);
        block[0]
    }
}
