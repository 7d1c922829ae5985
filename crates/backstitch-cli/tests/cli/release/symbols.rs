//! The timetables of the variants, and every symbol that they send.

use backstitch::{
    DirectedLink, Ending, Expander, Generator, HashForm, Phase, Protocol, Randomness, Scheduled,
    Scheme, Symbol, Symbols, Tolerance,
};
use backstitch_sim::{Noise, Observer, Simulation};
use backstitch_workloads::Workload;
use sha2::{Digest, Sha256};

use super::Sandbox;

/// The bits sent, each as its round, its link and its value, however the engine groups them.
#[derive(Default)]
struct SentBits(Vec<[u64; 3]>);

impl<P: Protocol> Observer<P> for SentBits {
    fn carried(&mut self, link: DirectedLink, round: u64, sent: Symbols, _: Symbols) {
        for offset in (0..sent.span()).filter(|&offset| sent.get(offset) != Symbol::Silence) {
            let bit = sent.ones() >> offset & 1;
            self.0.push([round + u64::from(offset), link.index() as u64, bit]);
        }
    }
}

impl SentBits {
    fn digest(mut self) -> String {
        self.0.sort_unstable();
        let bytes: Vec<u8> = self.0.iter().flatten().flat_map(|word| word.to_le_bytes()).collect();
        Sha256::digest(bytes)[..8].iter().map(|byte| format!("{byte:02x}")).collect()
    }
}

fn scheme(name: &str) -> Scheme {
    name.split('+').fold(Scheme::paper(), |scheme, word| match word {
        "paper" => scheme,
        "lean" => Scheme::lean(Tolerance::rate(1e-3)),
        "swift" => Scheme::swift(Tolerance::rate(1e-3)),
        "auto" => Scheme::auto(Tolerance::rate(0.02)),
        "bch" => scheme.with_link_code("bch:2".parse().unwrap()),
        "exchanged" => scheme.with_randomness(Randomness::Exchanged),
        "small-bias" => scheme.with_expander(Expander::SmallBias),
        "sha256" => scheme.with_hash_form(HashForm::Sha256),
        "short" => scheme.with_iterations(60),
        "sized" => scheme.with_probe_bits(3).with_hash_bits(11).with_chunk_bits(60),
        "literal" => scheme.with_hash_form(HashForm::Literal),
        "chacha" => scheme.with_expander(Expander::ChaCha),
        "no-flags" => scheme.without_flags(),
        "no-rewind" => scheme.without_rewind(),
        _ => panic!("no setting is called {word}"),
    })
}

fn simulation(topology: &str, protocol: &str, scheme: &Scheme) -> Simulation<Workload> {
    let network = topology.parse::<Generator>().unwrap().build();
    let (name, size) = protocol.split_once(':').unwrap();
    let (size, limits) = (size.parse().unwrap(), Default::default());
    let workload = match name {
        "mix" => Workload::mix(size, &network, &limits),
        "sum" => Workload::sum(size, &network, &limits),
        _ => Workload::bounce(size, &network, &limits),
    };
    Simulation::coded(Scheduled::new(workload.unwrap(), &network).unwrap(), scheme).unwrap()
}

/// The iterations, the rounds, where each phase lies, and a digest for each of three seeds.
fn describe(case: &str) -> String {
    let [topology, protocol, name, noise] = case.split(' ').collect::<Vec<_>>()[..] else {
        panic!("{case} is not a case")
    };
    let simulation = simulation(topology, protocol, &scheme(name).with_ending(Ending::Unproved));
    let timetable = simulation.setup().unwrap().timetable();
    let phases = [Phase::Check, Phase::Flag, Phase::Hold, Phase::Simulate, Phase::Rewind];
    let phases = phases.map(|phase| timetable.phase(phase));
    let (workload, noise) = (simulation.scheduled().protocol(), noise.parse::<Noise>().unwrap());
    let digests = [0, 1, 2].map(|seed| {
        let inputs = workload.deal(&workload.random_values(seed), seed);
        let mut sent = SentBits::default();
        simulation.trial(&inputs, &noise, seed).run_observed(&mut sent).unwrap();
        sent.digest()
    });
    format!("{} {} {phases:?} {}", timetable.iterations(), timetable.rounds(), digests.join(" "))
}

#[test]
fn the_same_seed_gives_the_same_timetable_and_symbols() {
    let pinned: String = Sandbox::of_each_release().map(|it| it.read("symbols.txt")).collect();
    let changed: Vec<_> = (pinned.lines().map(|line| line.split_once(" => ").unwrap()))
        .map(|(case, old)| (case, old, describe(case)))
        .filter(|(_, old, new)| old != new)
        .map(|(case, _, new)| format!("{case} => {new}"))
        .collect();
    assert!(changed.is_empty(), "these are now\n{}", changed.join("\n"));
}
