//! A circuit as a list of signals, each set once, while its file is being read.

use std::collections::HashMap;

use super::header::Header;

/// A constant, an input bit or a gate's result. Operands are positions of earlier signals.
#[derive(Clone, Copy)]
pub(super) enum Signal {
    Constant,
    Input { wire: u32 },
    Xor([u32; 2]),
    And([u32; 2]),
}

pub(super) struct Netlist {
    /// The constants come first, at the positions of their slots.
    pub(super) signals: Vec<Signal>,
    wires: u64,
    input_wires: u64,
    /// The signal on each wire below `near_wires`, grown as wires are set.
    near: Vec<Option<u32>>,
    near_wires: usize,
    /// The signals on the other wires, so that a few large numbers cost no large table.
    far: HashMap<usize, u32>,
}

impl Netlist {
    pub(super) fn new(header: &Header, file_bytes: usize) -> Self {
        Self {
            signals: vec![Signal::Constant; 2],
            wires: header.wires,
            input_wires: header.input_widths.iter().sum::<usize>() as u64,
            near: Vec::new(),
            near_wires: file_bytes / 4,
            far: HashMap::new(),
        }
    }

    pub(super) fn push(&mut self, signal: Signal) -> u32 {
        self.signals.push(signal);
        self.signals.len() as u32 - 1
    }

    /// The signal now on `wire`. An input wire gets one when it is first read.
    pub(super) fn read(&mut self, wire: u64) -> Result<u32, String> {
        let index = self.index(wire)?;
        let known = match index < self.near_wires {
            true => self.near.get(index).copied().flatten(),
            false => self.far.get(&index).copied(),
        };
        if let Some(signal) = known {
            return Ok(signal);
        }
        if wire >= self.input_wires {
            return Err(format!("wire {wire} is read before it is set"));
        }
        let signal = self.push(Signal::Input { wire: wire as u32 });
        self.write(wire, signal).map(|()| signal)
    }

    pub(super) fn write(&mut self, wire: u64, signal: u32) -> Result<(), String> {
        let index = self.index(wire)?;
        if index < self.near_wires {
            self.near.resize(self.near.len().max(index + 1), None);
            self.near[index] = Some(signal);
        } else {
            self.far.insert(index, signal);
        }
        Ok(())
    }

    fn index(&self, wire: u64) -> Result<usize, String> {
        if wire >= self.wires {
            let last = self.wires - 1;
            return Err(format!("there is no wire {wire}: the header allows wires 0 to {last}"));
        }
        Ok(wire as usize)
    }
}
