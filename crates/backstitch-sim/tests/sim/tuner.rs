//! What the tuner chooses must survive what it was told.

use backstitch::{Scheme, Setup, SetupError, Tolerance};
use backstitch_sim::{Noise, Outcome, Simulation};

use crate::{inputs, mix};

fn failures(topology: &str, noise: &str, told: &str, aim: f64, seeds: u64) -> usize {
    let mix = mix(topology, 600);
    let [noise, told] = [noise, told].map(|text| text.parse::<Noise>().unwrap());
    let tolerance = told.tolerance(mix.network()).unwrap().unwrap();
    let simulation = Simulation::coded(mix, &Scheme::lean(tolerance).with_failure(aim)).unwrap();
    let outcome = |seed| simulation.trial(&inputs(&simulation, seed), &noise, seed).run().unwrap();
    (0..seeds).filter(|&seed| outcome(seed).outcome != Outcome::Correct).count()
}

#[test]
fn tuned_runs_keep_to_the_aim() {
    let noises = ["flip:0.03/m", "delete:0.003/m", "insert:0.02/m", "burst:0.01/m:20", "rewinds:9"];
    let cases =
        ["line:2", "star:6", "clique:4", "line:8"].map(|graph| noises.map(|it| (graph, it)));
    let failed =
        cases.as_flattened().iter().map(|(graph, noise)| failures(graph, noise, noise, 0.005, 50));
    // Of these 1,000 runs, more than 12 fail with a chance of 0.2% at the aim, and 99.7% at five
    // times the aim.
    let failed: usize = failed.sum();
    assert!(failed <= 12, "{failed}");
}

/// A burst that spoils a chunk often spoils the order to run it again too. A tuner that takes the two
/// for independent fails about 13 of these runs.
#[test]
fn long_rare_bursts_keep_to_the_aim() {
    let noise: Noise = "burst:1e-3:200".parse().unwrap();
    let scheme =
        Scheme::auto(Tolerance::bursts(1e-3, 200)).minimising(backstitch::Minimise::Rounds);
    let simulation = Simulation::coded(mix("line:2", 4000), &scheme).unwrap();
    let outcome =
        |seed| simulation.trial(&inputs(&simulation, seed), &noise, seed).run().unwrap().outcome;
    let failed = (0..3000).filter(|&seed| outcome(seed) != Outcome::Correct).count();
    assert!(failed <= 6, "{failed}");
}

#[test]
fn a_long_line_must_be_told_about_insertions() {
    let noise = "insert:0.01/m";
    assert_eq!(failures("line:30", noise, noise, 1e-3, 4), 0);
    assert_eq!(failures("line:30", noise, "flip:0.01/m", 1e-3, 4), 4);
}

#[test]
fn the_limit_that_a_refusal_names_is_served_and_is_close() {
    let kinds: [fn(f64) -> Tolerance; 3] =
        [Tolerance::rate, Tolerance::insertions, |rate| Tolerance::rate(rate).adversarial()];
    for (topology, kind) in ["line:2", "grid:3x3"].into_iter().flat_map(|it| kinds.map(|k| (it, k)))
    {
        let mix = mix(topology, 5000);
        let links = mix.network().link_count() as f64;
        let tune = |per_link: f64| Setup::new(mix.clone(), &Scheme::lean(kind(per_link / links)));
        let Err(SetupError::TooNoisy { limit, .. }) = tune(0.9) else { panic!("0.9/m was served") };
        assert!(tune(limit).is_ok() && tune(1.2 * limit).is_err(), "{topology}: {limit}");
    }
}

#[test]
fn chunks_shrink_with_the_square_root_of_the_noise() {
    let chunk_bits = |rate| {
        let setup = Setup::new(mix("grid:4x4", 1_000_000), &Scheme::lean(Tolerance::rate(rate)));
        setup.unwrap().parameters().chunk_bits as f64
    };
    assert!((7.0..14.0).contains(&(chunk_bits(1e-6) / chunk_bits(1e-4))));
}

#[test]
fn fixed_iterations_leave_room_for_the_protocol_under_any_noise() {
    let scheme = Scheme::lean(Tolerance::rate(0.4)).with_iterations(50);
    let setup = Setup::new(mix("line:2", 1_000_000), &scheme).unwrap();
    assert!((20..=25).contains(&setup.chunks().count()));
}

#[test]
fn hashes_too_short_for_the_aim_are_refused_unless_the_iterations_are_given() {
    for scheme in [Scheme::lean, Scheme::swift, Scheme::auto].map(|it| it(Tolerance::rate(1e-3))) {
        let set_up = |scheme| Setup::new(mix("line:4", 100), &scheme).map(drop);
        for bits in 1..=3 {
            let short = scheme.with_hash_bits(bits);
            assert!(matches!(set_up(short), Err(SetupError::ShortHash { least: 4, .. })));
            assert_eq!(set_up(short.with_iterations(500)), Ok(()));
        }
        assert_eq!(set_up(scheme.with_hash_bits(4)), Ok(()));
        assert_eq!(
            set_up(scheme.with_hash_bits(5).with_probe_bits(1)),
            Err(SetupError::ShortProbe)
        );
    }
    assert!(Setup::new(mix("line:4", 100), &Scheme::paper().with_hash_bits(1)).is_ok());
}

#[test]
fn hashes_of_four_bits_get_a_far_larger_margin() {
    for scheme in [Scheme::lean, Scheme::swift].map(|it| it(Tolerance::rate(1e-3))) {
        let margin = |bits| {
            let setup =
                Setup::new(mix("line:4", 200), &scheme.with_chunk_bits(60).with_hash_bits(bits));
            setup.unwrap().parameters().iterations - 20
        };
        assert!(margin(4) > 2 * margin(6), "{} and {}", margin(4), margin(6));
    }
}

/// An error costs at least an iteration, so the margin must hold one for each insertion.
#[test]
fn an_adversary_is_allowed_as_many_errors_as_the_insertions_would_be() {
    let mix = mix("line:30", 500);
    for scheme in [Scheme::lean, Scheme::swift] {
        let tune = |rate| {
            Simulation::coded(mix.clone(), &scheme(Tolerance::insertions(rate).adversarial()))
        };
        let Err(SetupError::TooNoisy { limit_per_bit, .. }) = tune(0.01 / 29.0) else {
            panic!("more than one error in each iteration was served")
        };
        let simulation = tune(limit_per_bit).unwrap();
        let (report, _) = crate::run(&simulation, &format!("insert:{limit_per_bit}"), 0);
        assert_eq!(report.outcome, Outcome::Correct);
        assert!(report.errors > 0 && 3 * report.errors < report.iterations - report.chunks);
    }
}
