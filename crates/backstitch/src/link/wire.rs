//! One party's ends of its links: its clock, and repetition in both directions.

use alloc::boxed::Box;
use core::ops::Range;
use core::task::Poll;

use backstitch_link_codes::Repetition;
use backstitch_network::{Symbol, Symbols};

use super::backlog::{Backlog, Sink};
use super::receive_buffer::{ReceiveBuffer, Run};

const WORD: u64 = Symbols::ROUNDS as u64;

/// What a party sends and hears, and the round in which it next acts.
///
/// A *signal* is any symbol that is not the protocol's own, and goes under the control code. The
/// owner starts nothing new before all that it has sent is over.
#[derive(Clone, Debug)]
// In this order, all that `hear` needs is in one cache line.
#[repr(C)]
pub struct Wire {
    /// The round of the act under way, or else of the next; `u64::MAX` after the last.
    now: u64,
    /// The round in which more of the backlog goes out; `u64::MAX` if there is none.
    backlog_due: u64,
    /// Whether a signal brings `now` forward.
    is_watching: bool,
    pub(super) received: ReceiveBuffer,
    control: Repetition,
    most_early: u64,
    /// Made when first needed, as most parties never send a long string.
    backlog: Option<Box<Backlog>>,
}

impl Wire {
    /// The memory that it takes for each port.
    pub const PORT_BYTES: usize = size_of::<Run>();

    /// The wire in round 0. Symbols that come more than `most_early` rounds ahead count as deleted.
    pub fn new(ports: usize, control: Repetition, most_early: u64) -> Self {
        let (received, backlog_due) = (ReceiveBuffer::new(ports), u64::MAX);
        Self {
            now: 0,
            backlog_due,
            is_watching: false,
            received,
            control,
            most_early,
            backlog: None,
        }
    }

    /// The round of the act under way, or else of the next.
    #[inline(always)]
    pub fn now(&self) -> u64 {
        self.now
    }

    /// As [`Participant::next_round`](crate::Participant::next_round).
    #[inline(always)]
    pub fn next_round(&self) -> Option<u64> {
        Some(self.now.min(self.backlog_due)).filter(|&round| round != u64::MAX)
    }

    /// Starts an act. It is pending if only more of a long string was due, which has now gone out.
    #[inline(always)]
    pub fn wake(&mut self, send: &mut impl Sink) -> Poll<()> {
        if self.backlog_due < self.now {
            self.send_backlog(send);
            return Poll::Pending;
        }
        Poll::Ready(())
    }

    /// Waits until `rounds` are over, and forgets what was heard before them.
    #[inline(always)]
    pub fn listen(&mut self, rounds: Range<u64>) -> Poll<()> {
        self.received.forget_before(rounds.start);
        self.is_watching = false;
        if core::mem::replace(&mut self.now, rounds.end) == rounds.end {
            return Poll::Ready(());
        }
        Poll::Pending
    }

    /// Waits for `rounds` more rounds, at least one, and forgets nothing.
    #[inline(always)]
    pub fn listen_on(&mut self, rounds: u64) -> Poll<()> {
        self.now += rounds;
        Poll::Pending
    }

    /// Listens for the next `count` signals.
    #[inline(always)]
    pub fn listen_for(&mut self, count: u32) -> Poll<()> {
        self.listen(self.now..self.now + self.rounds_of(count))
    }

    /// Waits for `round`, and forgets what was heard before it.
    #[inline(always)]
    pub fn wait_until(&mut self, round: u64) -> Poll<()> {
        self.listen(round..round)
    }

    /// As [`listen`](Self::listen), but wakes as soon as a signal ends in which anything came.
    #[inline]
    pub fn watch(&mut self, rounds: Range<u64>) -> Poll<()> {
        let poll = self.listen(rounds);
        self.is_watching = true;
        (0..self.received.ports()).for_each(|port| self.wake_for(port));
        poll
    }

    #[inline]
    fn wake_for(&mut self, port: usize) {
        if let Some(round) = self.received.first_symbol(port) {
            self.now = self.now.min(self.earliest_answer(round));
        }
    }

    /// As [`Participant::earliest_answer`](crate::Participant::earliest_answer).
    pub fn earliest_answer(&self, round: u64) -> u64 {
        if !self.is_watching {
            return u64::MAX;
        }
        let (start, signal) = (self.received.floor(), self.rounds_of(1));
        let round = round.max(start);
        round.saturating_add(signal - (round - start) % signal)
    }

    /// As [`Participant::hear`](crate::Participant::hear).
    #[inline(always)]
    pub fn hear(&mut self, port: usize, round: u64, symbols: Symbols) {
        if round > self.now && round - self.now > self.most_early {
            return;
        }
        self.received.hear(port, round, symbols);
        if self.is_watching {
            self.wake_for(port);
        }
    }

