//! Ops, lists of hits, per-slot functions and scripts.

use std::cell::RefCell;

use backstitch::Symbol::{self, One, Silence, Zero};
use backstitch::{DirectedLink, Moment, PartyId, Phase, Scheme};
use backstitch_sim::{
    Adversary, Arena, Hit, Noise, NoiseError, Op, Pattern, Script, ScriptRow, Simulation,
};

use crate::wiretap::Slot;
use crate::{Listed, coded, inputs, link, mix, network, run, try_run};

/// In the order of the numbers that the paper's additive adversary takes them for.
const SYMBOLS: [Symbol; 3] = [Zero, One, Silence];

#[test]
fn additive_ops_add_modulo_three() {
    for (number, sent) in SYMBOLS.into_iter().enumerate() {
        assert_eq!(Op::Add1.apply(sent), SYMBOLS[(number + 1) % 3]);
        assert_eq!(Op::Add2.apply(sent), SYMBOLS[(number + 2) % 3]);
    }
}

#[test]
fn fixing_ops_ignore_what_was_sent_and_a_flip_leaves_silence() {
    for (op, fixed) in [(Op::Zero, Zero), (Op::Insert, One), (Op::Delete, Silence)] {
        assert_eq!((Op::fixing(fixed), SYMBOLS.map(|sent| op.apply(sent))), (op, [fixed; 3]));
    }
    assert_eq!(SYMBOLS.map(|sent| Op::Flip.apply(sent)), [One, Zero, Silence]);
}

#[test]
fn a_conditional_hit_is_counted_only_where_it_happens() {
    let simulation = coded("line:2", 4, Scheme::paper().with_iterations(1));
    // Round 0 carries a bit of a hash, and round 49, the last, nothing.
    let [busy, idle] = [0, 49].map(|round| Hit::new(round, DirectedLink::new(0), Op::Add1));
    let counts =
        [(busy.if_sent(), 1), (busy.if_silent(), 0), (idle.if_sent(), 0), (idle.if_silent(), 1)];
    for (hit, count) in counts {
        let (report, _) = try_run(&simulation, &Listed(vec![hit]), 0).unwrap();
        assert_eq!((report.errors, report.corruptions), (count, count), "{hit:?}");
    }
}

#[test]
fn hits_out_of_order_or_off_the_network_are_refused_by_both_engines() {
    let simulation = coded("line:2", 4, Scheme::paper());
    let inputs = inputs(&simulation, 0);
    for (slots, cause) in [
        ([(900, 0), (5, 0)], "round 5 on directed link 0 is out of order"),
        ([(5, 1), (5, 0)], "round 5 on directed link 0 is out of order"),
        ([(5, 1), (5, 1)], "round 5 on directed link 1 is out of order"),
        ([(5, 1), (6, 2)], "round 6 on directed link 2 is on a link that does not exist"),
    ] {
        let hit = |(round, link)| Hit::new(round, DirectedLink::new(link), Op::Flip);
        let hits = Listed(slots.map(hit).into());
        let trial = || simulation.trial(&inputs, &hits, 0);
        for error in [trial().run().unwrap_err(), trial().visiting_every_slot().run().unwrap_err()]
        {
            assert!(error.to_string().contains(cause), "{error}");
        }
    }
}

#[test]
fn hits_may_go_on_for_ever() {
    struct Endless;
    impl Adversary for Endless {
        fn pattern<'a>(&'a self, _: &Arena<'a>, _: u64) -> Result<Pattern<'a>, NoiseError> {
            Ok(Pattern::hits((0..).map(|round| Hit::new(round, DirectedLink::new(1), Op::Flip))))
        }
    }
    assert_eq!(try_run(&Simulation::uncoded(mix("line:2", 9)), &Endless, 0).unwrap().0.errors, 9);
}

/// Adds 1 in every 97th slot, and lists the slots that it is asked about.
#[derive(Default)]
struct Every97th(RefCell<Vec<Slot>>);

impl Adversary for Every97th {
    fn pattern<'a>(&'a self, _: &Arena<'a>, _: u64) -> Result<Pattern<'a>, NoiseError> {
        Ok(Pattern::per_slot(|round, link, sent| {
            let mut asked = self.0.borrow_mut();
            asked.push((round, link));
            if asked.len().is_multiple_of(97) { Op::Add1.apply(sent) } else { sent }
        }))
    }
}

