//! Endpoints on a network with virtual time, where every wait can be counted exactly.

mod deaths;
mod disorder;
mod format;
mod net;
mod start;
mod waiting;
#[path = "../../tests/udp/workloads.rs"]
mod workloads;

use std::time::Duration;

use backstitch::{Scheme, Tolerance};
use proptest::test_runner::{Config, RngSeed};

use workloads::{inputs, setup};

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
