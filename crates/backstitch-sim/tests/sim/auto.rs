//! What `auto` promises: its aim, its forecast, its reach, and never to lose to `lean`.

use backstitch::{Minimise, Scheduled, Scheme, Setup, SetupError, Tolerance, Variant};
use backstitch_sim::{Noise, Outcome, Report, Simulation};
use backstitch_workloads::{Output, Workload};

use crate::{inputs, mix, sum};

/// The forecast of the bits sent, and a run for each seed.
fn runs(
    job: &Scheduled<Workload>,
    noise: &str,
    seeds: u64,
    scheme: impl Fn(Tolerance) -> Scheme,
) -> (f64, Vec<Report<Output>>) {
    let noise = noise.parse::<Noise>().unwrap();
    let scheme = scheme(noise.tolerance(job.network()).unwrap().unwrap());
    let simulation = Simulation::coded(job.clone(), &scheme).unwrap();
    let run = |seed| simulation.trial(&inputs(&simulation, seed), &noise, seed).run().unwrap();
    (simulation.setup().unwrap().forecast().unwrap().sent_bits, (0..seeds).map(run).collect())
}

fn mean(reports: &[Report<Output>], of: fn(&Report<Output>) -> u64) -> f64 {
    reports.iter().map(of).sum::<u64>() as f64 / reports.len() as f64
}

#[test]
fn the_failure_aim_is_kept_and_a_looser_one_is_used() {
    let (mut failures, mut total) = ([0, 0], 0);
    for job in [mix("line:2", 400), mix("ring:5", 150), sum("line:5", 300)] {
        for noise in ["flip:0.01/m", "delete:0.03", "random:0.003"] {
            for minimise in [Minimise::Bits, Minimise::Rounds] {
                for (failed, aim) in failures.iter_mut().zip([1e-3, 0.2]) {
                    let (_, reports) = runs(&job, noise, 25, |it| {
                        Scheme::auto(it).minimising(minimise).with_failure(aim)
                    });
                    *failed += reports.iter().filter(|it| it.outcome != Outcome::Correct).count();
                }
                total += 25;
            }
        }
    }
    // At one in 1,000, four failures in 450 runs have a chance of 0.1%.
    assert!(failures[0] < 4 && (4..total / 5).contains(&failures[1]), "{failures:?} of {total}");
}

#[test]
fn the_forecast_is_within_a_tenth() {
    for job in [mix("grid:3x3", 3000), sum("tree:7", 5000)] {
        for noise in ["flip:1e-4", "flip:0.01", "delete:0.003", "random:1e-3", "burst:1e-3:20"] {
            for minimise in [Minimise::Bits, Minimise::Rounds] {
                let (forecast, reports) =
                    runs(&job, noise, 3, |it| Scheme::auto(it).minimising(minimise));
                let ratio = forecast / mean(&reports, |report| report.sent_bits);
                assert!((0.9..1.1).contains(&ratio), "{noise}, {minimise:?}, {job:?}: {ratio}");
            }
        }
    }
}

#[test]
fn the_forecast_holds_where_repairs_are_often_hit() {
    for job in [mix("grid:4x4", 3000), mix("line:12", 4000)] {
        let (forecast, reports) = runs(&job, "flip:3e-3", 6, Scheme::auto);
        let ratio = forecast / mean(&reports, |report| report.sent_bits);
        assert!((0.9..1.1).contains(&ratio), "{job:?}: {ratio}");
    }
}

#[test]
fn the_forecast_counts_the_repairs_in_the_padding() {
    let (forecast, reports) = runs(&mix("line:2", 1), "insert:0.05", 200, Scheme::auto);
    let ratio = forecast / mean(&reports, |report| report.sent_bits);
    assert!((0.75..1.33).contains(&ratio), "{ratio}");
}

