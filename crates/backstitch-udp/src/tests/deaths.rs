//! Parties that die.

use backstitch::Scheme;

use super::net::Net;
use super::{ms, setup, short_lean};
use crate::Cause;

/// A time-out of half a second keeps these many runs short.
fn impatient(mut net: Net) -> Net {
    for seat in &mut net.seats {
        (seat.endpoint.timeouts.start, seat.endpoint.timeouts.silence) = (ms(500), ms(500));
    }
    net
}

#[test]
fn whenever_a_party_dies_the_others_end_after_one_time_out_and_name_it() {
    let setup = setup("line:5", "mix:8", short_lean());
    let whole_life = Net::new(&setup).run().report(1).traffic.datagrams;
    let mut with_output = Vec::new();
    for lifespan in 0..whole_life {
        let mut net = impatient(Net::new(&setup));
        net.seats[1].lifespan = lifespan;
        let run = net.run();
        // The time-out, and a second in which to pass the news on.
        assert!(run.duration() < ms(1600), "{lifespan}: {:?}", run.duration());
        for party in [0, 2, 3, 4] {
            let (faults, output) = (run.faults(party), run.report(party).output.as_ref());
            assert!(output.is_none_or(|output| *output == run.expected[party]));
            match faults[..] {
                [(1, Cause::Silent | Cause::Absent)] => {}
                // It died in the last iteration, with nothing more to say to this party.
                [] => assert!(output.is_some() && lifespan > whole_life * 15 / 16, "{lifespan}"),
                _ => panic!("{lifespan}: party {party} blames {faults:?}"),
            }
        }
        with_output.push([0, 2, 3, 4].iter().all(|&party| run.report(party).output.is_some()));
    }
    // The protocol takes 2 of the 16 iterations.
    let (early, late) = with_output.split_at(with_output.len() / 2);
    assert!(early[..early.len() / 4].iter().all(|has| !has) && late.iter().all(|&has| has));
}

#[test]
fn each_of_two_dead_parties_is_named_by_its_neighbours() {
    let mut net = impatient(Net::new(&setup("ring:6", "mix:8", short_lean())));
    (net.seats[0].lifespan, net.seats[3].lifespan) = (20, 22);
    let run = net.run();
    for (party, dead) in [(1, 0), (5, 0), (2, 3), (4, 3)] {
        assert!(run.faults(party).contains(&(dead, Cause::Silent)), "party {party}");
    }
}

/// A party that has simulated the last chunk may hold damage that no check has seen yet.
#[test]
fn a_run_cut_short_gives_no_output_that_is_unchecked() {
    let lean = short_lean().with_probe_bits(2).with_iterations(40);
    for scheme in [lean, lean.without_flags(), Scheme::paper().with_iterations(40)] {
        let setup = setup("line:4", "mix:8", scheme);
        let (mut given, mut withheld) = (0, 0);
        for seed in 0..150 {
            let mut net = impatient(Net::new(&setup).losing(0.02, seed));
            net.seats[3].lifespan = 10 + seed;
            let run = net.run();
            for party in 0..3 {
                match &run.report(party).output {
                    Some(output) => {
                        assert_eq!(*output, run.expected[party], "seed {seed}");
                        given += 1;
                    }
                    None => withheld += 1,
                }
            }
        }
        assert!(given > 20 && withheld > 20, "{given} given, {withheld} withheld");
    }
}
