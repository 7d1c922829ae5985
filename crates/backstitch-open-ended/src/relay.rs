//! A sum up the tree, and the root's answer down it.
//!
//! Both go lowest bit first, and each party passes a bit on as soon as it has it. So the time is the
//! tree's height, twice, plus the bits. Nothing here is checked: the closing rounds do that.

use std::task::{Poll, ready};

use backstitch::link::{Sink, Wire};
use backstitch::{PartyId, Repetition, Symbols};
use backstitch_flag_passing::SpanningTree;

/// A party's place in the tree, by port.
#[derive(Clone, Debug)]
pub(crate) struct Seat {
    pub(crate) id: PartyId,
    pub(crate) ports: usize,
    parent: Option<usize>,
    children: Box<[usize]>,
    depth: u64,
}

impl Seat {
    pub(crate) fn new(tree: &SpanningTree, id: PartyId) -> Self {
        let port = |other| tree.network().port(id, other);
        Self {
            id,
            ports: tree.network().neighbours(id).len(),
            parent: tree.parent(id).and_then(port),
            children: tree.children(id).filter_map(port).collect(),
            depth: tree.depth(id) as u64,
        }
    }
}

/// What all parties know of a relay.
#[derive(Clone, Copy, Debug)]
pub(crate) struct RelayPlan {
    pub(crate) code: Repetition,
    pub(crate) height: u64,
    pub(crate) up_bits: u32,
    pub(crate) down_bits: u32,
}

impl RelayPlan {
    pub(crate) fn rounds(&self) -> u64 {
        self.rounds_before(self.up_bits + self.down_bits - 1, self.height)
    }

    /// When a party at `depth` passes on a `bit`, counted through the sum and then the answer.
    fn rounds_before(&self, bit: u32, depth: u64) -> u64 {
        let symbols = match self.up_bits {
            0 => depth + u64::from(bit),
            up_bits if bit < up_bits => self.height - depth + u64::from(bit),
            _ => self.height + depth + u64::from(bit) - 1,
        };
        symbols * u64::from(self.code.times())
    }
}

/// One party's side of a relay.
#[derive(Debug)]
pub(crate) struct Relay {
    plan: RelayPlan,
    start: u64,
    bit: u32,
    sum: u64,
    /// By port, the part of the sum that was sent or heard there.
    pub(crate) sums: Box<[u64]>,
    answer: u64,
}

impl Relay {
    /// The party adds `share` to the sum.
    pub(crate) fn new(plan: RelayPlan, seat: &Seat, start: u64, share: u64) -> Self {
        Self { plan, start, bit: 0, sum: share, sums: vec![0; seat.ports].into(), answer: 0 }
    }

    /// It is ready with the answer when the relay's rounds are over. The root calls `decide` with the sum.
    pub(crate) fn poll(
        &mut self,
        seat: &Seat,
        wire: &mut Wire,
        mut decide: impl FnMut(u64) -> u64,
        send: &mut impl Sink,
    ) -> Poll<u64> {
        let RelayPlan { code, up_bits, down_bits, .. } = self.plan;
        while self.bit < up_bits + down_bits {
            let now = self.start + self.plan.rounds_before(self.bit, seat.depth);
            let before = now.saturating_sub(code.times().into());
            ready!(wire.listen(before..now));
            let mut heard = |port| wire.take(code, port, before, 1).ones();
            let (bit, ports) = match self.bit.checked_sub(up_bits) {
                None => {
                    for &port in &seat.children {
                        let part = heard(port) << self.bit;
                        (self.sum, self.sums[port]) =
                            (self.sum.wrapping_add(part), self.sums[port] | part);
                    }
                    seat.parent.inspect(|&port| self.sums[port] |= self.sum & 1 << self.bit);
                    (self.sum >> self.bit, seat.parent.as_slice())
                }
                Some(bit) => {
                    match seat.parent {
                        Some(port) => self.answer |= heard(port) << bit,
                        None if bit == 0 => self.answer = decide(self.sum % (1 << up_bits)),
                        None => {}
                    }
                    (self.answer >> bit, &*seat.children)
                }
            };
            ports.iter().for_each(|&port| wire.send(code, port, Symbols::bits(bit, 1), send));
            self.bit += 1;
        }
        wire.wait_until(self.start + self.plan.rounds()).map(|()| self.answer)
    }
}

/// The bits that any number up to `most` fits into.
pub(crate) fn width(most: u64) -> u32 {
    u64::BITS - most.leading_zeros()
}
