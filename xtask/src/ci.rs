//! `cargo xtask ci`. The steps are in `.ci/run`, so that there is one list of them.

use std::path::Path;
use std::process::{Command, ExitCode};

use anyhow::Context;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Also install Debian's packages, and check the pages and Slurm. Needs root.
    #[arg(long)]
    all: bool,
}

pub(crate) fn execute(args: &Args) -> anyhow::Result<ExitCode> {
    let mut command = Command::new("bash");
    command.arg(Path::new(env!("CARGO_MANIFEST_DIR")).join("../.ci/run"));
    let status = command.args((!args.all).then_some("--rust-only")).status();
    let passed = status.context("cannot start bash")?.success();
    Ok(if passed { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
