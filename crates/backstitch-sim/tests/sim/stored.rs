//! A set-up from stored text, without the tuner.

use backstitch::{
    Against, Ending, Expander, HashForm, Minimise, Network, Randomness, Scheduled, Scheme, Setup,
    Tolerance,
};
use backstitch_sim::{Outcome, Simulation};
use backstitch_workloads::Workload;

use crate::{mix, run, sum};

const VERSION_1: &str = include_str!("../fixtures/setup-1.txt");

fn schemes() -> Vec<Scheme> {
    let (noise, errors) = (Tolerance::rate(2e-3), Tolerance::errors(9));
    vec![
        Scheme::paper().with_iterations(90).without_flags().with_expander(Expander::ChaCha),
        Scheme::lean(noise).with_link_code("bch:2:50".parse().unwrap()),
        Scheme::lean(noise).with_randomness(Randomness::Exchanged),
        Scheme::lean(errors).against(Against::Knowing),
        Scheme::lean(errors).against(Against::Knowing).with_hash_form(HashForm::TwoLevel),
        Scheme::swift(noise),
        Scheme::swift(errors).with_randomness(Randomness::Exchanged),
        Scheme::swift(noise).with_ending(Ending::Unproved).minimising(Minimise::Rounds),
        Scheme::auto(Tolerance::every_slot(0.03)).minimising(Minimise::Rounds),
        Scheme::auto(Tolerance::rate(0.02)),
        Scheme::ripple(Tolerance::every_slot(0.02)),
        Scheme::ripple(Tolerance::deletions(2e-3)).with_randomness(Randomness::Exchanged),
    ]
}

#[test]
fn it_makes_the_very_run_of_the_tuned_one() {
    for scheduled in [mix("ring:4", 100), sum("star:4", 300)] {
        for scheme in schemes() {
            let tuned = Setup::new(scheduled.clone(), &scheme).unwrap();
            let stored = Setup::from_stored(scheduled.clone(), &tuned.to_stored()).unwrap();
            assert_eq!(stored.parameters(), tuned.parameters());
            let [tuned, stored] = [tuned, stored].map(|it| run(&it.into(), "random:1e-3", 1));
            assert!(tuned == stored, "{scheme:?}");
        }
    }
}

fn from_text(text: &str) -> Result<Setup<Workload>, String> {
    Setup::from_stored(mix("ring:6", 300), text).map_err(|error| error.to_string())
}

/// The counts are those of `backstitch run` on this set-up, in the release that tuned it.
#[test]
fn version_1_still_opens() {
    let (report, _) = run(&Simulation::from(from_text(VERSION_1).unwrap()), "flip:2e-3", 1);
    assert_eq!((report.outcome, report.sent_bits, report.rounds), (Outcome::Correct, 5503, 15_010));
}

#[test]
fn no_text_that_is_cut_short_or_lacks_an_item_is_taken() {
    let text = VERSION_1.trim();
    (0..text.len()).for_each(|len| assert!(from_text(&text[..len]).is_err(), "{}", &text[..len]));
    for item in text.split(' ') {
        assert!(from_text(&text.replace(item, "")).is_err(), "without {item}");
    }
}

#[test]
fn another_network_of_the_same_size_is_refused() {
    let on = |links: [(usize, usize); 3]| {
        let network = Network::new(4, links).unwrap();
        Scheduled::new(Workload::mix(9, &network, &Default::default()).unwrap(), &network).unwrap()
    };
    let text = Setup::new(on([(0, 1), (1, 2), (2, 3)]), &Scheme::paper()).unwrap().to_stored();
    let error = Setup::from_stored(on([(0, 2), (2, 1), (1, 3)]), &text).unwrap_err();
    assert!(error.to_string().contains("it has `check="), "{error}");
}

#[test]
fn a_refusal_names_what_is_wrong() {
    for (from, to, cause) in [
        ("setup=1", "setup=2", "reads only texts that start with `backstitch-setup=1`"),
        ("bits=3600", "bits=3612", "it has `bits=3612` where `bits=3600` belongs"),
        ("scheme=swift", "scheme=other", "it has `scheme=other` where"),
        ("iterations=338", "iterations=339", "it has `rounds=15010` where `rounds=15054` belongs"),
        ("deep-every=4", "deep-every=5", "it has `check="),
        ("hash-bits=6", "hash-bits=0", "a hash must have from 1 to 64 bits"),
        ("deep-every=4", "deep-every=0", "deep-every must be from 1 to 1024"),
        ("quick-bits=1", "quick-bits=x", "`quick-bits`: invalid digit"),
        ("chunk-bits=48", "chunk-bits=0", "a chunk must have from 1 to"),
        ("iterations=338", "iterations=18446744073709551615", "more rounds than can be numbered"),
        (" rounds", " colour=red rounds", "it has `colour=red` where `rounds=15010` belongs"),
    ] {
        let error = from_text(&VERSION_1.replacen(from, to, 1)).unwrap_err();
        assert!(error.contains(cause), "{to}: {error}");
    }
}
