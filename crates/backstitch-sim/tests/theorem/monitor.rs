//! The monitor's readings worked by hand, and each of its checks made to fail.

use std::ops::ControlFlow;

use backstitch::{DirectedLink, Party, PartyId, Phase, Symbols};
use backstitch_sim::{Invariant, Monitor, Noise, Observer, Reading, Script, Violation};
use backstitch_workloads::Workload;

use crate::{Case, lean, paper, script};

/// Shows a monitor something other than what the links carried, and keeps its readings.
struct Lens<F> {
    monitor: Monitor<Workload>,
    distort: F,
    readings: Vec<Reading>,
}

impl<F: Fn(u64, [Symbols; 2]) -> [Symbols; 2]> Observer<Workload> for Lens<F> {
    fn carried(&mut self, link: DirectedLink, round: u64, sent: Symbols, heard: Symbols) {
        let [sent, heard] = (self.distort)(round, [sent, heard]);
        self.monitor.carried(link, round, sent, heard);
    }

    fn iteration_ended(&mut self, iteration: u64, parties: &[Party<Workload>]) -> ControlFlow<()> {
        let flow = self.monitor.iteration_ended(iteration, parties);
        self.readings.push(self.monitor.reading().clone());
        flow
    }
}

fn through(
    case: &Case,
    noise: &Script,
    distort: impl Fn(u64, [Symbols; 2]) -> [Symbols; 2],
) -> (Vec<Reading>, Option<Violation>) {
    let mut lens = Lens { monitor: case.monitor(7), distort, readings: Vec::new() };
    case.watch(noise, 7, &mut lens);
    (lens.readings, lens.monitor.violation().cloned())
}

fn readings(case: &Case, noise: &Script) -> Vec<Reading> {
    let (readings, violation) = through(case, noise, |_, symbols| symbols);
    assert_eq!(violation, None);
    readings
}

#[test]
fn one_damaged_chunk_gives_the_potential_worked_by_hand() {
    let readings =
        readings(&Case::mix("line:3", 100, paper(4)), &script(["1,simulate,0,1,0,flip"]));
    // K = m = 2. After the error G is 1 and 2, and B = B* = 1. Then both links go back to 1.
    let error = 2 * 100_000;
    let expected = [2, 3 - 2 * 30 - 2 * 2 + error, 2 + error, 4 + error];
    assert_eq!(readings.iter().map(|reading| reading.potential).collect::<Vec<_>>(), expected);
    let sent = |reading: &Reading| Phase::ALL.iter().map(|&p| reading.sent_bits(p)).collect();
    let sent: Vec<Vec<_>> = readings.iter().map(sent).collect();
    assert_eq!(sent[1..3], [[4 * 160, 4, 0, 10, 0], [4 * 160, 4, 4, 0, 1]]);
}

#[test]
fn a_wrong_vote_and_unequal_counters_give_the_potential_worked_by_hand() {
    // Two bits of one hash hide party 0's far point from party 1, so only party 0 jumps. Party 1
    // then has k = 1, E = 0 and WM = 1, and B is still 1.
    let noise = script(["2,simulate,0,1,0,flip", "3,check,0,1,128,flip", "3,check,0,1,129,flip"]);
    let reading = &readings(&Case::mix("line:2", 100, paper(4)), &noise)[3];
    assert_eq!((reading.errors, reading.collisions), (2, 0));
    assert_eq!(reading.search_potential, 30 + 180 + 10_000);
}

#[test]
fn other_inputs_break_the_prefix() {
    for scheme in [paper(5), lean(5), paper(5).without_flags()] {
        let case = Case::mix("ring:4", 100, scheme);
        let workload = case.setup().scheduled().protocol();
        let others = workload.deal(&workload.random_values(2), 2);
        let mut monitor = Monitor::new(case.setup(), &others, 7);
        assert_eq!(case.watch(&Noise::None, 7, &mut monitor).iterations, 1);
        assert!(matches!(
            monitor.violation().unwrap().invariant,
            Invariant::Prefix { chunk: 0, .. }
        ));
    }
}

#[test]
fn an_error_that_is_not_counted_stops_the_potential_and_names_its_place() {
    for scheme in [paper(9), lean(9)] {
        let (case, noise) = (Case::mix("line:4", 100, scheme), script(["3,simulate,2,1,0,flip"]));
        let violation = through(&case, &noise, |_, [sent, _]| [sent, sent]).1.unwrap();
        assert_eq!(violation.link, (PartyId::new(1), PartyId::new(2)));
        assert_eq!(
            violation.to_string(),
            "iteration 3, link 1-2, seed 7: the potential changed by -94, and must rise by K = 3"
        );
    }
}

#[test]
fn one_bit_more_in_each_message_breaks_the_traffic_bound() {
    // After a damaged chunk every phase is at its bound at some time, except for rewind.
    let (case, noise) = (Case::mix("line:2", 100, paper(4)), script(["1,simulate,0,1,0,flip"]));
    for padded in [Phase::Check, Phase::Flag, Phase::Hold, Phase::Simulate] {
        let pad = |round, symbols: [Symbols; 2]| {
            let more = case.setup().timetable().moment(round).unwrap().phase == padded;
            symbols.map(|run| Symbols::bits(run.ones(), (run.span() + u32::from(more)).min(64)))
        };
        let invariant = through(&case, &noise, pad).1.unwrap().invariant;
        assert!(matches!(invariant, Invariant::Traffic { phase, .. } if phase == padded));
    }
}

#[test]
fn a_search_that_outlasts_its_gap_breaks_the_search_potential() {
    // The monitor sees a noisy run's first iterations and then jumps to a state deep in its search,
    // so it has counted none of the wrong votes that kept the search going.
    let case = Case::mix("line:2", 100, paper(12));
    let hide = |iteration| [32, 64, 96, 128].map(|round| (iteration, round));
    let rows = (3..11).flat_map(hide).flat_map(|(iteration, round)| {
        ["0,1", "1,0"].map(|link| format!("{iteration},check,{link},{round},delete"))
    });
    let rows: Vec<_> = rows.collect();
    let mut monitor = case.monitor(7);
    let mut seen = 0;
    let last_only = crate::EachIteration(|parties: &[Party<_>]| {
        seen += 1;
        if seen == 12 {
            assert!(monitor.iteration_ended(11, parties).is_break());
        }
    });
    case.watch(&script(rows.iter().map(String::as_str)), 7, last_only);
    let invariant = monitor.violation().unwrap().invariant;
    assert!(matches!(invariant, Invariant::SearchPotential { .. }), "{invariant}");
}
