//! A party and its links, without a socket or a clock.
//!
//! Rounds are logical. Each datagram promises a round before which its sender starts no further
//! symbols, and a party acts as soon as all its neighbours' promises reach its next round. Time
//! serves only to repeat promises and to give up on what does not come.

use std::time::Duration;

use backstitch::{Key, Party, PartyError, PartyId, Phase, Protocol, Setup, Timetable};

use crate::agreement::Terms;
use crate::greeting::Greeting;
use crate::link::{Link, News, Patience, Stray};
use crate::loss::Outlet;
use crate::wire::State;
use crate::{Report, UdpError};

/// How long a party that has ended goes on telling a neighbour that does not answer.
const LINGER: Duration = Duration::from_secs(1);
/// A run cut short gives an output only after checks that a damaged link passes with probability
/// 2 to the minus this.
const CONFIRMING_BITS: u32 = 20;

pub(crate) struct Endpoint<P: Protocol> {
    setup: Setup<P>,
    party: Party<P>,
    links: Vec<Link>,
    pub(crate) terms: Terms,
    pub(crate) patience: Patience,
    pub(crate) outlet: Outlet,
    state: State,
    /// When the state last was `Running`.
    ended: Duration,
}

impl<P: Protocol> Endpoint<P> {
    /// `nonce` must differ from that of every other party, in this run and in earlier ones.
    pub(crate) fn new(
        setup: &Setup<P>,
        me: PartyId,
        input: &P::Input,
        keys: &[Key],
        nonce: u64,
    ) -> Result<Self, PartyError> {
        let party = Party::new(setup, me, input, keys)?;
        let link = |(&neighbour, key)| Link::new(Greeting::new(me, neighbour, key, nonce));
        Ok(Self {
            links: setup.network().neighbours(me).iter().zip(keys).map(link).collect(),
            setup: setup.clone(),
            party,
            terms: Terms::new(setup, ""),
            patience: Patience::default(),
            outlet: Outlet::new(me),
            state: State::Running,
            ended: Duration::ZERO,
        })
    }

    pub(crate) fn name_protocol(&mut self, name: &str) {
        self.terms = Terms::new(&self.setup, name);
    }

    pub(crate) fn ports(&self) -> usize {
        self.links.len()
    }

    /// Takes in a datagram from the neighbour on `port`, or from a stranger. Poll after each.
    pub(crate) fn receive(&mut self, port: Option<usize>, bytes: &[u8], now: Duration) {
        let heard = port.ok_or(Stray).and_then(|port| {
            let run = self.links[port].receive(bytes, &self.terms, now)?;
            Ok(run.map(|(round, symbols)| (port, round, symbols)))
        });
        match heard {
            Ok(Some((port, round, symbols))) => self.party.hear(port, round, symbols),
            Ok(None) => {}
            Err(Stray) => self.outlet.traffic.ignored += 1,
        }
    }

    /// Does all that can be done now, and returns whether there will be more.
    pub(crate) fn poll(&mut self, now: Duration, send: &mut impl FnMut(usize, &[u8])) -> bool {
        self.links.iter_mut().for_each(|link| link.inflow.settle(now, self.patience.reorder));
        if self.state == State::Running {
            self.ended = now;
            self.state = self.advance(now, send);
        }
        self.signal(now, send);
        if !self.may_leave(now) {
            return true;
        }
        // The last word goes twice, so that one loss keeps no neighbour lingering.
        self.links.iter_mut().for_each(|link| link.hurry(now));
        self.signal(now, send);
        false
    }

    /// When to poll again if nothing arrives. Time-outs are noticed at the next repeat.
    pub(crate) fn next_timer(&self) -> Duration {
        let timers = self.links.iter().map(|link| link.next_timer(&self.patience));
        timers.min().expect("every party has a link")
    }

    fn signal(&mut self, now: Duration, send: &mut impl FnMut(usize, &[u8])) {
        let news = self.news();
        for (port, link) in self.links.iter_mut().enumerate() {
            if let Some(bytes) = link.signal(news, &self.terms, &self.patience, now)
                && self.outlet.passes_signal()
            {
                send(port, &bytes);
            }
        }
    }

