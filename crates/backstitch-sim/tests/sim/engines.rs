//! The fast engine against the one that visits every slot. `PROPTEST_CASES` lengthens a run.

use std::fmt::Debug;
use std::ops::ControlFlow;

use backstitch::{
    Baseline, DirectedLink, Expander, Gauge, HashForm, LinkCode, LinkCodes, Network, Party,
    PartyId, Protocol, Repetition, Scheduled, Scheme, Setup, Tolerance,
};
use backstitch_sim::{
    Adversary, Arena, Hit, Noise, NoiseError, Observer, Op, Outcome, Pattern, Probability,
    Simulation,
};
use backstitch_workloads::{Circuit, Workload};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use crate::protocols::{Altered, Chatter};
use crate::{Wiretap, coded, inputs, network};

/// (a AND b) XOR a, then that AND b, on one bit each.
const CIRCUIT: &str = "3 5\n2 1 1\n1 1\n\n2 1 0 1 2 AND\n2 1 2 0 3 XOR\n2 1 3 1 4 AND\n";

#[derive(Clone, Debug)]
enum Coding {
    /// The scheme, and its chunk size: in units of 5m for `paper`.
    Paper(Scheme, u64),
    /// Also for `swift`.
    Lean(Scheme, u64),
    Ripple(Scheme),
    Repeat(u16),
    Alone(LinkCode),
    /// The links take these codes in turn, alone or under a scheme.
    ByLink(Vec<LinkCode>, Option<Scheme>),
}

impl Coding {
    fn apply<P>(&self, scheduled: Scheduled<P>) -> Simulation<P> {
        let unit = 5 * scheduled.network().link_count() as u64;
        let scheme = match *self {
            Self::Paper(scheme, size) => scheme.with_chunk_bits(size * unit),
            Self::Lean(scheme, size) => scheme.with_chunk_bits(size),
            Self::Ripple(scheme) => scheme,
            Self::ByLink(ref codes, scheme) => {
                let (network, mut codes) = (scheduled.network(), codes.iter().cycle());
                let codes = LinkCodes::new(network, |_, _| *codes.next().unwrap()).unwrap();
                let rates = vec![Tolerance::rate(0.0); network.directed_link_count()];
                return match scheme {
                    Some(it) => {
                        Setup::with_link_codes(scheduled, &it, &rates, &codes).unwrap().into()
                    }
                    None => Baseline::with_link_codes(scheduled, &codes).unwrap().into(),
                };
            }
            Self::Repeat(times) => return Simulation::repeat(scheduled, times.try_into().unwrap()),
            Self::Alone(code) => return Baseline::new(scheduled, code).into(),
        };
        Simulation::coded(scheduled, &scheme).unwrap()
    }
}

#[derive(Clone, Debug)]
enum Damage {
    Ready(Noise),
    /// Runs of any op: where, on which link, and for how many rounds.
    Scattered(Vec<(Index, Index, Op, u64)>),
}

impl Adversary for Damage {
    fn pattern<'a>(&'a self, arena: &Arena<'a>, seed: u64) -> Result<Pattern<'a>, NoiseError> {
        let runs = match self {
            Self::Ready(noise) => return noise.pattern(arena, seed),
            Self::Scattered(runs) => runs,
        };
        let mut slots = std::collections::BTreeMap::new();
        for &(start, link, op, rounds) in runs {
            let start = start.index(arena.rounds() as usize + 1) as u64;
            let link = DirectedLink::new(link.index(arena.network().directed_link_count()));
            slots.extend((start..start + rounds).map(|round| ((round, link), op)));
        }
        Ok(Pattern::hits(slots.into_iter().map(|((round, link), op)| Hit::new(round, link, op))))
    }
}

fn networks() -> impl Strategy<Value = String> {
    (2..8u64, 0..5u64, 0..100u64).prop_map(|(parties, extra, seed)| {
        let links = (parties - 1 + extra).min(parties * (parties - 1) / 2);
        format!("random:{parties}:{links}:{seed}")
    })
}

fn schemes(base: Scheme) -> impl Strategy<Value = Scheme> {
    let hash_bits =
        prop_oneof![3 => 1..9u32, 1 => 9..=64u32, 1 => select(&[12, 13, 32, 33, 64][..])];
    let probe_bits = prop_oneof![4 => 0..4u32, 1 => select(&[31, 63, 64][..])];
    (hash_bits, probe_bits, 0..30u64, 0..12).prop_map(move |(hash, probe, iterations, twist)| {
        let scheme = base.with_hash_bits(hash).with_probe_bits(probe).with_iterations(iterations);
        match twist {
            0 => scheme.without_flags(),
            1 => scheme.without_rewind(),
            2 => scheme.with_hash_form(HashForm::Literal),
            3 => scheme.with_expander(Expander::ChaCha),
            _ => scheme,
        }
    })
}

