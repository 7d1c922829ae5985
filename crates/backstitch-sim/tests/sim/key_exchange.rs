//! Keys that cross the noisy links.

use backstitch::{Expander, Key, PartyId, Randomness, Scheme, Tolerance};
use backstitch_sim::{Attack, Hit, Monitor, Noise, Op, Outcome, Simulation};
use backstitch_workloads::Workload;

use crate::{Listed, coded, inputs, link, run, try_run};

fn exchanging(topology: &str, rounds: u64, scheme: Scheme) -> Simulation<Workload> {
    coded(topology, rounds, scheme.with_randomness(Randomness::Exchanged))
}

fn exchange_rounds(simulation: &Simulation<Workload>) -> u64 {
    simulation.setup().unwrap().timetable().iteration_start(0)
}

fn schemes(tolerance: Tolerance) -> [Scheme; 4] {
    let paper = Scheme::paper().with_iterations(200);
    [paper, Scheme::lean(tolerance), Scheme::swift(tolerance), Scheme::auto(tolerance)]
}

#[test]
fn the_two_ends_of_a_link_start_with_unrelated_keys() {
    let simulation = exchanging("line:2", 10, Scheme::paper());
    let (setup, [first, second]) = (simulation.setup().unwrap(), [0, 1].map(PartyId::new));
    assert_ne!(setup.keys_from_seed(first, 3), setup.keys_from_seed(second, 3));
    let star = exchanging("star:3", 10, Scheme::paper());
    let own = |byte| star.setup().unwrap().own_keys(first, &Key::from_bytes([byte; 32]));
    assert!(own(1) == own(1) && own(1)[0] != own(1)[1] && own(1)[0] != own(2)[0]);
}

#[test]
fn every_variant_exchanges_its_keys_through_noise_on_either_engine() {
    let noise: Noise = "random:0.003".parse().unwrap();
    for scheme in schemes(Tolerance::every_slot(0.003)) {
        let simulation = exchanging("ring:3", 30, scheme.with_expander(Expander::SmallBias));
        let (report, wiretap) = try_run(&simulation, &noise, 1).unwrap();
        assert_eq!(report.outcome, Outcome::Correct, "{scheme:?}");
        assert!(wiretap.changed()[0].0 < exchange_rounds(&simulation));
        let inputs = inputs(&simulation, 1);
        assert_eq!(simulation.trial(&inputs, &noise, 1).visiting_every_slot().run(), Ok(report));
    }
}

/// Ten errors need 20 check bytes, in both directions.
#[test]
fn the_exchange_counts_in_the_bits_and_the_rounds() {
    let scheme =
        Scheme::paper().with_iterations(20).with_exchange_errors(10).with_closing_faults(0);
    let [shared, exchanged] =
        [coded, exchanging].map(|it| run(&it("ring:5", 4, scheme), "none", 0).0);
    assert_eq!(exchanged.rounds - shared.rounds, 52 * 8);
    assert_eq!(exchanged.sent_bits - shared.sent_bits, 2 * 5 * 52 * 8);
}

#[test]
fn the_whole_budget_on_one_exchange_does_not_spoil_it() {
    for (scheme, share) in [(Scheme::lean as fn(_) -> _, 0.005), (Scheme::swift, 0.001)] {
        let share = share / 4.0;
        let simulation = exchanging("ring:4", 3000, scheme(Tolerance::rate(share).adversarial()));
        let setup = simulation.setup().unwrap();
        let budget = (share * setup.forecast().unwrap().sent_bits) as u64;
        assert!(budget as f64 > share * run(&simulation, "none", 0).0.sent_bits as f64);
        let (report, _) = run(&simulation, &format!("exchange:{budget}"), 0);
        assert_eq!(
            (report.outcome, report.corruptions, report.lost()),
            (Outcome::Correct, budget, 0)
        );
        let (target, rounds) = (link(setup.network(), 1, 2), exchange_rounds(&simulation));
        for (step, op) in [(1, Op::Flip), (2, Op::Flip), (3, Op::Add1), (rounds / budget, Op::Flip)]
        {
            let hits =
                Listed((0..budget).map(|error| Hit::new(error * step, target, op)).collect());
            assert_eq!(try_run(&simulation, &hits, 0).unwrap().0.outcome, Outcome::Correct);
        }
    }
}

#[test]
fn keys_that_differ_leave_every_party_without_an_output() {
    let short = Scheme::lean(Tolerance::rate(1e-3)).with_chunk_bits(16).with_iterations(400);
    let weak = short.with_probe_bits(1).with_hash_bits(1);
    for scheme in schemes(Tolerance::rate(1e-3)).into_iter().chain([short, weak]) {
        let simulation = exchanging("line:3", 4, scheme.with_exchange_errors(5));
        for seed in 0..8 {
            let inputs = inputs(&simulation, seed);
            let mut monitor = Monitor::new(simulation.setup().unwrap(), &inputs, seed);
            let trial = simulation.trial(&inputs, &Noise::Exchange(40), seed);
            assert_eq!(trial.run_observed(&mut monitor).unwrap().outputs, [None, None, None]);
            assert_eq!(monitor.violation(), None);
        }
    }
}

#[test]
fn under_light_random_noise_the_exchange_is_short() {
    let simulation = exchanging("grid:4x4", 100, Scheme::lean(Tolerance::rate(0.001 / 24.0)));
    assert!(exchange_rounds(&simulation) < 2 * 256);
}

#[test]
fn heavy_bursty_and_erasing_noise_get_an_exchange_that_bears_them() {
    for text in ["flip:0.05", "delete:0.1", "burst:0.002:40"] {
        let noise: Noise = text.parse().unwrap();
        let tolerance = noise.tolerance(&crate::network("line:3")).unwrap().unwrap();
        let simulation = exchanging("line:3", 10, Scheme::auto(tolerance));
        let outcome = |seed| simulation.trial(&inputs(&simulation, seed), &noise, seed).run();
        assert!((0..30).all(|seed| outcome(seed).unwrap().outcome == Outcome::Correct), "{text}");
    }
}

#[test]
fn the_search_spoils_an_exchange_if_it_has_the_errors() {
    let simulation =
        exchanging("line:3", 8, Scheme::paper().with_iterations(30).with_exchange_errors(3));
    let found =
        Attack::new(6).with_effort(1).search(&simulation, &inputs(&simulation, 0), 0).unwrap();
    assert_eq!((found.script.rows().len(), found.mean_lost), (6, 30.0));
}

#[test]
fn an_attack_on_the_exchange_needs_one() {
    let error = try_run(&coded("line:2", 4, Scheme::paper()), &Noise::Exchange(1), 0).unwrap_err();
    assert!(error.to_string().contains("no keys are exchanged"), "{error}");
}
