//! `backstitch run`.

mod progress;

use std::time::Instant;

use super::Status;
use crate::options::{self, RunOptions};
use crate::summary::Summary;
use progress::Progress;

const EXAMPLES: &str = "\
Examples:
  backstitch run --topology grid:4x4 --protocol mix:20000 --noise flip:0.001/m
  backstitch run --topology star:3 --protocol sum:8 --inputs 01,02,03 --noise delete:1e-3 --json
  backstitch run --topology line:4 --protocol mix:200 --scheme paper --noise link:5
  backstitch run --topology Geant2012.graphml --protocol circuit:aes_128.txt --noise insert:0.001/m";

/// Simulate one run of a protocol over a noisy network.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// none; flip:P, delete:P, insert:P, random:P or burst:P:LEN, with P such as 1e-4 or 0.01/m;
    /// link:E, hashes:E, flags:E, rewinds:E or tail:E for E placed errors; or script:FILE.
    #[arg(long, default_value = "none")]
    noise: String,
    #[command(flatten)]
    options: RunOptions,
}

pub(super) fn execute(args: &Args) -> anyhow::Result<Status> {
    let started = Instant::now();
    let mut request = args.options.request();
    request.noise.clone_from(&args.noise);
    let (scenario, seed) = (options::load(&request)?, args.options.seed);
    let progress = Progress::new(scenario.simulation().arena().rounds());
    let report = scenario.run_observed(seed, progress)?;
    let seconds = started.elapsed().as_secs_f64();
    Summary::of_run(&scenario, &report, seed, seconds).print(args.options.json)?;
    Ok(report.outcome.into())
}
