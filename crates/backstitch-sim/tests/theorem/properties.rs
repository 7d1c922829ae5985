//! The monitor over random graphs, protocols, schemes and noise, with hashes that collide.

use std::cell::Cell;
use std::ops::Range;

use backstitch::{Expander, HashForm, Repetition, Scheme, Search, Tolerance};
use backstitch_sim::{Noise, Outcome, Probability};
use backstitch_workloads::Workload;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use crate::{Case, network};

const ITERATIONS: u64 = 120;

fn topologies() -> impl Strategy<Value = String> {
    (2..9u64, 0..8u64, 0..100u64).prop_map(|(parties, extra, seed)| {
        let links = (parties - 1 + extra).min(parties * (parties - 1) / 2);
        format!("random:{parties}:{links}:{seed}")
    })
}

fn schemes(hash_bits: Range<u32>) -> impl Strategy<Value = Scheme> {
    let lean =
        (0..hash_bits.end, 1..200u64, any::<bool>()).prop_map(|(probe, chunk, by_lengths)| {
            let search = if by_lengths { Search::Lengths } else { Search::MeetingPoints };
            let scheme = Scheme::lean(Tolerance::errors(1)).with_search(search);
            scheme.with_probe_bits(probe).with_chunk_bits(chunk)
        });
    let forms = select(&[HashForm::TwoLevel, HashForm::Literal][..]);
    let expanders = select(&[Expander::Xoshiro, Expander::ChaCha][..]);
    let choices = (prop_oneof![Just(Scheme::paper()), lean], hash_bits, forms, expanders, 0..12);
    choices.prop_map(|(scheme, bits, form, expander, lacking)| {
        let scheme = scheme.with_hash_bits(bits).with_hash_form(form).with_expander(expander);
        match lacking {
            0 => scheme.without_flags(),
            1 => scheme.without_rewind(),
            _ => scheme,
        }
        .with_iterations(ITERATIONS)
    })
}

fn noises() -> impl Strategy<Value = Noise> {
    let rates = || select(&[0.001, 0.004, 0.02, 0.1, 0.5][..]).prop_map(Probability::OverLinks);
    let random = select(&[Noise::Flip, Noise::Delete, Noise::Insert, Noise::Random][..]);
    let placed = select(&[Noise::Link, Noise::Hashes, Noise::Rewinds, Noise::Tail][..]);
    prop_oneof![
        4 => (random, rates()).prop_map(|(noise, rate)| noise(rate)),
        1 => (rates(), 2..200u32).prop_map(|(rate, rounds)| Noise::Burst(rate, rounds)),
        1 => (placed, 1..ITERATIONS / 2).prop_map(|(noise, count)| noise(count)),
    ]
}

/// A [`Case`] in a form that a failing test can print.
#[derive(Debug)]
pub(crate) struct Recipe {
    topology: String,
    protocol: &'static str,
    size: u64,
    scheme: Scheme,
}

impl Recipe {
    pub(crate) fn build(&self) -> Case {
        let (network, limits) = (network(&self.topology), Default::default());
        let workload = match self.protocol {
            "mix" => Workload::mix(self.size, &network, &limits),
            "sum" => Workload::sum(self.size, &network, &limits),
            _ => Workload::bounce(self.size.div_ceil(20), &network, &limits),
        };
        Case::new(&network, workload.unwrap(), self.scheme)
    }
}

pub(crate) fn cases(hash_bits: Range<u32>, sizes: Range<u64>) -> impl Strategy<Value = Recipe> {
    let parts = (topologies(), select(&["mix", "sum", "bounce"][..]), sizes, schemes(hash_bits));
    parts.prop_map(|(topology, protocol, size, scheme)| Recipe { topology, protocol, size, scheme })
}

/// `PROPTEST_CASES` overrides the number of cases.
pub(crate) fn runner(cases: u32) -> TestRunner {
    let cases = std::env::var("PROPTEST_CASES").map_or(cases, |cases| cases.parse().unwrap());
    let rng_seed = RngSeed::Fixed(1);
    TestRunner::new(Config { cases, rng_seed, failure_persistence: None, ..Config::default() })
}

