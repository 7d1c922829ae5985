//! The bytes that each part of a run takes, with the allocator's own.
//!
//! They are address space, which `ulimit -v` counts and which is never less than resident memory.
//! `cargo xtask bench` holds the sum against measured peaks.

use backstitch::link::{Closing, Transcript, Wire};
use backstitch::{BaselineParty, PORT_BYTES, Party, Runner};
use backstitch_protocol::Rewindable;
use backstitch_workloads::{Dimensions, Workload};

use super::{Memory, PAGE_RECORDING_BYTES, Purpose, Work};

/// The program, its libraries and its stack.
const PROGRAM: f64 = 25e6;
/// The least that an allocation takes.
const ALLOCATION: f64 = 32.0;
/// A list that grows by a quarter at a time, with the holes that it leaves.
const GROWN: f64 = 1.35;

/// All that a scenario's memory depends on.
#[derive(Clone, Copy)]
pub(crate) struct Sizes {
    pub(super) parties: f64,
    /// The ends of links, which are as many as the directed links.
    pub(super) ends: f64,
    pub(super) most_ports: f64,
    pub(super) protocol: Dimensions,
    /// `None` for a baseline.
    pub(super) coded: Option<Coded>,
    /// The parties' names and the circuit.
    pub(super) text_bytes: f64,
    pub(super) script_bytes: f64,
    /// The most rounds of the protocol that go out on a link in one go, under its code.
    pub(super) block_rounds: f64,
    /// What codes by link take, beyond one code for all.
    pub(super) link_code_bytes: f64,
    pub(super) noisy_share: f64,
}

/// What a scheme adds.
#[derive(Clone, Copy, Default)]
pub(super) struct Coded {
    pub(super) chunks: f64,
    pub(super) iterations: f64,
    pub(super) cut_bytes: f64,
    /// The bits in all transcripts, counted at their senders.
    pub(super) recorded_bits: f64,
    /// About the bits that all parties send for one chunk; 0 before the tuner has chosen.
    pub(super) coded_chunk_bits: f64,
    /// What `ripple` keeps at each end in the place of a transcript; 0 under other variants.
    pub(super) tape_bytes: f64,
    /// The most rounds of a check that go out on a link in one go.
    pub(super) check_rounds: f64,
    /// The rounds of the key exchange.
    pub(super) opening_rounds: u64,
    /// The words of the closing rounds, in the whole network.
    pub(super) closing_words: f64,
}

impl Sizes {
    pub(crate) fn memory(&self, purpose: Purpose) -> Memory {
        let loaded = self.loaded();
        let run = self.inputs() + self.participants() + self.engine() + self.outputs();
        let run = run + self.noiseless() + self.watchers(purpose);
        let work = match purpose.work {
            Work::Tune => 0.0,
            Work::Party => 2.0 * self.inputs() + self.participants() * self.most_ports / self.ends,
            Work::Simulate => run.max(self.printing(purpose)),
            Work::Live => run + self.parties * (loaded + self.scheduling()),
        };
        let peak = PROGRAM + purpose.beside as f64 + loaded + work.max(self.scheduling());
        Memory { loaded: loaded as u64, run: run as u64, peak: peak as u64 }
    }

    /// The network, the files, the schedule by step and by party, and the chunks.
    fn loaded(&self) -> f64 {
        let Dimensions { messages, steps, turns, .. } = self.protocol;
        let network = 8.0 * self.ends + 72.0 * self.parties;
        let files = 2.0 * self.text_bytes + 10.0 * self.script_bytes;
        let schedule = 40.0 * messages as f64 + 32.0 * steps as f64 + 36.0 * turns as f64;
        let cut = self.coded.map_or(0.0, |coded| coded.cut_bytes);
        network + files + schedule + 104.0 * self.parties + cut
    }

    /// What is held only while the schedule is arranged or tuned for.
    fn scheduling(&self) -> f64 {
        let Dimensions { messages, steps, widest_step, .. } = self.protocol;
        let written = 32.0 * messages as f64 + 16.0 * steps as f64 + 40.0 * widest_step as f64;
        written + 80.0 * self.parties + if self.coded.is_some() { 24.0 * self.ends } else { 0.0 }
    }

    fn inputs(&self) -> f64 {
        self.parties * (48.0 + 3.0 * ALLOCATION + self.protocol.input_bytes as f64)
    }

    fn outputs(&self) -> f64 {
        self.parties * (24.0 + 2.0 * ALLOCATION + self.protocol.output_bytes as f64)
    }

    /// All parties' inboxes, or all their outboxes.
    fn boxes(&self) -> f64 {
        let Dimensions { widest_step, longest_message, messages, .. } = self.protocol;
        let slots = (2.0 * widest_step as f64).max(self.parties).min(messages as f64);
        slots * longest_message.div_ceil(64) as f64 * 8.0
    }

    /// What all parties' runners keep on the heap.
    fn runners(&self) -> f64 {
        2.0 * self.boxes() + self.parties * (2.0 * ALLOCATION + self.protocol.state_bytes as f64)
    }

