//! One iteration of `swift`: the check, the orders, and what the body then holds.

use backstitch_flag_passing::{Order, Orders, SpanningTree};
use backstitch_network::{PartyId, Symbol, Symbols};
use backstitch_protocol::Protocol;

use crate::link_end::{LinkEnd, SwiftHash};
use crate::party::{self, Party, Step};
use crate::public::Public;
use crate::variant::{OwnStage, OwnState};
use crate::{Part, Phase};

#[derive(Clone, Copy, Debug)]
pub(crate) enum Stage {
    SendCheck,
    /// Compare the neighbours' checks, and pass the worst status up.
    Report,
    /// Pass the parent's order down.
    Relay,
    /// The body starts. A party without children hears its order only now.
    Obey,
}

impl From<Stage> for party::Stage {
    fn from(stage: Stage) -> Self {
        Self::Own(OwnStage::Swift(stage))
    }
}

#[derive(Debug)]
pub(crate) struct State {
    orders: Orders,
    is_leaf: bool,
    /// Whether a repair was ordered in an iteration in which none may start.
    awaits_repair: bool,
}

impl State {
    pub(crate) fn new(tree: &SpanningTree, me: PartyId) -> Self {
        let (orders, is_leaf) = (Orders::new(tree, me), tree.children(me).next().is_none());
        Self { orders, is_leaf, awaits_repair: false }
    }
}

#[inline]
fn state(own: &mut OwnState) -> &mut State {
    let OwnState::Swift(state) = own else { unreachable!("a party runs only its variant's steps") };
    state
}

#[inline]
pub(crate) fn run<P: Protocol>(
    party: &mut Party<P>,
    stage: Stage,
    send: &mut impl FnMut(usize, Symbols),
) {
    match stage {
        Stage::SendCheck => send_check(party, send),
        Stage::Report => {
            let status = status(party);
            state(&mut party.own).orders.begin(status);
            pass_orders(party, send);
        }
        Stage::Relay => pass_orders(party, send),
        Stage::Obey => obey(party),
    }
}

#[inline]
pub(crate) fn after<P: Protocol>(party: &mut Party<P>, step: Step) {
    match step {
        Step::Chunk => party.end_iteration(party.iteration + 1),
        Step::Exchange => {
            for link in &mut party.links {
                link.settled |= link.events.exchange.is_some_and(|it| it.truncate_to().is_some());
            }
            let (start, wave) = (party.iteration_start(), party.public.layout.part(Part::Rewind));
            party.enter_rewind(start + wave.start..start + wave.end);
        }
        Step::Rewind => party.end_iteration(party.iteration + party.public.layout.repair_span),
    }
}

/// The quick bits go from the lower end of a link, and the deep bit from the higher.
#[inline]
fn send_check<P: Protocol>(party: &mut Party<P>, send: &mut impl FnMut(usize, Symbols)) {
    let is_deep = is_deep(party);
    for port in 0..party.links.len() {
        let (link, public, iteration) = (&party.links[port], &*party.public, party.iteration);
        let bits = match link.transcript.is_lower_end() {
            true => quick(link, public, iteration),
            false => is_deep.then(|| deep(link, public, iteration)),
        };
        if let Some(bits) = bits {
            party.signal(port, bits, send);
        }
    }
    let up = match party.public.parameters.flags {
        true => state(&mut party.own).orders.first_round() as u32,
        false => 0,
    };
    party.due(Stage::Report.into(), party.start_of(Phase::Flag) + party.rounds_of(up));
}

#[inline]
fn is_deep<P: Protocol>(party: &Party<P>) -> bool {
    is_deep_in(&party.public, party.iteration)
}

#[inline]
fn is_deep_in(public: &Public, iteration: u64) -> bool {
    iteration.is_multiple_of(public.parameters.deep_every.into())
}

/// The parity of the newest record and of the length, then hash bits of the whole transcript. A link
/// that carried nothing in the newest chunk has nothing to check.
#[inline(always)]
fn quick(link: &LinkEnd, public: &Public, iteration: u64) -> Option<Symbols> {
    let (len, bits) = (link.transcript.len(), public.parameters.quick_bits);
    let parity = u64::from(link.transcript.newest_parity()?) ^ (len as u64 & 1);
    let hash = match bits - 1 {
        0 => 0,
        more => link.swift_hash(public, iteration, SwiftHash::FromLowerEnd, len, more),
    };
    Some(Symbols::bits(parity | hash << 1, bits))
}

/// A hash bit of the transcript before the newest chunk.
#[inline]
fn deep(link: &LinkEnd, public: &Public, iteration: u64) -> Symbols {
    let before = link.transcript.len().saturating_sub(1);
    Symbols::bits(link.swift_hash(public, iteration, SwiftHash::FromHigherEnd, before, 1), 1)
}

