//! What costs time, and what does not.

use std::time::Duration;

use backstitch::{Scheme, Tolerance};

use super::net::{Flight, Net};
use super::{ms, setup, short_lean};

#[test]
fn without_loss_nobody_waits_for_a_timer() {
    let lean = Scheme::lean(Tolerance::errors(1));
    let paper = Scheme::paper().with_iterations(60);
    for topology in ["line:2", "line:5", "star:5", "clique:4", "random:7:9"] {
        for protocol in ["mix:6", "sum:20", "bounce:1"] {
            for scheme in [lean, lean.without_flags(), lean.without_rewind(), paper] {
                let net = Net::new(&setup(topology, protocol, scheme));
                let simulated = net.simulated_bits();
                let run = net.run();
                run.assert_correct();
                assert_eq!(run.duration(), Duration::ZERO, "{topology} {protocol} {scheme:?}");
                assert_eq!(run.total(|traffic| traffic.sent_bits), simulated);
            }
        }
    }
}

/// Without noise the five hashes are never sent, so longer ones only add silent rounds.
#[test]
fn silent_rounds_cost_neither_time_nor_datagrams() {
    let measure = |hash_bits| {
        let setup = setup("grid:2x3", "mix:10", short_lean().with_hash_bits(hash_bits));
        let run = Net::new(&setup).run_over(|flight| vec![Flight { delay: ms(1), ..flight }]);
        run.assert_correct();
        (setup.timetable().rounds(), run.duration(), run.total(|traffic| traffic.datagrams))
    };
    let (short, long) = (measure(2), measure(64));
    assert!(long.0 > 10 * short.0);
    assert_eq!((long.1, long.2), (short.1, short.2));
}

#[test]
fn any_one_lost_datagram_costs_one_repeat_and_one_reorder_window() {
    for (topology, protocol) in [("line:3", "sum:16"), ("ring:4", "mix:8")] {
        let setup = setup(topology, protocol, short_lean());
        let mut deletions = 0;
        for lost in 0..Net::new(&setup).run().total(|traffic| traffic.datagrams) {
            let mut numbers = 0..;
            let run = Net::new(&setup).run_over(|flight| {
                if numbers.next() == Some(lost) { vec![] } else { vec![flight] }
            });
            run.assert_correct();
            assert!(run.duration() <= ms(8), "datagram {lost} cost {:?}", run.duration());
            let missed = run.total(|traffic| traffic.missed);
            assert!(missed <= 1, "datagram {lost} took {missed} others with it");
            deletions += missed;
        }
        assert!(deletions > 100);
    }
}

#[test]
fn a_slow_network_is_not_taken_for_loss_or_death() {
    let net = Net::new(&setup("line:4", "sum:8", short_lean().with_iterations(3)));
    let simulated = net.simulated_bits();
    let run = net.run_over(|flight| vec![Flight { delay: ms(3000), ..flight }]);
    run.assert_correct();
    assert_eq!(run.total(|traffic| traffic.missed), 0);
    assert_eq!(run.total(|traffic| traffic.sent_bits), simulated);
}

#[test]
fn the_symbols_dropped_on_purpose_follow_from_the_seed_alone() {
    let setup = setup("ring:4", "mix:200", Scheme::lean(Tolerance::packets(0.005)));
    let counts = |seed, delay| {
        let net = Net::new(&setup).losing(0.005, seed);
        let run = net.run_over(|flight| vec![Flight { delay: ms(delay), ..flight }]);
        run.assert_correct();
        let expected = 0.005 * run.total(|traffic| traffic.datagrams) as f64;
        let dropped = run.total(|traffic| traffic.dropped) as f64;
        assert!((dropped - expected).abs() < 4.0 * expected.sqrt(), "{dropped} for {expected}");
        (run.total(|traffic| traffic.sent_bits), run.total(|traffic| traffic.dropped_bits))
    };
    assert_eq!(counts(1, 0), counts(1, 3));
    assert_ne!(counts(1, 0), counts(2, 0));
}
