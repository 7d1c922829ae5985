//! One iteration of `swift`, for one party. `docs/notes/swift.md` has its rules.
//!
//! The lines cited are those of the paper's Algorithm 1 that each part stands for.

use core::cell::RefCell;
use core::task::{Poll, ready};

use backstitch_flag_passing::{Order, Orders};
use backstitch_protocol::Protocol;

use super::checks::{is_deep, send_checks, status};
use crate::link::Sink;
use crate::steps::{MeetingPoints, PartyState};
use crate::{Part, Phase};

/// Where a party of `swift` stands in its iteration.
#[derive(Debug)]
pub(crate) struct Swift {
    next: Next,
    orders: Orders,
    is_leaf: bool,
    /// Whether a repair was ordered in an iteration in which none may start.
    awaits_repair: bool,
}

#[derive(Debug)]
enum Next {
    Iteration,
    Status,
    Orders,
    Simulate,
    MeetingPoints(MeetingPoints),
    Rewind,
}

impl Swift {
    pub(crate) fn new<P: Protocol>(party: &PartyState<P>) -> Self {
        let (tree, me) = (&party.blueprint.layout.tree, party.id);
        let (orders, is_leaf) = (Orders::new(tree, me), tree.children(me).next().is_none());
        Self { next: Next::Iteration, orders, is_leaf, awaits_repair: false }
    }

    /// Runs iterations until the party must wait for a later round. It is ready after the last.
    ///
    /// Each arm says what comes next. A `ready!` waits, and the same arm is entered again afterwards.
    #[inline]
    pub(crate) fn iterate<P: Protocol>(
        &mut self,
        party: &mut PartyState<P>,
        send: &mut impl Sink,
    ) -> Poll<()> {
        loop {
            self.next = match self.next {
                // For lines 2 to 5: a bit or two on each link, in the place of the five hashes.
                Next::Iteration => {
                    ready!(party.wire.wait_until(party.iteration_start()));
                    if party.iteration == party.blueprint.parameters.iterations {
                        return Poll::Ready(());
                    }
                    send_checks(party, send);
                    Next::Status
                }
                // For lines 6 to 13: go, retry the newest chunk, or repair.
                Next::Status => {
                    ready!(party.wire.listen(party.iteration_start()..self.report_round(party)));
                    self.take_status(party);
                    Next::Orders
                }
                // For lines 14 and 15: the worst status becomes the order. Go is sent as silence, and
                // there is no ⊥.
                Next::Orders => match ready!(self.pass_orders(party, send)) {
                    Order::Repair if may_repair(party) => {
                        self.awaits_repair = false;
                        party.links.iter_mut().for_each(|it| it.last_events = Default::default());
                        Next::MeetingPoints(MeetingPoints::default())
                    }
                    Order::Repair => {
                        self.awaits_repair = true;
                        party.end_iterations(1);
                        Next::Iteration
                    }
                    order => begin_chunk(party, order),
                },
                // Line 17, on all links. No rewind follows.
                Next::Simulate => {
                    ready!(party.poll_chunk(send));
                    party.end_iterations(1);
                    Next::Iteration
                }
                // A repair is lines 3 to 5 and 25 to 43, in the place of a chunk. A link whose ends have
                // jumped may be rewound at once.
                Next::MeetingPoints(ref mut exchange) => {
                    ready!(exchange.poll(party, send));
                    for link in &mut party.links {
                        link.settled |=
                            link.events.exchange.is_some_and(|it| it.truncate_to().is_some());
                    }
                    Next::Rewind
                }
                Next::Rewind => {
                    let (start, layout) = (party.iteration_start(), &party.blueprint.layout);
                    let (wave, span) = (layout.part(Part::Rewind), layout.repair_span);
                    ready!(party.poll_rewind(start + wave.start..start + wave.end, send));
                    party.end_iterations(span);
                    Next::Iteration
                }
            };
        }
    }

