//! The peak memory of whole commands, each in a process of its own.

use std::fs;
use std::path::Path;
use std::process::{Command, ExitCode};
use std::time::Instant;

use anyhow::Context;
use backstitch_scenario::{Request, Scenario};

use super::{NOISE, Table, Target};
use crate::steps::succeed;

const STATUS: &str = "/proc/self/status";

pub(super) fn all(table: &mut Table) -> anyhow::Result<()> {
    if !Path::new(STATUS).exists() {
        println!("memory: skipped, since it is read from Linux's {STATUS}");
        return Ok(());
    }
    per_link_and_estimates(table)?;
    let [long, short] = ["mix:10000000", "mix:1000000"]
        .map(|protocol| measure_with(["grid:4x4", protocol, "auto", NOISE], &["--open-ended"]));
    let peaks = [long?, short?].map(|peak| peak.resident / 1e6);
    table.ratio("memory for 10 times the steps, open-ended", peaks, "MB", Target::AtMost(1.1));
    peak(table, "grid:100x100 with mix:1000", 1000.0, ["grid:100x100", "mix:1000", "lean", NOISE])?;
    let noisy = ["grid:32x32", "mix:20000", "auto", "flip:0.01"];
    peak(table, "grid:32x32 with auto at flip:0.01", 200.0, noisy)?;
    if let Some([network, circuit]) = super::aes() {
        peak(table, "AES over Geant2012 with paper", 512.0, [&network, &circuit, "paper", NOISE])?;
    }
    Ok(())
}

/// What a link takes where parties count for little, and the estimate behind `--limit memory`.
fn per_link_and_estimates(table: &mut Table) -> anyhow::Result<()> {
    // The cliques have 4,950 and 124,750 links.
    let [small, large] =
        ["clique:100", "clique:500"].map(|it| measure([it, "mix:1", "lean", NOISE]));
    let bytes = (large?.resident - small?.resident) / 119_800.0;
    table.row("bytes for each link of a clique", bytes, Target::AtMost(1250.0), "");
    for run @ [topology, protocol, scheme, noise] in [
        ["grid:250x250", "mix:1", "lean", NOISE],
        ["clique:400", "mix:200", "swift", NOISE],
        ["grid:100x100", "mix:2000", "ripple", "none"],
        ["tree:700", "bounce:1", "uncoded", "none"],
        ["ring:4", "sum:40000000", "lean", "none"],
        ["random:20000:100000", "mix:3", "repeat:301", "none"],
    ] {
        let mut request = Request::new(topology, protocol);
        (request.scheme, request.noise) = (scheme.into(), noise.into());
        let estimate = Scenario::load(&request)?.memory(Default::default()).peak as f64;
        let what = format!("estimate / peak, {topology} {protocol}");
        let Peak { mapped, .. } = measure(run)?;
        let detail = format!("{scheme}, {:.0} MB of address space", mapped / 1e6);
        table.row(&what, estimate / mapped, Target::Between(1.0, 2.0), &detail);
    }
    Ok(())
}

fn peak(table: &mut Table, what: &str, most: f64, run: [&str; 4]) -> anyhow::Result<()> {
    let started = Instant::now();
    let bytes = measure(run)?.resident;
    let detail = format!("in {:.1} s", started.elapsed().as_secs_f64());
    table.row(&format!("MB for {what}"), bytes / 1e6, Target::AtMost(most), &detail);
    Ok(())
}

/// In bytes.
struct Peak {
    resident: f64,
    mapped: f64,
}

fn measure(run: [&str; 4]) -> anyhow::Result<Peak> {
    measure_with(run, &[])
}

fn measure_with(run: [&str; 4], options: &[&str]) -> anyhow::Result<Peak> {
    let [topology, protocol, scheme, noise] = run;
    let mut command = Command::new(std::env::current_exe()?);
    command.args(["bench", "--peak-of", "run", "--topology", topology, "--protocol", protocol]);
    let printed = succeed(command.args(["--scheme", scheme, "--noise", noise]).args(options))?;
    let bytes = |key: &str| {
        let line = printed.lines().rev().find_map(|line| line.strip_prefix(key));
        let kibibytes = line.context("the kernel reports no peak")?.trim_end_matches("kB");
        anyhow::Ok(kibibytes.trim().parse::<f64>()? * 1024.0)
    };
    Ok(Peak { resident: bytes("VmHWM:")?, mapped: bytes("VmPeak:")? })
}

/// Prints the kernel's account of the process after the command's own output.
pub(super) fn run_and_print_peak(args: &[String]) -> anyhow::Result<ExitCode> {
    let code = backstitch_cli::main(["backstitch".to_owned()].iter().chain(args));
    print!("{}", fs::read_to_string(STATUS)?);
    Ok(code)
}
