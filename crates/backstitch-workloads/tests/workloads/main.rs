//! Each workload against a model written from its description, and the readers against bad input.

mod circuits;
mod floods;
mod inputs;
mod malformed;
mod protocols;
mod random_circuits;

use backstitch_input::Limits;
use backstitch_network::{Generator, Network};
use backstitch_protocol::Scheduled;
use backstitch_workloads::{Circuit, Output, Value, Workload};
use proptest::test_runner::{Config, RngSeed};

/// Adds two numbers of two bits.
const ADDER: &str = include_str!("../fixtures/adder2.txt");

const TOPOLOGIES: [&str; 7] =
    ["line:2", "line:5", "ring:6", "star:4", "clique:4", "tree:10", "random:12:20"];

fn network(name: &str) -> Network {
    name.parse::<Generator>().unwrap().build()
}

fn circuit(text: &str, network: &Network) -> Workload {
    let limits = Limits::default();
    Workload::circuit(Circuit::parse(text, &limits).unwrap().into(), network, &limits).unwrap()
}

fn run(workload: &Workload, network: &Network, values: &[Value]) -> Vec<Output> {
    Scheduled::new(workload.clone(), network).unwrap().run_noiseless(&workload.deal(values, 3))
}

/// The output on which all parties must agree.
#[track_caller]
fn common_output(workload: &Workload, network: &Network, values: &str) -> String {
    let outputs = run(workload, network, &workload.parse_values(values).unwrap());
    assert!(outputs.iter().all(|output| *output == outputs[0]), "{outputs:?}");
    outputs[0].to_string()
}

/// `PROPTEST_CASES` lengthens a run.
fn seeded() -> Config {
    Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}
