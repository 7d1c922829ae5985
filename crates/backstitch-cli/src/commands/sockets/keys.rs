//! `backstitch keys`.

use std::collections::HashMap;
use std::fs;
use std::io::Write;
use std::path::PathBuf;

use anyhow::{Context, bail};
use backstitch::{Key, PartyId};
use backstitch_scenario::Scenario;

use super::key_file::KeyFile;
use super::{exchanging, random_bytes, seeded_keys, with_name};
use crate::options::{self, SetupOptions, Starter};
use crate::status::Status;
use crate::terminal;

const EXAMPLES: &str = "\
Examples:
  backstitch keys --topology line:2 --protocol sum:16 --inputs 1200,0034 --out keys

Give each party its own file, and make new files for each run.";

/// Write each party's link keys and input to a file of its own, for `backstitch party`.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(in crate::commands) struct Args {
    /// The folder for party-0.keys, party-1.keys and so on. No file is overwritten.
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Make the keys and inputs that `run` and `live` have under this seed. By default they come
    /// from the system's randomness.
    #[arg(long)]
    seed: Option<u64>,
    #[command(flatten)]
    setup: SetupOptions<Starter>,
}

pub(in crate::commands) fn execute(args: &Args) -> anyhow::Result<Status> {
    let mut request = args.setup.request();
    request.purpose = backstitch_scenario::memory::Work::Party.into();
    let scenario = options::load(&request)?;
    let network = scenario.network();
    let files = match args.seed {
        Some(seed) => KeyFile::deal(&scenario, seed, seeded_keys(&scenario, seed)),
        None => {
            KeyFile::deal(&scenario, u64::from_le_bytes(random_bytes()?), random_keys(&scenario)?)
        }
    };
    let mut paths = network.parties().map(|party| KeyFile::path(&args.out, party));
    if let Some(taken) = paths.find(|path| path.exists()) {
        bail!("{} exists already: remove the old keys or name another folder", taken.display());
    }
    fs::create_dir_all(&args.out).with_context(|| format!("cannot make {}", args.out.display()))?;
    let paths = KeyFile::write_all(&files, &args.out)?;

    let mut out = terminal::stdout();
    for (file, path) in files.iter().zip(paths) {
        let peers: Vec<_> = file.keys.iter().map(|(peer, _)| peer.to_string()).collect();
        let line = format!("{}  peers {}", path.display(), peers.join(", "));
        writeln!(out, "{}", terminal::one_line(&with_name(line, file.party, &scenario)))?;
    }
    Ok(Status::Done)
}

/// Each party's keys, from the system's randomness.
fn random_keys(scenario: &Scenario) -> anyhow::Result<Vec<Vec<Key>>> {
    let (network, draw) = (scenario.network(), || random_bytes().map(Key::from_bytes));
    if let Some(setup) = exchanging(scenario) {
        return network.parties().map(|me| Ok(setup.own_keys(me, &draw()?))).collect();
    }
    let keys = network.links().map(|ends| Ok((ends, draw()?)));
    let keys: HashMap<_, _> = keys.collect::<anyhow::Result<_>>()?;
    let key = |me: PartyId, peer: PartyId| keys[&(me.min(peer), me.max(peer))].clone();
    let own = |me| network.neighbours(me).iter().map(|&peer| key(me, peer)).collect();
    Ok(network.parties().map(own).collect())
}
