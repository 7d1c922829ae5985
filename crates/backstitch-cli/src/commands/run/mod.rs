//! `backstitch run`.

mod inspector;
mod progress;
mod trace;
mod watching;

use crate::options::{self, RunOptions, Simulator};
use crate::status::Status;
use crate::{output_file, terminal};
pub(super) use watching::{UNNAMED_SCRIPT, WatchOptions};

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
    #[command(flatten)]
    options: RunOptions<Simulator>,
    #[command(flatten)]
    watching: WatchOptions,
}

pub(super) fn execute(args: &Args) -> anyhow::Result<Status> {
    let mut request = args.options.setup.request();
    request.purpose = args.watching.purpose();
    output_file::check(args.watching.files(), request.files())?;
    let scenario = options::load(&request)?;
    terminal::notes(scenario.plain_code_note().as_slice());
    args.watching.perform(&scenario, args.options.seed)?.print(args.options.json)
}
