//! The commands that run parties as processes: `live`, `party` and `keys`.

mod children;
mod counts;
mod introduction;
mod key_file;
pub(super) mod keys;
pub(super) mod live;
pub(super) mod party;
mod supervisor;

use std::time::Duration;

use anyhow::{Context, anyhow, bail};
use backstitch::{Key, PartyId, Randomness, Setup};
use backstitch_open_ended::OpenEnded;
use backstitch_scenario::settings::Schemes;
use backstitch_scenario::{Field, Request, Scenario};
use backstitch_sim::Probability;
use backstitch_workloads::Workload;

use crate::terminal;

/// The longest time-out, which keeps sums of time-outs from overflowing.
const YEAR: f64 = 365.0 * 24.0 * 3600.0;

/// How parties use their sockets.
#[derive(clap::Args)]
#[command(next_help_heading = "Transport")]
struct TransportOptions {
    /// Drop this share of all datagrams on purpose, and tune the scheme for it.
    #[arg(long, value_name = "P", default_value = "0")]
    loss: Probability,
    /// Give up on a neighbour that sends nothing for this long.
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = seconds)]
    timeout: Duration,
    /// How long to wait for the neighbours to start.
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = seconds)]
    start_timeout: Duration,
}

impl TransportOptions {
    /// The arguments for parties that begin together, so that one that is absent is dead.
    fn to_args(&self) -> [String; 3] {
        let (loss, seconds) = (self.loss, self.timeout.as_secs_f64());
        [
            format!("--loss={loss}"),
            format!("--timeout={seconds}"),
            format!("--start-timeout={seconds}"),
        ]
    }

    /// Loads `request`, tuned for the loss unless it says what to tolerate.
    fn load(&self, mut request: Request) -> anyhow::Result<Scenario> {
        let lossless = matches!(self.loss, Probability::Fixed(0.0) | Probability::OverLinks(0.0));
        let tunes =
            Schemes::Tuned.include(&request.scheme) && !lossless && request.tolerate.is_none();
        let is_of_bits = |text: &String| !text.to_ascii_lowercase().starts_with("loss:");
        // The parties of `live` would each say it again.
        let is_starter = request.purpose.work == backstitch_scenario::memory::Work::Live;
        if is_starter && !lossless && request.tolerate.as_ref().is_some_and(is_of_bits) {
            terminal::note(
                "--loss drops whole datagrams, and the scheme is not tuned for that unless \
                 --tolerate is left out or is loss:P",
            );
        }
        if request.is_open_ended() {
            // Its parties know that datagrams get lost whole, but not how often.
            request.tolerate.get_or_insert(format!("loss:{}", OpenEnded::FIRST_GUESS));
        } else if tunes {
            request.tolerate = Some(format!("loss:{}", self.loss));
        }
        match Scenario::load(&request) {
            Err(error) if tunes && error.field() == Field::Tolerate => bail!(
                "--loss {} is more than can be served: {error}; to run it anyway, set --iterations",
                self.loss
            ),
            loaded => Ok(loaded?),
        }
    }

    fn loss(&self, scenario: &Scenario) -> anyhow::Result<f64> {
        let loss = self.loss.on(scenario.network()).context("--loss")?;
        anyhow::ensure!(loss < 1.0, "--loss must be below 1, or no party could hear another");
        Ok(loss)
    }
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.trim().parse().ok().filter(|seconds| (0.1..=YEAR).contains(seconds));
    seconds.map(Duration::from_secs_f64).ok_or("give a number of seconds, from 0.1 up to a year")
}

/// The set-up, if its parties exchange their keys.
fn exchanging(scenario: &Scenario) -> Option<&Setup<Workload>> {
    let setup = scenario.simulation().setup();
    setup.filter(|setup| setup.parameters().randomness == Randomness::Exchanged)
}

/// Each party's keys in the simulator's run with `seed`.
fn seeded_keys(scenario: &Scenario, seed: u64) -> Vec<Vec<Key>> {
    let keys = |party| match scenario.simulation().setup() {
        Some(setup) => setup.keys_from_seed(party, seed),
        None => backstitch::keys_from_seed(scenario.network(), party, seed),
    };
    scenario.network().parties().map(keys).collect()
}

fn random_bytes<const N: usize>() -> anyhow::Result<[u8; N]> {
    let mut bytes = [0; N];
    getrandom::fill(&mut bytes)
        .map_err(|error| anyhow!("the system has no randomness: {error}"))?;
    Ok(bytes)
}

/// `text`, followed by what the topology file calls `party` if that is not its number.
fn with_name(text: String, party: PartyId, scenario: &Scenario) -> String {
    let known = party.index() < scenario.network().party_count();
    match known.then(|| scenario.name(party)).filter(|name| *name != party.to_string()) {
        Some(name) => format!("{text} (party {party} is {name:?})"),
        None => text,
    }
}