#[test]
fn a_per_slot_function_sees_every_slot_in_order_and_acts_like_its_hits() {
    let paper = coded("line:3", 6, Scheme::paper().with_iterations(20));
    for simulation in [paper, Simulation::repeat(mix("line:3", 60), 3.try_into().unwrap())] {
        let function = Every97th::default();
        let by_function = try_run(&simulation, &function, 4).unwrap();

        let on_each_link = |round| (0..4).map(move |link| (round, DirectedLink::new(link)));
        let slots: Vec<_> = (0..simulation.arena().rounds()).flat_map(on_each_link).collect();
        assert!(*function.0.borrow() == slots);
        assert_eq!(by_function.0.errors, slots.len() as u64 / 97);

        let hit = |&(round, link): &Slot| Hit::new(round, link, Op::Add1);
        let hits = Listed(slots.iter().skip(96).step_by(97).map(hit).collect());
        assert!(by_function == try_run(&simulation, &hits, 4).unwrap());
    }
}

fn row(iteration: u64, phase: Phase, (from, to): (usize, usize), round: u64) -> ScriptRow {
    let (from, to) = (PartyId::new(from), PartyId::new(to));
    ScriptRow { moment: Moment { iteration, phase, round }, from, to, op: Op::Add1 }
}

#[test]
fn a_script_in_any_order_hits_the_slots_that_it_names() {
    // An iteration has 40 + 4 + 1 + 10 + 3 rounds.
    let simulation = coded("line:3", 6, Scheme::paper().with_iterations(4));
    let rows = [
        row(3, Phase::Rewind, (2, 1), 2),
        row(0, Phase::Check, (0, 1), 0),
        row(2, Phase::Simulate, (1, 2), 9),
        row(1, Phase::Hold, (1, 0), 0),
        row(1, Phase::Flag, (0, 1), 3),
    ];
    let (_, wiretap) = try_run(&simulation, &Script::from_iter(rows), 0).unwrap();
    let expected = [(0, 0, 1), (58 + 43, 0, 1), (58 + 44, 1, 0), (116 + 54, 1, 2), (231, 2, 1)];
    let line = network("line:3");
    assert_eq!(wiretap.changed(), expected.map(|(round, from, to)| (round, link(&line, from, to))));
}

#[test]
fn a_script_is_refused_with_the_row_at_fault() {
    let simulation = coded("line:3", 6, Scheme::paper().with_iterations(4).without_flags());
    let good = row(0, Phase::Hold, (0, 1), 0);
    for (bad, cause) in [
        (row(4, Phase::Hold, (0, 1), 0), "no iteration 4"),
        (row(0, Phase::Simulate, (0, 1), 10), "no round 10"),
        (row(0, Phase::Flag, (0, 1), 0), "no round 0"),
        (row(0, Phase::Hold, (0, 2), 0), "no link from party 0 to party 2"),
        (row(0, Phase::Hold, (9, 0), 0), "no link from party 9"),
        (ScriptRow { op: Op::Zero, ..good }, "already names"),
    ] {
        let error = try_run(&simulation, &Script::from_iter([good, bad]), 0).unwrap_err();
        assert_eq!(error.row(), Some(1));
        assert!(error.to_string().contains(cause), "{error}");
    }
}

#[test]
fn noise_does_not_depend_on_what_is_sent() {
    let simulation = coded("ring:4", 20, Scheme::paper().with_iterations(30));
    let (_, first) = run(&simulation, "random:0.01", 1);
    let (noise, mut second) = ("random:0.01".parse::<Noise>().unwrap(), crate::Wiretap::default());
    simulation.trial(&inputs(&simulation, 2), &noise, 1).run_observed(&mut second).unwrap();
    assert!(first.slots != second.slots);
    assert_eq!(first.changed(), second.changed());
    assert_ne!(first.changed(), run(&simulation, "random:0.01", 2).1.changed());
}

#[test]
fn each_noise_is_shown_as_it_is_written_and_nonsense_is_refused() {
    let good = "none flip:0.01/m delete:0.5 insert:1 random:0 burst:0.001:20 link:1 hashes:2 flags:3 rewinds:4 tail:5";
    for text in good.split(' ') {
        assert_eq!(text.to_uppercase().parse::<Noise>().unwrap().to_string(), text);
    }
    let bad = " flip flip: flip:2 flip:-1 flip:nan flip:inf/m flip:1/n burst:0.1 burst:0.1:0 link:-1 link:1.5 none:1";
    for text in bad.split(' ') {
        assert!(text.parse::<Noise>().is_err(), "{text}");
    }
}
