//! `backstitch party`.

use std::io;
use std::net::{Ipv4Addr, SocketAddr, ToSocketAddrs, UdpSocket};
use std::path::PathBuf;
use std::time::Instant;

use anyhow::{Context, Result, anyhow, bail, ensure};
use backstitch::{Key, Participant, PartyId};
use backstitch_input::InputError;
use backstitch_open_ended::{OpenParty, Progress};
use backstitch_scenario::Scenario;
use backstitch_sim::Commits;
use backstitch_udp::{Cause, Report, Traffic, UdpParty};
use backstitch_workloads::{BitOrder, Input, Output, Workload, WorkloadError, WorkloadSpec};
use serde_json::json;
use sha2::{Digest, Sha256};
use socket2::{Domain, Socket, Type};

use super::introduction::{self, Listening};
use super::key_file::{KeyFile, to_hex};
use super::{TransportOptions, counts, exchanging, random_bytes, with_name};
use crate::options::{OneParty, SetupOptions};
use crate::status::Status;
use crate::summary::{Style, Summary};
use crate::terminal;

const EXAMPLES: &str = "\
Examples:
  backstitch keys --topology line:2 --protocol sum:16 --inputs 1200,0034 --out keys
  backstitch party --topology line:2 --protocol sum:16 --keys keys/party-0.keys --listen 7000 --peer 1=7001 &
  backstitch party --topology line:2 --protocol sum:16 --keys keys/party-1.keys --listen 7001 --peer 0=7000

With no keys handed out:
  backstitch party --topology line:2 --protocol sum:16 --randomness exchanged --me 0 --input 1200 --listen 7000 --peer 1=7001 &
  backstitch party --topology line:2 --protocol sum:16 --randomness exchanged --me 1 --input 0034 --listen 7001 --peer 0=7000

All parties need the same set-up and the same --loss. Nothing is authenticated or private.";

/// Run one party over UDP. Its neighbours may start before or after it.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(in crate::commands) struct Args {
    /// The party's file from `backstitch keys`. Only its owner may have access to it.
    #[arg(long, value_name = "FILE", required_unless_present = "me")]
    keys: Option<PathBuf>,
    /// The party's number. With --randomness exchanged, give this in place of a key file.
    #[arg(long, value_name = "N", conflicts_with_all = ["keys", "supervised"])]
    me: Option<u32>,
    /// With --me, the party's input as a hex number. For a circuit, give one number for each input
    /// that the party holds. Other users of this machine can see it.
    #[arg(long, value_name = "HEX,...", requires = "me")]
    input: Option<String>,
    /// The party's own address: a port on loopback, or HOST:PORT. With [::]:PORT its neighbours may
    /// be on IPv4 or IPv6.
    #[arg(long, value_name = "ADDRESS", value_parser = address)]
    listen: SocketAddr,
    /// A neighbour's number and address, as in 1=7001 or 1=192.0.2.7:7000 (repeatable, or joined by
    /// commas). Parties that are not neighbours may be listed too.
    #[arg(long, value_name = "N=ADDRESS", value_parser = peer, value_delimiter = ',')]
    peer: Vec<(PartyId, SocketAddr)>,
    #[command(flatten)]
    style: Style,
    /// For `live`: print the address, wait for a file of peers, delete that and the key file, and
    /// end when standard input closes.
    #[arg(long, hide = true)]
    supervised: bool,
    #[command(flatten)]
    setup: SetupOptions<OneParty>,
    #[command(flatten)]
    transport: TransportOptions,
}

pub(in crate::commands) fn execute(args: &Args) -> Result<Status> {
    let mut request = args.setup.request();
    request.purpose = backstitch_scenario::memory::Work::Party.into();
    let file = args.keys.as_ref().map(|path| KeyFile::read(path, &request.limits)).transpose()?;
    let scenario = args.transport.load(request)?;
    let file = file.map_or_else(|| own_secrets(args, &scenario), Ok)?;
    let (simulation, me) = (scenario.simulation(), file.party);
    let (input, keys) = input_and_keys(args, &scenario, &file)?;
    if let Some((setup, terms)) = simulation.open_ended().zip(scenario.open_ended_terms()) {
        let (party, rounds) =
            (OpenParty::new(setup, me, &input, &keys)?, simulation.arena().rounds());
        let party = UdpParty::own(party, setup.scheduled(), me, &keys, &terms, rounds)?;
        return run(args, &scenario, &file, party);
    }
    match (simulation.setup(), simulation.baseline()) {
        (Some(setup), _) => run(args, &scenario, &file, UdpParty::new(setup, me, &input, &keys)?),
        (None, baseline) => {
            let baseline = baseline.expect("a scenario runs the scheme or a baseline");
            run(args, &scenario, &file, UdpParty::baseline(baseline, me, &input, &keys)?)
        }
    }
}

