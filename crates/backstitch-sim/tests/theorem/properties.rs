//! The monitor over random graphs, protocols, schemes and noise, with hashes that collide.

use std::cell::Cell;

use backstitch::{Expander, HashForm, Scheme, Tolerance};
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

fn schemes() -> impl Strategy<Value = Scheme> {
    let lean = (1..5u32, 1..200u64).prop_map(|(probe, chunk)| {
        Scheme::lean(Tolerance::errors(1)).with_probe_bits(probe).with_chunk_bits(chunk)
    });
    let forms = select(&[HashForm::TwoLevel, HashForm::Literal][..]);
    let expanders = select(&[Expander::Xoshiro, Expander::ChaCha][..]);
    let choices = (prop_oneof![Just(Scheme::paper()), lean], 1..7u32, forms, expanders, 0..12);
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

#[test]
fn the_invariants_hold_in_every_iteration() {
    let cases = std::env::var("PROPTEST_CASES").map_or(400, |cases| cases.parse().unwrap());
    let config = Config {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    };
    let [collided, recovered] = [0, 0].map(Cell::new);
    let runs = (topologies(), 0..3, 1..100u64, schemes(), noises(), any::<u64>());
    let result =
        TestRunner::new(config).run(&runs, |(topology, kind, size, scheme, noise, seed)| {
            let (network, limits) = (network(&topology), Default::default());
            let workload = match kind {
                0 => Workload::mix(size, &network, &limits),
                1 => Workload::sum(size, &network, &limits),
                _ => Workload::bounce(size.div_ceil(20), &network, &limits),
            };
            let case = Case::new(&network, workload.unwrap(), scheme);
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
            recovered
                .set(recovered.get() + u32::from(reading.collisions > 0 && report.agreed > 30));
            Ok(())
        });
    result.unwrap();
    assert!(collided.get() > cases / 2 && recovered.get() > cases / 10, "the runs test too little");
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
