//! What an adaptive adversary sees and pays, and the two that are ready.

use std::cell::Cell;

use backstitch::{
    Against, DirectedLink, HashForm, Key, Part, Randomness, Scheme, SetupError, Symbol, Tolerance,
};
use backstitch_sim::{
    Adaptive, Hit, Knowing, Monitor, Noise, Op, Outcome, Report, Scene, Simulation, Watching,
};
use backstitch_workloads::{Output, Workload};

use crate::{Listed, Wiretap, coded, inputs, mix, sum, try_run};

#[derive(Clone)]
struct Doing<F>(F);

impl<F: FnMut(&mut Scene<'_>)> Adaptive for Doing<F> {
    fn intercept(&mut self, scene: &mut Scene<'_>) {
        self.0(scene);
    }
}

const FIRST: DirectedLink = DirectedLink::new(0);

fn report(simulation: &Simulation<Workload>, noise: Noise, seed: u64) -> Report<Output> {
    simulation.trial(&inputs(simulation, seed), &noise, seed).run().unwrap()
}

fn oblivious(scheme: fn(Tolerance) -> Scheme, errors: u64) -> Scheme {
    scheme(Tolerance::errors(errors))
}

#[test]
fn only_a_knowing_adversary_has_the_keys_and_they_foretell_the_probes() {
    let simulation = coded("line:2", 8, oblivious(Scheme::lean, 1).with_probe_bits(20));
    let foretold = Cell::new(0);
    let seer = Doing(|scene: &mut Scene<'_>| {
        let receiver = scene.sender(scene.arena().network().reverse(FIRST)).unwrap();
        assert!(receiver.hashes(&Key::from_bytes([0; 32])).is_none());
        if let Some(key) = scene.key(FIRST).filter(|_| scene.round() == 0) {
            let expected = receiver.hashes(&key).unwrap().expected(Part::Probe, 0);
            assert_eq!(expected, Some(scene.sent(FIRST)));
            foretold.set(foretold.get() + 1);
        }
    });
    try_run(&simulation, &Watching(seer.clone()), 4).unwrap();
    assert_eq!(foretold.get(), 0);
    try_run(&simulation, &Knowing(seer), 4).unwrap();
    assert_eq!(foretold.get(), 1);
}

/// `paper` starts with 40 bits of hashes, and round 42 is the silent hold.
#[test]
fn he_pays_for_changed_symbols_and_cannot_reach_those_on_their_way() {
    let simulation = coded("line:2", 4, Scheme::paper().with_iterations(5));
    let meddler = Watching(Doing(|scene: &mut Scene<'_>| match scene.round() {
        0 => {
            assert!(scene.deliver(FIRST, 0, scene.sent(FIRST).get(0)));
            assert!(scene.deliver(FIRST, 39, Symbol::Silence));
            assert!(!scene.deliver(FIRST, 40, Symbol::One));
            assert!(!scene.deliver(DirectedLink::new(2), 0, Symbol::One));
            scene.wake_at(7);
        }
        7 => {
            assert!(!scene.deliver(FIRST, 0, Symbol::Silence));
            scene.wake_at(42);
        }
        42 => assert!(scene.deliver(FIRST, 0, Symbol::One)),
        _ => {}
    }));
    let (report, wiretap) = try_run(&simulation, &meddler, 0).unwrap();
    assert_eq!((report.errors, wiretap.changed()), (2, vec![(39, FIRST), (42, FIRST)]));
}

#[test]
fn adaptive_runs_are_the_same_on_both_engines_and_as_a_list_of_hits() {
    let paper = Scheme::paper().with_iterations(150);
    let repeated = oblivious(Scheme::lean, 30).with_link_code("repeat:3".parse().unwrap());
    let schemes = [paper, oblivious(Scheme::lean, 30), oblivious(Scheme::swift, 30), repeated];
    for (scheme, noise) in
        schemes.into_iter().zip([Noise::Stalk(30), Noise::Forge(30)].into_iter().cycle())
    {
        for noise in [noise, Noise::Link(9), Noise::Forge(120)] {
            let simulation = coded("ring:3", 100, scheme);
            let (report, wiretap) = try_run(&simulation, &noise, 2).unwrap();
            assert!(report.errors > 0, "{noise}");
            let (inputs, mut plain) = (inputs(&simulation, 2), Wiretap::default());
            let trial = simulation.trial(&inputs, &noise, 2).visiting_every_slot();
            assert_eq!(
                (trial.run_observed(&mut plain), &plain.slots),
                (Ok(report.clone()), &wiretap.slots)
            );
            let hit = |slot: (u64, _)| Hit::new(slot.0, slot.1, Op::fixing(wiretap.slots[&slot].1));
            let listed = Listed(wiretap.changed().into_iter().map(hit).collect());
            assert_eq!(try_run(&simulation, &listed, 2).unwrap().0, report, "{noise}");
        }
    }
}

#[test]
fn forge_makes_a_run_wrong_unless_it_is_set_up_against_him() {
    for (scheme, rounds) in
        [(oblivious(Scheme::lean, 300), 20_000), (oblivious(Scheme::swift, 300), 2000)]
    {
        let wrong = report(&coded("grid:4x4", rounds, scheme), Noise::Forge(300), 0);
        assert!(wrong.outcome == Outcome::Wrong && wrong.errors < 100, "{}", wrong.errors);
    }
    let paper = Scheme::paper().with_iterations(400);
    assert_eq!(
        report(&coded("grid:2x2", 100, paper), Noise::Forge(300), 0).outcome,
        Outcome::Wrong
    );
    let knowing = coded("grid:4x4", 2000, oblivious(Scheme::lean, 300).against(Against::Knowing));
    assert_eq!(report(&knowing, Noise::Forge(300), 0).outcome, Outcome::Correct);
}

