//! Endpoints on a network with virtual time, where every wait can be counted exactly.

mod deaths;
mod disorder;
mod format;
mod net;
mod start;
mod waiting;

use std::time::Duration;

use backstitch::{Scheduled, Scheme, Setup, Tolerance};
use backstitch_network::Generator;
use backstitch_workloads::{Workload, WorkloadSpec};
use proptest::test_runner::{Config, RngSeed};

fn seeded(cases: u32) -> Config {
    // `PROPTEST_CASES` turns the properties into a longer fuzz.
    let cases =
        if std::env::var_os("PROPTEST_CASES").is_some() { Config::default().cases } else { cases };
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

const fn ms(milliseconds: u64) -> Duration {
    Duration::from_millis(milliseconds)
}

/// A few chunks, and the margin to repair a few losses.
fn short_lean() -> Scheme {
    Scheme::lean(Tolerance::errors(1)).with_chunk_bits(32).with_probe_bits(8).with_iterations(16)
}

fn setup(topology: &str, protocol: &str, scheme: Scheme) -> Setup<Workload> {
    let (network, limits) = (topology.parse::<Generator>().unwrap().build(), Default::default());
    let workload = match protocol.parse().unwrap() {
        WorkloadSpec::Mix { rounds } => Workload::mix(rounds, &network, &limits),
        WorkloadSpec::Sum { bits } => Workload::sum(bits, &network, &limits),
        WorkloadSpec::Bounce { laps } => Workload::bounce(laps, &network, &limits),
        other => panic!("{other} needs a file"),
    };
    Setup::new(Scheduled::new(workload.unwrap(), &network).unwrap(), &scheme).unwrap()
}
