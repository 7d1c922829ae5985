//! `mix`, `sum` and `bounce`, and what all workloads share.

use backstitch_input::{Limit, Limits};
use backstitch_network::{Network, PartyId};
use backstitch_protocol::{Runner, Scheduled};
use backstitch_workloads::{Circuit, Input, Output, State, Workload, WorkloadError, WorkloadSpec};
use rand_core::{Rng, SeedableRng};
use rand_xoshiro::SplitMix64;

use crate::{ADDER, TOPOLOGIES, common_output, network, run};

fn build(spec: &str, network: &Network, limits: &Limits) -> Result<Workload, WorkloadError> {
    match spec.parse()? {
        WorkloadSpec::Mix { rounds } => Workload::mix(rounds, network, limits),
        WorkloadSpec::Sum { bits } => Workload::sum(bits, network, limits),
        WorkloadSpec::Bounce { laps } => Workload::bounce(laps, network, limits),
        _ => Workload::circuit(Circuit::parse(ADDER, limits).unwrap().into(), network, limits),
    }
}

fn split_mix(state: u64) -> u64 {
    SplitMix64::seed_from_u64(state).next_u64()
}

/// Compares a run on random inputs with what `model` makes of the same 64-bit states.
fn check_states(spec: &str, network: &Network, model: impl FnOnce(&mut Vec<u64>)) {
    let workload = build(spec, network, &Limits::default()).unwrap();
    let values = workload.random_values(1);
    let mut states = values.iter().map(|value| value.words()[0]).collect();
    model(&mut states);
    let expected: Vec<_> = states.iter().map(|state| format!("{state:016x}")).collect();
    let outputs: Vec<_> = run(&workload, network, &values).iter().map(Output::to_string).collect();
    assert_eq!(outputs, expected);
}

#[test]
fn mix_follows_its_description() {
    // The hub of the last has more neighbours than its state has bits.
    for network in TOPOLOGIES.into_iter().chain(["star:70"]).map(network) {
        let round = |states: &[u64], me: PartyId| {
            let mut heard = 0;
            for (j, &other) in network.neighbours(me).iter().enumerate() {
                let their_j = network.neighbours(other).iter().position(|&p| p == me).unwrap();
                heard ^= (states[other.index()] >> (their_j % 64) & 1) << (j % 64);
            }
            split_mix(states[me.index()] ^ heard)
        };
        check_states("mix:70", &network, |states| {
            for _ in 0..70 {
                *states = network.parties().map(|me| round(states, me)).collect();
            }
        });
    }
}

#[test]
fn bounce_walks_down_every_tree_link_and_back() {
    // The link from 2 to 3 is not in the tree.
    let network = Network::new(5, [(0, 1), (0, 2), (1, 3), (1, 4), (2, 3)]).unwrap();
    let walk = [0, 1, 3, 1, 4, 1, 0, 2, 0];
    let port = |of, to| network.port(PartyId::new(of), PartyId::new(to)).unwrap();
    check_states("bounce:3", &network, |states| {
        for crossing in (0..3).flat_map(|_| walk.windows(2)) {
            for turn in 0..5 {
                let (from, to) = (crossing[turn % 2], crossing[1 - turn % 2]);
                let bit = states[from] >> port(from, to) & 1;
                states[from] = split_mix(states[from]);
                states[to] = split_mix(states[to] ^ bit << port(to, from));
            }
        }
    });
}

#[test]
fn sum_adds_modulo_its_width() {
    for network in TOPOLOGIES.map(network) {
        for bits in [1, 5, 63, 64, 65, 127, 128] {
            let workload = Workload::sum(bits, &network, &Limits::default()).unwrap();
            let values: Vec<_> =
                workload.random_values(bits).iter().map(|v| v.to_string()).collect();
            let numbers = values.iter().map(|hex| u128::from_str_radix(hex, 16).unwrap());
            let sum = numbers.fold(0, u128::wrapping_add) & u128::MAX >> (128 - bits);
            let expected = format!("{sum:0digits$x}", digits = bits.div_ceil(4) as usize);
            assert_eq!(common_output(&workload, &network, &values.join(",")), expected);
        }
    }
}

#[test]
fn sum_carries_through_many_words() {
    let network = network("line:3");
    let workload = Workload::sum(260, &network, &Limits::default()).unwrap();
    let sum = common_output(&workload, &network, &format!("1,0,{}", "f".repeat(64)));
    assert_eq!(sum, format!("1{}", "0".repeat(64)));
}