    /// The noiseless run that finds the right outputs.
    fn noiseless(&self) -> f64 {
        let runners = self.parties * size_of::<Runner<Workload>>() as f64;
        runners + self.runners() + self.outputs()
    }

    fn participants(&self) -> f64 {
        let Self { parties, ends, protocol, .. } = *self;
        // A block code keeps where each step starts.
        let shared = self.runners()
            + self.in_flight()
            + self.outside_iterations()
            + self.link_code_bytes
            + 16.0 * protocol.steps as f64;
        let Some(Coded { chunks, iterations, recorded_bits, tape_bytes, .. }) = self.coded else {
            let party = size_of::<BaselineParty<Workload>>() as f64 + 16.0;
            return shared + parties * party + Wire::PORT_BYTES as f64 * ends;
        };
        let state = protocol.state_bytes as f64;
        let turns = protocol.turns as f64 * protocol.laps as f64 / parties;
        let checkpoints = (turns.min(chunks - 1.0).max(0.5).log2() + 1.0).floor();
        let inbox = if protocol.longest_message > 1 { self.boxes() / parties + 16.0 } else { 0.0 };
        let party = size_of::<Party<Workload>>() as f64 + 3.0 * ALLOCATION + state;
        let checkpoint = Rewindable::<Workload>::CHECKPOINT_BYTES as f64 + ALLOCATION / 2.0;
        let party = party + checkpoints * (checkpoint + state + inbox);
        let log = match tape_bytes {
            0.0 => GROWN * Transcript::heap_bytes(2.0 * recorded_bits / ends, iterations as u64),
            tape => tape + 3.0 * ALLOCATION,
        };
        shared + parties * party + ends * (PORT_BYTES as f64 + ALLOCATION + log)
    }

    /// The key exchange or the closing rounds, which are never held at once.
    fn outside_iterations(&self) -> f64 {
        let Coded { opening_rounds, closing_words, .. } = self.coded.unwrap_or_default();
        // An end keeps each byte of a codeword as sent and as heard, and its doubt about it.
        let codeword = (opening_rounds / 8).min(256).next_power_of_two() as f64;
        let exchange = if opening_rounds > 0 { 250.0 + 10.0 * codeword } else { 0.0 };
        (self.ends * exchange).max(2.0 * Closing::WORD_BYTES as f64 * closing_words)
    }

    /// Coded strings of more than a word, which wait at their senders and pile up at their receivers.
    fn in_flight(&self) -> f64 {
        let words = |rounds: f64| if rounds > 64.0 { (rounds / 64.0).ceil() + 1.0 } else { 0.0 };
        let blocks = self.boxes() / (8 * self.protocol.longest_message.div_ceil(64).max(1)) as f64;
        let checks = self.coded.map_or(0.0, |coded| words(coded.check_rounds));
        let words = (blocks.min(self.ends) * words(self.block_rounds)).max(self.ends * checks);
        if words > 0.0 { 80.0 * words + 600.0 * self.parties } else { 0.0 }
    }

    /// The wires, the calendar, and the noise of the rounds just ahead.
    fn engine(&self) -> f64 {
        let ahead = self.coded.map_or(self.block_rounds.min(64.0), |_| 64.0);
        let noise = 64.0 * self.noisy_share * ahead;
        let lockstep = if self.coded.is_some() { 28.0 } else { 0.0 };
        self.ends * (48.0 + lockstep + noise) + 40.0 * self.parties
    }

    fn watchers(&self, purpose: Purpose) -> f64 {
        let filled = self.coded.map_or(0.0, |coded| self.ends * coded.tape_bytes);
        let tapes = (2.0 * self.protocol.bits as f64 / 8.0).max(filled);
        let monitor = 380.0 * self.ends + 120.0 * self.parties + tapes + self.noiseless();
        // A page keeps the moves of up to 60 iterations, and twice 140 bins for each link.
        let iterations = self.coded.map(|coded| coded.iterations);
        let kept = 16.0 * iterations.unwrap_or(0.0).min(60.0)
            + 6.0 * iterations.unwrap_or(140.0).min(140.0);
        // It also keeps some iterations in full: each end's state, and 48 bytes for 64 slots.
        let recording = self.coded.map_or(0.0, |coded| {
            let take = 300.0 * self.ends + 1.5 * coded.coded_chunk_bits;
            (coded.iterations * take).min(PAGE_RECORDING_BYTES as f64) + 5.0 * take
        });
        let page = self.ends * (160.0 + kept) + recording;
        f64::from(purpose.monitor) * monitor + f64::from(purpose.page) * page
    }

    /// The outputs as hex digits, in the summary and in a record, once the parties are gone.
    fn printing(&self, purpose: Purpose) -> f64 {
        let Dimensions { input_bytes, output_bytes, .. } = self.protocol;
        let text = |bytes: u64| self.parties * (2.0 * bytes as f64 + 2.0 * ALLOCATION);
        let record = 5.0 * (text(input_bytes) + text(output_bytes))
            + 20.0 * self.ends
            + 4.0 * self.text_bytes;
        self.outputs()
            + 4.0 * text(output_bytes)
            + self.watchers(purpose)
            + f64::from(purpose.record) * record
    }
}
