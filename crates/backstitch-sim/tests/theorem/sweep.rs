//! Every way to place a few errors in a short run, each under the monitor. `cargo xtask exhaustive`
//! uses this file too.

use std::ops::{ControlFlow, Range};

use backstitch::{
    DirectedLink, Part, Party, Scheduled, Scheme, Search, Symbols, Tolerance, Variant,
};
use backstitch_network::Generator;
use backstitch_sim::{Monitor, Observer, Op, Outcome, Script, ScriptRow, Simulation};
use backstitch_workloads::{Input, Output, Workload};

/// The first error falls where the transcripts grow to a power of two, so that jumps are long.
const FIRST_ITERATION: u64 = 3;
/// A chunk holds two rounds of the protocol, except under `ripple`, and the last error meets one still.
const PROTOCOL_ROUNDS: u64 = 14;
/// A run that has not recovered by then has failed. With short hashes, collisions cause collisions.
const ITERATIONS: u64 = 5000;
const SEED: u64 = 1;

/// Which hashes a sweep has, and which of their bits it hits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Hashes {
    /// Too long to collide; every bit.
    Long,
    /// Too long to collide, so that all bits of a hash are alike; the first bit of each.
    LongByFirstBit,
    /// 3 bits, and 2 for a probe, so that they collide often; every bit.
    Short,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Sweep {
    pub(crate) topology: &'static str,
    pub(crate) variant: Variant,
    pub(crate) search: Search,
    pub(crate) hashes: Hashes,
    pub(crate) errors: usize,
    /// The errors lie within this many iterations, and at least one in the first.
    pub(crate) window: u64,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Swept {
    pub(crate) runs: u64,
    pub(crate) most_lost: u64,
}

struct Bench {
    simulation: Simulation<Workload>,
    inputs: Vec<Input>,
    expected: Vec<Output>,
    /// Adding 1 or 2 turns a symbol into each of the two others. The two ops of a slot are adjacent.
    errors: Vec<ScriptRow>,
    swept: Swept,
}

impl Sweep {
    /// Fails with the first errors after which a run does not end correct, or breaks an invariant.
    pub(crate) fn run(self) -> Result<Swept, String> {
        let mut bench = self.bench().map_err(|error| error.to_string())?;
        let first_iteration = 0..bench.errors.len() / self.window as usize;
        bench.extend(&mut Vec::new(), first_iteration, self.errors)?;
        Ok(bench.swept)
    }

    fn bench(self) -> Result<Bench, Box<dyn std::error::Error>> {
        let network = self.topology.parse::<Generator>()?.build();
        let (probe, hash) = if self.hashes == Hashes::Short { (2, 3) } else { (32, 32) };
        let scheme = match self.variant {
            Variant::Paper => Scheme::paper(),
            Variant::Lean => Scheme::lean(Tolerance::errors(1)).with_search(self.search),
            // The shortest signal that so many errors cannot both cause and hide, and its shortest frame.
            Variant::Ripple => Scheme::ripple(Tolerance::rate(0.0))
                .with_signal_rounds(self.errors as u32)
                .with_frame_rounds(2 * self.errors as u32),
            _ => Scheme::swift(Tolerance::errors(1))
                .with_quick_bits(1)
                .with_deep_every(1)
                .with_repair_span(1),
        };
        let (scheme, hash) = match self.variant {
            Variant::Paper | Variant::Ripple => (scheme, hash),
            // `swift` does not always recover with hashes shorter than its own.
            variant => (
                scheme.with_probe_bits(probe).with_chunk_bits(4 * network.link_count() as u64),
                if variant == Variant::Swift { hash.max(6) } else { hash },
            ),
        };
        let scheme = scheme.with_hash_bits(hash).with_iterations(ITERATIONS);
        let rounds = match self.variant {
            Variant::Ripple => 2 * self.errors as u64 * (FIRST_ITERATION + self.window + 1),
            _ => PROTOCOL_ROUNDS,
        };
        let mix = Workload::mix(rounds, &network, &Default::default())?;
        let inputs = mix.deal(&mix.random_values(SEED), SEED);
        let simulation = Simulation::coded(Scheduled::new(mix, &network)?, &scheme)?;
        let expected = simulation.scheduled().run_noiseless(&inputs);

        let layout = simulation.arena().layout().ok_or("a scheme has a layout")?;
        let timetable = layout.timetable();
        let [start, end] =
            [0, self.window].map(|n| (FIRST_ITERATION + n) * timetable.iteration_rounds());
        let mut errors = Vec::new();
        for moment in (start..end).filter_map(|round| timetable.moment(round)) {
            let round = timetable.round(moment).ok_or("every moment has its round")?;
            let later_bit = round > 0
                && layout.hash_in(round).is_some_and(|it| layout.hash_in(round - 1) == Some(it));
            // Under `swift` the first hash shares its rounds with the chunk.
            let later_bit = later_bit
                && !layout.part(Part::Chunk).contains(&(round % timetable.iteration_rounds()));
            if self.hashes == Hashes::LongByFirstBit && later_bit {
                continue;
            }
            for (from, to) in network.directed_links().map(|link| network.ends(link)) {
                errors.extend([Op::Add1, Op::Add2].map(|op| ScriptRow { moment, from, to, op }));
            }
        }
        Ok(Bench { simulation, inputs, expected, errors, swept: Swept::default() })
    }
}

impl Bench {
    /// Adds `more` errors to `rows` in every way, the first of them from `choices`.
    fn extend(
        &mut self,
        rows: &mut Vec<ScriptRow>,
        choices: Range<usize>,
        more: usize,
    ) -> Result<(), String> {
        if more == 0 {
            return self.run(rows).map_err(|cause| format!("{cause}, after {rows:?}"));
        }
        for index in choices {
            rows.push(self.errors[index]);
            self.extend(rows, (index | 1) + 1..self.errors.len(), more - 1)?;
            rows.pop();
        }
        Ok(())
    }

    fn run(&mut self, rows: &[ScriptRow]) -> Result<(), String> {
        let setup = self.simulation.setup().ok_or("a scheme has a set-up")?;
        let monitor = Monitor::new(setup, &self.inputs, SEED);
        let mut watch = UntilDone { monitor, chunks: setup.chunks().count() as u64, done: false };
        let script: Script = rows.iter().copied().collect();
        let trial = self.simulation.trial(&self.inputs, &script, SEED).expecting(&self.expected);
        let report = trial.run_observed(&mut watch).map_err(|error| error.to_string())?;
        // The run is cut short, so closing rounds have confirmed nothing; the monitor has.
        let closes = !setup.timetable().phase(backstitch::Phase::Closing).is_empty();
        let expected = if closes { Outcome::Incomplete } else { Outcome::Correct };
        if let Some(violation) = watch.monitor.violation() {
            return Err(violation.to_string());
        } else if !watch.done || report.outcome != expected {
            return Err(format!("the run did not recover, and ended {}", report.outcome));
        } else if report.corruptions != rows.len() as u64 {
            return Err("the run ended before its last error".to_owned());
        }
        self.swept.runs += 1;
        self.swept.most_lost = self.swept.most_lost.max(report.lost());
        Ok(())
    }
}

/// Ends a run when every link is idle and agrees on the whole protocol.
struct UntilDone {
    monitor: Monitor<Workload>,
    chunks: u64,
    done: bool,
}

impl Observer<Workload> for UntilDone {
    fn carried(&mut self, link: DirectedLink, round: u64, sent: Symbols, heard: Symbols) {
        self.monitor.carried(link, round, sent, heard);
    }

    fn iteration_ended(&mut self, iteration: u64, parties: &[Party<Workload>]) -> ControlFlow<()> {
        self.monitor.iteration_ended(iteration, parties)?;
        let reading = self.monitor.reading();
        let level = reading.agreed == reading.longest && reading.search_potential == 0;
        self.done = level && reading.agreed >= self.chunks;
        if self.done { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}
