//! How large a workload is, from the numbers of parties and links alone.

use backstitch_input::{Limit, LimitError, Limits};
use backstitch_protocol::{Algorithm, Protocol, Scheduled};

use crate::{Circuit, mix};

/// The sizes of a workload, known before its network is built. What depends on the shape of the
/// network is an upper bound.
#[derive(Clone, Copy, Debug, Default)]
#[doc(hidden)]
pub struct Dimensions {
    /// The bits sent without noise.
    pub bits: u64,
    /// How often the body of the schedule runs.
    pub laps: u64,
    /// The messages of that body.
    pub messages: u64,
    /// Its steps.
    pub steps: u64,
    /// The steps of it that a party takes part in, summed over the parties.
    pub turns: u64,
    /// The messages of the busiest step.
    pub widest_step: u64,
    /// The bits of the longest message.
    pub longest_message: u64,
    /// The bytes that one party's state keeps on the heap.
    pub state_bytes: u64,
    /// The bytes of one party's input.
    pub input_bytes: u64,
    /// The bytes of one party's output.
    pub output_bytes: u64,
}

impl Dimensions {
    /// Those of [`Workload::mix`](crate::Workload::mix).
    pub fn mix(rounds: u64, parties: u64, links: u64) -> Self {
        let messages = links.saturating_mul(2);
        Self {
            steps: 1,
            turns: parties,
            widest_step: messages,
            ..Self::of_single_bits(messages, rounds)
        }
    }

    /// Those of an `algorithm` in its slots, without what its values keep on the heap.
    pub fn slotted(algorithm: &impl Algorithm, parties: u64, links: u64) -> Self {
        let full = Self::mix(algorithm.steps(), parties, links);
        let slot = (algorithm.bits() as u64).saturating_add(1);
        Self { bits: full.bits.saturating_mul(slot), longest_message: slot, ..full }
    }

    /// Those of [`Workload::bounce`](crate::Workload::bounce).
    pub fn bounce(laps: u64, parties: u64) -> Self {
        let messages = parties.saturating_mul(parties - 1).saturating_mul(2);
        let turns = messages.saturating_mul(2);
        Self { steps: messages, turns, widest_step: 1, ..Self::of_single_bits(messages, laps) }
    }

    /// Those of [`Workload::sum`](crate::Workload::sum).
    pub fn sum(bits: u64, parties: u64) -> Self {
        let bytes = bytes_of(bits);
        let sweep = Self::of_sweeps(parties, 1, bits, bits);
        Self { state_bytes: bytes, input_bytes: bytes, output_bytes: bytes, ..sweep }
    }

    /// Those of [`Workload::circuit`](crate::Workload::circuit).
    pub fn circuit(circuit: &Circuit, parties: u64) -> Self {
        let openings = || circuit.openings().map(|bits| bits as u64);
        let longest = openings().max().unwrap_or(0);
        // A value takes its list's entry and an allocation.
        let value = |width: usize| bytes_of(width as u64) + 48;
        let inputs: u64 = circuit.inputs.iter().map(|port| value(port.width)).sum();
        Self {
            state_bytes: 128 + bytes_of(circuit.slots as u64) + bytes_of(longest),
            input_bytes: 3 * bytes_of(circuit.and_gates() as u64) + inputs.div_ceil(parties),
            output_bytes: circuit.output_widths.iter().map(|&width| value(width)).sum(),
            ..Self::of_sweeps(parties, openings().len() as u64, openings().sum(), longest)
        }
    }

    /// Those of any protocol, from its schedule. What its values keep on the heap cannot be seen.
    pub fn of<P: Protocol>(scheduled: &Scheduled<P>) -> Self {
        let mut sizes = Self {
            bits: scheduled.bits(),
            laps: scheduled.laps(),
            state_bytes: size_of::<P::State>() as u64,
            input_bytes: size_of::<P::Input>() as u64,
            output_bytes: size_of::<P::Output>() as u64,
            ..Self::default()
        };
        let parties = scheduled.network().party_count() as u64;
        for (step, _) in scheduled.steps() {
            let messages = step.len() as u64;
            let longest = u64::from(step[0].1);
            sizes.messages += messages;
            sizes.steps += 1;
            sizes.turns += parties.min(2 * messages);
            sizes.widest_step = sizes.widest_step.max(messages);
            sizes.longest_message = sizes.longest_message.max(longest);
        }
        sizes
    }

    /// Refuses a protocol past the limits on its messages and bits.
    pub fn check(&self, limits: &Limits) -> Result<(), LimitError> {
        limits.check(Limit::ProtocolMessages, self.messages)?;
        limits.check(Limit::ProtocolBits, self.bits)
    }

    fn of_single_bits(messages: u64, laps: u64) -> Self {
        let (bits, bytes) = (messages.saturating_mul(laps), bytes_of(mix::WIDTH as u64));
        Self {
            bits,
            laps,
            messages,
            longest_message: 1,
            input_bytes: bytes,
            output_bytes: bytes,
            ..Self::default()
        }
    }

    /// For `sweeps` sweeps whose widths add up to `bits`. A line has the most steps and turns.
    fn of_sweeps(parties: u64, sweeps: u64, bits: u64, longest_message: u64) -> Self {
        let in_sweep = (parties - 1).saturating_mul(2);
        let messages = in_sweep.saturating_mul(sweeps);
        Self {
            bits: in_sweep.saturating_mul(bits),
            laps: 1,
            messages,
            steps: messages,
            turns: messages.saturating_mul(2),
            widest_step: parties - 1,
            longest_message,
            ..Self::default()
        }
    }
}

fn bytes_of(bits: u64) -> u64 {
    bits.div_ceil(64) * 8
}
