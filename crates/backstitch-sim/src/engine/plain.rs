//! The reference engine: every round, every party, every link, one symbol at a time.

use backstitch::{DirectedLink, Participant, Symbol, Symbols};

use super::hits::Hits;
use super::{Tally, Watcher};
use crate::adversary::SlotFunction;
use crate::{Arena, Hit, NoiseError, Op};

pub(super) enum Channel<'a> {
    Hits(Hits<'a>),
    Function(SlotFunction<'a>),
}

impl Channel<'_> {
    fn hit(
        &mut self,
        round: u64,
        link: DirectedLink,
        sent: Symbol,
    ) -> Result<Option<Hit>, NoiseError> {
        match self {
            Self::Hits(hits) => {
                let hit = hits.peek().filter(|hit| (hit.round, hit.link) == (round, link));
                if hit.is_some() {
                    hits.advance()?;
                }
                Ok(hit)
            }
            Self::Function(function) => {
                let heard = function(round, link, sent);
                Ok((heard != sent).then(|| Hit::new(round, link, Op::fixing(heard))))
            }
        }
    }
}

pub(super) fn run<M: Participant>(
    arena: &Arena<'_>,
    parties: &mut [M],
    mut channel: Channel<'_>,
    watcher: &mut impl Watcher<M>,
) -> Result<Tally, NoiseError> {
    let network = arena.network();
    let mut waiting = vec![Symbols::SILENCE; network.directed_link_count()];
    let mut tally = Tally::default();
    loop {
        let round = tally.rounds;
        for (id, party) in network.parties().zip(&mut *parties) {
            if party.next_round() == Some(round) {
                party.act(|port, symbols| {
                    let waiting = &mut waiting[network.outgoing(id, port).index()];
                    assert!(waiting.is_silent(), "party {id} sent twice in one slot");
                    *waiting = symbols;
                });
            }
        }
        if watcher.acted(round, parties).is_break() || round == arena.rounds() {
            return Ok(tally);
        }
        for (link, waiting) in network.directed_links().zip(&mut waiting) {
            let sent = waiting.get(0);
            *waiting = waiting.skip(1);
            tally.sent_bits += u64::from(sent != Symbol::Silence);
            let heard =
                channel.hit(round, link, sent)?.map_or(sent, |hit| tally.strike(&hit, sent));
            if (sent, heard) != (Symbol::Silence, Symbol::Silence) {
                watcher.carried(link, round, sent.into(), heard.into());
                let (party, port) = network.destination(link);
                parties[party.index()].hear(port, round, heard.into());
            }
        }
        tally.rounds += 1;
    }
}