fn codings() -> impl Strategy<Value = Coding> {
    // From 26 units on, a padding chunk has more than 64 rounds of filler.
    let paper = (schemes(Scheme::paper()), prop_oneof![3 => 1..5u64, 1 => 24..56u64]);
    let lean =
        || (schemes(Scheme::lean(Tolerance::rate(0.001))), prop_oneof![1..60u64, 60..2000u64]);
    let by_lengths = (lean(), select(&[0, 2, 2, 520][..])).prop_map(|((scheme, size), faults)| {
        Coding::Lean(
            scheme.with_search(backstitch::Search::Lengths).with_closing_faults(faults),
            size,
        )
    });
    prop_oneof![
        2 => by_lengths,
        2 => paper.prop_map(|(scheme, size)| Coding::Paper(scheme, size)),
        3 => lean().prop_map(|(scheme, size)| Coding::Lean(scheme, size)),
        1 => select(&[1, 1, 2, 3, 7, 63, 64, 65, 130][..]).prop_map(Coding::Repeat),
    ]
}

/// `swift`, and every variant under every kind of code.
fn newer_codings() -> impl Strategy<Value = Coding> {
    let codes = select(
        &[
            "none",
            "none",
            "repeat:2",
            "repeat:3",
            "repeat:70",
            "bch:1",
            "bch:3",
            "bch:2:9",
            "bch:5:70",
            "linear:0.1:3",
        ][..],
    );
    let controls = select(&[(1, 1), (1, 1), (1, 1), (2, 1), (3, 2), (66, 20)][..]);
    let swift = (
        schemes(Scheme::swift(Tolerance::rate(0.0))),
        1..4u32,
        1..4u32,
        1..5u32,
        0..3u32,
        0..300u64,
    );
    let swift = swift.prop_map(|(scheme, quick, deep, span, faults, rounds)| {
        let scheme = scheme.with_quick_bits(quick).with_deep_every(deep).with_repair_span(span);
        let scheme = scheme.with_closing_faults(faults);
        if rounds % 2 == 1 { scheme.with_chunk_rounds(rounds) } else { scheme }
    });
    let swift =
        (swift, prop_oneof![1..60u64, 60..2000u64]).prop_map(|(it, size)| Coding::Lean(it, size));
    (prop_oneof![swift, codings()], codes, controls).prop_map(|(coding, code, (times, quorum))| {
        let (code, control) = (code.parse().unwrap(), Repetition::new(times).unwrap());
        let under = |it: Scheme| {
            it.with_link_code(code).with_control_code(control.with_quorum(quorum).unwrap())
        };
        match coding {
            Coding::Paper(scheme, size) => Coding::Paper(under(scheme), size % 5 + 1),
            Coding::Lean(scheme, size) => Coding::Lean(under(scheme), size),
            _ => Coding::Alone(code),
        }
    })
}

fn ripples() -> impl Strategy<Value = Coding> {
    let frames = prop_oneof![4 => 1..6u32, 1 => Just(0), 1 => 20..50u32];
    let codes = select(&[(1, 1), (1, 1), (1, 1), (2, 1), (3, 2), (66, 20)][..]);
    (1..4u32, frames, codes, 0..200u64).prop_map(|(signal, frame, (times, quorum), iterations)| {
        let code = Repetition::new(times).unwrap().with_quorum(quorum).unwrap();
        let scheme = Scheme::ripple(Tolerance::rate(0.0)).with_control_code(code);
        let scheme = scheme
            .with_signal_rounds(signal)
            .with_frame_rounds(frame + frame.min(1) * (2 * signal - 1));
        Coding::Ripple(scheme.with_iterations(iterations / u64::from(times)))
    })
}

fn codes_by_link() -> impl Strategy<Value = Coding> {
    let codes = ["none", "repeat:2", "repeat:5", "bch:1", "bch:4", "linear:0.02:3", "linear:0.4:9"];
    let codes = vec(select(codes.map(|code| code.parse().unwrap()).to_vec()), 1..6);
    let schemes =
        select(vec![Scheme::lean(Tolerance::rate(0.0)), Scheme::swift(Tolerance::rate(0.0))]);
    let schemes = (schemes, 1..900u64, 0..30u64).prop_map(|(scheme, size, iterations)| {
        scheme.with_chunk_bits(size).with_iterations(iterations)
    });
    (codes, proptest::option::of(schemes)).prop_map(|(codes, scheme)| Coding::ByLink(codes, scheme))
}

