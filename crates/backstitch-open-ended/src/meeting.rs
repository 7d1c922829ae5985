//! What ends an attempt, and is all of a rendezvous: a pilot, a relay and the closing rounds.
//!
//! The pilot is a known pattern on every link. The relay adds up its errors, and hands down the root's
//! decision. The closing words depend on that decision, so parties that heard different ones fail each other.

use std::task::{Poll, ready};

use backstitch::link::{Closing, ClosingShape, Sink, Windows, Wire};
use backstitch::{Ending, Expander, Key, Repetition, Symbols, Tolerance, attempts};
use backstitch_flag_passing::SpanningTree;
use backstitch_hash::Seeds;
use sha2::{Digest, Sha256};

use crate::business::Business;
use crate::estimate::Evidence;
use crate::level::{ByKind, Level};
use crate::line::Line;
use crate::relay::{Relay, RelayPlan, Seat, width};

/// A 1, a silent slot, a 0 and a silent slot, over and over.
const PILOT: Symbols = Symbols::new(0x1111_1111_1111_1111, 0x5555_5555_5555_5555);
/// A pilot is sized to meet this many errors, if that costs no more than the closing rounds do.
const WANTED_ERRORS: f64 = 12.0;
/// It may be longer where that is cheap, up to this many.
const MOST_ERRORS: f64 = 128.0;
/// A pilot that would meet fewer errors says less than the setbacks of an attempt without a code.
const FEW_ERRORS: f64 = 2.0;
/// Its counts have room for this many times the errors that are expected.
const HEADROOM: f64 = 8.0;

/// What a meeting is sized for.
pub(crate) struct Purpose {
    pub(crate) rate: f64,
    pub(crate) noise: Tolerance,
    /// The chance that this noise may spoil the relay, and again the closing rounds.
    pub(crate) failure: f64,
    /// The bits that a pilot may take without adding much to the cost.
    pub(crate) cheap_bits: f64,
    pub(crate) needs_pilot: bool,
    pub(crate) is_rendezvous: bool,
}

/// What all parties know of a meeting.
#[derive(Clone, Copy, Debug)]
pub(crate) struct MeetingPlan {
    pilot_rounds: u64,
    /// The bits of each of the pilot's three counts.
    count_bits: u32,
    /// The bits of the sum of the parties' positions, which only a rendezvous has.
    position_bits: u32,
    relay: RelayPlan,
    code: Repetition,
    windows: Windows,
}

impl MeetingPlan {
    /// Noise is to forge the closing rounds with probability at most 2^-`risk_bits`.
    pub(crate) fn new(tree: &SpanningTree, risk_bits: u32, purpose: &Purpose) -> Self {
        let Purpose { rate, noise, failure, cheap_bits, needs_pilot, is_rendezvous } = *purpose;
        let shape = ClosingShape::new(tree, Ending::Proved, risk_bits);
        let (code, windows) = attempts::shortest_closing(shape, noise, failure);

        let links = tree.network().directed_link_count() as f64;
        let bits =
            (WANTED_ERRORS / rate).min(windows.bits()).max(cheap_bits.min(MOST_ERRORS / rate));
        let has_pilot = needs_pilot || bits * rate >= FEW_ERRORS;
        let pairs = if has_pilot { (bits / links).ceil() } else { 0.0 };
        let count_bits = width((HEADROOM * (pairs * links * rate).ceil()) as u64).min(14);

        let position_bits =
            if is_rendezvous { width(tree.network().party_count() as u64) + 1 } else { 0 };
        let (up, down) = (3 * count_bits + position_bits, Level::BITS + u32::from(is_rendezvous));
        let relay = RelayPlan::new(tree, up.min(63), down, |bits| {
            attempts::lightest_code(noise, failure / bits)
        });
        Self { pilot_rounds: 2 * pairs as u64, count_bits, position_bits, relay, code, windows }
    }

    pub(crate) fn rounds(&self) -> u64 {
        self.pilot_rounds
            + self.relay.rounds()
            + self.windows.symbols() * u64::from(self.code.times())
    }
}

/// One party's side of a meeting.
#[derive(Debug)]
pub(crate) struct Meeting {
    pub(crate) line: Line,
    plan: MeetingPlan,
    pub(crate) start: u64,
    stage: Stage,
}

#[derive(Debug)]
enum Stage {
    /// With the rounds that were started last, and the errors before them.
    Pilot {
        unread: u32,
        errors: ByKind<u64>,
    },
    Relay(Relay),
    Closing {
        closing: Closing,
        seeds: Vec<Seeds>,
        decision: u64,
    },
}

