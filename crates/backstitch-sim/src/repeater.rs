//! The baselines: every bit is sent a fixed number of times, perhaps once.

use backstitch::{PartyId, Protocol, Scheduled, Symbols};
use backstitch_protocol::{Piece, Runner};

use crate::engine::Machine;

const WORD: u64 = Symbols::ROUNDS as u64;

/// A party that stretches each of the protocol's rounds to `repeats` rounds, and takes majorities.
pub(crate) struct Repeater<P: Protocol> {
    runner: Runner<P>,
    repeats: u64,
    /// The piece under way, and the round in which the party next acts on it.
    current: Option<(Piece, u64)>,
    /// The piece's bits, by port.
    outgoing: Vec<(usize, Symbols)>,
    /// The ones less the zeros heard, for each port and each round of the piece.
    balance: Vec<[i32; 64]>,
}

impl<P: Protocol> Repeater<P> {
    pub(crate) fn new(
        scheduled: &Scheduled<P>,
        me: PartyId,
        input: &P::Input,
        repeats: u64,
    ) -> Self {
        let mut repeater = Self {
            runner: Runner::new(scheduled, me, input),
            repeats,
            current: None,
            outgoing: Vec::new(),
            balance: vec![[0; 64]; scheduled.network().neighbours(me).len()],
        };
        repeater.await_piece();
        repeater
    }

    pub(crate) fn output(&self) -> Option<P::Output> {
        self.runner.output()
    }

    fn await_piece(&mut self) {
        let piece = self.runner.next_piece(u64::MAX);
        self.current = piece.map(|piece| (piece, piece.round() * self.repeats));
    }

    /// The copies of `bits` in the 64 rounds from `offset` on.
    fn stretch(&self, bits: Symbols, offset: u64) -> Symbols {
        if self.repeats == 1 {
            return bits;
        }
        let rounds = (u64::from(bits.span()) * self.repeats).saturating_sub(offset).min(WORD);
        let (mut ones, mut done) = (0, 0);
        while done < rounds {
            let bit = (offset + done) / self.repeats;
            ones |= (bits.ones() >> bit & 1).wrapping_neg() << done;
            done = (bit + 1) * self.repeats - offset;
            ones &= !u64::MAX.unbounded_shl(done.min(WORD) as u32);
        }
        Symbols::bits(ones, rounds as u32)
    }
}

impl<P: Protocol> Machine for Repeater<P> {
    fn next_round(&self) -> Option<u64> {
        self.current.map(|(_, round)| round)
    }

    fn act(&mut self, mut send: impl FnMut(usize, Symbols)) {
        let now = self.next_round();
        while let Some((piece, round)) = self.current.filter(|&(_, round)| Some(round) == now) {
            let offset = round - piece.round() * self.repeats;
            let length = u64::from(piece.rounds()) * self.repeats;
            if offset == length {
                self.runner.listen(piece, |port, count| majorities(&self.balance[port], count));
                self.await_piece();
                continue;
            }
            if offset == 0 {
                self.balance.iter_mut().for_each(|port| port[..piece.rounds() as usize].fill(0));
                self.outgoing.clear();
                self.runner.speak(piece, |port, bits| self.outgoing.push((port, bits)));
            }
            for &(port, bits) in &self.outgoing {
                let copies = self.stretch(bits, offset);
                if !copies.is_silent() {
                    send(port, copies);
                }
            }
            self.current = Some((piece, round + (length - offset).min(WORD)));
        }
    }

    fn hear(&mut self, port: usize, round: u64, symbols: Symbols) {
        let Some((piece, _)) = self.current else { return };
        let Some(first) = round.checked_sub(piece.round() * self.repeats) else { return };
        let mut done = 0;
        while done < symbols.span() {
            let bit = (first + u64::from(done)) / self.repeats;
            let end = ((bit + 1) * self.repeats - first).min(WORD) as u32;
            let copies = symbols.take(end).skip(done);
            if let Some(balance) = self.balance[port].get_mut(bit as usize) {
                let (ones, heard) = (copies.ones().count_ones(), copies.present().count_ones());
                *balance += 2 * ones as i32 - heard as i32;
            }
            done = end;
        }
    }
}

/// A tie is silence, which a protocol reads as 0.
fn majorities(balance: &[i32], count: u32) -> u64 {
    let bits = balance[..count as usize].iter().rev();
    bits.fold(0, |word, &balance| word << 1 | u64::from(balance > 0))
}