/// The quick or the deep bits that `link` hopes to hear, if it listens to them.
pub(crate) fn expected(
    link: &LinkEnd,
    public: &Public,
    part: Part,
    iteration: u64,
) -> Option<Symbols> {
    match (part, link.transcript.is_lower_end()) {
        (Part::Quick, false) => quick(link, public, iteration),
        (Part::Deep, true) if is_deep_in(public, iteration) => Some(deep(link, public, iteration)),
        _ => None,
    }
}

#[inline]
fn status<P: Protocol>(party: &mut Party<P>) -> Order {
    if state(&mut party.own).awaits_repair || !party.is_level() {
        return Order::Repair;
    }
    let (start, is_deep, public) = (party.iteration_start(), is_deep(party), &*party.public);
    let mut worst = Order::Go;
    for (port, link) in party.links.iter().enumerate() {
        let (expected, otherwise) = match link.transcript.is_lower_end() {
            true => (is_deep.then(|| deep(link, public, party.iteration)), Order::Repair),
            false => (quick(link, public, party.iteration), Order::Retry),
        };
        let code = public.parameters.control_code;
        if expected.is_some_and(|bits| party.wire.take(code, (port, start), bits.span()) != bits) {
            worst = worst.max(otherwise);
        } else if link.transcript.newest_has_silence() {
            worst = worst.max(Order::Retry);
        }
    }
    worst
}

#[inline]
fn pass_orders<P: Protocol>(party: &mut Party<P>, send: &mut impl FnMut(usize, Symbols)) {
    let (code, now, flags) =
        (party.public.parameters.control_code, party.wake, party.start_of(Phase::Flag));
    let (previous, body) = (now - party.rounds_of(1), party.start_of(Phase::Simulate));
    let state = state(&mut party.own);
    if !party.public.parameters.flags {
        return party.due(Stage::Obey.into(), body);
    }
    let wire = std::cell::RefCell::new(&mut party.wire);
    state.orders.act(
        |port| heard(&mut wire.borrow_mut(), code, port, previous),
        |port, order| wire.borrow_mut().send(code, (port, now), order.into(), send),
    );
    match state.orders.next_round().filter(|_| !state.is_leaf) {
        Some(down) => party.due(Stage::Relay.into(), flags + party.rounds_of(down as u32)),
        None => party.due(Stage::Obey.into(), body),
    }
    party.wire.received.forget_before(now);
}

#[inline]
fn heard(
    wire: &mut crate::wire::Transceiver,
    code: crate::Repetition,
    port: usize,
    round: u64,
) -> Symbol {
    match wire.is_quiet(port) {
        true => Symbol::Silence,
        false => wire.take(code, (port, round), 1).get(0),
    }
}

/// The party's order, once the body starts.
#[inline]
fn order<P: Protocol>(party: &mut Party<P>) -> Order {
    let (code, flags) = (party.public.parameters.control_code, party.start_of(Phase::Flag));
    let orders = &mut state(&mut party.own).orders;
    if let Some(down) = orders.next_round().filter(|_| party.public.parameters.flags) {
        let previous = flags + (down as u64 - 1) * u64::from(code.times());
        orders.act(|port| heard(&mut party.wire, code, port, previous), |_, _| {});
    }
    orders.worst_so_far()
}

#[inline]
fn obey<P: Protocol>(party: &mut Party<P>) {
    let (order, now, span) = (order(party), party.wake, party.public.layout.repair_span);
    party.wire.received.forget_before(now);
    if order == Order::Repair {
        // Parties that repair at different times would never meet.
        let may_start = party.iteration.is_multiple_of(span)
            && party.iteration + span <= party.public.parameters.iterations;
        state(&mut party.own).awaits_repair = !may_start;
        if !may_start {
            return party.end_iteration(party.iteration + 1);
        }
        party.links.iter_mut().for_each(|link| link.last_events = Default::default());
        return party.due(party::Stage::BeginExchange, now);
    }
    if order == Order::Retry {
        let newest = party.shortest().saturating_sub(1);
        for port in 0..party.links.len() {
            party.links[port].events.retried = true;
            party.truncate(port, newest);
        }
    }
    party.due(party::Stage::BeginChunk, now);
}

/// Takes a party whose body starts now to the start of its chunk, unless it is to repair.
#[inline]
pub(crate) fn decide_quietly<P: Protocol>(party: &mut Party<P>, stage: Stage) {
    if matches!(stage, Stage::Obey) && order(party) != Order::Repair {
        obey(party);
    }
}
