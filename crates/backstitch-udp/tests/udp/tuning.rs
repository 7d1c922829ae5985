//! `Tolerance::packets` holds for this transport, which sends one datagram per call of `send`.
//!
//! The parties are driven directly, as a thousand runs over sockets would take too long.

use backstitch::{Minimise, Party, Scheme, Setup, Tolerance};
use backstitch_workloads::Workload;
use rand_core::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::{inputs, setup};

/// Whether the run ends correct, and the bits sent.
fn run(setup: &Setup<Workload>, loss: f64, seed: u64) -> (bool, u32) {
    let (network, inputs) = (setup.network(), inputs(setup, seed));
    let party =
        |(me, input)| Party::new(setup, me, input, &setup.keys_from_seed(me, seed)).unwrap();
    let mut parties: Vec<_> = network.parties().zip(&inputs).map(party).collect();
    let (mut rng, mut sent) = (Xoshiro256PlusPlus::seed_from_u64(seed), Vec::new());
    let mut bits = 0;
    while let Some(round) = parties.iter().filter_map(Party::next_round).min() {
        for party in parties.iter_mut().filter(|party| party.next_round() == Some(round)) {
            let me = party.id();
            party.act(|port, symbols| sent.push((network.outgoing(me, port), symbols)));
        }
        for (link, symbols) in sent.drain(..) {
            bits += symbols.present().count_ones();
            if rng.next_u64() as f64 >= loss * u64::MAX as f64 {
                let (receiver, port) = network.destination(link);
                parties[receiver.index()].hear(port, round, symbols);
            }
        }
    }
    let expected = setup.scheduled().run_noiseless(&inputs).into_iter().map(Some);
    (parties.iter().map(Party::output).eq(expected), bits)
}

fn failures(setup: &Setup<Workload>, loss: f64, trials: u64) -> usize {
    (0..trials).filter(|&seed| !run(setup, loss, seed).0).count()
}

#[test]
fn the_loss_tuned_for_is_survived_and_far_more_is_not() {
    for (topology, protocol) in
        [("ring:6", "mix:200"), ("tree:7", "sum:2000"), ("line:4", "bounce:9")]
    {
        let setup = setup(topology, protocol, Scheme::lean(Tolerance::packets(0.003)));
        assert_eq!(failures(&setup, 0.003, 40), 0, "{topology}");
        assert!(failures(&setup, 0.2, 10) > 5, "{topology}");
    }
}

#[test]
fn auto_is_never_worse_than_lean_in_what_it_saves() {
    for (topology, protocol) in
        [("ring:6", "mix:1000"), ("tree:7", "sum:4000"), ("line:4", "bounce:40")]
    {
        for loss in [0.0005, 0.005] {
            let [lean, bits, rounds] = choices(loss).map(|it| setup(topology, protocol, it));
            let sent = |setup| (0..5).map(|seed| run(setup, loss, seed).1).sum::<u32>();
            assert!(sent(&bits) <= sent(&lean), "{topology} at {loss}");
            assert!(rounds.timetable().rounds() <= lean.timetable().rounds());
            assert_eq!(failures(&bits, loss, 5) + failures(&rounds, loss, 5), 0);
        }
    }
}

/// `lean`, and `auto` for fewest bits and for fewest rounds.
fn choices(loss: f64) -> [Scheme; 3] {
    let auto = Scheme::auto(Tolerance::packets(loss));
    [Scheme::lean(Tolerance::packets(loss)), auto, auto.minimising(Minimise::Rounds)]
}

#[test]
#[ignore = "takes minutes"]
fn at_most_one_run_in_a_thousand_fails() {
    let (mut failed, mut made) = (0, 0);
    for topology in ["line:2", "line:8", "ring:6", "star:8", "random:11:14"] {
        for protocol in ["mix:200", "sum:4000", "bounce:3"] {
            for loss in [0.0005, 0.005] {
                let counts =
                    choices(loss).map(|it| failures(&setup(topology, protocol, it), loss, 1000));
                println!("{topology} {protocol} at {loss}: {counts:?} of 1000 failed");
                // At one in 1,000, 6 or more come once in 1,700 cases.
                assert!(counts.iter().all(|&count| count < 6));
                (failed, made) = (failed + counts.iter().sum::<usize>(), made + 3000);
            }
        }
    }
    println!("{failed} of {made} failed");
    assert!(failed * 1000 <= made);
}
