//! Starts the parties of `live`, introduces them, and gathers their reports.

use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, BTreeSet};
use std::env;
use std::net::{Ipv4Addr, UdpSocket};
use std::process::Command;
use std::time::{Duration, Instant};

use anyhow::{Context, ensure};
use backstitch::PartyId;
use backstitch_scenario::Scenario;
use backstitch_scenario::command::party_arguments;
use serde::{Deserialize, Serialize};
use tempfile::TempDir;

use super::TransportOptions;
use super::children::{Children, Event};
use super::introduction::{Listening, introduce};
use super::key_file::KeyFile;
use crate::interrupt::Interrupt;
use crate::options::{RunOptions, Starter};

/// What a party may need, beyond its time-outs, to end after another has.
const SLACK: Duration = Duration::from_secs(10);

/// What `party --json` prints.
#[derive(Deserialize)]
pub(super) struct PartyReport {
    party: usize,
    pub(super) output: Option<String>,
    pub(super) unconfirmed: u64,
    pub(super) faults: Vec<Fault>,
    /// The other keys, with the counts of its traffic.
    #[serde(flatten)]
    pub(super) rest: serde_json::Value,
}

#[derive(Clone, Deserialize, Serialize, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Fault {
    pub(super) party: usize,
    pub(super) message: String,
}

/// By party. One that died or hung has none.
pub(super) type Reports = BTreeMap<usize, PartyReport>;

/// `None` if a signal came first.
pub(super) fn run_parties(
    run: &RunOptions<Starter>,
    transport: &TransportOptions,
    scenario: &Scenario,
) -> anyhow::Result<Option<Reports>> {
    let interrupt = Interrupt::catch()?;
    let folder = private_folder().context("cannot make a temporary folder for the keys")?;
    let files = KeyFile::deal(scenario, run.seed, super::seeded_keys(scenario, run.seed));
    let paths = KeyFile::write_all(&files, folder.path())?;
    let program = env::current_exe().context("cannot find this program to start the parties")?;
    let arguments = party_arguments(&run.setup.request());
    let mut children = Children::new(folder.path()).context("cannot start the parties")?;
    for path in &paths {
        let mut command = Command::new(&program);
        command.args(["party", "--supervised", "--json", "--listen=0", "--keys"]).arg(path);
        command.args(&arguments).args(transport.to_args());
        children.start(command)?;
    }

    let deadline = Instant::now() + transport.start_timeout;
    let (mut addresses, mut ended) = (BTreeMap::new(), BTreeSet::new());
    while (0..paths.len()).any(|party| !addresses.contains_key(&party) && !ended.contains(&party)) {
        match children.wait(Some(deadline), &interrupt)? {
            Some(Event::Line(line)) => {
                let listening = serde_json::from_slice::<Listening>(&line);
                addresses.extend(listening.map(|it| (it.party, it.address)));
            }
            Some(Event::Ended(party)) => drop(ended.insert(party)),
            None if interrupt.happened() => return Ok(None),
            None => break,
        }
    }
    ensure!(!addresses.is_empty(), "no party started");
    let awaited: BTreeSet<_> = addresses.keys().copied().filter(|p| !ended.contains(p)).collect();
    // A socket that never answers stands in for a party that did not start.
    let mut stand_ins = Vec::new();
    for party in 0..paths.len() {
        if let Entry::Vacant(entry) = addresses.entry(party) {
            let socket = UdpSocket::bind((Ipv4Addr::LOCALHOST, 0))
                .context("too many parties did not start")?;
            entry.insert(socket.local_addr()?);
            stand_ins.push(socket);
        }
    }
    for &party in &awaited {
        let peer =
            |peer: &PartyId| Listening { party: peer.index(), address: addresses[&peer.index()] };
        let neighbours = scenario.network().neighbours(PartyId::new(party));
        introduce(&paths[party], &neighbours.iter().map(peer).collect::<Vec<_>>())?;
    }
    collect(&mut children, awaited, 2 * transport.timeout + SLACK, &interrupt)
}

fn private_folder() -> std::io::Result<TempDir> {
    let mut builder = tempfile::Builder::new();
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o700));
    builder.prefix("backstitch-keys-").tempdir()
}

/// Waits for the reports. Parties end together, so one that is `grace` behind the others has hung.
fn collect(
    children: &mut Children,
    mut awaited: BTreeSet<usize>,
    grace: Duration,
    interrupt: &Interrupt,
) -> anyhow::Result<Option<Reports>> {
    let (mut reports, mut deadline) = (Reports::new(), None);
    while !awaited.is_empty() {
        let Some(event) = children.wait(deadline, interrupt)? else { break };
        match event {
            Event::Line(line) => {
                let Ok(report) = serde_json::from_slice::<PartyReport>(&line) else { continue };
                awaited.retain(|&other| report.faults.iter().all(|fault| fault.party != other));
                reports.insert(report.party, report);
                deadline = Some(Instant::now() + grace);
            }
            Event::Ended(party) => drop(awaited.remove(&party)),
        }
    }
    Ok((!interrupt.happened()).then_some(reports))
}
