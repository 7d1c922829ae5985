//! Why a party has no output.

use backstitch::{NoOutput, PartyId, Phase, Scheme, Tolerance};
use backstitch_sim::{Hit, Op, Outcome};

use crate::{Listed, coded, link, run, try_run};

/// Two chunks of ten rounds.
fn lean(iterations: u64) -> Scheme {
    Scheme::lean(Tolerance::rate(0.0)).with_chunk_bits(40).with_iterations(iterations)
}

fn reasons(scheme: Scheme) -> Vec<NoOutput> {
    let (report, _) = run(&coded("line:3", 20, scheme), "none", 1);
    assert_eq!(report.why_no_output.len(), report.outputs.iter().filter(|it| it.is_none()).count());
    report.why_no_output.into_iter().map(|(_, reason)| reason).collect()
}

#[test]
fn too_few_iterations_leave_it_unfinished_or_unconfirmed() {
    assert_eq!(reasons(lean(1)), [NoOutput::Unfinished { chunks: 1, needed: 2 }; 3]);
    assert_eq!(reasons(lean(1).with_closing_faults(0)), reasons(lean(1)));
    assert_eq!(reasons(lean(2).confirming()), [NoOutput::Unconfirmed; 3]);
    assert_eq!(reasons(lean(2)), []);
}

#[test]
fn a_spoilt_closing_word_names_the_neighbour_that_fell_silent() {
    let simulation = coded("line:3", 20, lean(2).with_closing_faults(0));
    let (setup, [first, middle, last]) = (simulation.setup().unwrap(), [0, 1, 2].map(PartyId::new));
    let (timetable, spoilt) = (setup.timetable(), link(setup.network(), 2, 1));
    let start = timetable.rounds() - timetable.phase(Phase::Closing).end;
    let hit = Hit::new(start + setup.layout().closing_word(spoilt).start, spoilt, Op::Flip);
    let (report, _) = try_run(&simulation, &Listed(vec![hit]), 1).unwrap();
    let blames = |party, neighbour| (party, NoOutput::ClosingFailed { neighbour });
    assert_eq!(report.outcome, Outcome::Incomplete);
    assert_eq!(
        report.why_no_output,
        [blames(first, middle), blames(middle, last), blames(last, middle)]
    );
}
