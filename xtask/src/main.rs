//! The workspace's own commands: `cargo xtask --help`.

mod bench;
mod browser;
mod ci;
mod exhaustive;
mod no_std;
mod options_page;
mod pictures;
mod planted_faults;
mod regress;
mod semver;
#[cfg(unix)]
mod slurm;
mod steps;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::Parser;

const PASSED_ON: &str = "\
Any other command goes to `backstitch`, with its arguments:
  cargo xtask experiment
  cargo xtask run --topology ring:6 --protocol mix:2000 --noise flip:0.001/m";

/// Commands for working in this repository.
#[derive(Parser)]
#[command(bin_name = "cargo xtask", after_help = PASSED_ON)]
enum Task {
    /// Measure speed, as ratios within one run, and peak memory.
    Bench(bench::Args),
    /// Run what CI runs: formatting, clippy, docs, tests and regression checks.
    Ci(ci::Args),
    /// Check the HTML pages in headless Chromium, and leave screenshots.
    BrowserTest(browser::Args),
    /// Check `experiment --slurm` against a private Slurm cluster. Needs root.
    #[cfg(unix)]
    SlurmTest(slurm::Args),
    /// Try every placement of a few errors on small graphs, under the monitor.
    Exhaustive,
    /// Check that the hash, meeting points and link codes build without the standard library.
    NoStd,
    /// Write docs/options.md anew.
    Options,
    /// Draw the pictures in docs/images anew. Needs Chromium and pngquant.
    Pictures(pictures::Args),
    /// Plant faults in a copy of the scheme, and check that `run --check` finds each.
    PlantedFaults,
    /// Check seeded runs against their expected counts, real files, and small cases in full.
    Regress(regress::Args),
    /// Check that the public API of each release still holds. Needs cargo-semver-checks.
    Semver(semver::Args),
    #[command(external_subcommand)]
    Backstitch(Vec<OsString>),
}

fn main() -> anyhow::Result<ExitCode> {
    match Task::parse() {
        Task::Bench(args) => bench::execute(&args),
        Task::Ci(args) => ci::execute(&args),
        Task::BrowserTest(args) => browser::execute(&args),
        #[cfg(unix)]
        Task::SlurmTest(args) => slurm::execute(&args),
        Task::Exhaustive => exhaustive::check().map(|()| ExitCode::SUCCESS),
        Task::NoStd => no_std::check().map(|()| ExitCode::SUCCESS),
        Task::Options => options_page::write().map(|()| ExitCode::SUCCESS),
        Task::Pictures(args) => pictures::execute(&args),
        Task::PlantedFaults => planted_faults::check().map(|()| ExitCode::SUCCESS),
        Task::Regress(args) => regress::execute(&args),
        Task::Semver(args) => semver::execute(&args),
        Task::Backstitch(args) => {
            Ok(backstitch_cli::main(["backstitch".into()].into_iter().chain(args)))
        }
    }
}
