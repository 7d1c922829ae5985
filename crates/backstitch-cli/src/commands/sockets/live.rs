//! `backstitch live`.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::{bail, ensure};
use backstitch_scenario::{Request, Scenario};
use backstitch_sim::{Commits, Outcome};
use backstitch_workloads::Output;

use super::supervisor::{Fault, PartyReport, Reports, run_parties};
use super::{TransportOptions, counts, with_name};
use crate::options::{RunOptions, Starter};
use crate::status::Status;
use crate::summary::Summary;
use crate::{output_file, terminal};

/// Each party costs a process.
const MAX_PARTIES: usize = 256;

const EXAMPLES: &str = "\
Examples:
  backstitch live --topology ring:6 --protocol mix:2000 --loss 0.0005
  backstitch live --topology star:4 --protocol sum:16 --inputs 1,2,3,4 --json";

/// Run each party as a process of its own, over UDP on loopback.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(in crate::commands) struct Args {
    #[command(flatten)]
    run: RunOptions<Starter>,
    #[command(flatten)]
    transport: TransportOptions,
}

pub(in crate::commands) fn execute(args: &Args) -> anyhow::Result<Status> {
    let mut request = args.run.setup.request();
    request.purpose = backstitch_scenario::memory::Work::Live.into();
    require_plain_files(&request)?;
    let scenario = args.transport.load(request)?;
    terminal::notes(scenario.notes());
    let (scheduled, seed) = (scenario.simulation().scheduled(), args.run.seed);
    let (parties, loss) = (scenario.network().party_count(), args.transport.loss(&scenario)?);
    ensure!(parties <= MAX_PARTIES, "live starts at most {MAX_PARTIES} parties, not {parties}");

    let start = Instant::now();
    let (expected, own_bits) = scheduled.run_counting_own_bits(&scenario.inputs(seed));
    let expected: Vec<_> = expected.iter().map(Output::to_string).collect();
    let Some(reports) = run_parties(&args.run, &args.transport, &scenario)? else {
        return Ok(Status::Interrupted);
    };
    let outputs: Vec<_> = (0..parties).map(|party| reports.get(&party)?.output.clone()).collect();
    let outcome = Outcome::judge(&outputs, &expected);

    let mut summary = Summary::default();
    summary.outcome(&scenario, outcome, &outputs);
    summary.unconfirmed(&scenario, reports.values().map(|report| report.unconfirmed).sum());
    add_details(&mut summary, &scenario, &reports, outcome, own_bits);
    summary.key("loss", loss).seed_and_time(seed, start.elapsed().as_secs_f64());
    summary.print(args.run.style)?;
    Ok(outcome.into())
}

/// Each party reads the files for itself, which a pipe does not allow.
fn require_plain_files(request: &Request) -> anyhow::Result<()> {
    for path in request.circuit_file().into_iter().chain([PathBuf::from(&request.topology)]) {
        if output_file::is_stream(&path) || path == Path::new("/dev/stdin") {
            bail!("every party must read {} for itself: save it as a file", path.display());
        }
    }
    Ok(())
}

fn add_details(
    summary: &mut Summary,
    scenario: &Scenario,
    reports: &Reports,
    outcome: Outcome,
    own_bits: u64,
) {
    let mut faults: BTreeSet<_> = reports.values().flat_map(|r| &r.faults).cloned().collect();
    for party in scenario.network().parties() {
        let is_blamed = faults.iter().any(|fault| fault.party == party.index());
        if !reports.contains_key(&party.index()) && !is_blamed {
            let message = with_name(format!("party {party} gave no report"), party, scenario);
            faults.insert(Fault { party: party.index(), message });
        }
    }
    for fault in &faults {
        summary.row("cut short", &fault.message);
    }
    summary.key("faults", serde_json::json!(faults)).setup(scenario);

    let simulation = scenario.simulation();
    let (mut rounds, setup) = (simulation.arena().rounds(), simulation.setup());
    if simulation.open_ended().is_some() {
        let count = |key| move |report: &PartyReport| report.rest[key].as_u64().unwrap_or(0);
        let counts =
            |report| ["committed_steps", "commits", "attempts"].map(|key| count(key)(report));
        summary.commits(scenario, Some(Commits::of(reports.values().map(counts))));
        rounds = reports.values().map(count("rounds")).max().unwrap_or(0);
    }
    let (chunks, iterations) =
        setup.map_or((0, 0), |setup| (setup.chunks().count(), setup.timetable().iterations()));
    summary.key("chunks", chunks).key("iterations", iterations).key("rounds", rounds);
    if setup.is_some() {
        summary.row("iterations", format!("{iterations} for {chunks} chunks"));
    }

    let total = counts::total(reports.values().map(|report| &report.rest));
    let (protocol_bits, sent_bits) = (simulation.scheduled().bits(), total.sent_bits);
    if faults.is_empty() {
        summary.traffic(scenario, outcome, own_bits, sent_bits);
    } else {
        // A part of a run has no rate.
        summary.key("protocol_bits", protocol_bits).key("sent_bits", sent_bits).key("rate", ());
        summary.key("own_bits", own_bits).key("own_rate", ());
    }
    summary.time(simulation.scheduled().rounds(), rounds);
    let deleted = total.dropped_bits;
    summary.key("corruptions", deleted).key("errors", deleted);
    summary.row("noise", format!("{deleted} symbols deleted"));
    counts::add_to(summary, total);
    if total.missed > total.dropped {
        terminal::note("the system lost datagrams too; `--tolerate loss:P` allows for more loss");
    }
}