    /// The rounds that `count` signals take.
    #[inline(always)]
    pub fn rounds_of(&self, count: u32) -> u64 {
        u64::from(count) * u64::from(self.control.times())
    }

    /// Starts to send `bits`, which have no gaps, as signals.
    #[inline(always)]
    pub fn signal(&mut self, port: usize, bits: Symbols, send: &mut impl Sink) {
        self.send(self.control, port, bits, send);
    }

    /// The `count` signals, at most 64, that `port` carried from `round` on. Each can be taken once.
    #[inline(always)]
    pub fn signals(&mut self, port: usize, round: u64, count: u32) -> Symbols {
        self.take(self.control, port, round, count)
    }

    /// The `count` signals that have just ended on `port`.
    #[inline(always)]
    pub fn last_signals(&mut self, port: usize, count: u32) -> Symbols {
        self.signals(port, self.now - self.rounds_of(count), count)
    }

    /// The one signal that `port` carried from `round` on. It is quick to find that none came.
    #[inline(always)]
    pub fn flag(&mut self, port: usize, round: u64) -> Symbol {
        if self.is_quiet(port) { Symbol::Silence } else { self.signals(port, round, 1).get(0) }
    }

    /// Whether nothing at all has come on `port`.
    #[inline(always)]
    pub fn is_quiet(&self, port: usize) -> bool {
        self.received.is_empty(port)
    }

    /// Whether the signal that has just ended on `port` was silence.
    #[inline(always)]
    pub fn was_silent(&self, port: usize) -> bool {
        let start = self.now - self.rounds_of(1);
        let copies = |done, count| self.received.gather(port, start + done).take(count);
        self.is_quiet(port) || decide(self.control, copies) == Symbol::Silence
    }

    /// Starts to send `bits`, which have no gaps, under `code`.
    #[inline(always)]
    pub fn send(&mut self, code: Repetition, port: usize, bits: Symbols, send: &mut impl Sink) {
        match code.times() {
            1 => send(port, bits),
            times @ ..=Symbols::ROUNDS if bits.present() == 1 => {
                send(port, Symbols::bits(bits.ones().wrapping_neg(), times));
            }
            _ => self.send_copies(code, port, bits, send),
        }
    }

    #[inline(never)]
    fn send_copies(&mut self, code: Repetition, port: usize, bits: Symbols, send: &mut impl Sink) {
        let len = u64::from(bits.span()) * u64::from(code.times());
        let fill = |block: &mut [u64]| code.encode(&[bits.ones()], bits.span() as usize, block);
        self.send_string(port, len, fill, send);
    }

    /// Starts to send the `len` bits that `fill` writes.
    pub(super) fn send_string(
        &mut self,
        port: usize,
        len: u64,
        fill: impl FnOnce(&mut [u64]),
        send: &mut impl Sink,
    ) {
        if self.backlog.get_or_insert_default().start(port, len, fill, send) {
            self.backlog_due = self.now + WORD;
        }
    }

    #[cold]
    fn send_backlog(&mut self, send: &mut impl Sink) {
        let more = self.backlog.as_mut().is_some_and(|backlog| backlog.advance(send));
        self.backlog_due = if more { self.backlog_due + WORD } else { u64::MAX };
    }

    /// The `count` symbols, at most 64, that `port` carried under `code` from `round` on.
    #[inline(always)]
    pub fn take(&mut self, code: Repetition, port: usize, round: u64, count: u32) -> Symbols {
        match (code.times(), count) {
            (1, _) => self.received.take(port, round, count),
            (_, 1) => self.decide(code, port, round).into(),
            _ => self.take_copies(code, port, round, count),
        }
    }

    #[inline(never)]
    fn take_copies(&mut self, code: Repetition, port: usize, round: u64, count: u32) -> Symbols {
        (0..count).fold(Symbols::SILENCE, |symbols, index| {
            let first = round + u64::from(index) * u64::from(code.times());
            symbols.merge(Symbols::from(self.decide(code, port, first)).delay(index))
        })
    }

    #[inline]
    fn decide(&mut self, code: Repetition, port: usize, round: u64) -> Symbol {
        decide(code, |done, count| self.received.take(port, round + done, count))
    }
}

/// `copies(done, count)` gives the next `count` copies after the first `done`.
#[inline]
fn decide(code: Repetition, mut copies: impl FnMut(u64, u32) -> Symbols) -> Symbol {
    let (mut done, mut ones, mut zeros) = (0, 0, 0);
    while done < code.times() {
        let count = (code.times() - done).min(Symbols::ROUNDS);
        let heard = copies(done.into(), count);
        ones += heard.ones().count_ones();
        zeros += (heard.present() ^ heard.ones()).count_ones();
        done += count;
    }
    code.decide(ones, zeros).map_or(Symbol::Silence, Symbol::from)
}
