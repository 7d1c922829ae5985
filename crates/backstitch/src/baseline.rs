//! The scheme's rivals: a protocol under a link code, and nothing else.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use backstitch_network::{DirectedLink, PartyId, Symbols};
use backstitch_protocol::{Protocol, Runner, Scheduled};

use crate::wire::{Block, Coder, Recorder, Transceiver};
use crate::{LinkCode, Participant, PartyError};

/// Symbols that come earlier than this many rounds before a party's next act count as deleted.
const MOST_EARLY: u64 = 1 << 16;

/// A protocol that is protected by a link code alone. Nothing checks or repairs it, so one block
/// that is decoded wrongly may make every output wrong. Clones share their storage.
pub struct Baseline<P> {
    scheduled: Scheduled<P>,
    code: LinkCode,
    coder: Arc<Coder>,
}

impl<P> Baseline<P> {
    /// The protocol under `code`.
    pub fn new(scheduled: Scheduled<P>, code: LinkCode) -> Self {
        Self { coder: Arc::new(Coder::new(code, &scheduled)), scheduled, code }
    }

    /// The protocol with its schedule.
    pub fn scheduled(&self) -> &Scheduled<P> {
        &self.scheduled
    }

    /// The code.
    pub fn code(&self) -> LinkCode {
        self.code
    }

    /// The rounds in a run.
    pub fn rounds(&self) -> u64 {
        self.coder.wire_rounds(0..self.scheduled.rounds())
    }

    /// The bits that all parties together send.
    pub fn sent_bits(&self) -> u64 {
        let step = |messages: &[(DirectedLink, u32)]| {
            let data = self.code.block_data(messages[0].1.into());
            messages.iter().map(|&(_, bits)| self.code.rounds_in_blocks(bits.into(), data)).sum()
        };
        let lap = self.scheduled.lap().map(step).fold(0, u64::saturating_add);
        lap.saturating_mul(self.scheduled.laps())
    }

    /// The rounds of a run in which `link` carries a bit, as ranges in ascending order.
    pub fn busy_rounds(&self, link: DirectedLink) -> impl Iterator<Item = Range<u64>> + '_ {
        self.scheduled.messages_on(link).flat_map(move |mut message| {
            std::iter::from_fn(move || {
                let (start, block) = self.coder.block_around(message.clone().next()?);
                let bits = block.end.min(message.end) - block.start;
                message.start = block.end;
                Some(start..start + self.code.block_rounds(bits))
            })
        })
    }
}

impl<P> Clone for Baseline<P> {
    fn clone(&self) -> Self {
        Self { scheduled: self.scheduled.clone(), code: self.code, coder: self.coder.clone() }
    }
}

impl<P> fmt::Debug for Baseline<P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Baseline({})", self.code)
    }
}

/// One [`Participant`] in a run of a [`Baseline`]. It needs no keys.
///
/// It cannot tell whether its output is right. A bit that it cannot decode reads as it arrived, or
/// else as 0.
pub struct BaselineParty<P: Protocol> {
    /// The round in which the party next speaks or listens; `u64::MAX` after the last.
    wake: u64,
    /// The block under way. Its `speaks` is cleared once it has been started.
    block: Option<Block>,
    wire: Transceiver,
    runner: Runner<P>,
    coder: Arc<Coder>,
}

/// Keeps nothing.
struct Forgetful;

impl Recorder for Forgetful {
    const GUESSES: bool = true;

    fn is_open(&self, _: usize) -> bool {
        true
    }

    fn sent(&mut self, _: usize, _: Symbols) {}

    fn heard(&mut self, _: usize, _: Symbols, _: u32) {}
}

impl<P: Protocol> BaselineParty<P> {
    /// Party `me` before the first round.
    pub fn new(baseline: &Baseline<P>, me: PartyId, input: &P::Input) -> Result<Self, PartyError> {
        let Baseline { scheduled, coder, .. } = baseline;
        if me.index() >= scheduled.network().party_count() {
            return Err(PartyError::UnknownParty(me));
        }
        let mut party = Self {
            wake: 0,
            block: None,
            wire: Transceiver::new(scheduled.network().neighbours(me).len()),
            runner: Runner::new(scheduled, me, input),
            coder: coder.clone(),
        };
        party.await_block();
        Ok(party)
    }

    #[inline]
    fn await_block(&mut self) {
        let next = self.coder.next_block(&self.runner, 0..u64::MAX);
        self.block = next.map(|(_, block)| block);
        self.wake = next.map_or(u64::MAX, |(start, block)| {
            self.wire.received.forget_before(start);
            if block.speaks { start } else { start + u64::from(block.rounds) }
        });
    }
}

impl<P: Protocol> Participant for BaselineParty<P> {
    type Output = P::Output;

    #[inline]
    fn next_round(&self) -> Option<u64> {
        self.block.map(|_| self.wake.min(self.wire.backlog_due()))
    }

    #[inline]
    fn act(&mut self, mut send: impl FnMut(usize, Symbols)) {
        let now = self.wake;
        if self.wire.backlog_due() < now {
            return self.wire.send_backlog(&mut send);
        }
        while let Some(block) = self.block.filter(|_| self.wake == now) {
            let place = (&*self.coder, block, now);
            if block.speaks {
                self.wire.send_block(place, &mut self.runner, &mut Forgetful, &mut send);
                self.block.iter_mut().for_each(|block| block.speaks = false);
                self.wake = now + u64::from(block.rounds);
            } else {
                self.wire.receive_block(place, &mut self.runner, &mut Forgetful);
                self.await_block();
            }
        }
    }

    #[inline]
    fn hear(&mut self, port: usize, round: u64, symbols: Symbols) {
        if self.block.is_some() && round.saturating_sub(self.wake) <= MOST_EARLY {
            self.wire.received.hear(port, round, symbols);
        }
    }

    fn output(&self) -> Option<P::Output> {
        self.runner.output()
    }

    fn earliest_answer(&self, _: u64) -> u64 {
        u64::MAX
    }
}

impl<P: Protocol> fmt::Debug for BaselineParty<P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("BaselineParty");
        fields.field("next_round", &self.next_round()).finish_non_exhaustive()
    }
}
