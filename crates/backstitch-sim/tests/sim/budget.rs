//! The runs that the bound sizes: their figures, and our attacks with the whole budget.

use backstitch::{Against, Randomness, Scheduled, Scheme, Search, Setup, Tolerance};
use backstitch_sim::{Noise, Outcome, Simulation};
use backstitch_workloads::Workload;

use crate::{coded, inputs, mix, sum};

fn outcome(simulation: &Simulation<Workload>, noise: Noise, seed: u64) -> (Outcome, u64) {
    let report = simulation.trial(&inputs(simulation, seed), &noise, seed).run().unwrap();
    (report.outcome, report.sent_bits)
}

/// Hashes this long leave a fraction of a bad iteration to chance. There are 8 directed links.
#[test]
fn without_collisions_the_sizes_are_those_worked_out_by_hand() {
    let scheme = Scheme::lean(Tolerance::errors(100)).with_probe_bits(32).with_hash_bits(64);
    let setup = Setup::new(mix("ring:4", 1000), &scheme.with_chunk_bits(40)).unwrap();
    let chosen = setup.parameters();
    assert_eq!((chosen.iterations, chosen.closing_faults), (200 + 4 * 100 + 1, 100));
    assert_eq!(setup.proved_errors(), Some(100));
    let each_iteration = 8 * 32 + 2 * 3;
    let each_fault = 40 + 40 + 2 * 8 + 2 * 8 + 8 * (10 + 64);
    let words = setup.network().directed_links().map(|link| setup.layout().closing_word(link));
    let fixed = 8000 + 601 * each_iteration + words.flatten().count();
    let faults = (setup.forecast().unwrap().sent_bits - fixed as f64) / f64::from(each_fault);
    assert!((100.0..=100.25).contains(&faults), "{faults}");
}

#[test]
fn an_adversary_who_knows_the_keys_is_allowed_the_collisions_that_he_can_pick() {
    let margin = |against| {
        let scheme = Scheme::lean(Tolerance::errors(1000).placed_by(against)).with_probe_bits(8);
        let setup = Setup::new(mix("ring:4", 1000), &scheme.with_chunk_bits(40)).unwrap();
        (setup.parameters().iterations - 200) as f64 / 4000.0
    };
    // About 14 bits of choice for each error, and 16 for each further fault.
    assert!((1.0..1.02).contains(&margin(Against::Watching)), "{}", margin(Against::Watching));
    assert!((1.8..2.6).contains(&margin(Against::Knowing)), "{}", margin(Against::Knowing));
}

#[test]
fn the_proved_errors_cover_the_share_and_our_attacks_cannot_use_them() {
    let network = crate::network("tree:7");
    let bounce = Workload::bounce(60, &network, &Default::default()).unwrap();
    let bounce = Scheduled::new(bounce, &network).unwrap();
    for scheduled in [mix("ring:5", 2000), mix("line:2", 3000), sum("grid:3x3", 600), bounce] {
        let links = scheduled.network().link_count() as f64;
        for (against, epsilon, randomness, code) in [
            (Against::Oblivious, 0.003, Randomness::Exchanged, "none"),
            (Against::Oblivious, 0.001, Randomness::Shared, "repeat:3"),
            (Against::Watching, 0.003, Randomness::Shared, "none"),
            (Against::Knowing, 0.0005, Randomness::Shared, "none"),
        ] {
            let scheme = Scheme::lean(Tolerance::rate(epsilon / links).placed_by(against));
            let scheme = scheme.with_randomness(randomness).with_link_code(code.parse().unwrap());
            let simulation = Simulation::coded(scheduled.clone(), &scheme).unwrap();
            let setup = simulation.setup().unwrap();
            let (errors, most_bits) =
                (setup.proved_errors().unwrap(), setup.forecast().unwrap().sent_bits);
            assert!(errors as f64 >= epsilon / links * most_bits, "{scheme:?}");
            let strongest = if against == Against::Knowing { Noise::Forge } else { Noise::Stalk };
            for noise in [strongest, Noise::Link, Noise::Flags, Noise::Tail] {
                let (outcome, bits) = outcome(&simulation, noise(errors), 1);
                assert_eq!(outcome, Outcome::Correct, "{}, {scheme:?}", noise(errors));
                assert!(bits as f64 <= most_bits, "{}, {scheme:?}", noise(errors));
            }
        }
    }
}