#[test]
fn the_invariants_hold_in_every_iteration() {
    let [collided, recovered] = [0, 0].map(Cell::new);
    let runs = (cases(1..7, 1..100), noises(), any::<u64>());
    let result = runner(300).run(&runs, |(case, noise, seed)| {
        let case = case.build();
        let mut monitor = case.monitor(seed);
        let trial = case.simulation.trial(&case.inputs, &noise, seed);
        // Rewinds cannot be inserted where there is no such phase.
        let Ok(report) = trial.run_observed(&mut monitor) else { return Ok(()) };
        prop_assert_eq!(monitor.violation(), None);
        let reading = monitor.reading();
        prop_assert_eq!((report.iterations, report.agreed), (ITERATIONS, reading.agreed));
        prop_assert!(reading.errors <= report.corruptions);
        prop_assert!(report.agreed < report.chunks || report.outcome == Outcome::Correct);
        collided.set(collided.get() + u32::from(reading.collisions > 0));
        recovered.set(recovered.get() + u32::from(reading.collisions > 0 && report.agreed > 30));
        Ok(())
    });
    result.unwrap();
    assert!(collided.get() > 100 && recovered.get() > 30, "the runs test too little");
}

/// The settings that the monitor's bounds depend on, and that [`schemes`] leaves alone.
fn coded_cases() -> impl Strategy<Value = Recipe> {
    let swift = (1..4u32, 1..4u32, 1..200u64).prop_map(|(quick, deep, chunk)| {
        let scheme = Scheme::swift(Tolerance::errors(1)).with_repair_span(1);
        Some(scheme.with_quick_bits(quick).with_deep_every(deep).with_chunk_bits(chunk))
    });
    let codes = select(&["none", "repeat:2", "repeat:3", "bch:1", "bch:2:20"][..]);
    let control = select(&[(1, 1), (2, 1), (3, 2)][..]);
    let choices = (cases(1..7, 1..100), prop_oneof![swift, Just(None)], 1..7u32, 0..4u32, 1..5u64);
    (choices, codes, control).prop_map(|((case, swift, bits, probe, units), code, control)| {
        let unit = 5 * network(&case.topology).link_count() as u64;
        let five_phases = case.scheme.with_probe_bits(probe).with_chunk_bits(units * unit);
        let scheme = swift.unwrap_or(five_phases).with_hash_bits(bits).with_iterations(ITERATIONS);
        let control = Repetition::new(control.0).unwrap().with_quorum(control.1).unwrap();
        let scheme = scheme.with_link_code(code.parse().unwrap()).with_control_code(control);
        Recipe { scheme, ..case }
    })
}

#[test]
fn the_invariants_hold_under_swift_link_codes_and_larger_chunks() {
    let ran = Cell::new(0);
    let result =
        runner(300).run(&(coded_cases(), noises(), any::<u64>()), |(case, noise, seed)| {
            let case = case.build();
            let mut monitor = case.monitor(seed);
            let trial = case.simulation.trial(&case.inputs, &noise, seed);
            ran.set(ran.get() + u32::from(trial.run_observed(&mut monitor).is_ok()));
            prop_assert_eq!(monitor.violation(), None);
            Ok(())
        });
    result.unwrap();
    assert!(ran.get() > 250, "the runs test too little");
}

/// Each form has a collision probability of 2^-τ, so the same noise gives as many collisions.
#[test]
fn literal_and_two_level_hashes_collide_equally_often() {
    let [literal, two_level] = [HashForm::Literal, HashForm::TwoLevel].map(|form| {
        let scheme = Scheme::paper().with_hash_bits(4).with_hash_form(form).with_iterations(40);
        let case = Case::mix("line:2", 100, scheme);
        let collisions = |seed| {
            let mut monitor = case.monitor(seed);
            case.watch(&Noise::Link(4), seed, &mut monitor);
            monitor.reading().collisions as f64
        };
        let counts: Vec<_> = (0..1000).map(collisions).collect();
        let mean = counts.iter().sum::<f64>() / 1000.0;
        let variance = counts.iter().map(|count| (count - mean).powi(2)).sum::<f64>() / 999.0;
        (mean, variance / 1000.0)
    });
    let error = (literal.1 + two_level.1).sqrt();
    // The margin is narrow enough to show a hash that is one bit too short in either form.
    assert!(4.0 * error < literal.0 / 3.0, "{literal:?}");
    assert!((literal.0 - two_level.0).abs() < 4.0 * error, "{literal:?} against {two_level:?}");
}

/// The one vote that can be forged without the keys. It costs the chunk that both ends held.
#[test]
fn zeros_vote_for_the_empty_prefix_under_every_key() {
    let case = Case::mix("line:2", 50, crate::paper(2));
    let lost = |op: &str, seed| {
        let both_ways = |round| ["0,1", "1,0"].map(|link| format!("1,check,{link},{round},{op}"));
        let rows: Vec<_> = (32..5 * 32).flat_map(both_ways).collect();
        let script = crate::script(rows.iter().map(String::as_str));
        2 - case.run(&script, seed).agreed
    };
    for seed in 0..20 {
        assert_eq!([lost("delete", seed), lost("zero", seed)], [1, 2]);
    }
}
