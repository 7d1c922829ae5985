//! `swift`, rule by rule, and under storms of noise.

use backstitch::{
    DirectedLink, LinkEvents, Moment, Part, Party, PartyId, Phase, Scheme, Tolerance,
};
use backstitch_sim::{
    Adversary, Arena, Hit, Monitor, NoiseError, Op, Outcome, Pattern, Report, Script, ScriptRow,
    Simulation,
};
use backstitch_workloads::{Output, Workload};

use crate::common::EachIteration;
use crate::{coded, inputs, run, try_run};

/// Chunks of 4 rounds, a deep bit in every second iteration, and hashes too long to collide.
fn line(parties: u64, iterations: u64) -> Simulation<Workload> {
    let scheme = Scheme::swift(Tolerance::rate(0.0)).with_chunk_bits(8 * (parties - 1));
    let scheme =
        scheme.with_quick_bits(1).with_deep_every(2).with_repair_span(1).with_closing_faults(1);
    let scheme = scheme.with_probe_bits(32).with_hash_bits(32).with_iterations(iterations);
    coded(&format!("line:{parties}"), 40, scheme)
}

/// An error's iteration, phase, round, sender, receiver and op.
type PlacedError = (u64, Phase, u64, usize, usize, Op);

fn script(errors: &[PlacedError]) -> Script {
    let row = |&(iteration, phase, round, from, to, op): &PlacedError| {
        let (from, to) = (PartyId::new(from), PartyId::new(to));
        ScriptRow { moment: Moment { iteration, phase, round }, from, to, op }
    };
    errors.iter().map(row).collect()
}

fn after(simulation: &Simulation<Workload>, errors: &[PlacedError]) -> Report<Output> {
    let (report, _) = try_run(simulation, &script(errors), 1).unwrap();
    assert_eq!(report.corruptions, errors.len() as u64);
    report
}

#[test]
fn an_undisturbed_run_sends_only_chunks_checks_and_closing_bits() {
    let simulation = line(5, 12);
    let (report, _) = run(&simulation, "none", 1);
    // On 4 links: 10 quick bits, 6 deep bits, and a closing word each way. At a tilt of 0.55, two heads
    // take a stride of 7 bits, and 7 hops at 2^-30 take 42 more.
    assert_eq!((report.outcome, report.sent_bits), (Outcome::Correct, 320 + 4 * (10 + 6 + 2 * 49)));
    // The middle party is the root. The body holds a repair: 6 hashes and a wave of 5 rounds.
    let timetable = simulation.arena().timetable().unwrap();
    assert_eq!(timetable.phase(Phase::Flag), 1..5);
    assert_eq!(report.rounds, 12 * (1 + 4 + 6 * 32 + 5) + 3 * 7 + 49);
}

#[test]
fn one_flip_or_deletion_in_a_chunk_costs_one_iteration_and_no_search() {
    let simulation = line(5, 12);
    let calm = run(&simulation, "none", 1).0.sent_bits;
    for op in [Op::Flip, Op::Delete] {
        for (from, to) in [(0, 1), (1, 0), (4, 3)] {
            let report = after(&simulation, &[(3, Phase::Simulate, 2, from, to, op)]);
            assert_eq!((report.outcome, report.lost()), (Outcome::Correct, 1));
            // The chunk and its quick bits again, 4 orders down, and at most 4 up.
            assert!((36 + 4..=36 + 8).contains(&(report.sent_bits - calm)), "{op} from {from}");
        }
    }
}

#[test]
fn two_flips_that_the_parity_misses_are_found_by_the_deep_bit() {
    let flips = [0, 1].map(|round| (3, Phase::Simulate, round, 0, 1, Op::Flip));
    let report = after(&line(3, 100), &flips);
    assert!(report.outcome == Outcome::Correct && report.lost() >= 4, "{report:?}");
}

#[test]
fn a_link_that_has_jumped_goes_on_without_another_repair() {
    let (simulation, mut events) = (line(2, 100), Vec::new());
    let flips = [0, 1].map(|round| (3, Phase::Simulate, round, 0, 1, Op::Flip));
    let (inputs, noise) = (inputs(&simulation, 1), script(&flips));
    let first_link =
        EachIteration(|parties: &[Party<Workload>]| events.push(parties[0].link(0).last_events()));
    simulation.trial(&inputs, &noise, 1).run_observed(first_link).unwrap();
    let jumped = |it: &LinkEvents| it.exchange.is_some_and(|it| it.truncate_to().is_some());
    let jump = events.iter().position(jumped).unwrap();
    assert!(events[jump + 1].appended, "{:?}", events[jump + 1]);
}

#[test]
fn damage_that_no_check_has_found_never_gives_an_output() {
    // The last chunk, with no iteration after it. The news must cross 29 links.
    let flips = [0, 1].map(|round| (9, Phase::Simulate, round, 0, 1, Op::Flip));
    assert!(after(&line(30, 10), &flips).outputs.iter().all(Option::is_none));
}

