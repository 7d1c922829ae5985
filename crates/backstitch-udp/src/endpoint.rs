//! A party and its links, without a socket or a clock.
//!
//! Rounds are logical. Each datagram promises a round before which its sender starts no further
//! symbols, and a party acts as soon as all its neighbours' promises reach its next round. Time
//! serves only to repeat promises and to give up on what does not come.

use std::time::Duration;

use backstitch::{Key, Network, Participant, PartyId};

use crate::agreement::Terms;
use crate::connection::{Connection, Progress, Stray, Timeouts};
use crate::greeting::Greeting;
use crate::loss::Outlet;
use crate::wire::{Datagram, State};
use crate::{Fault, Notice, Report, UdpError};

/// How long a party that has ended goes on telling a neighbour that does not answer.
const LINGER: Duration = Duration::from_secs(1);

pub(crate) struct Endpoint<T> {
    party: T,
    links: Vec<Connection>,
    pub(crate) terms: Terms,
    pub(crate) timeouts: Timeouts,
    pub(crate) outlet: Outlet,
    state: State,
    /// When the state last was `Running`.
    ended: Duration,
}

impl<T: Participant> Endpoint<T> {
    /// `party` is party `me`, and has one of `keys` for each link. `nonce` must differ from that of
    /// every other party, in this run and in earlier ones.
    pub(crate) fn new(
        party: T,
        network: &Network,
        me: PartyId,
        keys: &[Key],
        terms: Terms,
        nonce: u64,
    ) -> Self {
        let link = |(&neighbour, key)| Connection::new(Greeting::new(me, neighbour, key, nonce));
        Self {
            links: network.neighbours(me).iter().zip(keys).map(link).collect(),
            party,
            terms,
            timeouts: Timeouts::default(),
            outlet: Outlet::new(me),
            state: State::Running,
            ended: Duration::ZERO,
        }
    }

    /// By port.
    pub(crate) fn neighbours(&self) -> impl ExactSizeIterator<Item = PartyId> {
        self.links.iter().map(|link| link.greeting.neighbour)
    }

    /// The port that a datagram is for, by its content. A hello names its link. A step is tried
    /// against the checksum of each of `suspects`.
    pub(crate) fn claimant(
        &self,
        bytes: &[u8],
        mut suspects: impl Iterator<Item = usize>,
    ) -> Option<usize> {
        if let Ok(Datagram::Hello(hello)) = Datagram::decode(bytes, None) {
            return self.links.iter().position(|link| link.greeting.is_addressed_by(&hello));
        }
        suspects.find(|&port| Datagram::decode(bytes, self.links[port].greeting.incoming()).is_ok())
    }

    /// Takes in a datagram from the neighbour on `port`, or from a stranger. Poll after each.
    pub(crate) fn receive(&mut self, port: Option<usize>, bytes: &[u8], now: Duration) {
        match port.map(|port| (port, self.links[port].receive(bytes, &self.terms, now))) {
            Some((port, Ok(Some((round, symbols))))) => self.party.hear(port, round, symbols),
            Some((_, Ok(None))) => {}
            Some((_, Err(Stray))) | None => self.outlet.traffic.ignored += 1,
        }
    }

    /// Does all that can be done now, and returns whether there will be more.
    pub(crate) fn poll(&mut self, now: Duration, send: &mut impl FnMut(usize, &[u8])) -> bool {
        self.links.iter_mut().for_each(|link| link.inflow.settle(now, self.timeouts.reorder));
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
        let timers = self.links.iter().map(|link| link.next_timer(&self.timeouts));
        timers.min().expect("every party has a link")
    }

    fn signal(&mut self, now: Duration, send: &mut impl FnMut(usize, &[u8])) {
        let progress = self.progress();
        for (port, link) in self.links.iter_mut().enumerate() {
            if let Some(bytes) = link.signal(progress, &self.terms, &self.timeouts, now)
                && self.outlet.passes_signal()
            {
                send(port, &bytes);
            }
        }
    }

