//! Counts worked out by hand.

use backstitch::{Moment, PartyId, Phase, Scheme, Tolerance};
use backstitch_sim::{Op, Outcome, Report, Script, ScriptRow};
use backstitch_workloads::Output;

use crate::{coded, run, try_run};

/// One iteration of `paper` on `line:2` with hashes of 32 bits: five hashes each way, a flag each
/// way, and a chunk of 5 bits.
const ITERATION_BITS: u64 = 2 * 5 * 32 + 2 + 5;

/// Ten iterations of `mix:4`, with one error from party 0 to party 1 in iteration 1.
fn with_error(phase: Phase, round: u64, op: Op) -> Report<Output> {
    let simulation = coded("line:2", 4, Scheme::paper().with_hash_bits(32).with_iterations(10));
    let (moment, from, to) =
        (Moment { iteration: 1, phase, round }, PartyId::new(0), PartyId::new(1));
    let script: Script = [ScriptRow { moment, from, to, op }].into_iter().collect();
    try_run(&simulation, &script, 0).unwrap().0
}

#[test]
fn the_paper_scheme_without_noise() {
    let (report, _) = run(&coded("line:2", 4, Scheme::paper()), "none", 0);
    // Two rounds of two bits fit in a chunk of five.
    assert_eq!((report.protocol_bits, report.chunks), (8, 2));
    assert_eq!((report.iterations, report.agreed, report.lost()), (200, 200, 0));
    assert_eq!(report.rounds, 200 * (40 + 2 + 1 + 5 + 2));
    assert_eq!(report.sent_bits, 200 * (80 + 2 + 5));
    assert_eq!(report.rate(), 8.0 / 17_400.0);
    assert_eq!((report.outcome, report.errors, report.corruptions), (Outcome::Correct, 0, 0));
}

#[test]
fn the_lean_scheme_without_noise_sends_probes_flags_and_the_protocol() {
    let scheme = Scheme::lean(Tolerance::rate(0.001)).with_probe_bits(2).with_hash_bits(4);
    let simulation = coded("line:3", 8, scheme.with_chunk_bits(16).with_iterations(5));
    let (report, _) = run(&simulation, "none", 0);
    assert_eq!((report.protocol_bits, report.chunks, report.iterations), (32, 2, 5));
    assert_eq!(report.rounds, 5 * (2 + 20 + 4 + 1 + 4 + 3));
    assert_eq!(report.sent_bits, 32 + 5 * (4 * 2 + 4));
}

#[test]
fn a_flipped_or_deleted_bit_counts_as_sent() {
    for op in [Op::Flip, Op::Delete, Op::Add1, Op::Add2] {
        let report = with_error(Phase::Simulate, 0, op);
        assert_eq!((report.errors, report.corruptions), (1, 1));
        // In the next iteration both ends drop the chunk, and send a hold in place of the 5 bits.
        assert_eq!(report.sent_bits, 10 * ITERATION_BITS - 5 + 2);
        assert_eq!((report.outcome, report.lost()), (Outcome::Correct, 2));
    }
}

#[test]
fn an_error_that_changes_nothing_is_still_charged() {
    for (phase, op) in [(Phase::Hold, Op::Flip), (Phase::Rewind, Op::Delete)] {
        let report = with_error(phase, 0, op);
        assert_eq!((report.errors, report.corruptions), (1, 0));
        assert_eq!((report.sent_bits, report.lost()), (10 * ITERATION_BITS, 0));
    }
}

#[test]
fn an_inserted_bit_does_not_count_as_sent() {
    // The chunk takes 3 of the phase's 5 rounds, so nobody listens in the last.
    let report = with_error(Phase::Simulate, 4, Op::Insert);
    assert_eq!((report.errors, report.corruptions), (1, 1));
    assert_eq!((report.sent_bits, report.lost()), (10 * ITERATION_BITS, 0));
}

#[test]
fn too_few_iterations_end_incomplete() {
    let (report, _) = run(&coded("line:2", 4, Scheme::paper().with_iterations(1)), "none", 0);
    assert_eq!((report.outcome, report.outputs), (Outcome::Incomplete, vec![None, None]));
}

#[test]
fn one_wrong_output_outweighs_missing_ones() {
    assert_eq!(Outcome::judge(&[Some(1), Some(2)], &[1, 2]), Outcome::Correct);
    assert_eq!(Outcome::judge(&[Some(1), None], &[1, 2]), Outcome::Incomplete);
    assert_eq!(Outcome::judge(&[None, Some(1)], &[1, 2]), Outcome::Wrong);
}
