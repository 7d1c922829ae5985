//! Under more noise than it was tuned for, a run ends incomplete and not wrong.

use backstitch::{Scheduled, Scheme, Search, Tolerance};
use backstitch_sim::{Noise, Outcome, Report, Simulation};
use backstitch_workloads::{Output, Workload};

use crate::{inputs, mix, sum};

fn reports(
    scheduled: &Scheduled<Workload>,
    scheme: Scheme,
    noise: &str,
    seeds: u64,
) -> Vec<Report<Output>> {
    let simulation = Simulation::coded(scheduled.clone(), &scheme).unwrap();
    let noise: Noise = noise.parse().unwrap();
    let run = |seed| simulation.trial(&inputs(&simulation, seed), &noise, seed).run().unwrap();
    (0..seeds).map(run).collect()
}

fn wrong(reports: &[Report<Output>]) -> impl Iterator<Item = &Report<Output>> {
    reports.iter().filter(|report| report.outcome == Outcome::Wrong)
}

#[test]
fn tuned_lean_withholds_what_it_would_get_wrong_with_the_iterations_given() {
    let cases = [
        (mix("line:2", 20), Tolerance::rate(1e-3), "flip:0.05"),
        (mix("line:4", 200), Tolerance::insertions(1e-3 / 3.0), "flip:0.005/m"),
        (mix("line:2", 20), Tolerance::rate(0.0), "flip:0.05"),
        // No search ends here, and the damaged link passes one check in 64, hundreds of times.
        (sum("line:2", 8), Tolerance::errors(300), "flip:0.5"),
    ];
    for (scheduled, tolerance, noise) in cases {
        let tuned = Scheme::lean(tolerance).with_search(Search::MeetingPoints);
        let confirmed = reports(&scheduled, tuned, noise, 200);
        assert_eq!(wrong(&confirmed).count(), 0, "{noise}");
        assert!(confirmed.iter().all(|report| report.unconfirmed == 0));

        let given = tuned.with_iterations(confirmed[0].iterations);
        let unconfirmed = reports(&scheduled, given, noise, 200);
        assert!(wrong(&unconfirmed).count() > 0, "{noise} is too easy");
        assert!(wrong(&unconfirmed).all(|report| report.unconfirmed > 0), "{noise}");
        assert_eq!(reports(&scheduled, given.confirming(), noise, 200), confirmed, "{noise}");
    }
}

#[test]
fn no_tuned_scheme_is_wrong_on_a_long_line_or_in_an_outage() {
    let (scheduled, tolerance) = (mix("line:30", 30), Tolerance::rate(3e-5));
    for scheme in [Scheme::lean, Scheme::swift, Scheme::auto].map(|it| it(tolerance)) {
        for noise in ["flip:0.08/m", "random:0.03/m", "burst:0.1:2000", "delete:1"] {
            let reports = reports(&scheduled, scheme, noise, 8);
            assert_eq!(wrong(&reports).count(), 0, "{noise}");
            assert!(reports.iter().any(|it| it.outcome == Outcome::Incomplete), "{noise}");
        }
    }
}

/// The far end is rewound and runs on many times here, while a link at the near end is damaged.
#[test]
fn without_flags_a_far_party_does_not_confirm_by_running_on_the_spot() {
    let scheme = Scheme::lean(Tolerance::rate(0.001 / 5.0)).without_flags();
    assert_eq!(wrong(&reports(&sum("line:6", 16), scheme, "flip:0.07/m", 600)).count(), 0);
}

#[test]
fn the_thinnest_margins_leave_room_to_confirm() {
    let light = Tolerance::rate(1e-9);
    for scheme in [
        Scheme::lean(Tolerance::rate(0.0)),
        Scheme::lean(light).with_failure(0.5),
        Scheme::lean(light.adversarial()).with_failure(0.5),
        Scheme::lean(light).with_failure(0.5).with_probe_bits(1),
        Scheme::lean(light).without_flags(),
    ] {
        let report = &reports(&mix("line:40", 10), scheme, "none", 1)[0];
        assert_eq!((report.outcome, report.unconfirmed), (Outcome::Correct, 0), "{scheme:?}");
    }
}

/// Eight checks of a 2-bit probe give 30 bits.
#[test]
fn an_output_is_unconfirmed_until_enough_checks_have_followed_the_protocol() {
    let scheme = Scheme::lean(Tolerance::rate(0.0)).with_probe_bits(2).with_chunk_bits(40);
    let unconfirmed = [2, 3, 9, 10].map(|iterations| {
        reports(&mix("line:3", 20), scheme.with_iterations(iterations), "none", 1)[0].unconfirmed
    });
    assert_eq!(unconfirmed, [3, 3, 3, 0]);
}
