//! The engine whose cost follows the schedule: it visits only rounds in which something happens.

use std::collections::VecDeque;
use std::ops::Range;

use backstitch::{DirectedLink, Network, Participant, PartyId, Protocol, Symbol, Symbols};

use super::calendar::Calendar;
use super::hits::{Hits, Tally};
use super::interceptor::Interceptor;
use super::watcher::Watcher;
use crate::{Arena, Hit, NoiseError, Observer, Transmission};

/// A directed link, with all that a delivery looks up.
struct Wire {
    /// The round of the link's first hit in `Noise` that has yet to strike; `u64::MAX` if there is none.
    next_hit: u64,
    receiver: u32,
    port: u32,
}

impl Wire {
    fn all(network: &Network) -> Vec<Self> {
        let wire = |link| {
            let (receiver, port) = network.destination(link);
            Self { next_hit: u64::MAX, receiver: receiver.index() as u32, port: port as u32 }
        };
        network.directed_links().map(wire).collect()
    }

    #[inline(always)]
    fn deliver<M: Participant>(
        &self,
        round: u64,
        heard: Symbols,
        to: &mut [M],
        calendar: &mut Calendar,
    ) {
        let party = &mut to[self.receiver as usize];
        let due = |party: &M| party.next_round().unwrap_or(u64::MAX);
        let before = due(party);
        party.hear(self.port as usize, round, heard);
        if due(party) != before {
            assert!(due(party) > round, "party {} answers before it has heard", self.receiver);
            calendar.push(due(party), self.receiver);
        }
    }
}

/// The hits that a run of symbols sent now could meet.
struct Noise<'a> {
    later: Hits<'a>,
    /// Each hit, and the number of the next on its link. The last on a link has its own number.
    in_order: VecDeque<(Hit, u32)>,
    /// The number of the first of those. Hits are numbered as they are taken in, and wrap around.
    first: u32,
    /// For each link whose wire has a next hit, the numbers of that hit and of its last.
    by_link: Vec<(u32, u32)>,
}

impl Noise<'_> {
    #[inline]
    fn next_round(&self) -> u64 {
        let next = self.in_order.front().map(|&(hit, _)| hit).or(self.later.peek());
        next.map_or(u64::MAX, |hit| hit.round)
    }

    #[inline]
    fn numbered(&mut self, number: u32) -> &mut (Hit, u32) {
        &mut self.in_order[number.wrapping_sub(self.first) as usize]
    }

    /// Passes over the hits that need a sent bit, if nothing is on its way or due before `round`.
    #[inline]
    fn skip_silence(&mut self, round: u64) -> Result<(), NoiseError> {
        let is_idle = |hit: Hit| hit.round < round && hit.spares_silence();
        while self.in_order.is_empty() && self.later.peek().is_some_and(is_idle) {
            self.later.advance()?;
        }
        Ok(())
    }

    /// Takes in the hits before round `horizon`.
    #[inline]
    fn look_ahead(&mut self, horizon: u64, wires: &mut [Wire]) -> Result<(), NoiseError> {
        while let Some(hit) = self.later.peek().filter(|hit| hit.round < horizon) {
            self.later.advance()?;
            let number = self.first.wrapping_add(self.in_order.len() as u32);
            self.in_order.push_back((hit, number));
            let (wire, (first, last)) =
                (&mut wires[hit.link.index()], &mut self.by_link[hit.link.index()]);
            let before = std::mem::replace(last, number);
            match wire.next_hit {
                u64::MAX => (wire.next_hit, *first) = (hit.round, number),
                _ => self.numbered(before).1 = number,
            }
        }
        Ok(())
    }

    /// Applies and removes the link's hits in these `rounds`.
    #[cold]
    fn strike(
        &mut self,
        link: DirectedLink,
        wire: &mut Wire,
        rounds: Range<u64>,
        mut symbols: Symbols,
        tally: &mut Tally,
    ) -> Symbols {
        while wire.next_hit < rounds.end {
            let number = self.by_link[link.index()].0;
            let (hit, next) = *self.numbered(number);
            let offset = (hit.round - rounds.start) as u32;
            symbols = symbols.with(offset, tally.strike(&hit, symbols.get(offset)));
            self.by_link[link.index()].0 = next;
            wire.next_hit = if next == number { u64::MAX } else { self.numbered(next).0.round };
        }
        symbols
    }
}

