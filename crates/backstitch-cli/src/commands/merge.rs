//! `backstitch merge`.

use std::path::PathBuf;

use super::experiment::print_results;
use crate::status::Status;
use crate::terminal;

const EXAMPLES: &str = "\
Examples:
  backstitch experiment mine.toml --shard 0/2 --out part0
  backstitch experiment mine.toml --shard 1/2 --out part1
  backstitch merge part0 part1 --out whole";

/// Join the shards of an experiment, and write its table and report.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// The shards' folders.
    #[arg(value_name = "DIR", required = true)]
    parts: Vec<PathBuf>,
    /// The folder for the results. It may be one of the shards'.
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Print one JSON object.
    #[arg(long)]
    json: bool,
}

pub(super) fn execute(args: &Args) -> anyhow::Result<Status> {
    let results = backstitch_lab::merge(&args.parts, &args.out)?;
    terminal::notes(results.notes());
    print_results(&results, &args.out, None, args.json)?;
    Ok(Status::Done)
}
