//! The rewind phase: links that are ahead drop a chunk, in a wave across the network.

use backstitch_network::{Symbol, Symbols};
use backstitch_protocol::Protocol;

use super::{Party, Stage};
use crate::Phase;
use crate::link::Link;

impl<P: Protocol> Party<P> {
    pub(super) fn enter_rewind(&mut self) {
        let (start, shortest) = (self.start_of(Phase::Rewind), self.shortest());
        self.ears.forget_before(start);
        match self.links.iter().any(|link| is_ahead(link, shortest)) {
            true => self.due(Stage::Rewind, start),
            false => self.await_rewinds(),
        }
    }

    /// Ends the round before this one, and makes this round's decisions.
    pub(super) fn rewind(&mut self, send: &mut impl FnMut(usize, Symbols)) {
        let now = self.wake;
        for port in 0..self.links.len() {
            let heard = self.ears.first_symbol(port).is_some_and(|round| round < now);
            if heard && may_rewind(&self.links[port]) {
                self.drop_chunk(port);
            }
        }
        if now == self.iteration_end() {
            return self.end_iteration();
        }
        let shortest = self.shortest();
        for port in 0..self.links.len() {
            if is_ahead(&self.links[port], shortest) {
                send(port, Symbol::One.into());
                self.drop_chunk(port);
            }
        }
        self.ears.forget_before(now);
        self.await_rewinds();
    }

    /// One's own rewinds never shorten the shortest link, so only a neighbour can cause more.
    fn await_rewinds(&mut self) {
        self.due(Stage::Rewind, self.iteration_end());
        (0..self.links.len()).for_each(|port| self.wake_for_rewind(port));
    }

    pub(super) fn wake_for_rewind(&mut self, port: usize) {
        if let Some(round) = self.ears.first_symbol(port) {
            self.wake = self.wake.min(round.saturating_add(1));
        }
    }

    fn drop_chunk(&mut self, port: usize) {
        self.links[port].events.rewound = true;
        self.truncate(port, self.links[port].transcript.len().saturating_sub(1));
    }

    fn iteration_end(&self) -> u64 {
        (self.iteration + 1) * self.public.timetable.iteration_rounds()
    }

    fn end_iteration(&mut self) {
        // This also clears `rewound`, without which a link could rewind only once in a run.
        for link in &mut self.links {
            link.last_events = std::mem::take(&mut link.events);
        }
        self.enter_iteration(self.iteration + 1);
    }
}

fn may_rewind(link: &Link) -> bool {
    link.settled && !link.events.rewound
}

fn is_ahead(link: &Link, shortest: usize) -> bool {
    may_rewind(link) && link.transcript.len() > shortest
}