#[inline(never)]
pub(super) fn run<M: Participant, P: Protocol>(
    arena: &Arena<'_>,
    parties: &mut [M],
    hits: Hits<'_>,
    watcher: &mut Watcher<'_, M, P, impl Observer<P>>,
) -> Result<Tally, NoiseError> {
    let network = arena.network();
    let mut wires = Wire::all(network);
    let by_link = vec![(0, 0); wires.len()];
    let mut noise = Noise { later: hits, in_order: VecDeque::new(), first: 0, by_link };
    let mut calendar = Calendar::new();
    calendar.push_all(parties);
    let (mut due, mut sent) = (Vec::new(), Vec::with_capacity(wires.len()));
    let mut tally = Tally::default();
    let (mut sent_bits, mut lockstep) = (0, arena.schedule.lockstep());
    loop {
        let stop = watcher.next_stop().min(arena.rounds());
        let next_act = calendar.next_round().min(stop);
        noise.skip_silence(next_act)?;
        let round = next_act.min(noise.next_round());
        calendar.take(round, &mut due);
        if let Some(lockstep) = &mut lockstep
            && due.len() >= parties.len()
            && let rounds @ 1.. =
                M::act_together(parties, lockstep, round, noise.next_round().min(stop))
        {
            sent_bits += u64::from(rounds) * wires.len() as u64;
            for link in network.directed_links() {
                let symbols = lockstep.carried(link);
                watcher.observer.carried(link, round, symbols, symbols);
            }
            calendar.push_all(parties);
            continue;
        }
        act(network, parties, round, &due, &mut calendar, &mut sent);
        if watcher.acted(round, parties).is_break() || round == arena.rounds() {
            return Ok(Tally { rounds: round, sent_bits, ..tally });
        }

        let slots = sent.iter().fold(1, |slots, (_, symbols)| slots | symbols.present());
        noise.look_ahead(round + u64::from(Symbols::new(0, slots).span()), &mut wires)?;
        for &(link, symbols) in &sent {
            let (wire, bits) = (&mut wires[link as usize], symbols.span());
            let link = DirectedLink::new(link as usize);
            let has_gaps = symbols.present() & symbols.present().wrapping_add(1) != 0;
            sent_bits += u64::from(if has_gaps { symbols.present().count_ones() } else { bits });
            let heard = match wire.next_hit < round + u64::from(bits) {
                true => {
                    noise.strike(link, wire, round..round + u64::from(bits), symbols, &mut tally)
                }
                false => symbols,
            };
            watcher.observer.carried(link, round, symbols, heard);
            wire.deliver(round, heard, parties, &mut calendar);
        }
        // What is left of this round's hits fell on silence.
        while let Some(&(Hit { link, .. }, _)) =
            noise.in_order.front().filter(|it| it.0.round == round)
        {
            let wire = &mut wires[link.index()];
            let heard = noise.strike(link, wire, round..round + 1, Symbols::SILENCE, &mut tally);
            noise.in_order.pop_front();
            noise.first = noise.first.wrapping_add(1);
            if heard.get(0) != Symbol::Silence {
                watcher.observer.carried(link, round, Symbols::SILENCE, heard);
                wire.deliver(round, heard, parties, &mut calendar);
            }
        }
        let mut looked = Ok(());
        let stays_silent_until = |end| {
            looked = noise.look_ahead(end, &mut wires);
            end <= watcher.next_stop() && noise.in_order.iter().all(|(hit, _)| hit.spares_silence())
        };
        if round == stop && M::skip_together(parties, stays_silent_until) {
            calendar.clear();
            calendar.push_all(parties);
        }
        looked?;
    }
}

/// The same, with an adversary who decides as the run goes.
#[inline(never)]
pub(super) fn run_intercepted<M: Participant, P: Protocol>(
    arena: &Arena<'_>,
    parties: &mut [M],
    mut interceptor: Interceptor<'_>,
    watcher: &mut Watcher<'_, M, P, impl Observer<P>>,
) -> Tally {
    let (wires, mut calendar) = (Wire::all(arena.network()), Calendar::new());
    calendar.push_all(parties);
    let (mut due, mut sent, mut tally) = (Vec::new(), Vec::new(), Tally::default());
    loop {
        let stop = watcher.next_stop().min(arena.rounds());
        let round = calendar.next_round().min(interceptor.next_round()).min(stop);
        calendar.take(round, &mut due);
        act(arena.network(), parties, round, &due, &mut calendar, &mut sent);
        if watcher.acted(round, parties).is_break() || round == arena.rounds() {
            return Tally { rounds: round, ..tally };
        }
        let passed =
            interceptor.pass(arena, (watcher.as_parties)(parties), round, &sent, &mut tally);
        for &Transmission { link, sent, heard } in passed {
            tally.sent_bits += u64::from(sent.present().count_ones());
            if !(sent.is_silent() && heard.is_silent()) {
                watcher.observer.carried(link, round, sent, heard);
                wires[link.index()].deliver(round, heard, parties, &mut calendar);
            }
        }
    }
}

/// Lets the parties `due` in `round` act, and replaces `sent` by what they send, with its link.
#[inline(never)]
fn act(
    network: &Network,
    parties: &mut [impl Participant],
    round: u64,
    due: &[u32],
    calendar: &mut Calendar,
    sent: &mut Vec<(u32, Symbols)>,
) {
    sent.clear();
    for &index in due {
        let party = &mut parties[index as usize];
        // A party that was woken early leaves its old entry behind.
        if party.next_round() == Some(round) {
            let (id, sent) = (PartyId::new(index as usize), &mut *sent);
            let (first, ports) = (network.outgoing(id, 0).index(), network.neighbours(id).len());
            party.act(move |port, symbols| {
                assert!(port < ports, "party {id} has no port {port}");
                sent.push(((first + port) as u32, symbols));
            });
            if let Some(next) = party.next_round() {
                assert!(next > round, "party {id} acts in round {round} and then in {next}");
                calendar.push(next, index);
            }
        }
    }
}
