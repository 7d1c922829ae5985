//! `Tolerance::packets` holds for this transport, which sends one datagram per call of `send`.
//!
//! The parties are driven directly, as a thousand runs over sockets would take too long.

use backstitch::{Party, Scheme, Setup, Tolerance};
use backstitch_workloads::Workload;
use rand_core::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::{inputs, setup};

fn ends_correct(setup: &Setup<Workload>, loss: f64, seed: u64) -> bool {
    let (network, inputs) = (setup.network(), inputs(setup, seed));
    let party =
        |(me, input)| Party::new(setup, me, input, &setup.keys_from_seed(me, seed)).unwrap();
    let mut parties: Vec<_> = network.parties().zip(&inputs).map(party).collect();
    let (mut rng, mut sent) = (Xoshiro256PlusPlus::seed_from_u64(seed), Vec::new());
    while let Some(round) = parties.iter().filter_map(Party::next_round).min() {
        for party in parties.iter_mut().filter(|party| party.next_round() == Some(round)) {
            let me = party.id();
            party.act(|port, symbols| sent.push((network.outgoing(me, port), symbols)));
        }
        for (link, symbols) in sent.drain(..) {
            if rng.next_u64() as f64 >= loss * u64::MAX as f64 {
                let (receiver, port) = network.destination(link);
                parties[receiver.index()].hear(port, round, symbols);
            }
        }
    }
    let expected = setup.scheduled().run_noiseless(&inputs).into_iter().map(Some);
    parties.iter().map(Party::output).eq(expected)
}

fn failures(setup: &Setup<Workload>, loss: f64, trials: u64) -> usize {
    (0..trials).filter(|&seed| !ends_correct(setup, loss, seed)).count()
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
#[ignore = "takes minutes"]
fn at_most_one_run_in_a_thousand_fails() {
    let (mut failed, mut made) = (0, 0);
    for topology in ["line:2", "line:8", "ring:6", "star:8", "random:11:14"] {
        for protocol in ["mix:200", "sum:4000", "bounce:3"] {
            for loss in [0.0005, 0.005] {
                let setup = setup(topology, protocol, Scheme::lean(Tolerance::packets(loss)));
                let count = failures(&setup, loss, 1000);
                println!("{topology} {protocol} at {loss}: {count} of 1000 failed");
                // At one in 1,000, 6 or more come once in 1,700 cases.
                assert!(count < 6);
                (failed, made) = (failed + count, made + 1000);
            }
        }
    }
    println!("{failed} of {made} failed");
    assert!(failed * 1000 <= made);
}
