//! The rewind wave, lines 25 to 43 of the paper's Algorithm 1: links that are ahead drop a chunk.
//!
//! Lines 35 to 41 run at the start of the next round, since the message takes a round to arrive.

use core::ops::Range;
use core::task::Poll;

use backstitch_network::Symbol;
use backstitch_protocol::Protocol;

use super::PartyState;
use crate::link::Sink;
use crate::link_end::LinkEnd;

impl<P: Protocol> PartyState<P> {
    /// Takes part in a wave that has the rounds of `wave`.
    #[inline]
    pub(crate) fn poll_rewind(&mut self, wave: Range<u64>, send: &mut impl Sink) -> Poll<()> {
        let now = self.wire.now();
        if now < wave.start {
            let shortest = self.shortest();
            let starts_it = self.links.iter().any(|link| is_ahead(link, shortest));
            return self.wire.watch(wave.start..if starts_it { wave.start } else { wave.end });
        }
        // Lines 35 to 41.
        for port in 0..self.links.len() {
            if now > wave.start && !self.wire.was_silent(port) && may_rewind(&self.links[port]) {
                self.rewind(port);
            }
        }
        if now == wave.end {
            return Poll::Ready(());
        }
        // Lines 27 to 34.
        let shortest = self.shortest();
        for port in 0..self.links.len() {
            if is_ahead(&self.links[port], shortest) {
                self.wire.signal(port, Symbol::One.into(), send);
                self.rewind(port);
            }
        }
        // One's own rewinds never shorten the shortest link, so only a neighbour can cause more.
        self.wire.watch(now..wave.end)
    }

    fn rewind(&mut self, port: usize) {
        self.links[port].events.rewound = true;
        self.drop_chunk(port);
    }
}

fn may_rewind(link: &LinkEnd) -> bool {
    link.settled && !link.events.rewound
}

fn is_ahead(link: &LinkEnd, shortest: usize) -> bool {
    may_rewind(link) && link.transcript.len() > shortest
}