/// A link whose keys differ reports in every iteration, which on a small network is dearer than a chunk.
#[test]
fn spoiling_a_key_does_not_earn_the_errors_that_it_takes() {
    for (topology, rounds, share) in [("line:2", 20_000, 0.003), ("line:3", 5000, 0.002)] {
        let scheme = Scheme::lean(Tolerance::rate(share).adversarial());
        let simulation = coded(topology, rounds, scheme.with_randomness(Randomness::Exchanged));
        let errors = simulation.setup().unwrap().parameters().exchange_errors + 2;
        let (outcome, bits) = outcome(&simulation, Noise::Exchange(errors), 1);
        assert!(
            outcome == Outcome::Incomplete && errors as f64 > share * bits as f64,
            "{topology}"
        );
    }
}

#[test]
fn one_error_more_than_the_proved_ones_stops_the_run() {
    for errors in [3, 600] {
        let simulation = coded("ring:4", 500, Scheme::lean(Tolerance::errors(errors)));
        let outcomes = [errors, errors + 1].map(|it| outcome(&simulation, Noise::Stalk(it), 1).0);
        assert_eq!(outcomes, [Outcome::Correct, Outcome::Incomplete]);
    }
}

#[test]
fn stalk_gets_three_of_the_four_iterations_that_the_bound_allows() {
    let scheme = Scheme::lean(Tolerance::errors(500)).with_probe_bits(16);
    let simulation = coded("grid:3x3", 1000, scheme);
    let report = simulation.trial(&inputs(&simulation, 1), &Noise::Stalk(500), 1).run().unwrap();
    assert!((1450..=2000).contains(&report.lost()), "{}", report.lost());
}

#[test]
fn nothing_is_claimed_where_the_proof_does_not_hold() {
    let proved = Scheme::lean(Tolerance::errors(20).placed_by(Against::Knowing));
    let claim = |scheme| Setup::new(mix("ring:4", 100), &scheme).unwrap().proved_errors();
    assert_eq!((claim(proved), claim(proved.with_closing_faults(7))), (Some(20), Some(7)));
    let exchanged = proved.with_randomness(Randomness::Exchanged);
    assert_eq!((claim(exchanged), claim(exchanged.with_exchange_errors(5))), (Some(20), Some(5)));
    for scheme in [
        proved.with_search(Search::MeetingPoints),
        proved.with_search(Search::Lengths).with_iterations(500),
        proved.without_flags(),
        proved.without_rewind(),
        proved.with_hash_form(backstitch::HashForm::TwoLevel),
        proved.with_expander(backstitch::Expander::SmallBias),
        Scheme::swift(Tolerance::errors(20)),
    ] {
        assert_eq!(claim(scheme), None, "{scheme:?}");
    }
}

#[test]
fn the_search_by_lengths_bears_random_noise_too() {
    for text in ["flip:0.004/m", "burst:0.002/m:10", "random:1e-5"] {
        let noise: Noise = text.parse().unwrap();
        let tolerance = noise.tolerance(&crate::network("ring:4")).unwrap().unwrap();
        let simulation = coded("ring:4", 600, Scheme::auto(tolerance).with_search(Search::Lengths));
        assert_eq!(simulation.setup().unwrap().parameters().search, Search::Lengths);
        assert!(
            (0..30).all(|seed| outcome(&simulation, noise, seed).0 == Outcome::Correct),
            "{text}"
        );
    }
}
