//! The noiseless transcript, made as far as it is needed.

use std::ops::Range;

use backstitch::{Party, Protocol, Setup, Symbol, Symbols, Variant};
use backstitch_protocol::{Chunk, Noiseless};

use super::violation::{Invariant, Verdict};

pub(super) struct Reference<P: Protocol> {
    setup: Setup<P>,
    run: Noiseless<P>,
    /// By directed link.
    tapes: Vec<Tape>,
    /// The leading chunks that have been compared, and that no end has dropped since.
    compared: usize,
}

/// The protocol's own bits on one directed link.
#[derive(Clone, Default)]
struct Tape {
    words: Vec<u64>,
    len: u64,
    /// Where the first chunk that is not yet compared starts.
    head: u64,
}

impl<P: Protocol> Reference<P> {
    pub(super) fn new(setup: &Setup<P>, inputs: &[P::Input]) -> Self {
        let tapes = vec![Tape::default(); setup.network().directed_link_count()];
        let run = Noiseless::new(setup.scheduled(), inputs);
        Self { setup: setup.clone(), run, tapes, compared: 0 }
    }

    /// Compares the chunks that have `newly` come to be agreed on. Call it after every iteration.
    pub(super) fn compare(&mut self, parties: &[Party<P>], newly: Range<usize>) -> Verdict {
        let (network, chunks) = (self.setup.network(), self.setup.chunks());
        let is_filled = self.setup.parameters().variant == Variant::Ripple;
        // `ripple` keeps nothing of its padding.
        let kept = if is_filled { chunks.count() } else { usize::MAX };
        let newly = newly.start.min(kept)..newly.end.min(kept);
        let own = |chunk: Chunk<'_>, link| match is_filled {
            true => chunk.rounds().end - chunk.rounds().start,
            false => u64::from(chunk.bits(link) - chunk.filler(link)),
        };
        for dropped in (newly.start..self.compared).map(|index| chunks.get(index)) {
            for (link, tape) in network.directed_links().zip(&mut self.tapes) {
                tape.head -= own(dropped, link);
            }
        }
        for index in std::mem::replace(&mut self.compared, newly.end).min(newly.start)..newly.end {
            let chunk = chunks.get(index);
            let tapes = &mut self.tapes;
            // `ripple` has a bit in every round, which is 0 where the protocol has none.
            for end in (chunk.rounds().start + 1..=chunk.rounds().end).filter(|_| is_filled) {
                self.run.run_until(end, |link, bits| tapes[link.index()].push(bits));
                tapes
                    .iter_mut()
                    .filter(|it| it.len < end)
                    .for_each(|it| it.push(Symbols::bits(0, 1)));
            }
            self.run.run_until(chunk.rounds().end, |link, bits| tapes[link.index()].push(bits));
            for (link, tape) in network.directed_links().zip(tapes) {
                // The sender has the same record, or the link would not agree on this chunk.
                let (receiver, port) = network.destination(link);
                let heard = parties[receiver.index()].link(port).heard(index);
                if !tape.play(own(chunk, link), chunk.filler(link).into(), heard) {
                    return Err((link, Invariant::Prefix { chunk: index as u64 }));
                }
            }
        }
        Ok(())
    }
}

impl Tape {
    fn push(&mut self, bits: Symbols) {
        let (word, shift) = ((self.len / 64) as usize, (self.len % 64) as u32);
        self.words.resize(word + 2, 0);
        self.words[word] |= bits.ones() << shift;
        self.words[word + 1] = bits.ones().unbounded_shr(64 - shift);
        self.len += u64::from(bits.span());
    }

    /// Whether `heard` is the next `own` bits and then `filler` zeros.
    fn play(&mut self, own: u64, filler: u64, heard: impl Iterator<Item = Symbol>) -> bool {
        let (start, end) = (self.head, self.head + own);
        self.head = end;
        let bit = |at: u64| at < end && self.words[(at / 64) as usize] >> (at % 64) & 1 == 1;
        let compare = |(at, same), symbol| (at + 1, same & (symbol == Symbol::from(bit(at))));
        heard.fold((start, true), compare) == (end + filler, true)
    }
}
