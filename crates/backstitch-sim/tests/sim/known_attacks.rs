//! Attacks that beat `lean`'s meeting points within the budget that they are tuned for.

use backstitch::{Against, Repetition, Scheme, Search, Tolerance};
use backstitch_sim::{Attack, Noise, Outcome, Report, Simulation};
use backstitch_workloads::{Output, Workload};

use crate::{coded, inputs, mix, network};

fn meeting_points(tolerance: Tolerance) -> Scheme {
    Scheme::lean(tolerance).with_search(Search::MeetingPoints)
}

fn report(simulation: &Simulation<Workload>, noise: Noise, seed: u64) -> Report<Output> {
    simulation.trial(&inputs(simulation, seed), &noise, seed).run().unwrap()
}

/// Runs that are tuned for a share `epsilon`/m of the bits sent, which `noise` must keep to.
fn within_budget(topology: &str, rounds: u64, epsilon: f64, noise: Noise) -> [Report<Output>; 3] {
    let share = epsilon / network(topology).link_count() as f64;
    let tolerance = Tolerance::rate(share).placed_by(noise.against());
    let simulation = coded(topology, rounds, meeting_points(tolerance));
    [1, 2, 3].map(|seed| {
        let report = report(&simulation, noise, seed);
        assert!(report.errors as f64 <= share * report.sent_bits as f64, "{report}");
        report
    })
}

#[test]
fn doubling_leaves_the_run_incomplete() {
    for report in within_budget("grid:4x4", 50_000, 0.01, Noise::Doubling(2300)) {
        assert_eq!(report.outcome, Outcome::Incomplete);
        assert!(report.lost() > 10 * report.errors, "{report}");
    }
}

#[test]
fn the_empty_prefix_gives_a_confirmed_wrong_output() {
    for report in within_budget("ring:8", 60_000, 0.007, Noise::EmptyPrefix(3900)) {
        assert_eq!((report.outcome, report.unconfirmed), (Outcome::Wrong, 0));
    }
}

#[test]
fn neither_harms_the_search_by_lengths() {
    for noise in [Noise::Doubling(2300), Noise::EmptyPrefix(2300)] {
        let tolerance = Tolerance::errors(2300).placed_by(noise.against());
        let simulation = coded("ring:4", 20_000, Scheme::lean(tolerance));
        assert_eq!(report(&simulation, noise, 1).outcome, Outcome::Correct, "{noise}");
    }
}

#[test]
fn the_attack_search_tries_doubling() {
    let simulation =
        coded("ring:4", 20_000, meeting_points(Tolerance::errors(1300)).with_iterations(16_000));
    let found = Attack::new(1300).with_effort(1).search(&simulation, &inputs(&simulation, 1), 1);
    let lost = found.unwrap().mean_lost;
    assert!(lost > 7.0 * 1300.0, "{lost}");
}

#[test]
fn both_are_written_as_they_are_read() {
    for (text, against) in
        [("doubling:7", Against::Oblivious), ("empty-prefix:7", Against::Watching)]
    {
        let noise: Noise = text.parse().unwrap();
        assert_eq!((noise.to_string().as_str(), noise.against()), (text, against));
    }
}

#[test]
fn both_keep_to_their_errors_under_any_scheme() {
    let tolerance = Tolerance::errors(100);
    let thrice = Repetition::new(3).unwrap();
    let schemes = [
        Scheme::lean(tolerance),
        Scheme::lean(tolerance).with_iterations(1),
        Scheme::lean(tolerance).without_flags().without_rewind(),
        meeting_points(tolerance),
        meeting_points(tolerance).with_probe_bits(1).with_hash_bits(1).with_iterations(900),
        meeting_points(tolerance).with_hash_bits(40),
        meeting_points(tolerance)
            .with_link_code("repeat:3".parse().unwrap())
            .with_control_code(thrice),
        Scheme::paper().with_iterations(900),
        Scheme::swift(tolerance),
    ];
    for (topology, rounds) in [("line:2", 1), ("line:3", 1000)] {
        let coded = schemes.iter().map(|scheme| coded(topology, rounds, *scheme));
        for simulation in coded.chain([Simulation::uncoded(mix(topology, rounds))]) {
            for errors in [0, 1, 300, 1_000_000_000_000, u64::MAX] {
                for noise in [Noise::Doubling(errors), Noise::EmptyPrefix(errors)] {
                    assert!(report(&simulation, noise, 1).errors <= errors, "{noise}");
                }
            }
        }
    }
}
