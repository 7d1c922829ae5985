//! The handshake.

use backstitch::{Expander, HashForm, Scheme};
use proptest::prelude::*;

use super::net::{Flight, Net, Run, Seat};
use super::{ms, seeded, setup, short_lean};
use crate::{Cause, UdpError};

fn refusal(run: &Run, party: usize) -> String {
    match &run.endings[party].result {
        Some(Err(error @ UdpError::Mismatch { .. })) => error.to_string(),
        other => panic!("party {party} did not refuse: {other:?}"),
    }
}

proptest! {
    #![proptest_config(seeded(24))]

    /// The gaps are longer than the time-out, which must not apply to a party that is waiting.
    #[test]
    fn parties_start_in_any_order(starts in prop::collection::vec(0..30_000u64, 5)) {
        let mut net = Net::new(&setup("random:5:6", "mix:6", short_lean()));
        let simulated = net.simulated_bits();
        net.seats.iter_mut().zip(&starts).for_each(|(seat, &start)| seat.start = ms(start));
        let run = net.run();
        run.assert_correct();
        prop_assert_eq!(run.total(|traffic| traffic.sent_bits), simulated);
        prop_assert!(run.duration() <= ms(*starts.iter().max().unwrap()));
    }

    #[test]
    fn the_handshake_survives_heavy_loss(lost in prop::collection::vec(any::<bool>(), 40)) {
        let mut lost = lost.into_iter();
        let run = Net::new(&setup("line:3", "mix:6", short_lean())).run_over(|flight| {
            let is_hello = flight.bytes[5] == 0;
            if is_hello && lost.next() == Some(true) { vec![] } else { vec![flight] }
        });
        run.assert_correct();
        prop_assert_eq!(run.total(|traffic| traffic.missed), 0);
    }
}

#[test]
fn both_ends_refuse_a_differing_set_up_and_say_what_differs() {
    let lean = short_lean();
    let ours = setup("line:2", "mix:6", lean);
    let with = |scheme| Seat::new(&setup("line:2", "mix:6", scheme), 1, Net::KEY_SEED, 2);
    let mut renamed = with(lean);
    renamed.endpoint.terms.name_protocol("other\u{1b}[2J");
    let cases = [
        (with(lean.with_iterations(17)), r#"iterations "17" there, "16" here"#),
        (with(lean.with_probe_bits(3)), r#"probe bits "3" there, "8" here"#),
        (with(lean.with_hash_bits(33)), r#"hash bits "33" there"#),
        (with(lean.with_chunk_bits(8)), r#"chunk bits "8" there, "32" here"#),
        (with(lean.without_flags()), r#"flag phase "off" there, "on" here"#),
        (with(lean.without_rewind()), r#"rewind phase "off" there, "on" here"#),
        (with(lean.with_hash_form(HashForm::Literal)), r#"hash form "literal" there"#),
        (with(lean.with_expander(Expander::ChaCha)), r#"generator "chacha" there"#),
        (with(Scheme::paper()), r#"scheme "paper" there, "lean" here"#),
        (renamed, r#"protocol "other\u{1b}[2J" there, "" here"#),
        (Seat::new(&setup("line:2", "mix:7", lean), 1, Net::KEY_SEED, 2), r#"schedule "14 bits"#),
        (Seat::new(&setup("star:3", "mix:6", lean), 1, Net::KEY_SEED, 2), r#"network "3 parties"#),
        (Seat::new(&ours, 1, Net::KEY_SEED + 1, 2), "different keys"),
        (Seat::new(&ours, 0, Net::KEY_SEED, 2), "its address is that of party 0"),
    ];
    for (seat, difference) in cases {
        let mut net = Net::new(&ours);
        net.seats[1] = seat;
        let run = net.run_over(|flight| {
            assert!(flight.bytes[5] == 0 || flight.bytes[30..38] == [0; 8], "symbols were sent");
            vec![flight]
        });
        let said = refusal(&run, 0);
        assert!(
            said.starts_with("party 1 has another set-up") && said.contains(difference),
            "{said}"
        );
        refusal(&run, 1);
        assert!(run.duration() < ms(1100));
    }
}

#[test]
fn long_protocol_names_are_compared_in_full_and_fit_in_a_datagram() {
    let mut net = Net::new(&setup("line:2", "mix:6", short_lean()));
    for (seat, end) in net.seats.iter_mut().zip(["a", "b"]) {
        seat.endpoint.terms.name_protocol(&("\u{1F9F5}\n".repeat(5000) + end));
    }
    let run = net.run_over(|flight| {
        assert!(flight.bytes.len() <= 1200);
        vec![flight]
    });
    assert_eq!(refusal(&run, 0).matches(" there, ").count(), 1);
}

#[test]
fn a_refusal_reaches_parties_further_away() {
    let mut net = Net::new(&setup("line:5", "mix:6", short_lean()));
    net.seats[4].endpoint.terms.name_protocol("other");
    let run = net.run();
    assert!(refusal(&run, 3).starts_with("party 4") && refusal(&run, 4).starts_with("party 3"));
    for party in 0..3 {
        assert_eq!(run.faults(party), [(4, Cause::Mismatch)]);
        assert_eq!(run.report(party).output, None);
    }
    assert!(run.duration() < ms(1100));
}

#[test]
fn a_refusal_reaches_parties_that_start_after_it() {
    let mut net = Net::new(&setup("line:4", "mix:6", short_lean()));
    net.seats[0].endpoint.terms.name_protocol("other");
    (net.seats[2].start, net.seats[3].start) = (ms(20_000), ms(70_000));
    let run = net.run();
    assert!(refusal(&run, 1).starts_with("party 0"));
    for party in [2, 3] {
        assert_eq!(run.faults(party), [(0, Cause::Mismatch)]);
    }
    // Each leaves as soon as its own neighbours know.
    for (ending, last_start) in run.endings.iter().zip([0, 20_000, 70_000, 70_000]) {
        assert!(ending.at < ms(last_start + 1100), "{:?}", ending.at);
    }
}

#[test]
fn a_party_that_refused_calls_an_absent_neighbour_slowly_and_not_for_ever() {
    let mut net = Net::new(&setup("line:3", "mix:6", short_lean()));
    net.seats[0].endpoint.terms.name_protocol("other");
    net.seats[2].lifespan = 0;
    let mut calls = 0;
    let run = net.run_over(|flight| {
        calls += u32::from(flight.to == 2);
        vec![flight]
    });
    assert!(refusal(&run, 1).starts_with("party 0"));
    assert!((ms(60_000)..ms(60_300)).contains(&run.endings[1].at));
    // Five in a second, and a few more at first.
    assert!((300..320).contains(&calls), "{calls}");
}

#[test]
fn a_party_that_never_starts_or_has_another_version_is_named() {
    for cause in [Cause::Absent, Cause::Version] {
        let run =
            Net::new(&setup("line:3", "mix:6", short_lean())).run_over(|mut flight: Flight| {
                match (flight.from, cause) {
                    (2, Cause::Absent) => return vec![],
                    (2, _) => flight.bytes[4] = 2,
                    _ => {}
                }
                vec![flight]
            });
        for party in 0..2 {
            assert_eq!(run.faults(party), [(2, cause)]);
            assert!((ms(60_000)..ms(61_300)).contains(&run.endings[party].at));
        }
    }
}
