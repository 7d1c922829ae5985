//! All parties at once, for protocols that send a bit on every link in every round.

use alloc::{boxed::Box, vec::Vec};

use backstitch_network::{DirectedLink, Symbols};

use crate::runner::Lane;
use crate::{Inbox, Outbox, Protocol, Runner, Scheduled};

/// Runs all parties over perfect links, if each step is one bit each way on every link.
///
/// Such a protocol gives a [`Runner`] nothing to pack into words, and its bookkeeping then costs
/// more than the protocol does. This does the bookkeeping once for up to 64 rounds.
#[derive(Clone, Debug)]
pub struct Lockstep {
    /// These four are by directed link, which is also by party and port.
    reverse: Box<[u32]>,
    outboxes: Box<[u64]>,
    inboxes: Box<[u64]>,
    /// The bits sent in the last run, the latest in the highest place.
    carried: Box<[u64]>,
    rounds: u32,
}

impl Lockstep {
    /// `None` unless each step of the schedule is one bit each way on every link.
    pub fn new<P>(scheduled: &Scheduled<P>) -> Option<Self> {
        let (agenda, network) = (&scheduled.agenda, scheduled.network());
        let links = network.directed_link_count();
        let suits = agenda.lap_rounds > 0
            && agenda.lap_steps == agenda.steps.len() as u64
            && agenda.lap_steps == agenda.lap_rounds
            && agenda.rounds == agenda.laps_end()
            && agenda.messages.len() as u64 == agenda.lap_rounds * links as u64;
        let reverse = network.directed_links().map(|link| network.reverse(link).index() as u32);
        let words = || vec![0; links].into();
        suits.then(|| Self {
            reverse: reverse.collect(),
            outboxes: words(),
            inboxes: words(),
            carried: words(),
            rounds: 0,
        })
    }

    /// Takes each of `runners` through its next `rounds` rounds. They need not be at the same round.
    ///
    /// # Panics
    /// Unless `runners` are those of all parties of the schedule, in ascending order, and each has
    /// `rounds` rounds left, which is from 1 to 64.
    pub fn run<'a, P: Protocol + 'a>(
        &mut self,
        runners: impl IntoIterator<Item = &'a mut Runner<P>>,
        rounds: u32,
    ) {
        assert!((1..=Symbols::ROUNDS).contains(&rounds), "a run has from 1 to 64 rounds");
        let mut lanes: Vec<_> = runners.into_iter().map(|runner| runner.lane(rounds)).collect();
        let ports: usize = lanes.iter().map(|lane| lane.envelopes.len()).sum();
        assert_eq!(ports, self.reverse.len(), "these are not the runners of all parties");
        self.rounds = rounds;
        self.turn::<P, false, true>(&mut lanes, 0);
        for round in 1..u64::from(rounds) {
            self.carry();
            self.turn::<P, true, true>(&mut lanes, round);
        }
        self.carry();
        self.turn::<P, true, false>(&mut lanes, rounds.into());
    }

    /// What `link` carried in the last run.
    #[inline]
    pub fn carried(&self, link: DirectedLink) -> Symbols {
        let bits = self.carried[link.index()].unbounded_shr(Symbols::ROUNDS - self.rounds);
        Symbols::bits(bits, self.rounds)
    }

    /// Each party ends the round before `round`, and starts `round`.
    #[inline(never)]
    fn turn<P: Protocol, const ENDS: bool, const STARTS: bool>(
        &mut self,
        lanes: &mut [Lane<'_, P>],
        round: u64,
    ) {
        let (mut inboxes, mut outboxes) =
            (&*self.inboxes, &mut self.outboxes[..self.inboxes.len()]);
        for Lane { protocol, state, envelopes, step } in lanes {
            let (heard, words);
            (heard, inboxes) = inboxes.split_at(envelopes.len());
            (words, outboxes) = outboxes.split_at_mut(envelopes.len());
            if ENDS {
                protocol.receive(state, *step + round - 1, &Inbox::of_words(envelopes, heard));
            }
            if STARTS {
                protocol.send(state, *step + round, &mut Outbox::of_words(envelopes, words));
            }
        }
    }

    /// Moves one round's bits from the outboxes, which it leaves as zeros, to the inboxes.
    fn carry(&mut self) {
        for (heard, &from) in self.inboxes.iter_mut().zip(&self.reverse) {
            *heard = self.outboxes[from as usize] & 1;
        }
        for (carried, word) in self.carried.iter_mut().zip(&mut self.outboxes) {
            *carried = *carried >> 1 | core::mem::take(word) << 63;
        }
    }
}
