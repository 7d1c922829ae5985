//! The gates of a circuit file.

use backstitch_input::{InputError, Limits, excerpt};

use super::header::{Header, check_gates, fault, number};
use super::netlist::{Netlist, Signal};
use super::{BitOrder, Circuit, ONE, ZERO, layout};

/// The output wires that any file may have. A longer file may have one for each of its bytes.
const FREE_OUTPUT_WIRES: usize = 1 << 16;

impl Circuit {
    /// Reads Bristol Fashion or the older Bristol format, told apart by the header.
    ///
    /// The gates are XOR, AND, OR, INV (or NOT), EQ, EQW and MAND, in any letter case. They act in
    /// the file's order, and a wire that is set again holds the later value from then on. An OR costs
    /// one AND. The limit on gates counts each AND of a MAND, and allows three wires for each gate.
    /// `#` and `//` start a comment that runs to the end of its line.
    pub fn parse(text: &str, limits: &Limits) -> Result<Self, InputError> {
        Self::parse_with(text, BitOrder::LowestFirst, limits)
    }

    /// As [`parse`](Self::parse), for a circuit whose inputs and outputs have their bits in `order`.
    pub fn parse_with(text: &str, order: BitOrder, limits: &Limits) -> Result<Self, InputError> {
        let rows = (1..).zip(text.lines().map(without_comment));
        let mut rows = rows.filter(|(_, text)| !text.is_empty()).peekable();
        let header = Header::read(&mut rows, limits)?;
        let mut netlist = Netlist::new(&header, text.len());
        let (claimed, mut gates, mut results) = (header.gates, 0, 0);
        let mut numbers = Vec::new();
        for (line, text) in rows {
            let at_line = |cause| fault(line, cause);
            let gate = GateLine::split(text, &mut numbers).map_err(at_line)?;
            (gates, results) = (gates + 1, results + gate.outputs.len() as u64);
            if gates > claimed {
                let cause = format!("this is gate {gates}, but the header's count is {claimed}");
                return Err(at_line(cause));
            }
            check_gates(results, limits).map_err(at_line)?;
            gate.add_to(&mut netlist).map_err(at_line)?;
        }
        if gates < claimed {
            let cause =
                format!("the header's count of gates is {claimed}, but the file has {gates}");
            return Err(fault(header.line, cause));
        }
        let outputs = output_signals(&header, &mut netlist, text.len())?;
        let mut circuit = layout::arrange(header, netlist.signals, &outputs);
        if order == BitOrder::HighestFirst {
            circuit.reverse_bits();
        }
        Ok(circuit)
    }
}

fn without_comment(line: &str) -> &str {
    let mark = line.bytes().position(|byte| byte == b'#' || byte == b'/');
    let start = mark.filter(|&at| line[at..].starts_with('#') || line[at..].starts_with("//"));
    line[..start.unwrap_or(line.len())].trim()
}

/// The outputs are on the last wires.
fn output_signals(
    header: &Header,
    netlist: &mut Netlist,
    file_bytes: usize,
) -> Result<Vec<u32>, InputError> {
    let count: usize = header.output_widths.iter().sum();
    // Inputs may double as outputs, so without this a header alone could ask for much memory.
    if count > file_bytes.max(FREE_OUTPUT_WIRES) {
        let cause = format!("the outputs take {count} wires, far more than the gates set");
        return Err(fault(header.output_line, cause));
    }
    let wires = header.wires;
    let unset =
        |wire| format!("no gate sets wire {wire}, which is an output if there are {wires} wires");
    let signal = |wire| netlist.read(wire).map_err(|_| fault(header.line, unset(wire)));
    (wires - count as u64..wires).map(signal).collect()
}

#[derive(Clone, Copy)]
enum Operation {
    Xor,
    And,
    Or,
    Invert,
    Constant,
    Copy,
    ManyAnds,
}

