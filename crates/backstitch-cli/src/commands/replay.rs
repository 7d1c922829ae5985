//! `backstitch replay`.

use std::ops::ControlFlow;
use std::path::PathBuf;
use std::time::Instant;

use anyhow::Context;
use backstitch_scenario::{Record, Scenario, Shrunk};
use indicatif::ProgressBar;

use super::run::{UNNAMED_SCRIPT, WatchOptions};
use crate::limits::LimitArgs;
use crate::status::Status;
use crate::summary::Style;
use crate::{output_file, terminal};

const EXAMPLES: &str = "\
Examples:
  backstitch run --topology ring:6 --protocol mix:2000 --noise flip:0.02/m --tolerate 0.001/m --record bad.run
  backstitch replay bad.run --report bad.html
  backstitch replay bad.run --shrink --out minimal.csv";

/// Repeat a run that `run --record` saved, or cut its noise down to what makes it fail.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// The record.
    file: PathBuf,
    /// Drop errors for as long as the run still fails, and print the rest as a noise script.
    /// Options such as --report then show the run under that script.
    #[arg(long)]
    shrink: bool,
    /// Write that script to a file, and print its run.
    #[arg(long, value_name = "FILE", requires = "shrink")]
    out: Option<PathBuf>,
    /// Stop shrinking after this long, and give the shortest failing script so far.
    #[arg(long, value_name = "N", default_value_t = 300, requires = "shrink")]
    max_seconds: u64,
    #[command(flatten)]
    style: Style,
    #[command(flatten)]
    limits: LimitArgs,
    #[command(flatten)]
    watching: WatchOptions,
}

pub(super) fn execute(args: &Args) -> anyhow::Result<Status> {
    let record = Record::open(&args.file, &args.limits.limits())?;
    output_file::check(args.watching.files().chain(args.out.as_deref()), [args.file.clone()])?;
    let scenario = record.scenario().with_context(|| args.file.display().to_string())?;
    let (then, now) = (record.simulator_version(), backstitch_sim::VERSION);
    if then != now {
        let note = format!("simulator version {then} made this record; version {now} may differ");
        terminal::note(note);
    }
    if args.shrink {
        return shrink(args, &scenario, record.seed());
    }
    let mut finished = args.watching.perform(&scenario, record.seed())?;
    let differences = record.differences(&finished.report);
    if differences.is_empty() {
        finished.summary.row("replay", "the same as recorded");
    } else {
        finished.summary.row("replay", format!("not as recorded: {}", differences.join("; ")));
        finished.status = Status::Failed;
    }
    finished.summary.key("as_recorded", differences.is_empty()).key("differences", differences);
    finished.print(args.style)
}

fn shrink(args: &Args, scenario: &Scenario, seed: u64) -> anyhow::Result<Status> {
    let Shrunk { script, minimal, corruptions, tried, .. } = search(args, scenario, seed)?;
    let (csv, left) = (scenario.script_text(&script), script.rows().len());
    let (mut finished, command) =
        args.watching.perform_script(scenario, &script, args.out.as_deref(), seed)?;

    let outcome = finished.report.outcome;
    let verdict = match (minimal, left) {
        (true, 0) => "the run fails even without noise",
        (true, _) => "each is needed",
        (false, _) => "not minimal, as --max-seconds ran out",
    };
    let result = format!("{left} of {corruptions} errors are left after {tried} runs: {verdict}");
    if args.out.is_none() && !args.style.json {
        terminal::say(result);
        terminal::say(format!("Saved as {UNNAMED_SCRIPT}, the script ends {outcome} in:"));
        terminal::say(format!("  {command}"));
        let printed = terminal::print_file(csv.as_bytes());
        finished.saved?;
        return Ok(printed.map(|()| Status::Done)?);
    }
    finished.summary.row("shrunk", result).row("command", command.clone());
    finished.summary.key("minimal", minimal).key("shrunk_from", corruptions);
    finished.summary.key("script", csv).key("command", command);
    finished.print(args.style)
}

fn search(args: &Args, scenario: &Scenario, seed: u64) -> anyhow::Result<Shrunk> {
    let template = "shrinking: {pos} errors left, {elapsed}";
    let bar = terminal::progress_bar(ProgressBar::no_length(), template);
    let started = Instant::now();
    Ok(scenario.shrink(seed, |left| {
        bar.set_position(left as u64);
        match started.elapsed().as_secs() < args.max_seconds {
            true => ControlFlow::Continue(()),
            false => ControlFlow::Break(()),
        }
    })?)
}