    /// Does what is due now if that is to begin a chunk, which sends nothing yet.
    #[inline]
    pub(crate) fn approach_chunk<P: Protocol>(&mut self, party: &mut PartyState<P>) {
        if matches!(self.next, Next::Orders)
            && party.wire.now() == party.rounds_of(Phase::Simulate).start
            && let Poll::Ready(order) = self.pass_orders(party, &mut |_, _| {})
            && order != Order::Repair
        {
            self.next = begin_chunk(party, order);
        }
    }

    /// Works out what the party asks for, and starts to pass orders.
    #[inline]
    pub(crate) fn take_status<P: Protocol>(&mut self, party: &mut PartyState<P>) -> Order {
        let status = if self.awaits_repair { Order::Repair } else { status(party) };
        self.orders.begin(status);
        self.next = Next::Orders;
        status
    }

    /// Whether all of the party's checks have gone out, and it waits to take its status.
    #[inline]
    pub(crate) fn has_sent_checks<P: Protocol>(&self, party: &PartyState<P>) -> bool {
        matches!(self.next, Next::Status) && party.wire.next_round() == Some(party.wire.now())
    }

    /// Goes on as if silent orders had passed, up to the round `body`.
    #[inline]
    pub(crate) fn go_without_orders<P: Protocol>(&mut self, party: &mut PartyState<P>, body: u64) {
        let _ = party.wire.wait_until(body);
        self.next = begin_chunk(party, Order::Go);
        if !party.is_in_padding() {
            return;
        }
        // Padding is empty, so it is over already, and only a deep bit would give the next check work.
        party.end_iterations(1);
        let (start, chosen) = (party.iteration_start(), &party.blueprint.parameters);
        let is_idle = party.iteration < chosen.iterations && !is_deep(chosen, party.iteration);
        self.next = if is_idle { Next::Status } else { Next::Iteration };
        let _ = party.wire.listen(start..if is_idle { self.report_round(party) } else { start });
    }

    /// The round in which the party passes its status up, and so first needs it.
    #[inline]
    fn report_round<P: Protocol>(&self, party: &PartyState<P>) -> u64 {
        let step = if party.blueprint.parameters.flags { self.orders.first_round() } else { 0 };
        party.rounds_of(Phase::Flag).start + party.wire.rounds_of(step as u32)
    }

    /// The paper's Algorithm 3 with three values, on the wire. It is ready when the body starts.
    #[inline]
    fn pass_orders<P: Protocol>(
        &mut self,
        party: &mut PartyState<P>,
        send: &mut impl Sink,
    ) -> Poll<Order> {
        let rounds = party.rounds_of(Phase::Flag);
        while let Some(step) = self.orders.next_round().filter(|_| !rounds.is_empty()) {
            let round = rounds.start + party.wire.rounds_of(step as u32);
            let before = round - party.wire.rounds_of(1);
            // A leaf has nobody to tell its order, so it reads that only when the body starts.
            let sleeps_on = self.is_leaf && step > self.orders.first_round();
            ready!(party.wire.listen(before..if sleeps_on { rounds.end } else { round }));
            let wire = RefCell::new(&mut party.wire);
            self.orders.act(
                |port| wire.borrow_mut().flag(port, before),
                |port, order| wire.borrow_mut().signal(port, order.into(), send),
            );
        }
        party.wire.wait_until(rounds.end).map(|()| self.orders.worst_so_far())
    }
}

/// Parties that repair at different times would never meet, so a repair starts only at fixed ones.
fn may_repair<P: Protocol>(party: &PartyState<P>) -> bool {
    let (iteration, span) = (party.iteration, party.blueprint.layout.repair_span);
    iteration.is_multiple_of(span) && iteration + span <= party.blueprint.parameters.iterations
}

/// Begins the next chunk, or the newest again if the order is to retry.
#[inline]
fn begin_chunk<P: Protocol>(party: &mut PartyState<P>, order: Order) -> Next {
    if order == Order::Retry {
        let newest = party.shortest().saturating_sub(1);
        for port in 0..party.links.len() {
            party.links[port].events.retried = true;
            party.truncate(port, newest);
        }
    }
    party.begin_chunk(|_, _| true);
    Next::Simulate
}
