//! `backstitch run`.

mod inspector;
mod progress;
mod trace;
mod watching;

use backstitch_scenario::{Ready, Request, Source};

use crate::options::{RunOptions, Simulator};
use crate::status::Status;
use crate::terminal;
pub(super) use watching::{Finished, UNNAMED_SCRIPT, WatchOptions};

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
    pub(super) options: RunOptions<Simulator>,
    #[command(flatten)]
    pub(super) watching: WatchOptions,
}

impl Args {
    pub(super) fn request(&self) -> Request {
        self.options.setup.request()
    }
}

pub(super) fn execute(args: &Args) -> anyhow::Result<Status> {
    perform(args, &args.request(), &Ready, terminal::notes)?.print(args.options.style)
}

pub(super) fn perform<S: Source>(
    args: &Args,
    request: &Request,
    source: &S,
    mut note: impl FnMut(&[String]),
) -> anyhow::Result<Finished<S>> {
    let scenario = args.watching.load(request, source, None)?;
    note(scenario.notes());
    note(scenario.plain_code_note().as_slice());
    args.watching.perform(&scenario, args.options.seed)
}
