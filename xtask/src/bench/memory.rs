//! The peak memory of whole commands, each in a process of its own.

use std::fs;
use std::path::Path;
use std::process::{Command, ExitCode};
use std::time::Instant;

use anyhow::Context;

use super::{Table, Target};
use crate::steps::succeed;

const STATUS: &str = "/proc/self/status";
const GEANT: &str = "../shared/topologies/Geant2012.graphml";
const AES: &str = "../shared/circuits/aes_128.txt";

pub(super) fn peaks(table: &mut Table) -> anyhow::Result<()> {
    if !Path::new(STATUS).exists() {
        println!("memory: skipped, since it is read from Linux's {STATUS}");
        return Ok(());
    }
    peak(table, "grid:100x100 with mix:1000", 1000.0, ["grid:100x100", "mix:1000", "lean"])?;
    let what = "AES over Geant2012 with paper";
    match [GEANT, AES].into_iter().find(|file| !Path::new(file).exists()) {
        Some(file) => println!("{what}: skipped, since there is no {file}"),
        None => peak(table, what, 512.0, [GEANT, &format!("circuit:{AES}"), "paper"])?,
    }
    Ok(())
}

fn peak(
    table: &mut Table,
    what: &str,
    most: f64,
    [topology, protocol, scheme]: [&str; 3],
) -> anyhow::Result<()> {
    let mut command = Command::new(std::env::current_exe()?);
    command.args(["bench", "--peak-of", "run", "--topology", topology, "--protocol", protocol]);
    let started = Instant::now();
    let printed = succeed(command.args(["--scheme", scheme, "--noise", "flip:0.001/m"]))?;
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
