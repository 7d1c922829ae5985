//! The rewind wave, the last loop of the paper's Algorithm 1: links that are ahead drop a chunk.

use std::ops::Range;

use backstitch_network::{Symbol, Symbols};
use backstitch_protocol::Protocol;

use super::{Party, Stage, Step};
use crate::link_end::LinkEnd;

impl<P: Protocol> Party<P> {
    /// Waits for a wave that has these `rounds`.
    pub(crate) fn enter_rewind(&mut self, rounds: Range<u64>) {
        let (Range { start, end }, shortest) = (rounds, self.shortest());
        self.wire.received.forget_before(start);
        match self.links.iter().any(|link| is_ahead(link, shortest)) {
            true => self.due(Stage::Rewind { start, end }, start),
            false => self.await_rewinds(start..end),
        }
    }

    /// Ends the symbol before this one, and makes this one's decisions.
    pub(super) fn rewind(&mut self, rounds: Range<u64>, send: &mut impl FnMut(usize, Symbols)) {
        let now = self.wake;
        for port in 0..self.links.len() {
            if self.heard_rewind(port, rounds.start) && may_rewind(&self.links[port]) {
                self.drop_chunk(port);
            }
        }
        if now == rounds.end {
            return self.ended(Step::Rewind);
        }
        let shortest = self.shortest();
        for port in 0..self.links.len() {
            if is_ahead(&self.links[port], shortest) {
                self.signal(port, Symbol::One.into(), send);
                self.drop_chunk(port);
            }
        }
        self.wire.received.forget_before(now);
        self.await_rewinds(rounds);
    }

    #[inline(always)]
    fn heard_rewind(&self, port: usize, start: u64) -> bool {
        let first = self.wire.received.first_symbol(port).filter(|&round| round < self.wake);
        first.is_some_and(|round| {
            let symbol_start = self.rewind_after(start, round) - self.rounds_of(1);
            !self.wire.was_silent(self.control, port, symbol_start)
        })
    }

    /// One's own rewinds never shorten the shortest link, so only a neighbour can cause more.
    fn await_rewinds(&mut self, Range { start, end }: Range<u64>) {
        self.due(Stage::Rewind { start, end }, end);
        (0..self.links.len()).for_each(|port| self.wake_for_rewind(port));
    }

    pub(super) fn wake_for_rewind(&mut self, port: usize) {
        if let Some(round) = self.wire.received.first_symbol(port)
            && let Stage::Rewind { start, .. } = self.stage
        {
            self.wake = self.wake.min(self.rewind_after(start, round));
        }
    }

    /// The round after the symbol that has `round`, in a wave from `start`.
    pub(super) fn rewind_after(&self, start: u64, round: u64) -> u64 {
        let (round, symbol) = (round.max(start), self.rounds_of(1));
        round.saturating_add(symbol - (round - start) % symbol)
    }

    fn drop_chunk(&mut self, port: usize) {
        self.links[port].events.rewound = true;
        self.truncate(port, self.links[port].transcript.len().saturating_sub(1));
    }
}

fn may_rewind(link: &LinkEnd) -> bool {
    link.settled && !link.events.rewound
}

fn is_ahead(link: &LinkEnd, shortest: usize) -> bool {
    may_rewind(link) && link.transcript.len() > shortest
}
