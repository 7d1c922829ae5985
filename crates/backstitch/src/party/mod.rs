//! One participant in a run of the scheme: the opening, its variant's iterations, and the closing.

mod attempt;
mod together;

use alloc::{boxed::Box, vec::Vec};
use core::fmt;
use core::task::{Poll, ready};

use backstitch_hash::{Key, Seeds};
use backstitch_network::{PartyId, Symbols};
use backstitch_protocol::{Lockstep, Protocol, Runner};

use crate::key_exchange::KeyExchange;
use crate::link::{Closing, Sink};
use crate::link_end::{LinkEnd, swift_label};
use crate::steps::PartyState;
use crate::variant::{FivePhases, Frames, Swift};
use crate::{
    Ending, Gauge, LinkView, NoOutput, Participant, PartyError, Randomness, Setup, Variant,
};

/// One [`Participant`] in a run of the scheme. It holds its own input and its own links' keys, does no
/// I/O and has no clock. [`Participant`] says how to drive it.
#[repr(C, align(64))]
pub struct Party<P: Protocol> {
    state: PartyState<P>,
    stage: Stage,
}

enum Stage {
    Opening(KeyExchange),
    FivePhases(FivePhases),
    Swift(Swift),
    Ripple(Frames),
    /// With each port's seeds, bound to its transcript of the protocol.
    Closing(Closing, Box<[Seeds]>),
    /// With the reason why the output is not confirmed, unless it is.
    Over(Option<NoOutput>),
}

impl Stage {
    fn iterations<P: Protocol>(party: &mut PartyState<P>) -> Self {
        match party.blueprint.parameters.variant {
            Variant::Paper | Variant::Lean => Self::FivePhases(FivePhases::new(party)),
            Variant::Swift => Self::Swift(Swift::new(party)),
            Variant::Ripple => Self::Ripple(Frames::new(party)),
        }
    }

    /// What follows the iterations. Without closing rounds, `is_confirmed` is the last word.
    fn ending<P: Protocol>(party: &PartyState<P>, is_confirmed: bool) -> Self {
        let layout = &party.blueprint.layout;
        let Some(windows) = layout.closing.as_ref().filter(|_| party.covers_protocol()) else {
            let is_confirmed = is_confirmed && layout.closing.is_none();
            return Self::Over((!is_confirmed).then_some(NoOutput::Unconfirmed));
        };
        let bound = |(port, LinkEnd { transcript, .. }): (usize, &LinkEnd)| {
            transcript.seeds.bound_to(party.fingerprint(port))
        };
        let closing = Closing::new(windows, &layout.tree, party.id);
        Self::Closing(closing, party.links.iter().enumerate().map(bound).collect())
    }
}

impl<P: Protocol> Party<P> {
    /// Party `me` before the first round. `keys` has the key of each of its links, by port; the two
    /// ends of a link have the same key, and use it for one run only.
    ///
    /// If keys are [exchanged](Randomness::Exchanged), `keys` are the party's own, drawn afresh and
    /// known to nobody else: see [`Setup::own_keys`].
    pub fn new(
        setup: &Setup<P>,
        me: PartyId,
        input: &P::Input,
        keys: &[Key],
    ) -> Result<Self, PartyError> {
        let (network, chosen) = (setup.network(), setup.parameters());
        PartyError::check(network, me, keys)?;
        let runner = Runner::new(setup.scheduled(), me, input);
        let mut state = PartyState::new(&setup.blueprint, me, runner, keys);
        let stage = match chosen.randomness {
            Randomness::Exchanged => Stage::Opening(KeyExchange::new(chosen, network, me, keys)),
            Randomness::Shared => {
                let _ = state.wire.wait_until(state.iteration_start());
                Stage::iterations(&mut state)
            }
        };
        Ok(Self { state, stage })
    }

    /// The party's number.
    pub fn id(&self) -> PartyId {
        self.state.id
    }

    /// The round in which the party must next [`act`](Self::act); `None` once the run is over.
    ///
    /// It sends nothing before that round unless it hears something in a rewind wave. Every party
    /// acts in the first round of each iteration that is not [within a
    /// repair](crate::Layout::repair_span), and last in the round after the timetable's end, unless
    /// it falls silent in the closing rounds.
    #[inline]
    pub fn next_round(&self) -> Option<u64> {
        self.state.wire.next_round().filter(|_| !self.state.protocol.is_aborted())
    }

    /// Acts in [`next_round`](Self::next_round), and calls `send(port, symbols)` at most once for
    /// each port. The symbols start in that round, and never overlap with others sent on that port.
    #[inline]
    pub fn act(&mut self, mut send: impl FnMut(usize, Symbols)) {
        let state = &mut self.state;
        if state.wire.wake(&mut send).is_ready() && state.poll_pieces(&mut send).is_ready() {
            let _ = self.poll(&mut send);
        }
    }

    /// Does all that is due now.
    #[inline(never)]
    fn poll(&mut self, send: &mut impl Sink) -> Poll<()> {
        let party = &mut self.state;
        loop {
            self.stage = match &mut self.stage {
                Stage::Opening(exchange) => {
                    ready!(exchange.poll(&mut party.wire, send));
                    for (port, link) in party.links.iter_mut().enumerate() {
                        let key = exchange.link_key(port);
                        *link = LinkEnd::new(&party.blueprint, link.transcript.outgoing(), &key);
                    }
                    Stage::iterations(party)
                }
                Stage::FivePhases(phases) => {
                    ready!(phases.algorithm_1(party, send));
                    Stage::ending(party, phases.confirmation.is_complete())
                }
                Stage::Swift(swift) => {
                    ready!(swift.iterate(party, send));
                    Stage::ending(party, false)
                }
                Stage::Ripple(frames) => {
                    ready!(frames.iterate(party, send));
                    Stage::ending(party, false)
                }
                Stage::Closing(closing, seeds) => {
                    Stage::Over(ready!(close(party, closing, seeds, send)))
                }
                Stage::Over(_) => return party.wire.wait_until(u64::MAX),
            };
        }
    }

