//! The engine whose cost follows the traffic: it visits only rounds in which something happens.

use std::collections::VecDeque;

use backstitch::{DirectedLink, Symbol, Symbols};

use super::calendar::Calendar;
use super::hits::Hits;
use super::{Machine, Tally, Watcher};
use crate::{Arena, Hit, NoiseError};

/// A directed link, with all that a delivery looks up.
struct Wire {
    /// The round of the first hit in `Noise::by_link`; `u64::MAX` if there is none.
    next_hit: u64,
    receiver: u32,
    port: u32,
}

/// The hits that a run of symbols sent now could meet.
struct Noise<'a> {
    later: Hits<'a>,
    in_order: VecDeque<Hit>,
    by_link: Vec<VecDeque<Hit>>,
}

impl Noise<'_> {
    #[inline]
    fn next_round(&self) -> u64 {
        self.in_order.front().copied().or(self.later.peek()).map_or(u64::MAX, |hit| hit.round)
    }

    #[inline]
    fn look_ahead(&mut self, round: u64, wires: &mut [Wire]) -> Result<(), NoiseError> {
        let horizon = round + u64::from(Symbols::ROUNDS);
        while let Some(hit) = self.later.peek().filter(|hit| hit.round < horizon) {
            self.later.advance()?;
            self.in_order.push_back(hit);
            self.by_link[hit.link.index()].push_back(hit);
            let wire = &mut wires[hit.link.index()];
            wire.next_hit = wire.next_hit.min(hit.round);
        }
        Ok(())
    }

    /// Applies and removes the link's hits in the `rounds` rounds from `round`.
    #[cold]
    fn strike(
        &mut self,
        (link, wire): (DirectedLink, &mut Wire),
        (round, rounds): (u64, u32),
        mut symbols: Symbols,
        tally: &mut Tally,
    ) -> Symbols {
        let hits = &mut self.by_link[link.index()];
        while let Some(hit) = hits.pop_front_if(|hit| hit.round < round + u64::from(rounds)) {
            let offset = (hit.round - round) as u32;
            symbols = symbols.with(offset, tally.strike(&hit, symbols.get(offset)));
        }
        wire.next_hit = hits.front().map_or(u64::MAX, |hit| hit.round);
        symbols
    }
}

pub(super) fn run<M: Machine>(
    arena: &Arena<'_>,
    machines: &mut [M],
    hits: Hits<'_>,
    watcher: &mut impl Watcher<M>,
) -> Result<Tally, NoiseError> {
    let network = arena.network();
    let wire = |link| {
        let (receiver, port) = network.destination(link);
        Wire { next_hit: u64::MAX, receiver: receiver.index() as u32, port: port as u32 }
    };
    let mut wires: Vec<_> = network.directed_links().map(wire).collect();
    let by_link = vec![VecDeque::new(); wires.len()];
    let mut noise = Noise { later: hits, in_order: VecDeque::new(), by_link };
    let mut calendar = Calendar::new();
    for (index, machine) in machines.iter().enumerate() {
        machine.next_round().into_iter().for_each(|round| calendar.push(round, index as u32));
    }
    let (mut due, mut sent, mut tally) = (Vec::new(), Vec::new(), Tally::default());
    loop {
        let round = calendar.next_round().min(noise.next_round()).min(arena.rounds());
        calendar.take(round, &mut due);
        for &index in &due {
            let machine = &mut machines[index as usize];
            // A machine that was woken early leaves its old entry behind.
            if machine.next_round() == Some(round) {
                let party = backstitch::PartyId::new(index as usize);
                let first = network.outgoing(party, 0).index();
                machine.act(|port, symbols| sent.push((DirectedLink::new(first + port), symbols)));
                machine.next_round().into_iter().for_each(|next| calendar.push(next, index));
            }
        }
        if watcher.acted(round, machines).is_break() || round == arena.rounds() {
            return Ok(Tally { rounds: round, ..tally });
        }

        noise.look_ahead(round, &mut wires)?;
        let mut deliver = |link, wire: &Wire, sent, heard| {
            watcher.carried(link, round, sent, heard);
            let machine = &mut machines[wire.receiver as usize];
            let before = machine.next_round();
            machine.hear(wire.port as usize, round, heard);
            if let Some(sooner) = machine.next_round().filter(|&next| Some(next) != before) {
                calendar.push(sooner, wire.receiver);
            }
        };
        for (link, symbols) in sent.drain(..) {
            let (wire, bits) = (&mut wires[link.index()], symbols.span());
            tally.sent_bits += u64::from(bits);
            let heard = match wire.next_hit < round + u64::from(bits) {
                true => noise.strike((link, wire), (round, bits), symbols, &mut tally),
                false => symbols,
            };
            deliver(link, wire, symbols, heard);
        }
        // What is left of this round's hits fell on silence.
        while let Some(Hit { link, .. }) = noise.in_order.pop_front_if(|hit| hit.round == round) {
            let wire = &mut wires[link.index()];
            let heard = noise.strike((link, wire), (round, 1), Symbols::SILENCE, &mut tally);
            if heard.get(0) != Symbol::Silence {
                deliver(link, wire, Symbols::SILENCE, heard);
            }
        }
    }
}