const OPERATIONS: [(&str, Operation); 8] = [
    ("XOR", Operation::Xor),
    ("AND", Operation::And),
    ("OR", Operation::Or),
    ("INV", Operation::Invert),
    ("NOT", Operation::Invert),
    ("EQ", Operation::Constant),
    ("EQW", Operation::Copy),
    ("MAND", Operation::ManyAnds),
];

/// A line `INPUTS OUTPUTS WIRE... NAME` whose counts fit its wires and its name.
struct GateLine<'a> {
    operation: Operation,
    inputs: &'a [u64],
    outputs: &'a [u64],
}

impl<'a> GateLine<'a> {
    fn split(text: &str, numbers: &'a mut Vec<u64>) -> Result<Self, String> {
        let mut words = text.split_whitespace();
        let last = words.next_back().unwrap_or_default();
        let known = OPERATIONS.iter().find(|(name, _)| name.eq_ignore_ascii_case(last));
        let &(name, operation) = known.ok_or_else(|| {
            format!("a gate ends in XOR, AND, OR, INV, EQ, EQW or MAND, not `{}`", excerpt(last))
        })?;
        numbers.clear();
        for word in words {
            numbers.push(number(word)?);
        }
        let (operands, form) = match operation {
            Operation::Xor | Operation::And | Operation::Or => (2, "2 1 IN IN OUT"),
            Operation::Invert | Operation::Copy => (1, "1 1 IN OUT"),
            Operation::Constant => (1, "1 1 BIT OUT"),
            Operation::ManyAnds => (2, "2N N LEFT... RIGHT... OUT..."),
        };
        let (counts, wires) = numbers.split_at(numbers.len().min(2));
        let results = match operation {
            Operation::ManyAnds => (wires.len() / 3).max(1),
            _ => 1,
        };
        let inputs = operands * results;
        if counts != [inputs as u64, results as u64] || wires.len() != inputs + results {
            return Err(format!("expected `{form} {name}`, found `{}`", excerpt(text)));
        }
        let (inputs, outputs) = wires.split_at(inputs);
        Ok(Self { operation, inputs, outputs })
    }

    fn add_to(&self, netlist: &mut Netlist) -> Result<(), String> {
        let signal = match (self.operation, self.inputs[0]) {
            (Operation::And | Operation::ManyAnds, _) => return self.add_ands(netlist),
            (Operation::Xor, left) => {
                let operands = [netlist.read(left)?, netlist.read(self.inputs[1])?];
                netlist.push(Signal::Xor(operands))
            }
            (Operation::Or, left) => {
                let operands = [netlist.read(left)?, netlist.read(self.inputs[1])?];
                let parts = [Signal::Xor, Signal::And].map(|gate| netlist.push(gate(operands)));
                netlist.push(Signal::Xor(parts))
            }
            (Operation::Invert, wire) => {
                let operands = [netlist.read(wire)?, ONE];
                netlist.push(Signal::Xor(operands))
            }
            (Operation::Copy, wire) => netlist.read(wire)?,
            (Operation::Constant, 0) => ZERO,
            (Operation::Constant, 1) => ONE,
            (Operation::Constant, other) => {
                return Err(format!("EQ sets a wire to 0 or 1, not to {other}"));
            }
        };
        netlist.write(self.outputs[0], signal)
    }

    /// The ANDs of one line act at once: none sees another's result.
    fn add_ands(&self, netlist: &mut Netlist) -> Result<(), String> {
        let (left, right) = self.inputs.split_at(self.outputs.len());
        let and = |(&left, &right)| {
            let operands = [netlist.read(left)?, netlist.read(right)?];
            Ok(netlist.push(Signal::And(operands)))
        };
        let results: Vec<u32> = left.iter().zip(right).map(and).collect::<Result<_, String>>()?;
        self.outputs.iter().zip(results).try_for_each(|(&wire, signal)| netlist.write(wire, signal))
    }
}
