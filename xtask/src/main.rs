//! The workspace's own commands: `cargo xtask --help`.

mod bench;
mod browser;
mod exhaustive;
mod no_std;
mod options_page;
mod planted_faults;
mod regress;
mod semver;
#[cfg(unix)]
mod slurm;
mod steps;
mod storms;

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::{Command, ExitCode};

use anyhow::{Context, ensure};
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
    Ci {
        /// Also install Debian's packages, and check Python, the pages and Slurm. Needs root.
        #[arg(long)]
        all: bool,
    },
    /// Check the run page's script, and click through the pages in Chromium. Needs npm.
    BrowserTest(browser::Args),
    /// Check `experiment --slurm` against a private Slurm cluster. Needs root.
    #[cfg(unix)]
    SlurmTest {
        /// This process is already in namespaces of its own.
        #[arg(long, hide = true)]
        isolated: bool,
    },
    /// Try every placement of a few errors on small graphs, under the monitor.
    Exhaustive,
    /// Check that a party builds without the standard library, and measure its code.
    NoStd,
    /// Write docs/options.md anew.
    Options,
    /// Draw the pictures in docs/images anew. Needs Chromium and npm.
    Pictures {
        /// The browser's program.
        #[arg(long, default_value = "chromium")]
        browser: PathBuf,
    },
    /// Plant faults in a copy of the scheme, and check that `run --check` finds each.
    PlantedFaults,
    /// Check seeded runs against their expected counts, real files, and small cases in full.
    Regress(regress::Args),
    /// Check that the public API of each release still holds. Needs cargo-semver-checks.
    Semver {
        /// The crates to check. Default: all that each release had.
        #[arg(value_name = "CRATE")]
        crates: Vec<String>,
    },
    /// Make many short open-ended runs under storms, and check every commit.
    Storms {
        /// The runs with a last step. There are as many endless ones.
        #[arg(default_value_t = 1_000_000)]
        runs: u64,
    },
    #[command(external_subcommand)]
    Backstitch(Vec<OsString>),
}

fn main() -> anyhow::Result<ExitCode> {
    match Task::parse() {
        Task::Bench(args) => return bench::execute(&args),
        Task::Ci { all } => ci(all),
        Task::BrowserTest(args) => browser::check(&args),
        #[cfg(unix)]
        Task::SlurmTest { isolated } => slurm::check(isolated),
        Task::Exhaustive => exhaustive::check(),
        Task::NoStd => no_std::check(),
        Task::Options => options_page::write(),
        Task::Pictures { browser } => browser::draw_pictures(&browser),
        Task::PlantedFaults => planted_faults::check(),
        Task::Regress(args) => return regress::execute(&args),
        Task::Semver { crates } => semver::check(&crates),
        Task::Storms { runs } => storms::check(runs),
        Task::Backstitch(args) => {
            return Ok(backstitch_cli::main(["backstitch".into()].into_iter().chain(args)));
        }
    }
    .map(|()| ExitCode::SUCCESS)
}

/// The steps are in `.ci/run`, so that there is one list of them.
fn ci(all: bool) -> anyhow::Result<()> {
    let mut command = Command::new("bash");
    command.arg(steps::in_workspace(".ci/run")).args((!all).then_some("--rust-only"));
    ensure!(command.status().context("cannot start bash")?.success(), "a step of CI failed");
    Ok(())
}
