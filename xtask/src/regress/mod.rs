//! `cargo xtask regress`: the checks that are too long for `cargo test`, or that pin exact counts.

mod real_files;
mod seeded;
mod table;

use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use std::time::Instant;
use std::{env, fmt};

use anyhow::{Context, bail};
use clap::ValueEnum;
use serde_json::Value;

use crate::{exhaustive, steps::in_workspace};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Rewrite the expected counts of the seeded scenarios, and check nothing else.
    #[arg(long, conflicts_with = "only")]
    bless: bool,
    /// Run only these parts.
    #[arg(long, value_name = "PART", value_delimiter = ',')]
    only: Vec<Part>,
    /// A folder with topologies/expected.tsv and circuits/vectors.tsv. Default: ../shared, if it is
    /// there.
    #[arg(long, value_name = "DIR")]
    shared: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Part {
    Seeded,
    Topologies,
    Circuits,
    Exhaustive,
}

/// What one part looked at, and what it found wrong.
#[derive(Default)]
struct Findings {
    checked: usize,
    faults: Vec<String>,
}

impl Findings {
    /// Counts one case, and keeps its differences or its error.
    fn add(&mut self, case: impl fmt::Display, differences: anyhow::Result<Vec<String>>) {
        self.checked += 1;
        let lines = differences.unwrap_or_else(|error| vec![format!("{error:#}")]);
        if !lines.is_empty() {
            self.faults.push(format!("  {case}\n      {}", lines.join("\n      ")));
        }
    }
}

pub(crate) fn execute(args: &Args) -> anyhow::Result<ExitCode> {
    let beside = || Some(in_workspace("../shared")).filter(|folder| folder.is_dir());
    let shared = args.shared.clone().or_else(beside);
    let parts = match &args.only[..] {
        [] if args.bless => &[Part::Seeded],
        [] => Part::value_variants(),
        only => only,
    };
    let mut passed = true;
    for part in parts {
        let value = part.to_possible_value().context("a part has no name")?;
        let (name, started) = (value.get_name(), Instant::now());
        let Findings { checked, faults } = match (part, &shared) {
            (Part::Seeded, _) => seeded::check(&in_workspace("xtask/regress"), args.bless, run)?,
            (Part::Topologies, Some(shared)) => real_files::topologies(shared)?,
            (Part::Circuits, Some(shared)) => real_files::circuits(shared)?,
            (Part::Exhaustive, _) => {
                exhaustive::check().map(|()| Findings { checked: 1, faults: vec![] })?
            }
            (_, None) => {
                println!("skipped: {name}, as there is no ../shared");
                continue;
            }
        };
        let seconds = started.elapsed().as_secs_f64();
        match faults.len() {
            0 => println!("ok: {name}, {checked} of {checked} in {seconds:.1} s"),
            failed => println!("FAILED: {name}, {failed} of {checked}\n{}", faults.join("\n")),
        }
        passed &= faults.is_empty();
    }
    Ok(if passed { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

/// The result of `backstitch run` in `folder`, whatever its outcome.
fn run(folder: &Path, options: &[&str]) -> anyhow::Result<Value> {
    let mut command = Command::new(env::current_exe()?);
    let output = command.current_dir(folder).args(["run", "--json"]).args(options).output()?;
    let result: Value = serde_json::from_slice(&output.stdout).unwrap_or_default();
    // A run that is correct still fails if its monitor objects.
    let status = result["outcome"].as_str().map(|outcome| i32::from(outcome != "correct"));
    if status.is_none() || output.status.code() != status {
        bail!("{}: {}", output.status, String::from_utf8_lossy(&output.stderr).trim());
    }
    Ok(result)
}

/// A JSON value as a table holds it.
fn plain(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), str::to_owned)
}

/// A line for a value that is not as expected.
fn difference(name: &str, expected: &str, found: &str) -> Option<String> {
    let change = match (expected.parse::<u32>(), found.parse::<u32>()) {
        (Ok(old @ 1..), Ok(new)) => {
            format!(" ({:+.2}%)", (f64::from(new) / f64::from(old) - 1.0) * 100.0)
        }
        _ => String::new(),
    };
    (expected != found).then(|| format!("{name}: expected {expected}, found {found}{change}"))
}