impl Meeting {
    pub(crate) fn new(plan: MeetingPlan, seat: &Seat, start: u64) -> Self {
        let stage = Stage::Pilot { unread: 0, errors: [0; 3] };
        Self { line: Line::new(seat.ports, plan.code, start), plan, start, stage }
    }

    /// It is ready with the decision that the closing rounds have confirmed, or with none once it has failed.
    pub(crate) fn act(
        &mut self,
        tree: &SpanningTree,
        seat: &Seat,
        business: &mut Business,
        send: &mut impl Sink,
    ) -> Poll<Option<u64>> {
        let Self { line, plan, start, stage } = self;
        let pilot_bits = plan.pilot_rounds / 2 * tree.network().directed_link_count() as u64;
        line.act(send, |wire, mut send| {
            loop {
                *stage = match stage {
                    Stage::Pilot { unread, errors } => {
                        let end = *start + plan.pilot_rounds;
                        ready!(pilot(seat, wire, end, unread, errors, &mut send));
                        Stage::Relay(Relay::new(
                            plan.relay,
                            end,
                            plan.pack(*errors, business.position()),
                        ))
                    }
                    Stage::Relay(relay) => {
                        let decide = |sum| {
                            let (pilot, positions) = plan.unpack(sum, pilot_bits);
                            business.decide(pilot, positions, plan.position_bits)
                        };
                        let decision = ready!(relay.poll(seat, wire, decide, &mut send));
                        let Some(keys) = business.closing_keys(decision) else {
                            return Poll::Ready(None);
                        };
                        let seeds =
                            keys.iter().map(|key| Seeds::new(Expander::ChaCha, key)).collect();
                        let closing = Closing::new(&plan.windows, tree, seat.id);
                        Stage::Closing { closing, seeds, decision }
                    }
                    Stage::Closing { closing, seeds, decision } => {
                        let block = |port: usize, label| {
                            let mut block = [0];
                            seeds[port].fill(label, &mut block);
                            block[0]
                        };
                        let closed = closing.poll(&plan.windows, wire, block, &mut send);
                        return closed.map(|closed| closed.ok().map(|()| *decision));
                    }
                };
            }
        })
    }
}

impl MeetingPlan {
    /// One number, so that one sum adds up all its fields. The position may overflow, so it is the highest.
    fn pack(&self, errors: ByKind<u64>, position: u64) -> u64 {
        let most = (1 << self.count_bits) - 1;
        errors.iter().fold(position, |packed, &count| packed << self.count_bits | count.min(most))
    }

    fn unpack(&self, sum: u64, pilot_bits: u64) -> (Option<Evidence>, u64) {
        let counts =
            [2, 1, 0].map(|field| (sum >> (field * self.count_bits)) % (1 << self.count_bits));
        let pilot = (pilot_bits > 0).then(|| Evidence::of_pilot(counts, pilot_bits));
        (pilot, sum >> (3 * self.count_bits))
    }
}

/// Counts the `errors` in the `unread` rounds that have just ended, and sends the pilot on until round `end`.
fn pilot(
    seat: &Seat,
    wire: &mut Wire,
    end: u64,
    unread: &mut u32,
    errors: &mut ByKind<u64>,
    send: &mut impl Sink,
) -> Poll<()> {
    let (now, sent) = (wire.now(), PILOT.take(*unread));
    for port in (0..seat.ports).filter(|_| *unread > 0) {
        let heard = wire.take(Repetition::ONCE, port, now - u64::from(*unread), *unread);
        let flipped = (heard.ones() ^ sent.ones()) & heard.present() & sent.present();
        let slots = [flipped, sent.present() & !heard.present(), heard.present() & !sent.present()];
        (0..3).for_each(|kind| errors[kind] += u64::from(slots[kind].count_ones()));
    }
    *unread = (end - now).min(Symbols::ROUNDS.into()) as u32;
    (0..seat.ports).for_each(|port| send(port, PILOT.take(*unread)));
    wire.listen(now..now + u64::from(*unread))
}

/// A key that only the holders of `key` can work out, and that differs for each list of `facts`.
pub(crate) fn derived_key(key: &Key, facts: &[u64]) -> Key {
    let add = |hash: Sha256, fact: &u64| hash.chain_update(fact.to_le_bytes());
    Key::from_bytes(
        facts.iter().fold(Sha256::new_with_prefix(key.as_bytes()), add).finalize().into(),
    )
}
