//! `ripple`, rule by rule, and what its tuner promises.

use backstitch::{
    Minimise, PartyId, Scheduled, Scheme, Setup, SetupError, Symbol, Tolerance, Variant,
};
use backstitch_sim::{Hit, Monitor, Noise, Op, Outcome, Report, Simulation};
use backstitch_workloads::{Output, Workload};

use crate::{Listed, Wiretap, coded, inputs, link, mix, run, sum, try_run};

/// A hundred frames of 4 rounds, for a protocol that outlasts them. A jump takes 5 rounds and the signal.
fn line(parties: u64, signal: u32) -> Simulation<Workload> {
    let scheme = Scheme::ripple(Tolerance::rate(0.0)).with_frame_rounds(4);
    coded(&format!("line:{parties}"), 400, scheme.with_signal_rounds(signal).with_iterations(100))
}

/// The round on the wire of data round `number`, where a check comes before every four.
fn data_round(number: u64) -> u64 {
    number + number / 4 + 1
}

/// Each fault has its data round, sender, receiver and op.
fn after(
    simulation: &Simulation<Workload>,
    faults: &[(u64, usize, usize, Op)],
) -> (Report<Output>, Wiretap) {
    let network = simulation.scheduled().network();
    let hit = |&(round, from, to, op)| Hit::new(data_round(round), link(network, from, to), op);
    let (report, wiretap) =
        try_run(simulation, &Listed(faults.iter().map(hit).collect()), 1).unwrap();
    assert_eq!(report.corruptions, faults.len() as u64);
    (report, wiretap)
}

/// For each party, the data rounds in which it was silent.
fn signals(simulation: &Simulation<Workload>, wiretap: &Wiretap) -> Vec<Vec<u64>> {
    let network = simulation.scheduled().network();
    let silent = |party: PartyId| {
        let sent = |round| wiretap.slots.get(&(data_round(round), network.outgoing(party, 0)));
        (0..400).filter(|&round| sent(round).is_none_or(|it| it.0 == Symbol::Silence)).collect()
    };
    network.parties().map(silent).collect()
}

#[test]
fn an_undisturbed_run_fills_every_slot_and_only_lower_ends_send_checks() {
    let simulation = line(3, 1);
    let (report, wiretap) = run(&simulation, "none", 1);
    assert_eq!((report.outcome, report.lost()), (Outcome::Correct, 0));
    assert!(signals(&simulation, &wiretap).iter().all(Vec::is_empty));
    let network = simulation.scheduled().network();
    let in_checks = wiretap.slots.iter().filter(|((round, _), _)| *round < 500 && round % 5 == 0);
    let in_checks: Vec<_> =
        in_checks.map(|((_, link), (sent, _))| (network.ends(*link), sent)).collect();
    assert!(in_checks.iter().all(|((from, to), sent)| from < to && **sent == Symbol::One));
    // 200 fair coins.
    assert!((70..130).contains(&in_checks.len()), "{}", in_checks.len());
}

#[test]
fn a_wave_starts_at_once_after_a_deletion_and_at_the_next_check_after_a_flip() {
    let simulation = line(5, 1);
    for (fault, expected) in [
        ((9, 2, 1, Op::Delete), [11, 10, 11, 12, 13]),
        ((9, 2, 1, Op::Flip), [14, 13, 12, 13, 14]),
        ((8, 3, 4, Op::Flip), [16, 15, 14, 13, 12]),
    ] {
        let (report, wiretap) = after(&simulation, &[fault]);
        assert_eq!(signals(&simulation, &wiretap), expected.map(|round| [round]), "{fault:?}");
        assert_eq!(report.agreed, (400 - 6) / 4);
    }
}

#[test]
fn waves_that_meet_become_one_and_a_later_one_does_not() {
    let simulation = line(7, 2);
    let (first, second) = ((20, 1, 0, Op::Delete), |round| (round, 5, 6, Op::Delete));
    let (merged, wiretap) = after(&simulation, &[first, second(22)]);
    let starts = [21, 22, 23, 24, 25, 24, 23];
    assert_eq!(signals(&simulation, &wiretap), starts.map(|round| [round, round + 1]));
    assert_eq!(merged.agreed, (400 - 7) / 4);
    assert_eq!(after(&simulation, &[first, second(40)]).0.agreed, (400 - 14) / 4);
}

