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
    let failures = thread::scope(|scope| {
        let site = &site;
        let running = CHECKS.map(|(name, check)| (name, scope.spawn(move || check(site))));
        let mut failures = 0;
        for (name, check) in running {
            match check.join().expect("a check returns its failure") {
                Ok(()) => println!("ok: {name}"),
                Err(error) => {
                    println!("FAILED: {name}: {error:#}");
                    failures += 1;
                }
            }
        }
        failures
    });
    ensure!(failures == 0, "{failures} of {} checks failed", CHECKS.len());
    Ok(ExitCode::SUCCESS)
}