#[test]
fn any_incoming_bits_lead_to_an_output_of_the_usual_width() {
    let mut garbage = SplitMix64::seed_from_u64(2);
    for network in TOPOLOGIES.map(network) {
        for (spec, width) in [("mix:9", 64), ("sum:67", 67), ("bounce:2", 64), ("circuit:adder", 3)]
        {
            let workload = build(spec, &network, &Limits::default()).unwrap();
            let inputs = workload.deal(&workload.random_values(0), 0);
            let scheduled = Scheduled::new(workload, &network).unwrap();
            for (party, input) in network.parties().zip(&inputs) {
                let mut runner = Runner::new(&scheduled, party, input);
                while let Some(piece) = runner.next_piece(u64::MAX) {
                    runner.speak(piece, |_, _| {});
                    runner.listen(piece, |_, _| garbage.next_u64());
                }
                assert_eq!(runner.output().unwrap().values()[0].width(), width);
            }
        }
    }
}

#[test]
fn the_limits_are_checked_against_the_true_counts() {
    // 6 parties and 7 links. The adder opens 2 ANDs, then 1, then 3 outputs.
    let network = network("grid:2x3");
    let counts =
        [("mix:9", 14, 126), ("sum:7", 10, 70), ("bounce:2", 60, 120), ("circuit:adder", 30, 90)];
    for (spec, messages, bits) in counts {
        for (limit, count) in [(Limit::ProtocolMessages, messages), (Limit::ProtocolBits, bits)] {
            let mut limits = Limits::default();
            limits.set(limit, count);
            let workload = build(spec, &network, &limits).unwrap();
            assert_eq!(Scheduled::new(workload, &network).unwrap().bits(), bits, "{spec}");
            limits.set(limit, count - 1);
            let error = build(spec, &network, &limits).unwrap_err();
            assert!(matches!(error, WorkloadError::Limit(error) if error.limit() == limit));
        }
    }
}

#[test]
fn huge_protocols_are_refused() {
    let largest = ["mix", "sum", "bounce"].map(|name| format!("{name}:{}", u64::MAX));
    let specs = largest.iter().map(String::as_str).chain(["mix:99999999999999", "sum:99999999999"]);
    for (spec, topology) in specs.map(|spec| (spec, "ring:4")).chain([("bounce:1", "line:50000")]) {
        let error = build(spec, &network(topology), &Limits::default()).unwrap_err();
        assert!(error.to_string().contains("--limit protocol-"), "{spec}: {error}");
    }
}

#[test]
fn empty_protocols_and_networks_without_links_are_refused() {
    let (alone, pair, limits) =
        (Network::new(1, []).unwrap(), network("line:2"), Limits::default());
    for spec in ["mix:1", "sum:1", "bounce:1", "circuit:adder"] {
        assert_eq!(build(spec, &alone, &limits).unwrap_err(), WorkloadError::NoLinks);
    }
    for constructor in [Workload::mix, Workload::sum, Workload::bounce] {
        assert!(matches!(constructor(0, &pair, &limits), Err(WorkloadError::BadSize(_))));
    }
}

#[test]
fn names_are_read_in_any_case_and_shown_in_one() {
    let shown = |text: &str| text.parse::<WorkloadSpec>().map(|spec| spec.to_string());
    assert_eq!(shown(" MIX : 20 ").unwrap(), "mix:20");
    assert_eq!(shown("Sum:8").unwrap(), "sum:8");
    assert_eq!(shown("bounce:3").unwrap(), "bounce:3");
    assert_eq!(shown(r"Circuit:C:\My Files\AES.txt").unwrap(), r"circuit:C:\My Files\AES.txt");
    for text in
        ["mix", "mix:", "mix:0", "sum:-1", "sum:1.5", "bounce:2:2", "mix:18446744073709551616"]
    {
        assert_eq!(shown(text), Err(WorkloadError::BadSize(text.into())));
    }
    assert_eq!(shown("circuit:"), Err(WorkloadError::NoFile));
    assert_eq!(shown("max:3"), Err(WorkloadError::UnknownName("max:3".into())));
}

const _: () = {
    const fn can_cross_threads<T: Send + Sync + Clone>() {}
    can_cross_threads::<(Workload, Input, State, Output)>();
};
