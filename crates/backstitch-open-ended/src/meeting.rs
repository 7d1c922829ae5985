//! What ends an attempt: a pilot, a relay and the closing rounds. A rendezvous has the last two.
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

/// What all parties know of a meeting.
#[derive(Clone, Copy, Debug)]
pub(crate) struct MeetingPlan {
    pilot_rounds: u64,
    /// The bits of the pilot in the whole network, and the width of each of its three counts.
    pilot_bits: u64,
    count_bits: u32,
    relay: RelayPlan,
    code: Repetition,
    windows: Windows,
}

/// What a meeting must bear.
#[derive(Clone, Copy)]
pub(crate) struct Strength<'a> {
    pub(crate) tree: &'a SpanningTree,
    pub(crate) noise: Tolerance,
    /// The chance that this noise may spoil a relay, and again the closing rounds.
    pub(crate) failure: f64,
    /// Any noise may forge the closing rounds with at most 2 to the minus this.
    pub(crate) risk_bits: u32,
}

impl Strength<'_> {
    pub(crate) fn relay(self, up_bits: u32, down_bits: u32) -> RelayPlan {
        let bits = (self.tree.network().party_count() - 1) as f64 * f64::from(up_bits + down_bits);
        let code = attempts::lightest_code(self.noise, self.failure / bits);
        RelayPlan { code, height: self.tree.height() as u64, up_bits, down_bits }
    }

    /// A window of the rendezvous. It has no pilot, and adds up the parties' positions.
    pub(crate) fn window(self) -> MeetingPlan {
        let shape = ClosingShape::new(self.tree, Ending::Proved, self.risk_bits);
        let (code, windows) = attempts::shortest_closing(shape, self.noise, self.failure);
        let relay =
            self.relay(width(self.tree.network().party_count() as u64) + 1, Level::BITS + 1);
        MeetingPlan { pilot_rounds: 0, pilot_bits: 0, count_bits: 0, relay, code, windows }
    }

    /// The end of an attempt at this `rate`. Its pilot may always take `cheap_bits`.
    pub(crate) fn commit(self, rate: f64, cheap_bits: f64, needs_pilot: bool) -> MeetingPlan {
        let (plain, links) = (self.window(), self.tree.network().directed_link_count() as u64);
        let wanted = (WANTED_ERRORS / rate).min(plain.windows.bits());
        let bits = wanted.max(cheap_bits.min(MOST_ERRORS / rate));
        let has_pilot = needs_pilot || bits * rate >= FEW_ERRORS;
        let pairs = if has_pilot { (bits as u64).div_ceil(links) } else { 0 };
        let expected = ((pairs * links) as f64 * rate).ceil();
        let count_bits = width((HEADROOM * expected) as u64).min(u64::BITS / 3);
        let relay = self.relay(3 * count_bits, Level::BITS);
        MeetingPlan {
            pilot_rounds: 2 * pairs,
            pilot_bits: pairs * links,
            count_bits,
            relay,
            ..plain
        }
    }
}

impl MeetingPlan {
    pub(crate) fn rounds(&self) -> u64 {
        let closing = self.windows.symbols() * u64::from(self.code.times());
        self.pilot_rounds + self.relay.rounds() + closing
    }

    /// A party's counts as one number, so that one sum adds up all three.
    fn packed(&self, errors: ByKind<u64>) -> u64 {
        let most = (1 << self.count_bits) - 1;
        errors.iter().fold(0, |packed, &count| packed << self.count_bits | count.min(most))
    }

    /// What the `sum` of those numbers shows, if there is a pilot.
    pub(crate) fn pilot(&self, sum: u64) -> Option<Evidence> {
        let count = |field: u32| (sum >> (field * self.count_bits)) % (1 << self.count_bits);
        (self.pilot_bits > 0).then(|| Evidence::of_pilot([2, 1, 0].map(count), self.pilot_bits))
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
        line.act(send, |wire, mut send| {
            loop {
                *stage = match stage {
                    Stage::Pilot { unread, errors } => {
                        let end = *start + plan.pilot_rounds;
                        ready!(pilot(seat, wire, end, unread, errors, &mut send));
                        let share = plan.packed(*errors) + business.position();
                        Stage::Relay(Relay::new(plan.relay, seat, end, share))
                    }
                    Stage::Relay(relay) => {
                        let decide = |sum| business.decide(plan, sum);
                        let decision = ready!(relay.poll(seat, wire, decide, &mut send));
                        let Some(keys) = business.closing_keys(decision, &relay.sums) else {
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