#[test]
fn with_more_errors_than_were_allowed_for_forge_covers_a_wrong_last_chunk() {
    let scheme = oblivious(Scheme::lean, 100).with_search(backstitch::Search::MeetingPoints);
    let simulation = coded("line:3", 1000, scheme.against(Against::Knowing));
    assert_eq!(report(&simulation, Noise::Forge(600), 0).outcome, Outcome::Wrong);
}

/// The iterations lost for each of `errors` errors, over three seeds, in runs that have time for them.
fn price(topology: &str, scheme: Scheme, noise: fn(u64) -> Noise, errors: u64) -> f64 {
    let simulation = coded(topology, 2000, scheme.with_iterations(1000 + 30 * errors));
    let lost: u64 = (0..3).map(|seed| report(&simulation, noise(errors), seed).lost()).sum();
    lost as f64 / (3 * errors) as f64
}

/// The oblivious search finds 3.4 iterations an error against `lean`, and under 14 against `paper`.
#[test]
fn stalk_beats_the_oblivious_search() {
    assert!(
        price(
            "line:3",
            oblivious(Scheme::lean, 1).with_chunk_bits(16).with_probe_bits(2),
            Noise::Stalk,
            400
        ) > 4.3
    );
    assert!(price("line:3", Scheme::paper(), Noise::Stalk, 400) > 14.0);
    assert!(
        price("grid:3x3", oblivious(Scheme::swift, 1).with_chunk_bits(72), Noise::Stalk, 200) > 4.5
    );
}

/// With 32 errors he cannot afford a collision, and hides them instead.
#[test]
fn forge_gains_from_short_hashes_by_hiding_errors_and_by_forging_votes() {
    let lean = |probe, hash| {
        oblivious(Scheme::lean, 1).with_chunk_bits(96).with_probe_bits(probe).with_hash_bits(hash)
    };
    let hiding = [2, 16].map(|probe| price("grid:3x3", lean(probe, 32), Noise::Forge, 32));
    assert!(hiding[0] > 2.0 * hiding[1], "{hiding:?}");
    let forging = [6, 32].map(|hash| {
        price(
            "line:3",
            lean(16, hash).with_chunk_bits(8).with_hash_form(HashForm::Sha256),
            Noise::Forge,
            200,
        )
    });
    assert!(forging[0] > 1.8 * forging[1], "{forging:?}");
}

#[test]
fn the_tuned_defences_hold_and_the_monitor_finds_nothing() {
    for (index, scheduled) in
        [mix("line:2", 500), mix("star:5", 300), sum("grid:3x3", 64)].into_iter().enumerate()
    {
        for noise in [Noise::Stalk(7), Noise::Stalk(150), Noise::Forge(7), Noise::Forge(150)] {
            let scheme = Scheme::auto(noise.tolerance(scheduled.network()).unwrap().unwrap());
            let source = if index == 1 { Randomness::Exchanged } else { Randomness::Shared };
            let simulation =
                Simulation::coded(scheduled.clone(), &scheme.with_randomness(source)).unwrap();
            let inputs = inputs(&simulation, 5);
            let mut monitor = Monitor::new(simulation.setup().unwrap(), &inputs, 5);
            let report = simulation.trial(&inputs, &noise, 5).run_observed(&mut monitor).unwrap();
            assert_eq!((report.outcome, monitor.violation()), (Outcome::Correct, None), "{noise}");
            assert!(report.lost() > 2 * report.errors.max(4) - 2, "{noise}: {}", report.lost());
        }
    }
}

/// K is m·L and τ is 4L + 4. For 24 links, log m is 4.6 and log log m is 2.2.
#[test]
fn paper_grows_its_chunks_and_hashes_with_the_adversary() {
    let chosen = |topology, against, source| {
        let simulation =
            coded(topology, 4, Scheme::paper().against(against).with_randomness(source));
        let chosen = *simulation.setup().unwrap().parameters();
        (chosen.chunk_bits, chosen.hash_bits, chosen.hash_form)
    };
    let (shared, exchanged) = (Randomness::Shared, Randomness::Exchanged);
    assert_eq!(chosen("grid:4x4", Against::Oblivious, exchanged), (120, 8, HashForm::TwoLevel));
    assert_eq!(chosen("grid:4x4", Against::Watching, shared), (360, 16, HashForm::TwoLevel));
    assert_eq!(chosen("grid:4x4", Against::Knowing, shared), (600, 24, HashForm::Sha256));
    assert_eq!(chosen("grid:4x4", Against::Watching, exchanged), (600, 24, HashForm::Sha256));
    assert_eq!(chosen("ring:16", Against::Watching, shared), (160, 12, HashForm::TwoLevel));
    assert_eq!(chosen("line:2", Against::Knowing, shared), (5, 8, HashForm::Sha256));
}

#[test]
fn swift_is_not_tuned_against_one_who_watches() {
    let scheme = oblivious(Scheme::swift, 1).against(Against::Watching);
    let refusal = Simulation::coded(mix("line:2", 9), &scheme).unwrap_err();
    assert_eq!(refusal, SetupError::NoDefence(Against::Watching));
}