    /// Takes in `symbols` that arrived on `port`, the first of them in `round`.
    ///
    /// Any symbols are acceptable, in any order, and hearing the same ones twice changes nothing.
    /// Those that come after the party needed them count as deleted. They may come early, by up to an
    /// iteration past [`next_round`](Self::next_round); those earlier still count as deleted too.
    ///
    /// # Panics
    /// If the party has no such port.
    #[inline(always)]
    pub fn hear(&mut self, port: usize, round: u64, symbols: Symbols) {
        self.state.wire.hear(port, round, symbols);
    }

    /// The party's output, or `None` for "incomplete": some transcript does not cover the protocol,
    /// or the output is not [confirmed](Self::is_confirmed). Only `paper`, and `lean` with its
    /// iterations given, give outputs that are not, unless they have closing rounds or are
    /// [told](crate::Scheme::confirming).
    ///
    /// Before the run is over, an output may still be withdrawn or change.
    pub fn output(&self) -> Option<P::Output> {
        self.why_no_output().is_none().then(|| self.state.at_the_end(P::output))
    }

    /// Why the party has no [`output`](Self::output), unless it has one.
    pub fn why_no_output(&self) -> Option<NoOutput> {
        let (party, chosen) = (&self.state, &self.state.blueprint.parameters);
        if party.protocol.is_aborted() {
            Some(NoOutput::Aborted)
        } else if !party.covers_protocol() {
            let (chunks, needed) = (party.reached(), party.blueprint.chunks.count());
            Some(NoOutput::Unfinished { chunks, needed })
        } else {
            self.doubt().filter(|_| chosen.confirm || chosen.closing)
        }
    }

    /// Whether later checks have shown that every link agrees on the whole protocol, so that the
    /// party's output can be trusted, even if the run is cut short here.
    pub fn is_confirmed(&self) -> bool {
        self.doubt().is_none()
    }

    fn doubt(&self) -> Option<NoOutput> {
        let closes = self.state.blueprint.parameters.closing;
        match &self.stage {
            Stage::Over(doubt) => *doubt,
            Stage::FivePhases(phases) if phases.confirmation.is_complete() && !closes => None,
            _ => Some(NoOutput::Unconfirmed),
        }
    }

    /// A look at the link on `port`.
    ///
    /// # Panics
    /// If the party has no such port.
    #[inline]
    pub fn link(&self, port: usize) -> LinkView<'_> {
        self.state.link(port)
    }
}

/// The closing rounds, and then the reason why they did not confirm the output, unless they did.
fn close<P: Protocol>(
    party: &mut PartyState<P>,
    closing: &mut Closing,
    seeds: &[Seeds],
    send: &mut impl Sink,
) -> Poll<Option<NoOutput>> {
    let PartyState { wire, links, iteration, blueprint, id, ripple, .. } = party;
    let (layout, chunks) = (&blueprint.layout, &blueprint.chunks);
    let windows = layout.closing.as_ref().expect("only a layout with them leads here");
    let block = |port: usize, label: u64| match windows.ending() {
        Ending::Unproved if ripple.is_none() => {
            let label = swift_label(*iteration + label / 2, label % 2 == 1);
            links[port].transcript.hash(label, 64, None, chunks.count(), chunks)
        }
        _ => {
            let mut block = [0];
            seeds[port].fill(label, &mut block);
            block[0]
        }
    };
    let failed = ready!(closing.poll(windows, wire, block, send)).err();
    let neighbours = layout.tree.network().neighbours(*id);
    Poll::Ready(failed.map(|port| NoOutput::ClosingFailed { neighbour: neighbours[port] }))
}

impl<P: Protocol> Participant for Party<P> {
    type Output = P::Output;

    #[inline]
    fn next_round(&self) -> Option<u64> {
        self.next_round()
    }

    #[inline]
    fn act(&mut self, send: impl FnMut(usize, Symbols)) {
        self.act(send);
    }

    #[inline(always)]
    fn hear(&mut self, port: usize, round: u64, symbols: Symbols) {
        self.hear(port, round, symbols);
    }

    fn output(&self) -> Option<P::Output> {
        self.output()
    }

    fn early_output(&self) -> Option<P::Output> {
        self.output().filter(|_| self.is_confirmed())
    }

    fn earliest_answer(&self, round: u64) -> u64 {
        self.state.wire.earliest_answer(round)
    }

    fn why_no_output(&self) -> Option<NoOutput> {
        self.why_no_output()
    }

    #[inline(always)]
    fn has_left(&self) -> bool {
        self.state.protocol.is_aborted()
    }

    fn gauges(&self) -> Vec<Gauge> {
        let of_link = |port| {
            let (link, port) = (self.link(port), Some(port));
            [("length", link.length() as u64), ("searching", link.is_searching().into())]
                .map(|(name, value)| Gauge { name, port, value })
        };
        (0..self.state.links.len()).flat_map(of_link).collect()
    }

    #[inline]
    fn act_together(all: &mut [Self], lockstep: &mut Lockstep, now: u64, end: u64) -> u32 {
        Self::act_together(all, lockstep, now, end)
    }

    #[inline]
    fn skip_together(all: &mut [Self], stays_silent_until: impl FnOnce(u64) -> bool) -> bool {
        Self::skip_silent_orders(all, stays_silent_until)
    }
}

impl<P: Protocol> fmt::Debug for Party<P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Party");
        fields.field("id", &self.id());
        fields.field("next_round", &self.next_round()).finish_non_exhaustive()
    }
}
