//! `cargo xtask bench`: speeds as ratios within one run, and peak memory.

mod growth;
mod memory;
mod open_ended;
mod speed;
mod tight_loop;

use std::path::Path;
use std::process::ExitCode;

const NOISE: &str = "flip:0.001/m";

/// How a figure must compare with its target.
#[derive(Clone, Copy)]
enum Target {
    AtLeast(f64),
    AtMost(f64),
    Between(f64, f64),
    None,
}

#[derive(clap::Args)]
pub(crate) struct Args {
    /// How often each case is timed. The quickest time counts.
    #[arg(long, default_value_t = 5, value_parser = clap::value_parser!(u32).range(1..))]
    samples: u32,
    /// Skip the memory figures, which take a few minutes.
    #[arg(long)]
    speed_only: bool,
    /// Exit with status 1 if a target is missed.
    #[arg(long)]
    strict: bool,
    /// Run this `backstitch` command and print its peak memory.
    #[arg(long, hide = true, num_args = 1.., allow_hyphen_values = true)]
    peak_of: Vec<String>,
}

/// Prints the figures as they come.
#[derive(Default)]
struct Table {
    missed: bool,
}

impl Table {
    fn row(&mut self, what: &str, figure: f64, target: Target, detail: &str) {
        let (met, bound) = match target {
            Target::AtLeast(least) => (figure >= least, format!(">= {least}")),
            Target::AtMost(most) => (figure <= most, format!("<= {most}")),
            Target::Between(low, high) => ((low..=high).contains(&figure), format!("{low}-{high}")),
            Target::None => (true, String::new()),
        };
        self.missed |= !met;
        let verdict = if met { "" } else { "MISSED" };
        println!("{what:<48}{figure:>8.2}  {bound:<8}{verdict:<8}{detail}");
    }

    /// A row for the ratio of two `amounts`, which it shows too.
    fn ratio(&mut self, what: &str, [a, b]: [f64; 2], unit: &str, target: Target) {
        self.row(what, a / b, target, &format!("{a:.2} and {b:.2} {unit}"));
    }
}

/// The network and the protocol of AES over Geant2012, if their files are there.
fn aes() -> Option<[String; 2]> {
    let [network, circuit] =
        ["../shared/topologies/Geant2012.graphml", "../shared/circuits/aes_128.txt"];
    if let Some(file) = [network, circuit].into_iter().find(|file| !Path::new(file).exists()) {
        println!("AES over Geant2012: skipped, since there is no {file}");
        return None;
    }
    Some([network.into(), format!("circuit:{circuit}")])
}

pub(crate) fn execute(args: &Args) -> anyhow::Result<ExitCode> {
    if !args.peak_of.is_empty() {
        return memory::run_and_print_peak(&args.peak_of);
    }
    let mut table = Table::default();
    println!("{:<48}{:>8}  target", "", "figure");
    speed::inner_product(&mut table, args.samples)?;
    speed::against_noiseless(&mut table, args.samples)?;
    speed::sparse_protocols(&mut table, args.samples)?;
    speed::short_runs(&mut table, args.samples)?;
    speed::scaling(&mut table, args.samples)?;
    growth::set_up_and_sum(&mut table, args.samples)?;
    open_ended::tuning(&mut table, args.samples)?;
    if !args.speed_only {
        memory::all(&mut table)?;
    }
    Ok(if args.strict && table.missed { ExitCode::FAILURE } else { ExitCode::SUCCESS })
}