#[test]
fn only_a_signal_that_is_hidden_whole_derails_a_run_and_then_no_party_has_an_output() {
    let scheme = Scheme::ripple(Tolerance::rate(0.0)).with_frame_rounds(4).with_signal_rounds(2);
    let simulation = coded("line:3", 100, scheme.with_iterations(300));
    let faults = [(20, 0, 1, Op::Delete), (21, 1, 2, Op::Insert), (22, 1, 2, Op::Insert)];
    assert_eq!(after(&simulation, &faults[..2]).0.outcome, Outcome::Correct);
    assert_eq!(after(&simulation, &faults).0.outputs, [None, None, None]);
}

#[test]
fn it_leaves_adversaries_and_bursts_to_other_variants() {
    let (job, noise) = (mix("grid:3x3", 3000), Tolerance::rate(1e-4));
    let variant = |noise| {
        Setup::new(job.clone(), &Scheme::auto(noise).minimising(Minimise::Rounds))
            .unwrap()
            .parameters()
            .variant
    };
    assert_eq!(variant(noise), Variant::Ripple);
    let mixed = Tolerance::mixture(1e-4, 0.0, 0.0, Some((1e-5, 10)));
    for noise in [noise.adversarial(), Tolerance::errors(1), Tolerance::bursts(1e-4, 10), mixed] {
        let refusal = Setup::new(job.clone(), &Scheme::ripple(noise)).unwrap_err();
        assert!(matches!(refusal, SetupError::NotIndependent(_)), "{refusal}");
        assert_ne!(variant(noise), Variant::Ripple);
    }
}

#[test]
fn auto_does_not_fill_the_slots_of_a_sparse_protocol_to_save_a_few_rounds() {
    let [auto, ripple] = [Scheme::auto, Scheme::ripple].map(|scheme| {
        trial(&tuned(&sum("grid:4x4", 64), "delete:1e-3", scheme).0, &Noise::None, 1)
    });
    assert!(ripple.rounds < auto.rounds && ripple.sent_bits > 5 * auto.sent_bits);
}

#[test]
fn every_aimed_noise_can_be_tried_on_it() {
    let simulation = line(3, 1);
    for noise in ["stalk:9", "forge:900", "doubling:9", "empty-prefix:9", "hashes:9", "flags:9"] {
        assert_ne!(run(&simulation, noise, 1).0.outcome, Outcome::Wrong, "{noise}");
    }
}

fn tuned(
    job: &Scheduled<Workload>,
    noise: &str,
    scheme: impl Fn(Tolerance) -> Scheme,
) -> (Simulation<Workload>, Noise) {
    let noise = noise.parse::<Noise>().unwrap();
    let scheme = scheme(noise.tolerance(job.network()).unwrap().unwrap());
    (Simulation::coded(job.clone(), &scheme.minimising(Minimise::Rounds)).unwrap(), noise)
}

fn trial(simulation: &Simulation<Workload>, noise: &Noise, seed: u64) -> Report<Output> {
    simulation.trial(&inputs(simulation, seed), noise, seed).run().unwrap()
}