fn damages() -> impl Strategy<Value = Damage> {
    let rates = select(&[0.0005, 0.002, 0.005, 0.02, 0.3, 1.0][..]).prop_map(Probability::Fixed);
    let ready = (rates, 1..150u32, 0..8u64).prop_flat_map(|(rate, rounds, count)| {
        select(vec![
            Noise::Flip(rate),
            Noise::Delete(rate),
            Noise::Insert(rate),
            Noise::Random(rate),
            Noise::Burst(rate, rounds),
            Noise::Link(count),
            Noise::Hashes(count),
            Noise::Flags(count),
            Noise::Rewinds(count),
            Noise::Tail(count),
        ])
    });
    let run = (any::<Index>(), any::<Index>(), select(Op::ALL), prop_oneof![1..3u64, 1..140u64]);
    prop_oneof![4 => ready.prop_map(Damage::Ready), 1 => vec(run, 0..12).prop_map(Damage::Scattered)]
}

fn chatters() -> impl Strategy<Value = Chatter> {
    let bits = prop_oneof![5 => Just(0), 4 => 1..6usize, 1 => 60..70usize, 1 => 120..200usize];
    // The fast engine has a shortcut for a bit on every link in every step.
    let busy = (vec(prop_oneof![12 => Just(vec![1]), 1 => vec(0..3usize, 1..3)], 1..6), 1..60u64);
    prop_oneof![2 => (vec(vec(bits, 1..8), 1..4), 1..4u64), 1 => busy]
        .prop_map(|(steps, laps)| Chatter { steps, laps })
}

fn workload(kind: u8, size: u64, network: &Network) -> Workload {
    let limits = Default::default();
    match kind {
        0 => Workload::mix(size, network, &limits),
        1 => Workload::sum(size, network, &limits),
        2 => Workload::bounce(size % 2 + 1, network, &limits),
        _ => Workload::circuit(Circuit::parse(CIRCUIT, &limits).unwrap().into(), network, &limits),
    }
    .unwrap()
}

/// Compares the reports, every slot, and the state after each iteration.
fn compare<P: Protocol<Output: Debug>>(
    simulation: &Simulation<P>,
    inputs: &[P::Input],
    damage: &Damage,
    seed: u64,
) -> Result<(), TestCaseError> {
    let (mut fast_slots, mut plain_slots) = (Wiretap::default(), Wiretap::default());
    let trial = || simulation.trial(inputs, damage, seed);
    let plain = trial().visiting_every_slot().run_observed(&mut plain_slots);
    prop_assert_eq!(&trial().run_observed(&mut fast_slots), &plain);
    prop_assert_eq!(&trial().run(), &plain, "an observer changed the run");
    prop_assert!(fast_slots == plain_slots, "the engines showed different slots or states");
    if let Ok(report) = plain {
        prop_assert_eq!(report.sent_bits, plain_slots.sent_bits());
        prop_assert_eq!(report.corruptions, plain_slots.changed().len() as u64);
        prop_assert!(report.errors >= report.corruptions);
        if report.corruptions == 0 && report.iterations >= report.chunks {
            prop_assert_eq!((report.outcome, report.lost()), (Outcome::Correct, 0));
        }
    }
    Ok(())
}

/// Looks at all parties every so often.
struct Looks {
    period: u64,
    parties: usize,
    seen: Vec<Gauge>,
}

