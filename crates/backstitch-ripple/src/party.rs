//! The settings, and what one party keeps. `rules.rs` has what it does.

use alloc::boxed::Box;

use crate::Tape;

/// The two settings, which all parties share.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Rules {
    pub(crate) signal: u32,
    pub(crate) frame: u32,
}

impl Rules {
    /// A signal of S silent rounds, and a check round before every L data rounds, which are a *frame*.
    ///
    /// It is `None` unless S is at least 1 and L at least 2S, or L is 0. Then there are no check
    /// rounds, which will do if bits are only deleted or only inserted.
    pub fn new(signal: u16, frame: u32) -> Option<Self> {
        let signal = u32::from(signal);
        (signal > 0 && (frame == 0 || frame >= 2 * signal)).then_some(Self { signal, frame })
    }

    /// J, the rounds that a party goes back in one jump: L + S + 1, or 2S + 1 without checks.
    #[inline]
    pub fn jump(self) -> u64 {
        u64::from(self.frame.max(self.signal)) + u64::from(self.signal) + 1
    }
}

/// One party. A *port* is the place of a link among its tapes.
///
/// A data round is [`begin_round`](Self::begin_round), [`record`](Self::record) for each bit of the
/// protocol, [`send`](Self::send) and [`end_round`](Self::end_round). A check round is
/// [`send_checks`](Self::send_checks) and [`hear_checks`](Self::hear_checks).
#[derive(Clone, Debug)]
pub struct Ripple {
    pub(crate) rules: Rules,
    /// x, the round of the protocol that the party is in. Early jumps take it below 0.
    pub(crate) position: i64,
    /// The data rounds since its last jump.
    pub(crate) age: u32,
    /// The jumps that it has yet to make.
    pub(crate) owed: u32,
    /// The check rounds that have begun.
    pub(crate) checks: u64,
    pub(crate) tapes: Box<[Tape]>,
    /// The rounds of the protocol.
    rounds: u64,
}

impl Ripple {
    /// A party before the first round, with a tape for each of its links. All are equally long.
    pub fn new(rules: Rules, tapes: impl IntoIterator<Item = Tape>) -> Self {
        let tapes: Box<[Tape]> = tapes.into_iter().collect();
        let rounds = tapes.iter().map(|tape| tape.rounds).min().unwrap_or(0);
        Self { rules, position: 0, age: u32::MAX, owed: 0, checks: 0, tapes, rounds }
    }

    /// The round of the protocol that it is in, or will be in next. Early jumps take it below 0, and
    /// it goes on counting past the protocol's end.
    #[inline]
    pub fn position(&self) -> i64 {
        self.position
    }

    /// The position less the jumps that it has yet to make.
    #[doc(hidden)]
    pub fn sure_position(&self) -> i64 {
        self.position - i64::from(self.owed) * self.rules.jump() as i64
    }

    /// The position, if the protocol has such a round.
    #[inline]
    pub fn protocol_round(&self) -> Option<u64> {
        u64::try_from(self.position).ok().filter(|&round| round < self.rounds)
    }

    /// The data rounds that have begun since the one in which it last jumped; `u32::MAX` at first.
    #[inline]
    pub fn age(&self) -> u32 {
        self.age
    }

    /// What it has sent and heard, by port. Only the rounds before its position count.
    #[inline]
    pub fn tapes(&self) -> &[Tape] {
        &self.tapes
    }

    /// Notes the protocol's `bit` for `port` in this round. A slot that never gets one carries 0.
    ///
    /// # Panics
    /// If the party has no such port.
    #[inline]
    pub fn record(&mut self, port: usize, bit: bool) {
        if let Some(round) = self.protocol_round() {
            self.tapes[port].write_sent(round, bit.into(), 1);
        }
    }

    /// Whether it would simply run the protocol up to the next check, if no silence came.
    #[doc(hidden)]
    #[inline]
    pub fn is_calm(&self) -> bool {
        self.owed == 0 && self.age >= self.rules.signal
    }

    /// Runs from 1 to 64 such rounds at once. `bits(port)` gives the bits sent and the bits heard.
    #[doc(hidden)]
    #[inline]
    pub fn run_calmly(&mut self, rounds: u32, bits: impl Fn(usize) -> [u64; 2]) {
        for (port, tape) in self.tapes.iter_mut().enumerate() {
            let [sent, heard] = bits(port);
            tape.write_sent(self.position as u64, sent, rounds);
            tape.write_heard(self.position as u64, heard, rounds);
        }
        self.age = self.age.saturating_add(rounds);
        self.position += i64::from(rounds);
    }
}
