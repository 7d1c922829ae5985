//! One party's ends of its links, with repetition in both directions.

use backstitch_link_codes::Repetition;
use backstitch_network::{Symbol, Symbols};

use super::backlog::Backlog;
use super::receive_buffer::ReceiveBuffer;

const WORD: u64 = Symbols::ROUNDS as u64;

/// Its owner starts nothing new before all that it has sent is over.
#[derive(Clone, Debug)]
#[repr(C)]
pub(crate) struct Transceiver {
    /// The round in which more of the backlog goes out; `u64::MAX` if there is none.
    backlog_due: u64,
    pub(crate) received: ReceiveBuffer,
    /// Made when first needed, as most parties never send a long string.
    backlog: Option<Box<Backlog>>,
}

impl Transceiver {
    pub(crate) fn new(ports: usize) -> Self {
        Self { backlog_due: u64::MAX, received: ReceiveBuffer::new(ports), backlog: None }
    }

    #[inline]
    pub(crate) fn backlog_due(&self) -> u64 {
        self.backlog_due
    }

    /// Sends what is due of the backlog.
    #[cold]
    pub(crate) fn send_backlog(&mut self, send: &mut impl FnMut(usize, Symbols)) {
        let more = self.backlog.as_mut().is_some_and(|backlog| backlog.advance(send));
        self.backlog_due = if more { self.backlog_due + WORD } else { u64::MAX };
    }

    /// Sends, from round `now` on, the `len` bits that `fill` writes.
    pub(super) fn send_string(
        &mut self,
        (port, now): (usize, u64),
        len: u64,
        fill: impl FnOnce(&mut [u64]),
        send: &mut impl FnMut(usize, Symbols),
    ) {
        if self.backlog.get_or_insert_default().start(port, len, fill, send) {
            self.backlog_due = now + WORD;
        }
    }

    /// Sends `bits`, which have no gaps, under `code` from round `now` on.
    #[inline(always)]
    pub(crate) fn send(
        &mut self,
        code: Repetition,
        (port, now): (usize, u64),
        bits: Symbols,
        send: &mut impl FnMut(usize, Symbols),
    ) {
        match code.times() {
            1 => send(port, bits),
            times @ ..=Symbols::ROUNDS if bits.present() == 1 => {
                send(port, Symbols::bits(bits.ones().wrapping_neg(), times));
            }
            _ => self.send_copies(code, (port, now), bits, send),
        }
    }

    #[inline(never)]
    fn send_copies(
        &mut self,
        code: Repetition,
        start: (usize, u64),
        bits: Symbols,
        send: &mut impl FnMut(usize, Symbols),
    ) {
        let len = u64::from(bits.span()) * u64::from(code.times());
        let fill = |block: &mut [u64]| code.encode(&[bits.ones()], bits.span() as usize, block);
        self.send_string(start, len, fill, send);
    }

    /// The `count` symbols, at most 64, that `port` carried under `code` from `round` on.
    #[inline(always)]
    pub(crate) fn take(
        &mut self,
        code: Repetition,
        (port, round): (usize, u64),
        count: u32,
    ) -> Symbols {
        match (code.times(), count) {
            (1, _) => self.received.take(port, round, count),
            (_, 1) => self.decide(code, port, round).into(),
            _ => self.take_copies(code, (port, round), count),
        }
    }

    #[inline(never)]
    fn take_copies(
        &mut self,
        code: Repetition,
        (port, round): (usize, u64),
        count: u32,
    ) -> Symbols {
        (0..count).fold(Symbols::SILENCE, |symbols, index| {
            let first = round + u64::from(index) * u64::from(code.times());
            symbols.merge(Symbols::from(self.decide(code, port, first)).delay(index))
        })
    }

    /// Whether nothing at all has come on `port`.
    #[inline(always)]
    pub(crate) fn is_quiet(&self, port: usize) -> bool {
        self.received.is_empty(port)
    }

    /// Whether the symbol that `port` carried under `code` from `round` on is silence.
    #[inline(always)]
    pub(crate) fn was_silent(&self, code: Repetition, port: usize, round: u64) -> bool {
        self.received.is_empty(port)
            || decide(code, |done, count| self.received.gather(port, round + done).take(count))
                == Symbol::Silence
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