fn run(
    args: &Args,
    scenario: &Scenario,
    file: &KeyFile,
    party: UdpParty<Workload, impl Participant<Output = Output>>,
) -> Result<Status> {
    let party = party
        .with_protocol_name(&protocol_name(scenario)?)
        .with_loss(args.transport.loss(scenario)?, file.loss_seed)
        .with_timeout(args.transport.timeout)
        .with_start_timeout(args.transport.start_timeout);
    let socket = bind(args.listen).with_context(|| format!("cannot listen on {}", args.listen))?;
    let peers = if args.supervised {
        let own = Listening { party: file.party.index(), address: socket.local_addr()? };
        introduction::meet(args.keys.as_ref().context("--supervised needs --keys")?, &own)?
    } else {
        terminal::notes(scenario.notes());
        args.peer.clone()
    };
    let neighbours = addresses(scenario, file.party, &peers)?;
    if !args.supervised {
        terminal::say(format!("party {} is listening on {}", file.party, socket.local_addr()?));
    }
    let start = Instant::now();
    let report = party.run_with_notices(&socket, &neighbours, |notice| {
        // `live` reports for all its parties at the end.
        if !args.supervised {
            terminal::note(notice);
        }
    })?;
    if !args.supervised && report.faults.iter().any(|fault| fault.cause == Cause::Absent) {
        terminal::note(
            "a party that never answered has not started, is at another address, \
             or has ended already: see what it printed",
        );
    }
    summary(scenario, file.party, &report, start.elapsed().as_secs_f64()).print(args.style)?;
    Ok(if report.output.is_some() { Status::Done } else { Status::Failed })
}

/// What a key file would hold, from the party's own input and the system's randomness.
fn own_secrets(args: &Args, scenario: &Scenario) -> Result<KeyFile> {
    let setup = exchanging(scenario).context(
        "without --keys, the parties must exchange their keys: give --randomness exchanged, \
         and a scheme that is no baseline",
    )?;
    let (network, party) = (setup.network(), PartyId::new(args.me.unwrap_or(0) as usize));
    ensure!(party.index() < network.party_count(), "--me: the network has no party {party}");
    let input = setup.scheduled().protocol().own_input(party, args.input.as_deref().unwrap_or(""));
    let input = input.map_err(|error| match error {
        WorkloadError::NeedsDealer => anyhow!("{error}: use `backstitch keys` and --keys"),
        _ => anyhow!("--input: {error}"),
    })?;
    let keys = setup.own_keys(party, &Key::from_bytes(random_bytes()?));
    let keys = network.neighbours(party).iter().copied().zip(keys).collect();
    let loss_seed = u64::from_le_bytes(random_bytes()?);
    Ok(KeyFile { party, loss_seed, keys, input: input.to_bytes() })
}

fn input_and_keys(args: &Args, scenario: &Scenario, file: &KeyFile) -> Result<(Input, Vec<Key>)> {
    let (network, me) = (scenario.network(), file.party);
    let in_file =
        |cause: String| InputError::new(cause).in_file(args.keys.clone().unwrap_or_default());
    let (keyed, keys): (Vec<_>, Vec<_>) = file.keys.iter().cloned().unzip();
    if me.index() >= network.party_count() || keyed != network.neighbours(me) {
        bail!(in_file(format!("its keys do not fit the links of party {me} in this network")));
    }
    let input = scenario.simulation().scheduled().protocol().input_from_bytes(me, &file.input);
    Ok((input.map_err(|error| in_file(error.to_string()))?, keys))
}