#[test]
fn insertions_in_nine_slots_of_ten_are_survived_and_more_by_filling_every_slot() {
    let job = mix("grid:3x3", 200);
    let with_chunks = |noise| Scheme::auto(noise).with_hash_bits(6);
    for (_, reports) in
        [runs(&job, "insert:0.9", 3, with_chunks), runs(&job, "insert:1", 3, Scheme::auto)]
    {
        assert!(reports.iter().all(|it| it.outcome == Outcome::Correct && it.errors > 0));
    }
    for rate in [0.99, 1.0] {
        let setup = Setup::new(job.clone(), &with_chunks(Tolerance::insertions(rate)));
        assert!(matches!(setup, Err(SetupError::TooNoisy { .. })), "{rate}");
    }
}

#[test]
fn the_bits_of_a_given_code_do_not_hide_the_gain_of_swift() {
    let scheme = Scheme::auto(Tolerance::rate(1e-4)).with_link_code("bch:4".parse().unwrap());
    let setup = Setup::new(mix("grid:3x3", 500), &scheme).unwrap();
    assert_eq!(setup.parameters().variant, Variant::Swift);
}

#[test]
fn it_is_never_worse_than_lean_in_what_it_saves() {
    for job in [mix("ring:6", 3000), sum("line:4", 3000)] {
        for noise in
            ["insert:0.01/m", "random:0.005/m", "burst:0.01/m:20", "flip:0.003/m", "rewinds:9"]
        {
            let (_, lean) = runs(&job, noise, 4, Scheme::lean);
            let [bits, rounds] = [Minimise::Bits, Minimise::Rounds]
                .map(|minimise| runs(&job, noise, 4, |it| Scheme::auto(it).minimising(minimise)).1);
            assert!(
                mean(&bits, |it| it.sent_bits) <= mean(&lean, |it| it.sent_bits),
                "{noise}, {job:?}"
            );
            assert!(rounds[0].rounds <= lean[0].rounds, "{noise}, {job:?}");
        }
    }
}

#[test]
fn told_to_save_rounds_it_takes_the_quicker_variant() {
    let (job, noise) = (mix("ring:6", 3000), Tolerance::rate(1e-3));
    let [lean, swift, auto] = [Scheme::lean, Scheme::swift, Scheme::auto].map(|scheme| {
        let setup = Setup::new(job.clone(), &scheme(noise).minimising(Minimise::Rounds));
        setup.unwrap().timetable().rounds()
    });
    assert!(auto <= swift && 2 * swift < lean, "{auto}, {swift}, {lean}");
}

#[test]
fn no_random_noise_up_to_a_twentieth_is_refused() {
    let bursts = |rate| Tolerance::bursts(rate, 20);
    let kinds = [
        Tolerance::rate,
        Tolerance::deletions,
        Tolerance::insertions,
        Tolerance::every_slot,
        bursts,
    ];
    for job in
        [mix("line:2", 1), mix("grid:40x40", 1000), mix("clique:60", 50), sum("line:500", 64)]
    {
        for kind in kinds {
            let setup = Setup::new(job.clone(), &Scheme::auto(kind(0.05)));
            assert!(setup.is_ok(), "{:?} on {job:?}: {setup:?}", kind(0.05));
        }
    }
}

#[test]
fn against_an_adversary_it_is_lean() {
    let scheme = Scheme::auto(Tolerance::rate(1e-4).adversarial());
    assert_eq!(
        Setup::new(mix("ring:5", 500), &scheme).unwrap().parameters().variant,
        Variant::Lean
    );
}

#[test]
fn the_limit_that_a_refusal_names_is_served() {
    for scheme in [Scheme::swift, Scheme::auto] {
        let tune = |rate| Setup::new(mix("grid:3x3", 500), &scheme(Tolerance::rate(rate)));
        let Err(SetupError::TooNoisy { limit_per_bit, .. }) = tune(0.49) else {
            panic!("0.49 was served")
        };
        assert!(
            tune(limit_per_bit).is_ok() && tune(1.4 * limit_per_bit).is_err(),
            "{limit_per_bit}"
        );
    }
}
