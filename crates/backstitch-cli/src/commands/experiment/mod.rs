//! `backstitch experiment`.

mod progress;
mod slurm;

use std::ffi::OsString;
use std::io::{self, Write};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::thread;

use anyhow::anyhow;
use backstitch_input::Limits;
use backstitch_lab::{Experiment, Plan, Results, Shard};
use backstitch_scenario::command::{limit_arguments, quoted_word};
use serde_json::json;

use self::progress::Meter;
use crate::interrupt::Interrupt;
use crate::limits::LimitArgs;
use crate::status::Status;
use crate::terminal;

const EXAMPLES: &str = "\
Examples:
  backstitch experiment
  backstitch experiment --list
  backstitch experiment failure-against-noise --print > mine.toml
  backstitch experiment mine.toml --out results
  backstitch experiment mine.toml --shard 0/4 --out part0
  backstitch experiment mine.toml --slurm 32 --throttle 8 -- --partition=short --time=1:00:00

Finished trials are saved as they end. Run the same command again to resume.";

/// Run many trials of every combination in a plan, and write a table and a report with plots.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// A preset's name or a plan's TOML file.
    #[arg(value_name = "PRESET | FILE", default_value = "tour")]
    plan: PathBuf,
    /// List the presets.
    #[arg(long, exclusive = true)]
    list: bool,
    /// Print the plan as TOML, to edit, and run nothing.
    #[arg(long, conflicts_with_all = ["out", "shard", "slurm", "json"])]
    print: bool,
    /// The folder for the results [default: experiments/NAME].
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// How many trials to run at once. The results do not depend on it [default: one per core].
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=4096))]
    threads: Option<u16>,
    /// Run only part I of N, counting from 0. `backstitch merge` joins the parts.
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// Submit N shards as a Slurm job array, wait, and merge. The nodes must share the folder.
    #[arg(long, value_name = "N", conflicts_with = "shard", value_parser = split)]
    slurm: Option<u32>,
    /// With --slurm, let at most N of the array's tasks run at once.
    #[arg(long, value_name = "N", requires = "slurm", conflicts_with = "shard")]
    #[arg(value_parser = clap::value_parser!(u32).range(1..=10_000))]
    throttle: Option<u32>,
    /// Print one JSON object.
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    limits: LimitArgs,
    /// Options for sbatch, with --slurm.
    #[arg(last = true, requires = "slurm", value_name = "SBATCH OPTIONS")]
    sbatch: Vec<OsString>,
}

fn split(text: &str) -> anyhow::Result<u32> {
    Ok(Shard::new(0, text.parse()?)?.count())
}

pub(super) fn execute(args: &Args) -> anyhow::Result<Status> {
    if args.list {
        return list_presets();
    }
    let plan = find_plan(&args.plan, &args.limits.limits())?;
    if args.print {
        terminal::print_file(plan.text().as_bytes())?;
        return Ok(Status::Done);
    }
    let (mut experiment, notes) = plan.prepare(&args.limits.limits())?;
    if !args.json && args.shard.is_none() {
        introduce(plan.description());
    }
    terminal::notes(&notes);
    experiment.command(&repeat_command(args));

    let folder = args.out.clone().unwrap_or_else(|| plan.default_folder());
    let interrupt = Interrupt::catch()?;
    let (status, results) = match args.slurm {
        Some(count) => slurm::run(args, count, &experiment, &folder, &interrupt)?,
        None => run_here(args, &experiment, &folder, &interrupt)?,
    };
    if status == Status::Interrupted {
        terminal::say("stopped; the finished trials are saved, and the same command resumes");
    }
    print_results(&results, &folder, args.shard.filter(|_| status == Status::Done), args.json)?;
    Ok(status)
}

/// Says what the experiment is about, in lines that fit a terminal.
fn introduce(description: &str) {
    let mut line = String::new();
    for word in description.split_whitespace() {
        if line.len() + word.len() > 100 {
            terminal::say(std::mem::take(&mut line).trim_end());
        }
        line.extend([word, " "]);
    }
    if !line.is_empty() {
        terminal::say(line.trim_end());
        terminal::say("");
    }
}

