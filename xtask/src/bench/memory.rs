//! The peak memory of whole commands, each in a process of its own.

use std::fs;
use std::path::Path;
use std::process::{Command, ExitCode};
use std::time::Instant;

use anyhow::Context;

use super::{NOISE, Table, Target};
use crate::steps::succeed;

const STATUS: &str = "/proc/self/status";

pub(super) fn peaks(table: &mut Table) -> anyhow::Result<()> {
    if !Path::new(STATUS).exists() {
        println!("memory: skipped, since it is read from Linux's {STATUS}");
        return Ok(());
    }
    peak(table, "grid:100x100 with mix:1000", 1000.0, ["grid:100x100", "mix:1000", "lean", NOISE])?;
    peak(
        table,
        "grid:32x32 with auto at flip:0.01",
        500.0,
        ["grid:32x32", "mix:20000", "auto", "flip:0.01"],
    )?;
    if let Some([network, circuit]) = super::aes() {
        peak(table, "AES over Geant2012 with paper", 512.0, [&network, &circuit, "paper", NOISE])?;
    }
    Ok(())
}

fn peak(
    table: &mut Table,
    what: &str,
    most: f64,
    [topology, protocol, scheme, noise]: [&str; 4],
) -> anyhow::Result<()> {
    let mut command = Command::new(std::env::current_exe()?);
    command.args(["bench", "--peak-of", "run", "--topology", topology, "--protocol", protocol]);
    let started = Instant::now();
    let printed = succeed(command.args(["--scheme", scheme, "--noise", noise]))?;
    let kibibytes: f64 = printed.lines().last().unwrap_or_default().parse()?;
    let detail = format!("in {:.1} s", started.elapsed().as_secs_f64());
    table.row(&format!("MB for {what}"), kibibytes * 1024.0 / 1e6, Target::AtMost(most), &detail);
    Ok(())
}

/// Prints the peak in KiB, as the last line.
pub(super) fn run_and_print_peak(args: &[String]) -> anyhow::Result<ExitCode> {
    let code = backstitch_cli::main(["backstitch".to_owned()].iter().chain(args));
    let status = fs::read_to_string(STATUS)?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"));
    println!("{}", line.context("the kernel reports no peak")?.trim_end_matches("kB").trim());
    Ok(code)
}
