//! An adaptive adversary's place between the senders and the receivers, in either engine.

use backstitch::{DirectedLink, Party, Protocol, Symbols};

use super::hits::Tally;
use crate::adaptive::Spy;
use crate::{Arena, Scene, Transmission};

pub(super) struct Interceptor<'a> {
    spy: Spy<'a>,
    key_seed: u64,
    transmissions: Vec<Transmission>,
    busy_until: Vec<u64>,
    wake: u64,
}

impl<'a> Interceptor<'a> {
    pub(super) fn new(spy: Spy<'a>, arena: &Arena<'_>, key_seed: u64) -> Self {
        let busy_until = vec![0; arena.network().directed_link_count()];
        Self { spy, key_seed, transmissions: Vec::new(), busy_until, wake: 0 }
    }

    /// The next round that he must see, even if nothing is sent in it.
    pub(super) fn next_round(&self) -> u64 {
        self.wake
    }

    /// What becomes of all that is `sent` from `round` on, and what he inserts. It counts the
    /// errors, but not the bits sent.
    pub(super) fn pass<P: Protocol>(
        &mut self,
        arena: &Arena<'_>,
        parties: Option<&[Party<P>]>,
        round: u64,
        sent: &[(u32, Symbols)],
        tally: &mut Tally,
    ) -> &[Transmission] {
        self.transmissions.clear();
        let sent = sent.iter().filter(|(_, symbols)| !symbols.is_silent());
        self.transmissions.extend(sent.map(|&(link, sent)| Transmission {
            link: DirectedLink::new(link as usize),
            sent,
            heard: sent,
        }));
        if self.wake == round {
            self.wake = u64::MAX;
        } else if self.transmissions.is_empty() {
            return &[];
        }
        self.transmissions.sort_unstable_by_key(|it| it.link);
        let network = arena.network();
        let senders = |link| {
            let (party, port) = network.destination(network.reverse(link));
            Some(parties?[party.index()].link(port))
        };
        self.spy.mind.intercept(&mut Scene {
            arena: *arena,
            round,
            seed: self.spy.seed,
            key_seed: self.spy.knows_keys.then_some(self.key_seed),
            transmissions: &mut self.transmissions,
            busy_until: &self.busy_until,
            wake: &mut self.wake,
            senders: &senders,
        });
        for &Transmission { link, sent, heard } in &self.transmissions {
            self.busy_until[link.index()] = round + u64::from(sent.span());
            let changed = sent.ones() ^ heard.ones() | sent.present() ^ heard.present();
            tally.errors += u64::from(changed.count_ones());
        }
        tally.corruptions = tally.errors;
        &self.transmissions
    }
}
