//! A party's links between attempts.

use std::task::Poll;

use backstitch::link::{Sink, Wire};
use backstitch::{Repetition, Symbols};

/// A wire that lets its symbols out one at a time. A transport that loses whole packets then loses
/// single copies, which a code can make up for.
#[derive(Debug)]
pub(crate) struct Line {
    pub(crate) wire: Wire,
    /// By port, what is still to go out from round `next` on.
    waiting: Box<[Symbols]>,
    next: Option<u64>,
}

impl Line {
    /// Its first act is in round `start`.
    pub(crate) fn new(ports: usize, code: Repetition, start: u64) -> Self {
        let mut wire = Wire::new(ports, code, u64::MAX);
        let _ = wire.wait_until(start);
        Self { wire, waiting: vec![Symbols::SILENCE; ports].into(), next: None }
    }

    pub(crate) fn next_round(&self) -> u64 {
        self.next.unwrap_or(u64::MAX).min(self.wire.next_round().unwrap_or(u64::MAX))
    }

    /// Acts in the next round. `poll` is called if the wire is due.
    pub(crate) fn act<T>(
        &mut self,
        send: &mut impl Sink,
        poll: impl FnOnce(&mut Wire, &mut dyn FnMut(usize, Symbols)) -> Poll<T>,
    ) -> Poll<T> {
        let (round, mut polled) = (self.next_round(), Poll::Pending);
        let mut keep = |port: usize, symbols| self.waiting[port] = symbols;
        if self.wire.next_round() == Some(round) && self.wire.wake(&mut keep).is_ready() {
            polled = poll(&mut self.wire, &mut keep);
        }
        self.next = None;
        for (port, waiting) in self.waiting.iter_mut().enumerate() {
            if !waiting.take(1).is_silent() {
                send(port, waiting.take(1));
            }
            *waiting = waiting.skip(1);
            self.next = self.next.or((!waiting.is_silent()).then_some(round + 1));
        }
        polled
    }
}
