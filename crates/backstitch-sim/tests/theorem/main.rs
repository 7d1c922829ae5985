//! The scheme against the paper's analysis.

mod attack;
#[path = "../common/mod.rs"]
mod common;
mod conformance;
mod corrections;
mod exhaustive;
mod hostile;
mod lengths;
mod link_model;
mod monitor;
mod properties;
mod puppets;
mod sweep;
mod traffic;

use backstitch::{Moment, Network, PartyId, Phase, Scheduled, Scheme, Setup, Tolerance};
use backstitch_network::Generator;
use backstitch_sim::{Adversary, Monitor, Observer, Op, Report, Script, ScriptRow, Simulation};
use backstitch_workloads::{Input, Output, Workload};

use common::EachIteration;

/// A workload under a scheme, with inputs.
struct Case {
    simulation: Simulation<Workload>,
    inputs: Vec<Input>,
}

impl Case {
    fn new(network: &Network, workload: Workload, scheme: Scheme) -> Self {
        let inputs = workload.deal(&workload.random_values(1), 1);
        let scheduled = Scheduled::new(workload, network).unwrap();
        Self { simulation: Simulation::coded(scheduled, &scheme).unwrap(), inputs }
    }

    fn mix(topology: &str, rounds: u64, scheme: Scheme) -> Self {
        let network = network(topology);
        Self::new(&network, Workload::mix(rounds, &network, &Default::default()).unwrap(), scheme)
    }

    fn setup(&self) -> &Setup<Workload> {
        self.simulation.setup().unwrap()
    }

    fn monitor(&self, seed: u64) -> Monitor<Workload> {
        Monitor::new(self.setup(), &self.inputs, seed)
    }

    fn watch(
        &self,
        noise: &dyn Adversary,
        seed: u64,
        observer: impl Observer<Workload>,
    ) -> Report<Output> {
        self.simulation.trial(&self.inputs, noise, seed).run_observed(observer).unwrap()
    }

    /// A run in which the monitor finds nothing wrong.
    fn run(&self, noise: &dyn Adversary, seed: u64) -> Report<Output> {
        let mut monitor = self.monitor(seed);
        let report = self.watch(noise, seed, &mut monitor);
        assert_eq!(monitor.violation(), None);
        report
    }
}

fn network(topology: &str) -> Network {
    topology.parse::<Generator>().unwrap().build()
}

/// The paper scheme with hashes too long to collide.
fn paper(iterations: u64) -> Scheme {
    Scheme::paper().with_hash_bits(32).with_iterations(iterations)
}

/// The lean scheme with hashes too long to collide, and small chunks.
fn lean(iterations: u64) -> Scheme {
    let scheme = Scheme::lean(Tolerance::errors(1)).with_probe_bits(32).with_hash_bits(32);
    scheme.with_chunk_bits(24).with_iterations(iterations)
}

/// The swift scheme with small chunks, and a repair in one iteration.
fn swift(iterations: u64) -> Scheme {
    let scheme = Scheme::swift(Tolerance::errors(1)).with_quick_bits(1).with_repair_span(1);
    scheme.with_deep_every(2).with_chunk_bits(24).with_iterations(iterations)
}

/// Rows of `iteration,phase,from,to,round,op`.
fn script<'a>(rows: impl IntoIterator<Item = &'a str>) -> Script {
    let row = |text: &str| {
        let cells: Vec<_> = text.split(',').collect();
        let [iteration, from, to, round] = [0, 2, 3, 4].map(|cell| cells[cell].parse().unwrap());
        let phase = *Phase::ALL.iter().find(|phase| phase.name() == cells[1]).unwrap();
        let op = *Op::ALL.iter().find(|op| op.name() == cells[5]).unwrap();
        let [from, to] = [from, to].map(|party: u64| PartyId::new(party as usize));
        ScriptRow { moment: Moment { iteration, phase, round }, from, to, op }
    };
    rows.into_iter().map(row).collect()
}
