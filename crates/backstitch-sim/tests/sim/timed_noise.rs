//! Noise that strikes only in some rounds.

use backstitch::Symbol;
use backstitch_sim::{Noise, Simulation, Timed};

use crate::wiretap::Wiretap;
use crate::{mix, network, try_run};

fn tapped(noise: &str) -> Wiretap {
    let simulation = Simulation::uncoded(mix("ring:4", 3000));
    try_run(&simulation, &noise.parse::<Timed>().unwrap(), 5).unwrap().1
}

#[test]
fn a_storm_strikes_from_its_first_round_up_to_its_end() {
    for (range, rounds) in
        [("100..103", 100..103), ("..2", 0..2), ("2998..", 2998..3000), ("5000..6000", 0..0)]
    {
        let changed = tapped(&format!("delete:1@{range}")).changed();
        assert!(
            changed.iter().map(|slot| slot.0).eq(rounds.flat_map(|round| [round; 8])),
            "{range}"
        );
    }
}

#[test]
fn a_storm_has_its_own_rate_and_leaves_the_steady_noise_as_it_was() {
    let outside = |slots: Vec<(u64, _)>| {
        Vec::from_iter(slots.into_iter().filter(|it| !(1000..2000).contains(&it.0)))
    };
    let (_, steady) = crate::run(&Simulation::uncoded(mix("ring:4", 3000)), "flip:0.01", 5);
    let stormy = tapped("flip:0.01,flip:0.2@1000..2000").changed();
    assert_eq!(outside(stormy.clone()), outside(steady.changed()));
    // 8,000 slots at 1 − 0.99 · 0.8 give 1,664, with a standard deviation of 36.
    assert!((1520..1810).contains(&(stormy.len() - outside(stormy.clone()).len())));
}

#[test]
fn an_outage_prevails_over_other_noise() {
    let wiretap = tapped("flip:1,random:1@0..20,delete:1@10..20");
    let mut in_outage = wiretap.slots.iter().filter(|(slot, _)| (10..20).contains(&slot.0));
    assert!(in_outage.clone().count() == 80 && in_outage.all(|(_, it)| it.1 == Symbol::Silence));
}

#[test]
fn the_peak_adds_only_the_storms_that_overlap() {
    let noise: Timed = "flip:0.125,flip:0.25@0..10,flip:1/m@5..20,flip:0.375@20..,delete:0.5@1..2"
        .parse()
        .unwrap();
    assert_eq!(noise.peak(&network("ring:4")), "flip:0.625,delete:0.5".parse::<Noise>());
    assert_eq!(noise.to_string().parse(), Ok(noise));
}

#[test]
fn a_bad_range_is_refused_with_its_cause() {
    for (text, cause) in [
        ("flip:0.1@5", "not a range"),
        ("flip:0.1@-1..5", "not a range"),
        ("flip:0.1@1..2@3..4", "not a range"),
        ("flip:0.1@5..5", "no rounds"),
        ("link:3@1..5", "and not `link:3`"),
        ("flip:2@1..5", "not a probability"),
    ] {
        assert!(text.parse::<Timed>().unwrap_err().to_string().contains(cause), "{text}");
    }
    assert!("flip:0.1@1..5".parse::<Noise>().unwrap_err().to_string().contains("Timed"));
}
