//! A participant written outside the workspace's crates.

use backstitch::{Key, Participant, Symbol, Symbols};
use backstitch_sim::{Noise, Outcome, Simulation};
use backstitch_workloads::{Output, Workload};

use crate::{inputs, mix, run};

/// Sends a 1, a silence and a 1 on port 0 in every `pace` rounds, and never has an output.
struct Beacon {
    round: u64,
    pace: u64,
}

impl Participant for Beacon {
    type Output = Output;

    fn next_round(&self) -> Option<u64> {
        (self.round < 30).then_some(self.round)
    }

    fn act(&mut self, mut send: impl FnMut(usize, Symbols)) {
        send(0, Symbols::bits(0b111, 3).with(1, Symbol::Silence));
        self.round += self.pace;
    }

    fn hear(&mut self, _: usize, _: u64, _: Symbols) {}

    fn output(&self) -> Option<Output> {
        None
    }
}

fn beacons(pace: u64) -> Simulation<Workload> {
    Simulation::own(mix("line:2", 10), 30, move |_, _, _| Beacon { round: 0, pace })
}

#[test]
fn it_gets_the_noises_and_the_counts_in_both_engines() {
    // Each of two parties fills 20 of its 30 slots.
    let simulation = beacons(3);
    for (noise, changed) in [("flip:1", 40), ("delete:1", 40), ("insert:1", 20), ("random:1", 60)] {
        let (report, _) = run(&simulation, noise, 1);
        assert_eq!((report.sent_bits, report.corruptions, report.rounds), (40, changed, 30));
        assert_eq!(
            (report.outcome, report.rate(), report.slowdown()),
            (Outcome::Incomplete, 0.5, 3.0)
        );
        let (inputs, noise) = (inputs(&simulation, 1), noise.parse::<Noise>().unwrap());
        assert_eq!(simulation.trial(&inputs, &noise, 1).visiting_every_slot().run(), Ok(report));
    }
    assert_eq!(run(&simulation, "link:6", 1).0.errors, 6);
}

#[test]
fn the_two_ends_of_a_link_get_one_key_that_depends_on_the_seed() {
    let seen = std::sync::Arc::new(std::sync::Mutex::new(Vec::<Key>::new()));
    let keys = seen.clone();
    let simulation = Simulation::own(mix("line:2", 10), 30, move |_, _, given| {
        keys.lock().unwrap().extend_from_slice(given);
        Beacon { round: 0, pace: 3 }
    });
    [1, 2].into_iter().for_each(|seed| drop(run(&simulation, "none", seed)));
    let keys = seen.lock().unwrap();
    assert!(keys[0] == keys[1] && keys[2] == keys[3] && keys[0] != keys[2]);
}

#[test]
#[should_panic(expected = "acts in round 0 and then in 0")]
fn one_that_does_not_move_on_is_named_and_does_not_hang_the_run() {
    run(&beacons(0), "none", 1);
}
