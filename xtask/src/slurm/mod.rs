//! `cargo xtask slurm-test`: `backstitch experiment --slurm` against a real Slurm.

mod call;
mod checks;
mod cluster;
mod site;

use std::process::Command;
use std::{env, thread};

use anyhow::{Context, ensure};
use tempfile::TempDir;

use self::checks::CHECKS;
use self::site::Site;

pub(crate) fn check(isolated: bool) -> anyhow::Result<()> {
    if !isolated {
        let mut unshare = Command::new("unshare");
        unshare.args(["--net", "--uts"]).arg(env::current_exe()?);
        let status = unshare.args(["slurm-test", "--isolated"]).status();
        ensure!(status.context("cannot start unshare")?.success(), "the Slurm test failed");
        return Ok(());
    }
    let scratch = TempDir::new()?;
    let site = Site::new(scratch.path())?;
    let mut failures = Vec::new();
    thread::scope(|scope| {
        let site = &site;
        for (name, check) in CHECKS.map(|(name, check)| (name, scope.spawn(move || check(site)))) {
            match check.join().expect("a check returns its failure") {
                Ok(()) => println!("ok: {name}"),
                Err(error) => failures.push(format!("{name}: {error:#}")),
            }
        }
    });
    ensure!(failures.is_empty(), "FAILED: {}", failures.join("\nFAILED: "));
    Ok(())
}