impl<P: Protocol> Observer<P> for Looks {
    fn look(&mut self, round: u64, gauges: &dyn Fn(PartyId) -> Vec<Gauge>) -> Option<u64> {
        self.seen.extend((0..self.parties).map(PartyId::new).flat_map(gauges));
        Some(round + self.period)
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn engines_agree_on_any_schedule(
        name in networks(), chatter in chatters(), coding in codings(), damage in damages(), seed: u64,
    ) {
        let network = network(&name);
        let inputs: Vec<u64> = network.parties().map(|party| seed ^ party.index() as u64).collect();
        compare(&coding.apply(Scheduled::new(chatter, &network).unwrap()), &inputs, &damage, seed)?;
    }

    #[test]
    fn engines_agree_under_swift_and_link_codes(
        name in networks(), chatter in chatters(), coding in newer_codings(), damage in damages(), seed: u64,
    ) {
        let network = network(&name);
        let inputs: Vec<u64> = network.parties().map(|party| seed ^ party.index() as u64).collect();
        let simulation = coding.apply(Scheduled::new(chatter, &network).unwrap());
        compare(&simulation, &inputs, &damage, seed)?;
        compare(&simulation, &inputs, &Damage::Ready(Noise::None), seed)?;
    }

    #[test]
    fn engines_agree_under_ripple_and_codes_by_link(
        name in networks(), chatter in chatters(), coding in prop_oneof![ripples(), codes_by_link()],
        damage in damages(), seed: u64,
    ) {
        let network = network(&name);
        let inputs: Vec<u64> = network.parties().map(|party| seed ^ party.index() as u64).collect();
        let simulation = coding.apply(Scheduled::new(chatter, &network).unwrap());
        compare(&simulation, &inputs, &damage, seed)?;
        compare(&simulation, &inputs, &Damage::Ready(Noise::None), seed)?;
    }

    #[test]
    fn a_slice_with_appended_steps_runs_as_its_steps_written_out_do(
        name in networks(), chatter in chatters(), more in chatters(), kept in (0..5u64, 0..40u64),
        coding in newer_codings(), damage in damages(), seed: u64,
    ) {
        let network = network(&name);
        let slice = chatter.schedule(&network).slice(kept.0..kept.1).then(&more.schedule(&network));
        let steps = |it: &Chatter| Vec::from_iter((0..it.laps).flat_map(|_| it.steps.clone()));
        let kept = steps(&chatter).into_iter().take(kept.1 as usize).skip(kept.0 as usize);
        let written_out = Chatter { steps: kept.chain(steps(&more)).collect(), laps: 1 };
        let slice = Altered { schedule: slice, lifetime: u64::MAX, steps: 0.into() };
        let slice = coding.apply(Scheduled::new(slice, &network).unwrap());
        let written_out = coding.apply(Scheduled::new(written_out, &network).unwrap());
        let inputs: Vec<u64> = network.parties().map(|party| seed ^ party.index() as u64).collect();
        compare(&slice, &inputs, &damage, seed)?;
        prop_assume!(slice.arena().parameters() == written_out.arena().parameters());
        prop_assert_eq!(slice.trial(&inputs, &damage, seed).run(), written_out.trial(&inputs, &damage, seed).run());
    }

    #[test]
    fn engines_agree_in_the_long_padding_of_short_runs(
        name in networks(), kind in 0..3u8, deep in 1..6u32, copies in 1..3u32,
        damage in damages(), period in 1..200u64, seed: u64,
    ) {
        let network = network(&name);
        let scheme = Scheme::swift(Tolerance::rate(0.0)).with_chunk_bits(40).with_iterations(60);
        let scheme = scheme.with_deep_every(deep).with_control_code(Repetition::new(copies).unwrap());
        let scheduled = Scheduled::new(workload(kind, 9, &network), &network).unwrap();
        let simulation = Simulation::coded(scheduled, &scheme).unwrap();
        let (inputs, parties) = (inputs(&simulation, seed), network.party_count());
        compare(&simulation, &inputs, &damage, seed)?;
        let [mut fast, mut plain] = [(); 2].map(|()| Looks { period, parties, seen: Vec::new() });
        let trial = || simulation.trial(&inputs, &damage, seed);
        prop_assert_eq!(trial().run_observed(&mut fast), trial().visiting_every_slot().run_observed(&mut plain));
        prop_assert!(fast.seen == plain.seen, "the engines showed different gauges");
    }

    #[test]
    fn engines_agree_on_the_workloads(
        name in networks(), kind in 0..4u8, size in 1..140u64,
        coding in codings(), damage in damages(), seed: u64,
    ) {
        let network = network(&name);
        let scheduled = Scheduled::new(workload(kind, size, &network), &network).unwrap();
        let simulation = coding.apply(scheduled);
        compare(&simulation, &inputs(&simulation, seed), &damage, seed)?;
    }
}

#[test]
fn an_observer_ends_a_run_at_the_same_place_in_both_engines() {
    struct StopAfter(u64);
    impl<P: Protocol> Observer<P> for StopAfter {
        fn iteration_ended(&mut self, iteration: u64, _: &[Party<P>]) -> ControlFlow<()> {
            if iteration == self.0 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        }
    }

    let simulation = coded("ring:4", 40, Scheme::paper());
    let (inputs, noise) = (inputs(&simulation, 1), Noise::Random(Probability::Fixed(0.002)));
    let trial = || simulation.trial(&inputs, &noise, 1);
    let report = trial().run_observed(StopAfter(6)).unwrap();
    assert_eq!(report, trial().visiting_every_slot().run_observed(StopAfter(6)).unwrap());
    // 40 rounds to check, 4 for flags, 1 to hold, 20 to simulate and 4 to rewind.
    assert_eq!((report.iterations, report.rounds), (7, 7 * 69));
}
