//! The engines against each other, and the noise, the counts and the baselines against their
//! definitions.

mod abort;
mod accounting;
mod adaptive;
mod adversaries;
mod agreement;
mod auto;
mod baselines;
mod budget;
mod codes_by_link;
#[path = "../common/mod.rs"]
mod common;
mod confirmation;
mod ending;
mod engines;
mod key_exchange;
mod known_attacks;
mod link_codes;
mod link_layer;
mod measured_noise;
mod no_output;
mod open_ended;
mod opening;
mod own_scheme;
mod placed_noise;
mod protocols;
mod random_noise;
mod ripple;
mod stored;
mod swift;
mod timed_noise;
mod tuner;
mod wiretap;

use backstitch::{DirectedLink, Network, PartyId, Scheduled, Scheme};
use backstitch_network::Generator;
use backstitch_sim::{Adversary, Arena, Hit, NoiseError, Pattern, Report, Simulation};
use backstitch_workloads::{Input, Output, Workload};

use wiretap::Wiretap;

fn network(name: &str) -> Network {
    name.parse::<Generator>().unwrap().build()
}

fn link(network: &Network, from: usize, to: usize) -> DirectedLink {
    network.link(PartyId::new(from), PartyId::new(to)).unwrap()
}

fn mix(topology: &str, rounds: u64) -> Scheduled<Workload> {
    let network = network(topology);
    Scheduled::new(Workload::mix(rounds, &network, &Default::default()).unwrap(), &network).unwrap()
}

fn sum(topology: &str, bits: u64) -> Scheduled<Workload> {
    let network = network(topology);
    Scheduled::new(Workload::sum(bits, &network, &Default::default()).unwrap(), &network).unwrap()
}

fn coded(topology: &str, rounds: u64, scheme: Scheme) -> Simulation<Workload> {
    Simulation::coded(mix(topology, rounds), &scheme).unwrap()
}

fn inputs(simulation: &Simulation<Workload>, seed: u64) -> Vec<Input> {
    let workload = simulation.scheduled().protocol();
    workload.deal(&workload.random_values(seed), seed)
}

fn try_run(
    simulation: &Simulation<Workload>,
    adversary: &dyn Adversary,
    seed: u64,
) -> Result<(Report<Output>, Wiretap), NoiseError> {
    let (inputs, mut wiretap) = (inputs(simulation, seed), Wiretap::default());
    let report = simulation.trial(&inputs, adversary, seed).run_observed(&mut wiretap)?;
    Ok((report, wiretap))
}

fn run(simulation: &Simulation<Workload>, noise: &str, seed: u64) -> (Report<Output>, Wiretap) {
    try_run(simulation, &noise.parse::<backstitch_sim::Noise>().unwrap(), seed).unwrap()
}

/// Exactly these hits, in this order.
struct Listed(Vec<Hit>);

impl Adversary for Listed {
    fn pattern<'a>(&'a self, _: &Arena<'a>, _: u64) -> Result<Pattern<'a>, NoiseError> {
        Ok(Pattern::hits(self.0.iter().copied()))
    }
}