/// The figures are a little below those of an independent model with ideal hashes.
#[test]
fn auto_has_the_rate_and_the_slowdown_of_an_ideal_ripple() {
    for (topology, rounds, noise, rate, slowdown) in [
        ("grid:4x4", 100_000, "flip:0.0001/m", 0.965, 1.06),
        ("grid:4x4", 100_000, "flip:0.001/m", 0.925, 1.13),
        ("grid:3x5", 100_000, "random:0.01/m", 0.78, 1.52),
        ("ring:50", 20_000, "random:0.001/m", 0.89, 1.18),
    ] {
        let (simulation, noise) = tuned(&mix(topology, rounds), noise, Scheme::auto);
        let report = trial(&simulation, &noise, 1);
        let found = (report.outcome, report.rate(), report.slowdown());
        assert!(found.0 == Outcome::Correct && found.1 >= rate && found.2 <= slowdown, "{found:?}");
    }
    // A run of these takes too long for a test.
    let job = mix("grid:32x32", 20_000);
    for (noise, rate, slowdown) in [("flip:1e-4", 0.60, 2.15), ("flip:1e-3", 0.38, 3.9)] {
        let forecast = tuned(&job, noise, Scheme::auto).0.setup().unwrap().forecast().unwrap();
        let found = (job.bits() as f64 / forecast.sent_bits, forecast.rounds / 20_000.0);
        assert!(found.0 >= rate && found.1 <= slowdown, "{noise}: {found:?}");
    }
}

#[test]
fn the_failure_aim_is_kept_and_a_looser_one_is_used() {
    let (mut failures, mut total) = ([0, 0], 0);
    for job in [mix("line:2", 500), mix("star:7", 200), mix("line:12", 200), sum("ring:3", 70)] {
        for noise in ["flip:0.02/m", "delete:0.01", "random:0.01/m", "flip:1e-3,delete:0.05"] {
            for (failed, aim) in failures.iter_mut().zip([1e-3, 0.3]) {
                let (simulation, noise) =
                    tuned(&job, noise, |it| Scheme::ripple(it).with_failure(aim));
                let outcomes = (0..30).map(|seed| trial(&simulation, &noise, seed).outcome);
                *failed += outcomes.filter(|&outcome| outcome != Outcome::Correct).count();
            }
            total += 30;
        }
    }
    // At one in 1,000, four failures in 480 runs have a chance of 0.2%.
    assert!(failures[0] < 4 && (4..total * 3 / 10).contains(&failures[1]), "{failures:?}");
}

/// Counted one by one, the waves would undo more rounds than there are.
#[test]
fn where_waves_merge_the_timetable_is_long_enough_and_not_much_longer() {
    let job = mix("grid:10x10", 4000);
    for noise in ["flip:7e-4", "delete:2e-3"] {
        let (simulation, noise) = tuned(&job, noise, Scheme::ripple);
        let chosen = *simulation.setup().unwrap().parameters();
        assert_eq!(chosen.control_code.times(), 1);
        assert_eq!(trial(&simulation, &noise, 1).outcome, Outcome::Correct);
        let shorter =
            Scheme::ripple(Tolerance::rate(0.0)).with_iterations(chosen.iterations * 3 / 4);
        let shorter = shorter.with_frame_rounds(chosen.frame_rounds).with_signal_rounds(1);
        let report = trial(&Simulation::coded(job.clone(), &shorter).unwrap(), &noise, 1);
        assert!(report.agreed < report.chunks, "{noise}");
    }
}

#[test]
fn under_too_much_noise_what_is_agreed_is_right_and_no_output_is_wrong() {
    let mut outcomes = Vec::new();
    for job in [mix("line:3", 60), sum("ring:4", 20)] {
        for told in ["flip:1e-3", "delete:1e-2"] {
            let (simulation, _) = tuned(&job, told, Scheme::ripple);
            for (noise, seed) in
                ["random:0.004", "flip:0.01", "burst:0.01:9"].iter().cycle().zip(0..150)
            {
                let (inputs, noise) = (inputs(&simulation, seed), noise.parse::<Noise>().unwrap());
                let mut monitor = Monitor::new(simulation.setup().unwrap(), &inputs, seed);
                let report = simulation.trial(&inputs, &noise, seed).run_observed(&mut monitor);
                assert_eq!(monitor.violation(), None, "{noise}, seed {seed}");
                outcomes.push(report.unwrap().outcome);
            }
        }
    }
    let count = |outcome| outcomes.iter().filter(|&&it| it == outcome).count();
    let counts = [Outcome::Correct, Outcome::Incomplete, Outcome::Wrong].map(count);
    assert!(counts[0] > 30 && counts[1] > 30 && counts[2] == 0, "{counts:?}");
}
