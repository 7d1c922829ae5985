//! `cargo xtask slurm-test`: `backstitch experiment --slurm` against a real Slurm.

mod call;
mod checks;
mod cluster;
mod site;

use std::process::{Command, ExitCode};
use std::{env, thread};

use anyhow::{Context, ensure};
use tempfile::TempDir;

use self::checks::CHECKS;
use self::site::Site;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// This process is already in namespaces of its own.
    #[arg(long, hide = true)]
    isolated: bool,
}

pub(crate) fn execute(args: &Args) -> anyhow::Result<ExitCode> {
    if !args.isolated {
        let mut unshare = Command::new("unshare");
        unshare.args(["--net", "--uts"]).arg(env::current_exe()?);
        let status = unshare.args(["slurm-test", "--isolated"]).status();
        ensure!(status.context("cannot start unshare")?.success(), "the Slurm test failed");
        return Ok(ExitCode::SUCCESS);
    }
    let scratch = TempDir::new()?;
    let site = Site::new(scratch.path())?;
    let mut failures = 0;
    thread::scope(|scope| {
        let site = &site;
        for (name, check) in CHECKS.map(|(name, check)| (name, scope.spawn(move || check(site)))) {
            let outcome = check.join().expect("a check returns its failure");
            failures += usize::from(outcome.is_err());
            match outcome {
                Ok(()) => println!("ok: {name}"),
                Err(error) => println!("FAILED: {name}: {error:#}"),
            }
        }
    });
    ensure!(failures == 0, "{failures} of {} checks failed", CHECKS.len());
    Ok(ExitCode::SUCCESS)
}
