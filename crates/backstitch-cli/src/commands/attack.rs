//! `backstitch attack`.

use std::path::PathBuf;
use std::time::Duration;

use backstitch_scenario::settings::Schemes;
use backstitch_scenario::{Ready, Request, Scenario, Source};
use backstitch_sim::{Attack, Found};
use indicatif::ProgressBar;

use super::run::{Finished, WatchOptions};
use crate::options::{RunOptions, Starter};
use crate::status::Status;
use crate::terminal;

const EXAMPLES: &str = "\
Examples:
  backstitch attack --topology line:4 --protocol mix:2000 --scheme paper --errors 4 --out worst.csv
  backstitch run --topology line:4 --protocol mix:2000 --scheme paper --noise script:worst.csv
  backstitch attack --topology grid:4x4 --protocol mix:20000 --tolerate 0.003/m --errors 200 --out worst.csv";

/// Search for the errors that cost a run the most iterations, and write them as a noise script.
///
/// The search never sees the keys of the run that it prints. `run --noise script:FILE` repeats
/// that run.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// The number of errors.
    #[arg(long, value_name = "E")]
    errors: u64,
    /// Where to write the script.
    #[arg(long, value_name = "FILE", required = true)]
    out: Option<PathBuf>,
    /// How long to search, from 1 to 1000. The time grows about in proportion.
    #[arg(long, value_name = "N", default_value_t = Attack::DEFAULT_EFFORT)]
    #[arg(value_parser = clap::value_parser!(u16).range(1..=1000))]
    effort: u16,
    #[command(flatten)]
    pub(super) options: RunOptions<Starter>,
    #[command(flatten)]
    pub(super) watching: WatchOptions,
}

impl Args {
    pub(super) fn request(&self) -> Request {
        let mut request = self.options.setup.request();
        // A run under a script is tuned like this, and must meet the same timetable.
        request.adversarial |= Schemes::Tuned.include(&request.scheme);
        request
    }
}

pub(super) fn execute(args: &Args) -> anyhow::Result<Status> {
    perform(args, &args.request(), &Ready, terminal::notes)?.0.print(args.options.style)
}

/// The run under the script that it finds, and the script's text.
pub(super) fn perform<S: Source>(
    args: &Args,
    request: &Request,
    source: &S,
    note: impl FnOnce(&[String]),
) -> anyhow::Result<(Finished<S>, String)> {
    let (out, seed) = (args.out.as_deref(), args.options.seed);
    let scenario = args.watching.load(request, source, out)?;
    note(scenario.notes());
    let Found { script, mean_lost, test_seeds, runs, .. } = search(args, &scenario)?;
    let (mut finished, command) = args.watching.perform_script(&scenario, &script, out, seed)?;

    let (lost, errors) = (finished.report.lost(), args.errors as f64);
    let [each, mean_each] = [lost as f64, mean_lost].map(|lost| lost / errors.max(1.0));
    let links = scenario.network().link_count() as f64;
    let epsilon = errors * links / finished.report.sent_bits.max(1) as f64;
    let summary = &mut finished.summary;
    summary.row("lost", format!("{lost} iterations, {each:.2} for each error"));
    summary.row("", format!("{mean_lost:.1}, or {mean_each:.2} each, on {test_seeds} more seeds"));
    summary.row("share", format!("the errors are {epsilon:.3e}/m of the bits sent"));
    summary.row("search", format!("{runs} runs"));
    summary.key("mean_lost", mean_lost).key("test_seeds", test_seeds).key("epsilon", epsilon);
    summary.key("runs", runs);
    if out.is_some() && !command.is_empty() {
        summary.row("command", command.clone()).key("command", command);
    }
    Ok((finished, scenario.script_text(&script)))
}

fn search(args: &Args, scenario: &Scenario<impl Source>) -> anyhow::Result<Found> {
    let bar = if args.watching.is_embedded() {
        ProgressBar::hidden()
    } else {
        ProgressBar::new_spinner()
    };
    let bar = terminal::progress_bar(bar, "{spinner} searching, {elapsed}");
    bar.enable_steady_tick(Duration::from_millis(200));
    let (attack, seed) = (Attack::new(args.errors).with_effort(args.effort), args.options.seed);
    Ok(attack.search(scenario.simulation(), &scenario.try_inputs(seed)?, seed)?)
}
