//! Datagrams that are doubled, overtaken, damaged or meant for another.

use backstitch::{Scheme, Tolerance};
use proptest::prelude::*;

use super::format::{any_step, damage};
use super::net::{Flight, Net};
use super::{ms, seeded, setup, short_lean};

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn copies_and_reordering_within_the_window_change_nothing(
        // The first copy of a datagram is in time. The others may be very late.
        delays in prop::collection::vec((0..4u64, prop::collection::vec(0..200u64, 0..3)), 1..60),
        protocol in prop::sample::select(&["mix:12", "sum:70", "bounce:1"]),
    ) {
        let net = Net::new(&setup("random:5:7", protocol, short_lean().with_iterations(24)));
        let (simulated, mut delays) = (net.simulated_bits(), delays.iter().cycle());
        let run = net.run_over(|flight| {
            let (first, others) = delays.next().unwrap();
            let copy = |&delay| Flight { delay: ms(delay), ..flight.clone() };
            others.iter().chain([first]).map(copy).collect()
        });
        run.assert_correct();
        prop_assert_eq!(run.total(|traffic| traffic.missed), 0);
        prop_assert_eq!(run.total(|traffic| traffic.sent_bits), simulated);
    }

    #[test]
    fn damaged_datagrams_are_counted_and_change_nothing(
        damages in prop::collection::vec(damage(), 1..30),
    ) {
        let net = Net::new(&setup("ring:3", "mix:12", short_lean()));
        let (simulated, mut damages, mut count) = (net.simulated_bits(), damages.iter().cycle(), 0);
        let run = net.run_over(|flight| {
            count += 1;
            let bytes = damages.next().unwrap().apply(&flight.bytes);
            vec![Flight { bytes, ..flight.clone() }, flight]
        });
        run.assert_correct();
        prop_assert_eq!(run.total(|traffic| traffic.sent_bits), simulated);
        // The last words of each of the 6 directed links may find their receiver gone.
        prop_assert!((count - 12..=count).contains(&run.total(|traffic| traffic.ignored)));
    }

    /// Nothing is authenticated, so these can spoil a run. They must not crash or hang it.
    #[test]
    fn well_formed_nonsense_from_a_neighbour_ends_without_a_panic(
        steps in prop::collection::vec((0..150usize, any_step()), 1..12),
    ) {
        let mut number = 0;
        let run = Net::new(&setup("line:3", "mix:12", short_lean())).run_over(|flight| {
            number += 1;
            let nonces = [flight.from as u64 + 1, flight.to as u64 + 1];
            let due = steps.iter().filter(|(at, _)| *at == number);
            let forged = due.map(|(_, step)| Flight { bytes: step.encode(nonces), ..flight.clone() });
            forged.chain([flight.clone()]).collect()
        });
        prop_assert!(run.endings.iter().all(|ending| matches!(ending.result, Some(Ok(_)))));
    }
}

#[test]
fn a_late_datagram_is_one_deletion() {
    let setup = setup("ring:4", "mix:100", Scheme::lean(Tolerance::errors(12)));
    let (mut runs, mut late) = (0, 0);
    let run = Net::new(&setup).run_over(|flight| {
        let has_symbols = flight.bytes[5] == 1 && flight.bytes[30..38] != [0; 8];
        runs += u64::from(has_symbols);
        let is_late = has_symbols && runs % 100 == 0 && late < 10;
        late += u64::from(is_late);
        vec![Flight { delay: ms(if is_late { 12 } else { 0 }), ..flight }]
    });
    run.assert_correct();
    assert_eq!(run.total(|traffic| traffic.missed), 10);
}

#[test]
fn datagrams_of_other_runs_links_and_directions_change_nothing() {
    let setup = setup("ring:4", "mix:12", short_lean());
    // One earlier run on the same addresses went well, and one ended in a refusal.
    let mut stale = Vec::new();
    for (first_nonce, name) in [(100, ""), (200, "other")] {
        let mut net = Net::with_nonces_from(&setup, first_nonce);
        net.seats[0].endpoint.terms.name_protocol(name);
        net.run_over(|flight| {
            stale.push(flight.clone());
            vec![flight]
        });
    }
    let net = Net::new(&setup);
    let (simulated, mut mixed) = (net.simulated_bits(), stale.iter().rev().cycle().cloned());
    let mut before_the_start = stale.clone();
    let run = net.run_over(|flight| {
        let Flight { from, to, .. } = flight;
        let mut flights = std::mem::take(&mut before_the_start);
        flights.extend(mixed.next());
        flights.push(Flight { from: to, to: from, ..flight.clone() });
        flights.push(Flight { to: (from + 2) % 4, ..flight.clone() });
        if flight.bytes[5] == 1 {
            flights.push(Flight { to: (to + 2) % 4, ..flight.clone() });
        }
        flights.push(flight);
        flights
    });
    run.assert_correct();
    assert_eq!(run.total(|traffic| traffic.sent_bits), simulated);
    assert_eq!(run.total(|traffic| traffic.missed), 0);
    assert!(run.total(|traffic| traffic.ignored) > stale.len() as u64);
}