/// A circuit is named by its content, since its file may have another name on another machine.
fn protocol_name(scenario: &Scenario) -> Result<String> {
    let Some(text) = scenario.circuit_text() else {
        return Ok(scenario.request().protocol.parse::<WorkloadSpec>()?.to_string());
    };
    let add = |hash: Sha256, word: &str| hash.chain_update(word).chain_update(" ");
    let hash = text.to_ascii_uppercase().split_whitespace().fold(Sha256::new(), add).finalize();
    let order = Some(scenario.request().bit_order()?).filter(|&order| order != BitOrder::default());
    let order = order.map(|order| format!(", {order}")).unwrap_or_default();
    Ok(format!("circuit, digest {}{order}", to_hex(&hash[..8])))
}

fn bind(address: SocketAddr) -> io::Result<UdpSocket> {
    let socket = Socket::new(Domain::for_address(address), Type::DGRAM, None)?;
    if address.is_ipv6() {
        // Systems differ in their default. Where it cannot be changed, IPv4 peers are refused.
        let _ = socket.set_only_v6(false);
    }
    socket.bind(&address.into())?;
    Ok(socket.into())
}

/// The neighbours' addresses, by port.
fn addresses(
    scenario: &Scenario,
    me: PartyId,
    peers: &[(PartyId, SocketAddr)],
) -> Result<Vec<SocketAddr>> {
    let find = |&neighbour: &PartyId| {
        let mut given = peers.iter().filter(|(party, _)| *party == neighbour);
        let problem = match (given.next(), given.next()) {
            (Some(&(_, address)), None) => return Ok(address),
            (None, _) => format!("party {me} needs --peer {neighbour}=ADDRESS"),
            _ => format!("--peer gives party {neighbour} two addresses"),
        };
        bail!(with_name(problem, neighbour, scenario))
    };
    scenario.network().neighbours(me).iter().map(find).collect()
}

fn summary(scenario: &Scenario, me: PartyId, report: &Report<Output>, seconds: f64) -> Summary {
    let outcome = if report.output.is_some() { "complete" } else { "incomplete" };
    let output = report.output.as_ref().map(Output::to_string);
    let mut summary = Summary::default();
    summary.key("party", me.index()).row("party", with_name(me.to_string(), me, scenario));
    summary.key("outcome", outcome).row("outcome", outcome);
    summary.key("output", output.clone()).row("output", output.as_deref().unwrap_or("none"));
    summary.unconfirmed(scenario, report.unconfirmed.into());
    let mut faults = Vec::new();
    for fault in &report.faults {
        let message = with_name(report.explain(*fault), fault.party, scenario);
        summary.row("cut short", &message);
        faults.push(json!({ "party": fault.party.index(), "message": message }));
    }
    summary.key("faults", faults).setup(scenario);
    if scenario.simulation().open_ended().is_some() {
        let Progress { steps, round, attempts, commits, .. } =
            Progress::from_gauges(&report.gauges);
        let counts = Commits::of([[steps, commits, attempts]].into_iter());
        summary.commits(scenario, Some(counts)).key("rounds", round);
    }
    let Traffic { sent_bits, dropped_bits, .. } = report.traffic;
    summary.key("sent_bits", sent_bits).key("dropped_bits", dropped_bits);
    summary.row("bits", format!("{sent_bits} sent, {dropped_bits} dropped"));
    counts::add_to(&mut summary, report.traffic);
    summary.key("seconds", seconds).row("seconds", format!("{seconds:.2}"));
    summary
}

fn address(text: &str) -> Result<SocketAddr, String> {
    let text = text.trim();
    if let Ok(port) = text.parse::<u16>() {
        return Ok((Ipv4Addr::LOCALHOST, port).into());
    }
    let found = text.to_socket_addrs().map_err(|error| format!("give PORT or HOST:PORT: {error}"));
    // A name with both kinds of address means IPv4, as a bare port does.
    found?.min_by_key(SocketAddr::is_ipv6).ok_or_else(|| "the host has no address".to_owned())
}

fn peer(text: &str) -> Result<(PartyId, SocketAddr), String> {
    let parts = text.split_once('=').and_then(|(n, at)| Some((n.trim().parse::<u32>().ok()?, at)));
    let (number, at) = parts.ok_or("give a party's number and its address, as in 1=7001")?;
    Ok((PartyId::new(number as usize), address(at)?))
}
