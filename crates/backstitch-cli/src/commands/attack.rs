//! `backstitch attack`.

use std::path::PathBuf;
use std::time::Duration;

use backstitch_scenario::Scenario;
use backstitch_scenario::settings::Schemes;
use backstitch_sim::{Attack, Found};
use indicatif::ProgressBar;

use super::run::WatchOptions;
use crate::options::{self, RunOptions, Starter};
use crate::status::Status;
use crate::{output_file, terminal};

const EXAMPLES: &str = "\
Examples:
  backstitch attack --topology line:4 --protocol mix:2000 --scheme paper --errors 4 --out worst.csv
  backstitch run --topology line:4 --protocol mix:2000 --scheme paper --noise script:worst.csv
  backstitch attack --topology grid:4x4 --protocol mix:20000 --tolerate 0.003/m --errors 200 --out worst.csv";

/// Search for the errors that lose most iterations, and write them as a noise script.
///
/// Scripts are scored on seeds derived from --seed. The run that is printed has --seed itself, whose
/// keys the search never used, and is the one that `run --noise script:FILE` makes.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// The number of errors.
    #[arg(long, value_name = "E")]
    errors: u64,
    /// Where to write the script.
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
    /// How long to search, from 1 to 1000. The time grows about in proportion.
    #[arg(long, value_name = "N", default_value_t = Attack::DEFAULT_EFFORT)]
    #[arg(value_parser = clap::value_parser!(u16).range(1..=1000))]
    effort: u16,
    #[command(flatten)]
    options: RunOptions<Starter>,
    #[command(flatten)]
    watching: WatchOptions,
}

pub(super) fn execute(args: &Args) -> anyhow::Result<Status> {
    let mut request = args.options.setup.request();
    request.purpose = args.watching.purpose();
    // A run under a script is tuned like this, and must meet the same timetable.
    request.adversarial |= Schemes::Tuned.include(&request.scheme);
    output_file::check(args.watching.files().chain([&*args.out]), request.files())?;
    let scenario = options::load(&request)?;
    let Found { script, mean_lost, test_seeds, runs, .. } = search(args, &scenario)?;
    let (mut finished, command) =
        args.watching.perform_script(&scenario, &script, Some(&args.out), args.options.seed)?;

    let (lost, errors) = (finished.report.lost(), args.errors as f64);
    let [each, mean_each] = [lost as f64, mean_lost].map(|lost| lost / errors.max(1.0));
    let links = scenario.network().link_count() as f64;
    let epsilon = errors * links / finished.report.sent_bits.max(1) as f64;
    let summary = &mut finished.summary;
    summary.row("lost", format!("{lost} iterations, {each:.2} for each error"));
    summary.row("", format!("{mean_lost:.1}, or {mean_each:.2} each, on {test_seeds} more seeds"));
    summary.row("share", format!("the errors are {epsilon:.3e}/m of the bits sent"));
    summary.row("search", format!("{runs} runs")).row("command", command.clone());
    summary.key("mean_lost", mean_lost).key("test_seeds", test_seeds).key("epsilon", epsilon);
    summary.key("runs", runs).key("command", command);
    finished.print(args.options.json)
}

fn search(args: &Args, scenario: &Scenario) -> anyhow::Result<Found> {
    let bar = terminal::progress_bar(ProgressBar::new_spinner(), "{spinner} searching, {elapsed}");
    bar.enable_steady_tick(Duration::from_millis(200));
    let (attack, seed) = (Attack::new(args.errors).with_effort(args.effort), args.options.seed);
    Ok(attack.search(scenario.simulation(), &scenario.inputs(seed), seed)?)
}
