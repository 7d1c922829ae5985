//! The reference engine: every round, every party, every link, one symbol at a time.

use backstitch::{Participant, Protocol, Symbol, Symbols};

use super::hits::{Hits, Tally};
use super::interceptor::Interceptor;
use super::watcher::Watcher;
use crate::adversary::SlotFunction;
use crate::{Arena, Hit, NoiseError, Observer, Op};

pub(super) enum Channel<'a> {
    Hits(Hits<'a>),
    Function(SlotFunction<'a>),
    Spy(Interceptor<'a>),
}

pub(super) fn run<M: Participant, P: Protocol>(
    arena: &Arena<'_>,
    parties: &mut [M],
    mut channel: Channel<'_>,
    watcher: &mut Watcher<'_, M, P, impl Observer<P>>,
) -> Result<Tally, NoiseError> {
    let mut waiting = vec![Symbols::SILENCE; arena.network().directed_link_count()];
    // A spy decides on symbols when they start, so what he lets through waits too.
    let (mut let_through, mut tally) = (waiting.clone(), Tally::default());
    loop {
        let round = tally.rounds;
        let started = act(arena, parties, round, &mut waiting);
        if watcher.acted(round, parties).is_break() || round == arena.rounds() {
            return Ok(tally);
        }
        if let Channel::Spy(spy) = &mut channel {
            for passed in
                spy.pass(arena, (watcher.as_parties)(parties), round, &started, &mut tally)
            {
                let_through[passed.link.index()] = passed.heard;
            }
        }
        for link in arena.network().directed_links() {
            let sent = take_first(&mut waiting[link.index()]);
            let heard = match &mut channel {
                Channel::Hits(hits) => match hits.peek() {
                    Some(hit) if (hit.round, hit.link) == (round, link) => {
                        hits.advance()?;
                        tally.strike(&hit, sent)
                    }
                    _ => sent,
                },
                Channel::Function(function) => match function(round, link, sent) {
                    heard if heard == sent => sent,
                    heard => tally.strike(&Hit::new(round, link, Op::fixing(heard)), sent),
                },
                Channel::Spy(_) => take_first(&mut let_through[link.index()]),
            };
            tally.sent_bits += u64::from(sent != Symbol::Silence);
            if (sent, heard) != (Symbol::Silence, Symbol::Silence) {
                watcher.observer.carried(link, round, sent.into(), heard.into());
                let (party, port) = arena.network().destination(link);
                parties[party.index()].hear(port, round, heard.into());
            }
        }
        tally.rounds += 1;
    }
}

/// Puts what the parties start to send in `round` into `waiting`, and lists it with its links.
fn act(
    arena: &Arena<'_>,
    parties: &mut [impl Participant],
    round: u64,
    waiting: &mut [Symbols],
) -> Vec<(u32, Symbols)> {
    let mut started = Vec::new();
    for (id, party) in arena.network().parties().zip(parties) {
        if party.next_round() == Some(round) {
            party.act(|port, symbols| {
                let link = arena.network().outgoing(id, port).index();
                assert!(waiting[link].is_silent(), "party {id} sent twice in one slot");
                waiting[link] = symbols;
                started.push((link as u32, symbols));
            });
        }
    }
    started
}

fn take_first(symbols: &mut Symbols) -> Symbol {
    std::mem::replace(symbols, symbols.skip(1)).get(0)
}
