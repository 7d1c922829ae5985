//! `backstitch advise`.

use std::io::Write;

use backstitch_scenario::command::quoted_word;
use backstitch_scenario::{Advice, Choice};
use serde_json::{Value, json};

use crate::options::{Adviser, SetupOptions};
use crate::status::Status;
use crate::summary::{FREE_SILENCE, rate_text};
use crate::terminal;

const EXAMPLES: &str = "\
Examples:
  backstitch advise --topology grid:10x10 --protocol mix:5000 --noise flip:1e-3
  backstitch advise --topology ring:8 --protocol sum:4096 --noise delete:0.01 --failure 1e-6 --json";

/// Say what each way to protect a protocol would cost, without simulating.
///
/// The rate is the useful share of the bits sent. The slowdown is the number of rounds taken for
/// each round of the protocol.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    #[command(flatten)]
    pub(super) setup: SetupOptions<Adviser>,
    /// Print one JSON object.
    #[arg(long)]
    json: bool,
}

pub(super) fn execute(args: &Args) -> anyhow::Result<Status> {
    let (advice, notes) = Advice::on(&args.setup.request())?;
    terminal::notes(&notes);
    let mut out = terminal::stdout();
    if args.json {
        writeln!(out, "{}", to_json(&advice))?;
        return Ok(Status::Done);
    }
    writeln!(out, "{:<21}{:>9}{:>10}  options for run", "", "rate", "slowdown")?;
    for Advice { name, choice, .. } in &advice {
        match choice {
            Ok(choice) => {
                let (rate, slowdown) = (rate_text(choice.rate), choice.slowdown);
                let words: Vec<_> = choice.options.iter().map(|word| quoted_word(word)).collect();
                let options = words.join(" ");
                let is_named = choice.options.contains(&choice.chosen);
                let chosen =
                    if is_named { String::new() } else { format!("  ({})", choice.chosen) };
                writeln!(out, "{name:<21}{rate:>9}{slowdown:>10.2}  {options}{chosen}")?;
            }
            Err(cause) => writeln!(out, "{name:<21}{:>9}{:>10}  none: {cause}", "-", "-")?,
        }
    }
    if served(&advice).any(|(name, _)| name == "ripple") {
        writeln!(out, "\n{FREE_SILENCE}.")?;
    }
    for (cost, best) in [("bits", fewest_bits(&advice)), ("rounds", fewest_rounds(&advice))] {
        if let Some(name) = best {
            let name = name.split(", fewest").next().unwrap_or(name);
            write!(out, "\nFor fewest {cost}: {name}.")?;
        }
    }
    writeln!(out)?;
    Ok(Status::Done)
}

fn served(advice: &[Advice]) -> impl Iterator<Item = (&'static str, &Choice)> {
    advice.iter().filter_map(|advice| Some((advice.name, advice.choice.as_ref().ok()?)))
}

/// Of equals, the first is the simplest.
fn fewest_bits(advice: &[Advice]) -> Option<&'static str> {
    served(advice).min_by(|(_, a), (_, b)| b.rate.total_cmp(&a.rate)).map(|(name, _)| name)
}

fn fewest_rounds(advice: &[Advice]) -> Option<&'static str> {
    served(advice).min_by(|(_, a), (_, b)| a.slowdown.total_cmp(&b.slowdown)).map(|(name, _)| name)
}

pub(super) fn to_json(advice: &[Advice]) -> Value {
    let choices = served(advice).map(|(name, Choice { options, chosen, rate, slowdown, .. })| {
        json!({ "name": name, "options": options, "chosen": chosen, "rate": rate, "slowdown": slowdown })
    });
    let unserved = advice.iter().filter_map(|advice| {
        Some(json!({ "name": advice.name, "reason": advice.choice.as_ref().err()? }))
    });
    json!({
        "choices": Vec::from_iter(choices),
        "unavailable": Vec::from_iter(unserved),
        "fewest_bits": fewest_bits(advice),
        "fewest_rounds": fewest_rounds(advice),
    })
}