fn list_presets() -> anyhow::Result<Status> {
    let width = Plan::presets().map(|plan| plan.name().len()).max().unwrap_or(0);
    for plan in Plan::presets() {
        let question = plan.description().split_inclusive('?').next().unwrap_or_default();
        writeln!(terminal::stdout(), "{:width$}  {question}", plan.name())?;
    }
    Ok(Status::Done)
}

/// Whether the plan's argument is a path. A folder named after a preset does not hide it.
fn names_file(plan: &Path) -> bool {
    plan.is_file() || plan.extension().is_some() || plan.components().count() > 1
}

/// The plan in the file `plan`, or else the preset of that name.
pub fn find_plan(plan: &Path, limits: &Limits) -> anyhow::Result<Plan> {
    if names_file(plan) {
        return Ok(Plan::read(plan, limits)?);
    }
    Plan::preset(&plan.to_string_lossy()).map_err(|error| anyhow!("no such file, and {error}"))
}

/// The command for the report. It leaves out the options that do not change the results.
fn repeat_command(args: &Args) -> String {
    let plan = args.plan.to_string_lossy();
    let plan = if plan.starts_with('-') { format!("./{plan}") } else { plan.into_owned() };
    let words = [plan].into_iter().chain(limit_arguments(args.limits.limits()));
    let words: Vec<_> = words.map(|word| quoted_word(&word)).collect();
    format!("backstitch experiment {}", words.join(" "))
}

fn run_here(
    args: &Args,
    experiment: &Experiment,
    folder: &Path,
    interrupt: &Interrupt,
) -> anyhow::Result<(Status, Results)> {
    let shard = args.shard.unwrap_or(Shard::WHOLE);
    let mut session = experiment.open(folder, shard)?;
    terminal::notes(session.notes());
    let mut meter = Meter::start(experiment.name(), session.progress());
    let asked = args.threads.and_then(|threads| NonZeroUsize::new(threads.into()));
    let threads =
        asked.or_else(|| thread::available_parallelism().ok()).unwrap_or(NonZeroUsize::MIN);
    let mut warned = false;
    let outcome = session.run(threads, interrupt.flag(), |progress| {
        if interrupt.happened() && !std::mem::replace(&mut warned, true) {
            meter.say("stopping after the trials under way; interrupt again to drop them");
        }
        meter.show(progress);
    });
    outcome.map_err(|error| anyhow!("{error}; the trials that had finished are saved"))?;
    drop(meter);
    let status = if session.awaits(shard) { Status::Interrupted } else { Status::Done };
    Ok((status, session.finish()?))
}

/// Prints the table and where the files are, or only that `shard` is done if others are not.
pub(super) fn print_results(
    results: &Results,
    folder: &Path,
    shard: Option<Shard>,
    json: bool,
) -> io::Result<()> {
    terminal::notes(results.plot_notes());
    let mut out = terminal::stdout();
    let shown = |path: &Path| terminal::one_line(&path.to_string_lossy());
    let table = results.report().map(|report| report.with_file_name("results.csv"));
    if json {
        let object = json!({
            "complete": results.is_complete(),
            "folder": folder.to_string_lossy(),
            "results": table.as_deref().map(Path::to_string_lossy),
            "report": results.report().map(Path::to_string_lossy),
            "rows": if table.is_some() { results.rows() } else { &[] },
        });
        return writeln!(out, "{object}");
    }
    match (table.zip(results.report()), shard) {
        (Some((table, report)), _) => {
            writeln!(out, "{results}\nresults: {}\nreport:  {}", shown(&table), shown(report))
        }
        (None, Some(shard)) => {
            let folder = shown(folder);
            writeln!(out, "shard {shard} is done in {folder}; `backstitch merge` joins the shards")
        }
        (None, None) => Ok(()),
    }
}
