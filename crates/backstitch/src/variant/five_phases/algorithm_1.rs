//! The paper's Algorithm 1, for one party u. Lines are that algorithm's.
//!
//! | Paper | Here |
//! |---|---|
//! | i, counted from 1 | `party.iteration`, counted from 0 |
//! | T(u,v) | a link's `transcript` |
//! | status(u,v) is "simulate" | a link is `settled` |
//! | minChunk | `party.shortest()` |
//! | status(u) | `party.is_level()` |
//! | ⊥ | a *hold* |
//! | alreadyRewound(u,v) | a link's `events.rewound` |
//!
//! Each comment that starts with "Departure" names a way in which we differ from the printed text.
//! Three more lie below this file, and `docs/scheme.md` describes the scheme as a whole:
//!
//! - The seeds of line 4 are stretched from a key, and its hash has two levels by default.
//! - Chunks and signals may travel under a code.
//! - An exchange of keys may come before the loop, and closing rounds after it.

use core::cell::RefCell;
use core::task::{Poll, ready};

use backstitch_flag_passing::Flags;
use backstitch_network::Symbol;
use backstitch_protocol::Protocol;

use super::confirmation::Confirmation;
use crate::link::{Sink, Wire};
use crate::steps::{LengthsCheck, MeetingPoints, PartyState};
use crate::{Phase, Search};

/// Where a party of `paper` or `lean` stands in Algorithm 1.
#[derive(Debug)]
pub(crate) struct FivePhases {
    next: Next,
    flags: Flags,
    pub(crate) confirmation: Confirmation,
}

#[derive(Debug)]
enum Next {
    Iteration,
    MeetingPoints(MeetingPoints),
    Lengths(LengthsCheck),
    Status,
    Flags { status: bool },
    ListenForHolds,
    Simulate,
    SendHolds,
    Rewind,
}

impl FivePhases {
    /// Line 1 is [`PartyState::new`].
    pub(crate) fn new<P: Protocol>(party: &PartyState<P>) -> Self {
        let flags = Flags::new(&party.blueprint.layout.tree, party.id);
        Self { next: Next::Iteration, flags, confirmation: Confirmation::of(&party.blueprint) }
    }

    /// Runs the algorithm until it must wait for a later round. It is ready after the last iteration.
    ///
    /// Each arm says what comes next. A `ready!` waits, and the same arm is entered again afterwards.
    #[inline]
    pub(crate) fn algorithm_1<P: Protocol>(
        &mut self,
        party: &mut PartyState<P>,
        send: &mut impl Sink,
    ) -> Poll<()> {
        loop {
            self.next = match self.next {
                // Line 2. Departure: `lean` has as many iterations as its noise needs, not 100·|Π|.
                Next::Iteration => {
                    ready!(party.wire.wait_until(party.iteration_start()));
                    let chosen = &party.blueprint.parameters;
                    match chosen.search {
                        _ if party.iteration == chosen.iterations => return Poll::Ready(()),
                        Search::MeetingPoints => Next::MeetingPoints(MeetingPoints::default()),
                        Search::Lengths => Next::Lengths(LengthsCheck::default()),
                    }
                }
                // Lines 3 to 5. Departure: `lean` first sends a short probe, which settles most links.
                Next::MeetingPoints(ref mut exchange) => {
                    ready!(exchange.poll(party, send));
                    Next::Status
                }
                // Departure: against an adversary, `lean` compares lengths in the place of line 4.
                Next::Lengths(ref mut check) => {
                    ready!(check.poll(party, send));
                    Next::Status
                }
                // Lines 6 to 13.
                Next::Status => {
                    let status = party.is_level();
                    self.flags.begin(status);
                    Next::Flags { status }
                }
                // Lines 14 and 15. Departure: if the flags are left out, a party's own status decides.
                Next::Flags { status } => {
                    let net_correct = match party.blueprint.parameters.flags {
                        true => ready!(pass_flags(&mut self.flags, party, send)),
                        false => status,
                    };
                    if net_correct { Next::ListenForHolds } else { Next::SendHolds }
                }
                // Line 16. Departure: there is no symbol ⊥, so anything but silence is a hold.
                Next::ListenForHolds => {
                    ready!(party.wire.listen(party.rounds_of(Phase::Hold)));
                    party.begin_chunk(Wire::was_silent);
                    Next::Simulate
                }
                // Lines 17 to 21. Departure: the paper's parties always give an output. Here each chunk
                // after the protocol's end is evidence for it, and too little may withhold it.
                // Departure: under `lean`, lines 18 and 23 wait for the longest chunk, not 5K rounds.
                Next::Simulate => {
                    ready!(party.poll_chunk(send));
                    self.confirmation.count_chunk(party);
                    Next::Rewind
                }
                // Line 23.
                Next::SendHolds => {
                    ready!(party.wire.wait_until(party.rounds_of(Phase::Hold).start));
                    for port in 0..party.links.len() {
                        party.wire.signal(port, Symbol::One.into(), send);
                    }
                    Next::Rewind
                }
                // Lines 25 to 43. Departure: `lean` has diameter + 1 rounds for them, not n, or none if
                // the rewind is left out. Departure: at line 35, anything but silence asks to rewind.
                Next::Rewind => {
                    ready!(party.poll_rewind(party.rounds_of(Phase::Rewind), send));
                    self.confirmation.count_iteration(party);
                    // Departure: this clears alreadyRewound. As printed, a link rewinds once in a run.
                    party.end_iterations(1);
                    Next::Iteration
                }
            };
        }
    }

    /// Does what is due now if that is to begin a chunk, which sends nothing yet.
    #[inline]
    pub(crate) fn approach_chunk<P: Protocol>(&mut self, party: &mut PartyState<P>) {
        if let Next::ListenForHolds = self.next {
            party.begin_chunk(Wire::was_silent);
            self.next = Next::Simulate;
        }
    }
}

/// The paper's Algorithm 3, on the wire.
#[inline]
fn pass_flags<P: Protocol>(
    flags: &mut Flags,
    party: &mut PartyState<P>,
    send: &mut impl Sink,
) -> Poll<bool> {
    while let Some(step) = flags.next_round() {
        let round = party.rounds_of(Phase::Flag).start + party.wire.rounds_of(step as u32);
        let before = round - party.wire.rounds_of(1);
        ready!(party.wire.listen(before..round));
        let wire = RefCell::new(&mut party.wire);
        flags.act(
            |port| wire.borrow_mut().flag(port, before),
            |port, flag| wire.borrow_mut().signal(port, flag.into(), send),
        );
    }
    Poll::Ready(flags.verdict() == Some(true))
}