    fn advance(&mut self, now: Duration, send: &mut impl FnMut(usize, &[u8])) -> State {
        if let Some(fault) = self.faults(now).next() {
            return State::Stopped(fault);
        }
        if !self.links.iter().all(|link| link.greeting.is_open) {
            return State::Running;
        }
        let (horizon, mut runs) = (self.horizon(), Vec::new());
        while let Some(round) = self.party.next_round() {
            if round > horizon {
                return State::Running;
            }
            self.party.act(|port, symbols| runs.push((port, symbols)));
            let progress = self.progress();
            for (port, symbols) in runs.drain(..).filter(|(_, symbols)| !symbols.is_silent()) {
                let bytes = self.links[port].run(round, symbols, progress, now);
                if self.outlet.passes_run(port, round, symbols) {
                    send(port, &bytes);
                }
            }
        }
        State::Finished
    }

    fn faults(&self, now: Duration) -> impl Iterator<Item = Fault> {
        self.links.iter().filter_map(move |link| link.fault(self.terms.rounds, &self.timeouts, now))
    }

    /// The party has heard all that it will hear of the runs that start before this round.
    fn horizon(&self) -> u64 {
        self.links.iter().map(|link| link.inflow.horizon).min().unwrap_or(0)
    }

    fn progress(&self) -> Progress {
        let planned = self.party.next_round().unwrap_or(self.terms.rounds);
        let promise = planned.min(self.party.earliest_answer(self.horizon()));
        Progress { promise, state: self.state }
    }

    fn may_leave(&self, now: Duration) -> bool {
        let is_told = |link: &Connection| {
            // A neighbour that starts late must still learn why there is no run.
            if !link.greeting.is_sure {
                return now >= self.timeouts.start;
            }
            // A neighbour that owes nothing may have left, and its last word may have been lost.
            let may_be_gone =
                link.has_promised(self.terms.rounds) && link.silent_for(now) >= LINGER;
            link.their_state != State::Running
                || may_be_gone
                || link.silent_for(now) >= self.timeouts.silence
        };
        match self.state {
            State::Running => false,
            State::Finished => self.links.iter().all(is_told),
            State::Stopped(_) => now - self.ended >= LINGER && self.links.iter().all(is_told),
        }
    }

    /// Why the party is still here, if it has stopped and waits for neighbours to start.
    pub(crate) fn staying(&self, now: Duration) -> Option<Notice> {
        let State::Stopped(fault) = self.state else { return None };
        let greetings = self.links.iter().map(|link| &link.greeting);
        let absent: Vec<_> = greetings.filter(|g| !g.is_sure).map(|g| g.neighbour).collect();
        let is_late = now - self.ended >= LINGER && now < self.timeouts.start;
        (is_late && !absent.is_empty()).then(|| {
            let reason = self.refusal().map_or(fault.to_string(), |error| error.to_string());
            Notice::Staying { reason, absent }
        })
    }

    fn refusal(&self) -> Option<UdpError> {
        let mut greetings = self.links.iter().map(|link| &link.greeting);
        let odd = greetings.find(|greeting| !greeting.differences.is_empty())?;
        let (neighbour, differences) = (odd.neighbour, odd.differences.clone());
        Some(UdpError::Mismatch { neighbour, differences })
    }

    pub(crate) fn report(&self, now: Duration) -> Result<Report<T::Output>, UdpError> {
        if let Some(refusal) = self.refusal() {
            return Err(refusal);
        }
        let mut faults = Vec::new();
        if let State::Stopped(first) = self.state {
            faults.extend(self.faults(now).chain([first]));
            faults.sort();
            faults.dedup();
        }
        let mut traffic = self.outlet.traffic;
        traffic.missed =
            self.links.iter().map(|link| link.inflow.missed).fold(0, u64::saturating_add);
        let output =
            if faults.is_empty() { self.party.output() } else { self.party.early_output() };
        let unconfirmed = output.is_some() && self.party.early_output().is_none();
        let gauges = self.party.gauges();
        Ok(Report { output, unconfirmed, faults, traffic, gauges, obstacles: Vec::new() })
    }
}