#[test]
fn the_closing_rounds_bear_the_faults_that_they_were_given_and_no_more() {
    let (simulation, fault) = (line(3, 10), |round| (9, Phase::Closing, round, 0, 1, Op::Delete));
    assert_eq!(after(&simulation, &[fault(5)]).outcome, Outcome::Correct);
    assert!(after(&simulation, &[fault(5), fault(9)]).outputs.iter().all(Option::is_none));
}

#[test]
fn a_spread_repair_waits_for_its_turn_and_shortens_the_body() {
    let scheme = Scheme::swift(Tolerance::rate(0.0))
        .with_chunk_bits(16)
        .with_deep_every(1)
        .with_quick_bits(1);
    let simulation = coded("line:3", 40, scheme.with_repair_span(3).with_iterations(30));
    // 3 + 30 + 3 rounds of repair after 1 + 2 of check and flags, in 3 iterations.
    assert_eq!(simulation.arena().timetable().unwrap().iteration_rounds(), 13);
    assert_eq!(simulation.arena().layout().unwrap().part(Part::Rewind), 36..39);
    for (iteration, lost) in [(3, 3), (4, 5), (5, 4)] {
        let report = after(&simulation, &[(iteration, Phase::Check, 0, 1, 0, Op::Delete)]);
        assert_eq!((report.outcome, report.lost()), (Outcome::Correct, lost));
    }
}

/// Heavy noise of every kind in the first `rounds` rounds, and none after.
struct Storm {
    rounds: u64,
    rate: f64,
}

impl Adversary for Storm {
    fn pattern<'a>(&'a self, arena: &Arena<'a>, seed: u64) -> Result<Pattern<'a>, NoiseError> {
        let (links, rate) = (arena.network().directed_link_count() as u64, self.rate);
        let draw = move |slot: u64| backstitch::Key::derived_seed(seed, slot);
        let hits = (0..self.rounds * links).map(move |slot| (slot, draw(slot)));
        let hits = hits.filter(move |&(_, word)| (word as f64) < rate * u64::MAX as f64);
        Ok(Pattern::hits(hits.map(move |(slot, word)| {
            let op = Op::ALL[word as usize % Op::ALL.len()];
            Hit::new(slot / links, DirectedLink::new((slot % links) as usize), op)
        })))
    }
}

#[test]
fn every_storm_is_recovered_from_and_the_agreed_chunks_stay_right_throughout() {
    let seeds = std::env::var("STORM_SEEDS").map_or(4, |seeds| seeds.parse().unwrap());
    let mut most_lost = 0;
    for topology in ["line:2", "line:6", "ring:5", "clique:4", "grid:3x3"] {
        for (span, deep, quick) in [(1, 1, 1), (1, 4, 1), (3, 2, 3)] {
            let scheme =
                Scheme::swift(Tolerance::rate(0.0)).with_chunk_rounds(4).with_iterations(1500);
            let scheme = scheme.with_repair_span(span).with_deep_every(deep).with_quick_bits(quick);
            let simulation = coded(topology, 120, scheme);
            let rounds = simulation.arena().timetable().unwrap().iteration_start(24);
            for (seed, rate) in
                (0..seeds).flat_map(|seed| [0.003, 0.03, 0.5].map(|rate| (seed, rate)))
            {
                let (inputs, storm) = (inputs(&simulation, seed), Storm { rounds, rate });
                let mut monitor = Monitor::new(simulation.setup().unwrap(), &inputs, seed);
                let report =
                    simulation.trial(&inputs, &storm, seed).run_observed(&mut monitor).unwrap();
                let case =
                    format!("{topology}, span {span}, deep {deep}, rate {rate}, seed {seed}");
                assert_eq!(
                    (report.outcome, monitor.violation()),
                    (Outcome::Correct, None),
                    "{case}"
                );
                most_lost = most_lost.max(report.lost());
            }
        }
    }
    println!("{} storms of 24 iterations lost at most {most_lost}", 45 * seeds);
    assert!(most_lost >= 24);
}

#[test]
fn far_more_noise_than_was_expected_gives_no_wrong_output() {
    let mut incomplete = 0;
    for (topology, rounds) in [("line:2", 20), ("line:4", 200), ("line:12", 30)] {
        let simulation = coded(topology, rounds, Scheme::swift(Tolerance::rate(1e-4)));
        for noise in ["flip:0.05/m", "flip:0.01/m", "random:0.02/m", "burst:0.05/m:6"] {
            for seed in 0..60 {
                let outcome = run(&simulation, noise, seed).0.outcome;
                assert_ne!(outcome, Outcome::Wrong, "{topology}, {noise}, seed {seed}");
                incomplete += u32::from(outcome == Outcome::Incomplete);
            }
        }
    }
    assert!(incomplete > 200, "only {incomplete} runs were overloaded");
}
