//! Set-ups and inputs by name. The unit tests share this file.

use backstitch::{Scheduled, Scheme, Setup};
use backstitch_network::Generator;
use backstitch_workloads::{Input, Workload, WorkloadSpec};

pub(crate) fn setup(topology: &str, protocol: &str, scheme: Scheme) -> Setup<Workload> {
    let (network, limits) = (topology.parse::<Generator>().unwrap().build(), Default::default());
    let workload = match protocol.parse().unwrap() {
        WorkloadSpec::Mix { rounds } => Workload::mix(rounds, &network, &limits),
        WorkloadSpec::Sum { bits } => Workload::sum(bits, &network, &limits),
        WorkloadSpec::Bounce { laps } => Workload::bounce(laps, &network, &limits),
        other => panic!("{other} needs a file"),
    };
    Setup::new(Scheduled::new(workload.unwrap(), &network).unwrap(), &scheme).unwrap()
}

pub(crate) fn inputs(setup: &Setup<Workload>, seed: u64) -> Vec<Input> {
    let workload = setup.scheduled().protocol();
    workload.deal(&workload.random_values(seed), seed)
}
