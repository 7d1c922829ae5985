//! The order of the five phases, and the two that are theirs alone: flag (the paper's Algorithm 3)
//! and hold (the ⊥ of its Algorithm 1).

use backstitch_flag_passing::Flags;
use backstitch_network::{PartyId, Symbol, Symbols};
use backstitch_protocol::Protocol;

use super::confirmation::{Confirmation, confirming_passes};
use crate::party::{self, Party, Step};
use crate::public::Public;
use crate::variant::{OwnStage, OwnState};
use crate::{Phase, Search};

#[derive(Clone, Copy, Debug)]
pub(crate) enum Stage {
    Flags,
    SendHold,
}

impl From<Stage> for party::Stage {
    fn from(stage: Stage) -> Self {
        Self::Own(OwnStage::FivePhases(stage))
    }
}

#[derive(Debug)]
pub(crate) struct State {
    flags: Flags,
    confirmation: Confirmation,
}

impl State {
    pub(crate) fn new(public: &Public, me: PartyId) -> Self {
        let (chosen, tree) = (&public.parameters, &public.layout.tree);
        // Without flags, news of damage moves one link in each iteration.
        let delay = if chosen.flags { 0 } else { tree.network().diameter_at_most() };
        let passes = confirming_passes(chosen.probe_bits, chosen.hash_bits, delay);
        // A protocol that sends nothing cannot be damaged.
        let passes = if public.chunks.count() == 0 { 0 } else { passes };
        let confirmation = Confirmation::new(chosen.probe_bits, chosen.hash_bits, passes);
        Self { flags: Flags::new(tree, me), confirmation }
    }

    /// Whether the checks after the protocol's end have confirmed the party's output.
    pub(crate) fn is_confirmed(&self) -> bool {
        self.confirmation.is_complete()
    }
}

#[inline]
pub(crate) fn first_stage<P: Protocol>(party: &Party<P>) -> party::Stage {
    match party.public.parameters.search {
        Search::MeetingPoints => party::Stage::BeginExchange,
        Search::Lengths => party::Stage::Lengths(party::lengths::Due::Probes),
    }
}

#[inline]
pub(crate) fn after<P: Protocol>(party: &mut Party<P>, step: Step) {
    match step {
        Step::Exchange => enter_flags(party),
        Step::Chunk => {
            if party.is_in_padding() && party.links.iter().all(|link| link.events.appended) {
                state(&mut party.own).confirmation.pass();
            }
            enter_rewind(party);
        }
        Step::Rewind => {
            let covered = party.is_in_padding() && party.covers_protocol();
            let most_passes = covered.then(|| most_passes(party));
            state(&mut party.own).confirmation.end_iteration(most_passes);
            party.end_iteration(party.iteration + 1);
        }
    }
}

/// Without flags, a party far from any damage can be rewound and run on again and again. Only its
/// length then shows how far the others have come.
fn most_passes<P: Protocol>(party: &Party<P>) -> u32 {
    let padding = || u32::try_from(party.shortest() - party.public.chunks.count()).ok();
    (!party.public.parameters.flags).then(padding).flatten().unwrap_or(u32::MAX)
}

#[inline]
pub(crate) fn run<P: Protocol>(
    party: &mut Party<P>,
    stage: Stage,
    send: &mut impl FnMut(usize, Symbols),
) {
    match stage {
        Stage::Flags => pass_flags(party, send),
        Stage::SendHold => {
            (0..party.links.len()).for_each(|port| party.signal(port, Symbol::One.into(), send));
            enter_rewind(party);
        }
    }
}

#[inline]
fn enter_flags<P: Protocol>(party: &mut Party<P>) {
    let go = party.is_level();
    if !party.public.parameters.flags {
        return enter_hold(party, go);
    }
    state(&mut party.own).flags.begin(go);
    await_flags(party);
}

#[inline]
fn pass_flags<P: Protocol>(party: &mut Party<P>, send: &mut impl FnMut(usize, Symbols)) {
    let (code, now) = (party.public.parameters.control_code, party.wake);
    let (previous, wire) = (now - party.rounds_of(1), std::cell::RefCell::new(&mut party.wire));
    state(&mut party.own).flags.act(
        |port| wire.borrow_mut().take(code, (port, previous), 1).get(0),
        |port, flag| wire.borrow_mut().send(code, (port, now), flag.into(), send),
    );
    await_flags(party);
}

#[inline]
fn await_flags<P: Protocol>(party: &mut Party<P>) {
    let flags = &mut state(&mut party.own).flags;
    let Some(round) = flags.next_round() else {
        let go = flags.verdict() == Some(true);
        return enter_hold(party, go);
    };
    party.due(Stage::Flags.into(), party.start_of(Phase::Flag) + party.rounds_of(round as u32));
    party.wire.received.forget_before(party.wake - party.rounds_of(1));
}

#[inline]
fn enter_hold<P: Protocol>(party: &mut Party<P>, go: bool) {
    let hold = party.start_of(Phase::Hold);
    party.wire.received.forget_before(hold);
    match go {
        true => party.due(party::Stage::BeginChunk, party.start_of(Phase::Simulate)),
        false => party.due(Stage::SendHold.into(), hold),
    }
}

#[inline]
fn enter_rewind<P: Protocol>(party: &mut Party<P>) {
    let end = party.public.layout.timetable.iteration_start(party.iteration + 1);
    party.enter_rewind(party.start_of(Phase::Rewind)..end);
}

/// Whether anything came on `port` in the hold phase, which has just ended.
#[inline]
pub(crate) fn heard_hold<P: Protocol>(party: &Party<P>, port: usize) -> bool {
    let code = party.public.parameters.control_code;
    !party.wire.was_silent(code, port, party.wake - party.rounds_of(1))
}

#[inline]
fn state(own: &mut OwnState) -> &mut State {
    let OwnState::FivePhases(state) = own else {
        unreachable!("a party runs only its variant's steps")
    };
    state
}
