//! A protocol that aborts its runs.

use std::sync::atomic::Ordering::Relaxed;

use backstitch::{NoOutput, Party, PartyId, Protocol, Scheduled, Scheme, Setup, Tolerance};
use backstitch_sim::{Attack, Noise, Simulation};

use crate::network;
use crate::protocols::{Altered, Chatter};

const INPUTS: [u64; 3] = [1, 2, 3];
const ABORTED: &str = "the protocol aborted the run: it is worn out";

/// Messages of one bit take the simulator's shortcut, and longer ones do not.
fn wearing_out(bits: usize, laps: u64, lifetime: u64) -> Scheduled<Altered> {
    let network = network("ring:3");
    let schedule = Chatter { steps: vec![vec![bits]], laps }.schedule(&network);
    Scheduled::new(Altered { schedule, lifetime, steps: 0.into() }, &network).unwrap()
}

fn steps(scheduled: &Scheduled<Altered>) -> u64 {
    scheduled.protocol().steps.load(Relaxed)
}

#[test]
fn every_kind_of_run_stops_soon_and_names_the_cause() {
    let noise = Tolerance::rate(1e-7);
    let schemes =
        [None, Some(Scheme::lean(noise)), Some(Scheme::swift(noise)), Some(Scheme::paper())];
    for (scheme, bits) in schemes.into_iter().flat_map(|scheme| [(scheme, 1), (scheme, 3)]) {
        for every_slot in [false, true] {
            let scheduled = wearing_out(bits, 1_000_000, 500);
            let simulation = match scheme {
                Some(scheme) => Simulation::coded(scheduled.clone(), &scheme).unwrap(),
                None => Simulation::uncoded(scheduled.clone()),
            };
            let trial = simulation.trial(&INPUTS, &Noise::None, 1);
            let ran = if every_slot { trial.visiting_every_slot().run() } else { trial.run() };
            assert_eq!(ran.unwrap_err().to_string(), ABORTED);
            // Three parties take at most 64 rounds at once.
            assert!((500..=500 + 3 * 64).contains(&steps(&scheduled)), "{scheme:?}, {bits} bits");
        }
    }
}

#[test]
fn the_noiseless_run_stops_too() {
    for bits in [1, 3] {
        let scheduled = wearing_out(bits, 1_000_000, 500);
        scheduled.run_noiseless(&INPUTS);
        assert!((500..=500 + 3 * 64).contains(&steps(&scheduled)));
    }
    // The run itself takes 300 steps, and the one that finds the right outputs as many.
    let simulation = Simulation::uncoded(wearing_out(3, 100, 500));
    assert_eq!(simulation.trial(&INPUTS, &Noise::None, 1).run().unwrap_err().to_string(), ABORTED);
}

#[test]
fn searches_that_make_many_runs_end_with_the_cause() {
    let scheme = Scheme::lean(Tolerance::errors(3));
    let simulation = Simulation::coded(wearing_out(3, 20, 2000), &scheme).unwrap();
    assert_eq!(Attack::new(3).search(&simulation, &INPUTS, 1).unwrap_err().to_string(), ABORTED);

    let scheme = Scheme::lean(Tolerance::rate(0.0)).with_chunk_bits(18);
    let simulation = Simulation::coded(wearing_out(3, 20, 400), &scheme).unwrap();
    let noise: Noise = "flip:0.01".parse().unwrap();
    let shrunk = simulation.shrink(&INPUTS, &noise, 1);
    assert_eq!(shrunk.unwrap_err().to_string(), ABORTED);
}

#[test]
fn a_party_under_any_driver_stops_and_says_why() {
    let setup = Setup::new(wearing_out(1, 10, 1), &Scheme::paper()).unwrap();
    let me = PartyId::new(0);
    let party = Party::new(&setup, me, &1, &setup.keys_from_seed(me, 1)).unwrap();
    assert_eq!(party.next_round(), Some(0));
    setup.scheduled().protocol().steps.store(1, Relaxed);
    assert_eq!((party.next_round(), party.why_no_output()), (None, Some(NoOutput::Aborted)));
}