    fn advance(&mut self, now: Duration, send: &mut impl FnMut(usize, &[u8])) -> State {
        let last_round = self.setup.timetable().rounds();
        let fault = self.links.iter().find_map(|link| link.fault(last_round, &self.patience, now));
        if let Some(fault) = fault {
            return State::Stopped(fault);
        }
        if !self.links.iter().all(|link| link.greeting.is_open()) {
            return State::Running;
        }
        let (horizon, mut runs) = (self.horizon(), Vec::new());
        while let Some(round) = self.party.next_round() {
            if round > horizon {
                return State::Running;
            }
            self.party.act(|port, symbols| runs.push((port, symbols)));
            let news = self.news();
            for (port, symbols) in runs.drain(..).filter(|(_, symbols)| !symbols.is_silent()) {
                let bytes = self.links[port].run(round, symbols, news, now);
                if self.outlet.passes_run(port, round, symbols) {
                    send(port, &bytes);
                }
            }
        }
        State::Finished
    }

    /// The party has heard all that it will hear of the runs that start before this round.
    fn horizon(&self) -> u64 {
        self.links.iter().map(|link| link.inflow.horizon()).min().unwrap_or(0)
    }

    fn news(&self) -> News {
        let timetable = self.setup.timetable();
        let planned = self.party.next_round().unwrap_or(timetable.rounds());
        News { promise: planned.min(earliest_answer(timetable, self.horizon())), state: self.state }
    }

    fn may_leave(&self, now: Duration) -> bool {
        let last_round = self.setup.timetable().rounds();
        let is_told = |link: &Link| {
            // A neighbour that owes nothing may have left, and its last word may have been lost.
            let may_be_gone = link.has_promised(last_round) && link.silent_for(now) >= LINGER;
            link.their_state != State::Running
                || !link.greeting.is_sure()
                || may_be_gone
                || link.silent_for(now) >= self.patience.silence
        };
        match self.state {
            State::Running => false,
            State::Finished => self.links.iter().all(is_told),
            State::Stopped(_) => now - self.ended >= LINGER && self.links.iter().all(is_told),
        }
    }

    pub(crate) fn report(&self, now: Duration) -> Result<Report<P::Output>, UdpError> {
        let mut greetings = self.links.iter().map(|link| &link.greeting);
        if let Some(odd) = greetings.find(|greeting| !greeting.differences().is_empty()) {
            let (neighbour, differences) = (odd.neighbour(), odd.differences().to_vec());
            return Err(UdpError::Mismatch { neighbour, differences });
        }
        let mut faults = Vec::new();
        if let State::Stopped(first) = self.state {
            let last_round = self.setup.timetable().rounds();
            let all = self.links.iter().filter_map(|l| l.fault(last_round, &self.patience, now));
            faults.extend(all.chain([first]));
            faults.sort();
            faults.dedup();
        }
        let mut traffic = self.outlet.traffic;
        traffic.missed =
            self.links.iter().map(|link| link.inflow.missed()).fold(0, u64::saturating_add);
        let output = self.party.output().filter(|_| faults.is_empty() || self.is_confirmed());
        Ok(Report { output, faults, traffic })
    }

    /// Whether the party is far enough into the padding to trust its output before the end.
    ///
    /// The last chunks may hold damage that is yet to be found. Each further chunk means that both
    /// ends of every link passed a check; without flags, that news moves one link per chunk.
    fn is_confirmed(&self) -> bool {
        let chosen = self.setup.parameters();
        let bits = if chosen.probe_bits > 0 { chosen.probe_bits } else { chosen.hash_bits };
        let delay = if chosen.flags { 0 } else { self.setup.network().diameter() };
        let checks = CONFIRMING_BITS.div_ceil(2 * bits) as usize;
        let needed = self.setup.chunks().count() + checks + delay;
        (0..self.ports()).all(|port| self.party.link(port).length() >= needed)
    }
}

/// The first round in which a party could answer a rewind that is sent in `round` or later.
fn earliest_answer(timetable: &Timetable, round: u64) -> u64 {
    let rewind = timetable.phase(Phase::Rewind);
    let offset = round % timetable.iteration_rounds();
    match rewind.is_empty() {
        true => u64::MAX,
        false => round.saturating_add(rewind.start.saturating_sub(offset) + 1),
    }
}
