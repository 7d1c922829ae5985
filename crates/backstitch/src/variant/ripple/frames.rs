//! One party of `ripple` on the wire, with its protocol rolled back whenever it jumps.

use alloc::boxed::Box;
use core::task::{Poll, ready};

use backstitch_network::{Symbol, Symbols};
use backstitch_protocol::{History, Lockstep, Protocol, Rewindable};
use backstitch_ripple::{Ripple, Tape};

use super::layout::{data_rounds, rules};
use crate::link::Sink;
use crate::link_end::LinkEnd;
use crate::steps::PartyState;

const HAS_TAPES: &str = "the tapes are made before the first frame";

/// Where a party of `ripple` stands in its frame.
#[derive(Debug)]
pub(crate) struct Frames {
    next: Next,
    /// The data rounds of a frame, and those that are left of this one.
    length: u64,
    left: u64,
    /// The position at which the runner must be given its next chunk.
    chunk_end: u64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Next {
    Frame,
    HearChecks,
    Speak,
    Listen,
}

impl Frames {
    /// Gives the party its tapes. Its links have their keys by now.
    pub(crate) fn new<P: Protocol>(party: &mut PartyState<P>) -> Self {
        let chosen = &party.blueprint.parameters;
        let length = data_rounds(chosen.frame_rounds);
        let rounds = party.blueprint.chunks.count() as u64 * length;
        let tape = |LinkEnd { transcript, .. }: &LinkEnd| {
            Tape::new(rounds, transcript.is_lower_end(), &transcript.seeds)
        };
        let rules = rules(chosen).expect("the layout has checked them");
        party.ripple = Some(Box::new(Ripple::new(rules, party.links.iter().map(tape))));
        Self { next: Next::Frame, length, left: 0, chunk_end: 0 }
    }

    /// Takes in the round that has ended, and starts the next. It is ready after the last frame.
    #[inline]
    pub(crate) fn iterate<P: Protocol>(
        &mut self,
        party: &mut PartyState<P>,
        send: &mut impl Sink,
    ) -> Poll<()> {
        self.hear(party);
        if self.next == Next::Frame {
            ready!(party.wire.wait_until(party.iteration_start()));
            if party.iteration == party.blueprint.parameters.iterations {
                return Poll::Ready(());
            }
            self.left = self.length;
            if party.blueprint.parameters.frame_rounds > 0 {
                let ripple = party.ripple.as_mut().expect(HAS_TAPES);
                ripple.send_checks(|port| party.wire.signal(port, Symbols::bits(1, 1), send));
                self.next = Next::HearChecks;
                return party.wire.listen_for(1);
            }
        }
        self.speak(party, send);
        self.next = Next::Listen;
        party.wire.listen_for(1)
    }

    #[inline(always)]
    fn speak<P: Protocol>(&mut self, party: &mut PartyState<P>, send: &mut impl Sink) {
        let ripple = party.ripple.as_mut().expect(HAS_TAPES);
        if ripple.begin_round() {
            party.protocol.forget_from((ripple.position().max(0) as u64 / self.length) as usize);
            self.chunk_end = 0;
        }
        if let Some(round) = ripple.protocol_round() {
            self.reach(round, &mut party.protocol, ripple);
            let runner = party.protocol.runner();
            if let Some(piece) = runner.next_piece(round + 1) {
                runner.speak(piece, |port, bit| ripple.record(port, bit.ones() == 1));
            }
        }
        ripple.send(|port, bit| party.wire.signal(port, Symbols::bits(bit.into(), 1), send));
    }

    /// Takes in the round that has just ended, unless that is done.
    #[inline(always)]
    pub(crate) fn hear<P: Protocol>(&mut self, party: &mut PartyState<P>) {
        let (ripple, wire) = (party.ripple.as_mut().expect(HAS_TAPES), &mut party.wire);
        let start = wire.now().wrapping_sub(wire.rounds_of(1));
        match self.next {
            Next::HearChecks => {
                ripple.hear_checks(|port| wire.flag(port, start) != Symbol::Silence);
                self.next = Next::Speak;
            }
            Next::Listen => {
                let round = ripple.protocol_round();
                ripple.end_round(|port| match wire.flag(port, start) {
                    Symbol::Silence => None,
                    bit => Some(bit == Symbol::One),
                });
                let runner = party.protocol.runner();
                if let Some(piece) = round.and_then(|round| runner.next_piece(round + 1)) {
                    runner
                        .listen(piece, |port, _| ripple.tapes()[port].heard(piece.round()).into());
                }
                self.count_off(1, party);
            }
            Next::Frame | Next::Speak => {}
        }
    }

    #[inline(always)]
    fn count_off<P: Protocol>(&mut self, rounds: u64, party: &mut PartyState<P>) {
        self.left -= rounds;
        self.next = if self.left > 0 { Next::Speak } else { Next::Frame };
        party.iteration += u64::from(self.left == 0);
    }

    /// Brings the runner to `round`, if that starts a chunk or follows a jump.
    #[inline(always)]
    fn reach<P: Protocol>(&mut self, round: u64, protocol: &mut Rewindable<P>, ripple: &Ripple) {
        if round >= self.chunk_end {
            let (chunk, mut heard) = (round / self.length, Replay::new(ripple));
            protocol.begin(chunk as usize, &mut heard);
            protocol.replay_until(round, &mut heard);
            self.chunk_end = (chunk + 1) * self.length;
        }
    }

    /// Takes in the round that has ended, and gives the rounds for which the runner can now be lent to
    /// a `Lockstep`: those in which the party would do nothing but run the protocol.
    #[inline]
    pub(crate) fn calm_rounds<P: Protocol>(&mut self, party: &mut PartyState<P>) -> u64 {
        self.hear(party);
        let ripple = party.ripple.as_ref().expect(HAS_TAPES);
        let is_plain = self.next == Next::Speak && party.wire.rounds_of(1) == 1;
        let Some(round) = ripple.protocol_round().filter(|_| is_plain && ripple.is_calm()) else {
            return 0;
        };
        self.reach(round, &mut party.protocol, ripple);
        let chunk = party.blueprint.chunks.get((self.chunk_end / self.length - 1) as usize);
        chunk.rounds().end.saturating_sub(round).min(self.left)
    }

    /// Records the `rounds` that `lockstep` has taken the runner through, and waits for the next.
    #[inline]
    pub(crate) fn record<P: Protocol>(
        &mut self,
        party: &mut PartyState<P>,
        lockstep: &Lockstep,
        rounds: u32,
    ) {
        party.ripple.as_mut().expect(HAS_TAPES).run_calmly(rounds, |port| {
            let link = &party.links[port].transcript;
            [link.outgoing(), link.incoming()].map(|way| lockstep.carried(way).ones())
        });
        let _ = party.wire.wait_until(party.wire.now() + u64::from(rounds));
        self.count_off(rounds.into(), party);
    }
}

/// The tapes as a source of what was heard.
pub(crate) struct Replay<'a> {
    tapes: &'a [Tape],
    round: u64,
}

impl<'a> Replay<'a> {
    pub(crate) fn new(ripple: &'a Ripple) -> Self {
        Self { tapes: ripple.tapes(), round: 0 }
    }
}

impl History for Replay<'_> {
    fn open(&mut self, _chunk: usize) {}

    #[inline]
    fn reach(&mut self, round: u64) {
        self.round = round;
    }

    #[inline]
    fn read(&mut self, port: usize, count: u32) -> u64 {
        let heard = |offset| u64::from(self.tapes[port].heard(self.round + offset)) << offset;
        (0..count.into()).map(heard).sum()
    }
}
