//! Sorts signals into layers, and gives each a slot for as long as it is needed.

use super::header::Header;
use super::netlist::Signal;
use super::{Circuit, Gate, Layer, ONE, Port, ZERO};

pub(super) fn arrange(header: Header, signals: Vec<Signal>, outputs: &[u32]) -> Circuit {
    let (mut gates, layers) = sort_into_layers(&signals);
    let mut slots = Slots::new(signals.len(), &gates, outputs);
    let inputs = load_inputs(&header.input_widths, &signals, &mut slots);
    for layer in &layers {
        gates[layer.xors.clone()].chunks_mut(1).for_each(|gate| slots.place(gate));
        slots.place(&mut gates[layer.ands.clone()]);
    }
    Circuit {
        inputs,
        output_widths: header.output_widths,
        output_slots: outputs.iter().map(|&signal| slots.of_signal[signal as usize]).collect(),
        slots: slots.count as usize,
        gates,
        layers,
    }
}

/// A counting sort. Stage 2d has the XOR gates behind d ANDs, and stage 2d + 1 the ANDs behind d.
fn sort_into_layers(signals: &[Signal]) -> (Vec<Gate>, Vec<Layer>) {
    let mut stages: Vec<u32> = Vec::with_capacity(signals.len());
    let mut sizes = vec![0; 2];
    for signal in signals {
        let (Signal::Xor(operands) | Signal::And(operands)) = signal else {
            stages.push(0);
            continue;
        };
        let [left, right] = operands.map(|operand| stages[operand as usize].div_ceil(2));
        let stage = 2 * left.max(right) + u32::from(matches!(signal, Signal::And(_)));
        sizes.resize(sizes.len().max(2 * stage.div_ceil(2) as usize + 2), 0);
        sizes[stage as usize] += 1;
        stages.push(stage);
    }
    let (mut end, mut earlier_ands) = (0, 0);
    let layer = |&[xors, ands]: &[usize; 2]| {
        let middle = end + xors;
        let layer = Layer { xors: end..middle, ands: middle..middle + ands, earlier_ands };
        (end, earlier_ands) = (middle + ands, earlier_ands + ands);
        layer
    };
    let layers: Vec<Layer> = sizes.as_chunks().0.iter().map(layer).collect();
    let mut next: Vec<usize> = layers.iter().flat_map(|l| [l.xors.start, l.ands.start]).collect();
    let mut gates = vec![Gate { operands: [ZERO; 2], out: ZERO }; end];
    for (out, (signal, stage)) in (0..).zip(signals.iter().zip(stages)) {
        if let Signal::Xor(operands) | Signal::And(operands) = *signal {
            gates[next[stage as usize]] = Gate { operands, out };
            next[stage as usize] += 1;
        }
    }
    (gates, layers)
}

fn load_inputs(widths: &[usize], signals: &[Signal], slots: &mut Slots) -> Vec<Port> {
    let mut ports = Vec::new();
    let mut first_wires = Vec::new();
    let mut next_wire = 0;
    for &width in widths {
        ports.push(Port { width, loads: Vec::new() });
        first_wires.push(next_wire);
        next_wire += width as u32;
    }
    for (position, signal) in (0..).zip(signals) {
        if let Signal::Input { wire } = *signal {
            let input = first_wires.partition_point(|&first| first <= wire) - 1;
            ports[input].loads.push((wire - first_wires[input], slots.take(position)));
        }
    }
    ports
}

struct Slots {
    of_signal: Vec<u32>,
    /// How often each signal is still to be read.
    readers: Vec<u32>,
    free: Vec<u32>,
    count: u32,
}

impl Slots {
    fn new(signals: usize, gates: &[Gate], outputs: &[u32]) -> Self {
        let mut readers = vec![0; signals];
        let operands = gates.iter().flat_map(|gate| &gate.operands);
        for &signal in operands.chain(outputs).chain(&[ZERO, ONE]) {
            readers[signal as usize] += 1;
        }
        let mut slots = Self { of_signal: vec![0; signals], readers, free: Vec::new(), count: 0 };
        slots.take(ZERO);
        slots.take(ONE);
        slots
    }

    fn take(&mut self, signal: u32) -> u32 {
        let slot = self.free.pop().unwrap_or(self.count);
        self.count = self.count.max(slot + 1);
        self.of_signal[signal as usize] = slot;
        slot
    }

    /// Turns the signals of gates that act at once into slots.
    fn place(&mut self, gates: &mut [Gate]) {
        for operand in gates.iter_mut().flat_map(|gate| &mut gate.operands) {
            let signal = *operand as usize;
            *operand = self.of_signal[signal];
            self.readers[signal] -= 1;
            if self.readers[signal] == 0 {
                self.free.push(*operand);
            }
        }
        for gate in gates {
            let unread = self.readers[gate.out as usize] == 0;
            gate.out = self.take(gate.out);
            if unread {
                self.free.push(gate.out);
            }
        }
    }
}
