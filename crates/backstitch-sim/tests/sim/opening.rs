//! Rounds before iteration 0 move everything that names a place in the timetable, and no more.

use backstitch::{Moment, Phase, Scheme, Setup, Tolerance};
use backstitch_sim::{Attack, Monitor, Noise, Report, Simulation};
use backstitch_workloads::Workload;

use crate::{inputs, mix};

const OPENING: u32 = 1001;

fn with_and_without(scheme: Scheme) -> [Simulation<Workload>; 2] {
    let setup = Setup::new(mix("ring:4", 40), &scheme.with_iterations(60)).unwrap();
    [setup.clone().with_silent_opening(OPENING).into(), setup.into()]
}

fn schemes() -> [Scheme; 3] {
    let few = Tolerance::errors(3);
    [Scheme::paper(), Scheme::lean(few).with_chunk_bits(8), Scheme::swift(few).with_chunk_bits(16)]
}

#[test]
fn placed_noise_and_the_monitor_follow_the_layout() {
    for scheme in schemes() {
        for noise in ["link:3", "hashes:3", "flags:3", "rewinds:3", "tail:3"] {
            let [(mut late, seen_late), (early, seen_early)] = with_and_without(scheme).map(|it| {
                let (inputs, noise) = (inputs(&it, 1), noise.parse::<Noise>().unwrap());
                let mut monitor = Monitor::new(it.setup().unwrap(), &inputs, 1);
                let report: Report<_> =
                    it.trial(&inputs, &noise, 1).run_observed(&mut monitor).unwrap();
                assert_eq!(monitor.violation(), None);
                (report, monitor.reading().clone())
            });
            late.rounds -= u64::from(OPENING);
            assert_eq!((&late, seen_late), (&early, seen_early), "{noise}");
            assert!(late.corruptions > 0 && late.lost() > 0, "{noise} under {scheme:?}");
        }
    }
}

#[test]
fn the_attack_search_finds_the_same_script() {
    let search = |it: Simulation<_>| Attack::new(1).with_effort(1).search(&it, &inputs(&it, 1), 1);
    let [late, early] = with_and_without(schemes()[1]).map(search);
    assert_eq!(late.unwrap(), early.unwrap());
}

#[test]
fn every_round_has_one_moment() {
    for scheme in schemes() {
        let [late, _] = with_and_without(scheme);
        let timetable = late.arena().timetable().unwrap();
        for round in 0..timetable.rounds() {
            assert_eq!(timetable.round(timetable.moment(round).unwrap()), Some(round));
        }
        assert_eq!(timetable.moment(timetable.rounds()), None);
        let first = Moment { iteration: 0, phase: Phase::Check, round: 0 };
        assert_eq!(timetable.round(first), Some(OPENING.into()));
    }
}
