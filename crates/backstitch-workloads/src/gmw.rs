//! One party's evaluation of a circuit on XOR shares.
//!
//! XOR gates are local. For z = x AND y, with a dealt triple c = a AND b, the parties open
//! d = x XOR a and e = y XOR b, and then z = c XOR (d AND b) XOR (e AND a) XOR (d AND e) is linear in
//! the shares. The outputs are opened last.

use std::sync::Arc;

use backstitch_flag_passing::SpanningTree;
use backstitch_network::PartyId;
use rand_core::Rng;

use crate::circuit::ONE;
use crate::input::Triples;
use crate::{Circuit, Input, Output, Value, bits};

/// Each party's shares of a triple for every AND gate.
pub(crate) fn deal(and_gates: usize, parties: usize, rng: &mut impl Rng) -> Vec<Arc<[Triples]>> {
    let blocks = and_gates.div_ceil(64);
    let valid = |_| {
        let (a, b) = (rng.next_u64(), rng.next_u64());
        [a, b, a & b]
    };
    let mut remainder: Vec<Triples> = (0..blocks).map(valid).collect();
    let mut split_off = |remainder: &mut Triples| {
        let share = [rng.next_u64(), rng.next_u64(), rng.next_u64()];
        bits::xor(remainder, &share);
        share
    };
    let mut shares: Vec<Arc<[Triples]>> =
        (1..parties).map(|_| remainder.iter_mut().map(&mut split_off).collect()).collect();
    shares.push(remainder.into());
    shares
}

#[derive(Debug)]
pub(crate) struct Shares {
    pub(crate) me: PartyId,
    /// The shares of the wires that are still needed.
    slots: Vec<u64>,
    /// What is being opened: d and e of each AND gate of the layer in turn, or the outputs.
    pub(crate) opening: Vec<u64>,
    layer: usize,
    triples: Arc<[Triples]>,
}

impl Shares {
    /// An input's owner holds it as its share, and the others hold zeros.
    pub(crate) fn new(circuit: &Circuit, parties: usize, me: PartyId, input: &Input) -> Self {
        let mut slots = vec![0; circuit.slots.div_ceil(64)];
        bits::set(&mut slots, ONE as usize, me == SpanningTree::ROOT);
        let owned = circuit.inputs.iter().skip(me.index()).step_by(parties);
        for (port, value) in owned.filter(|port| port.width > 0).zip(&input.values) {
            for &(bit, slot) in &port.loads {
                bits::set(&mut slots, slot as usize, bits::get(value.words(), bit as usize));
            }
        }
        let triples = input.triples.clone();
        let mut shares = Self { me, slots, opening: Vec::new(), layer: 0, triples };
        shares.begin_layer(circuit);
        shares
    }

    /// Goes on to the next opening, now that `opening` holds the XOR of all parties' shares.
    pub(crate) fn opened(&mut self, circuit: &Circuit) {
        let (first, ands) = circuit.ands(self.layer);
        if ands.is_empty() {
            return;
        }
        let one = bits::get(&self.slots, ONE as usize);
        for (index, gate) in ands.iter().enumerate() {
            let [a, b, c] = self.triple(first + index);
            let [d, e] = [0, 1].map(|side| bits::get(&self.opening, 2 * index + side));
            bits::set(&mut self.slots, gate.out as usize, c ^ (d & b) ^ (e & a) ^ (d & e & one));
        }
        self.layer += 1;
        self.begin_layer(circuit);
    }

    fn begin_layer(&mut self, circuit: &Circuit) {
        for gate in circuit.xors(self.layer) {
            let [x, y] = gate.operands.map(|slot| bits::get(&self.slots, slot as usize));
            bits::set(&mut self.slots, gate.out as usize, x ^ y);
        }
        self.opening.clear();
        self.opening.resize(circuit.opening_bits(self.layer).div_ceil(64), 0);
        let (first, ands) = circuit.ands(self.layer);
        for (index, gate) in ands.iter().enumerate() {
            let triple = self.triple(first + index);
            for (side, (&slot, mask)) in gate.operands.iter().zip(triple).enumerate() {
                let masked = bits::get(&self.slots, slot as usize) ^ mask;
                bits::set(&mut self.opening, 2 * index + side, masked);
            }
        }
        if ands.is_empty() {
            for (index, &slot) in circuit.output_slots.iter().enumerate() {
                bits::set(&mut self.opening, index, bits::get(&self.slots, slot as usize));
            }
        }
    }

    #[inline]
    fn triple(&self, gate: usize) -> [bool; 3] {
        self.triples[gate / 64].map(|word| word >> (gate % 64) & 1 == 1)
    }

    pub(crate) fn output(&self, circuit: &Circuit) -> Output {
        let mut first = 0;
        let value = |&width: &usize| {
            let mut words = vec![0; width.div_ceil(64)];
            for bit in 0..width {
                bits::set(&mut words, bit, bits::get(&self.opening, first + bit));
            }
            first += width;
            Value::from_words(width, words)
        };
        Output(circuit.output_widths.iter().filter(|&&width| width > 0).map(value).collect())
    }
}

impl Clone for Shares {
    fn clone(&self) -> Self {
        let Self { slots, opening, triples, .. } = self;
        Self { slots: slots.clone(), opening: opening.clone(), triples: triples.clone(), ..*self }
    }

    fn clone_from(&mut self, source: &Self) {
        self.slots.clone_from(&source.slots);
        self.opening.clone_from(&source.opening);
        (self.me, self.layer) = (source.me, source.layer);
        if !Arc::ptr_eq(&self.triples, &source.triples) {
            self.triples = source.triples.clone();
        }
    }
}
