//! Link codes alone and under each variant. Block lengths are those of the published BCH codes.

use backstitch::{Baseline, LinkCode, Part, Scheduled, Scheme, Tolerance};
use backstitch_sim::{Hit, Op, Outcome, Simulation};
use backstitch_workloads::Workload;

use crate::{Listed, link, mix, run, sum, try_run};

fn alone(scheduled: Scheduled<Workload>, code: &str) -> Simulation<Workload> {
    Baseline::new(scheduled, code.parse().unwrap()).into()
}

/// `op` on the first `count` slots from `round` on, from party 1 to party 0.
fn hits(simulation: &Simulation<Workload>, round: u64, count: u64, op: Op) -> Listed {
    let link = link(simulation.scheduled().network(), 1, 0);
    Listed((round..round + count).map(|round| Hit::new(round, link, op)).collect())
}

#[test]
fn a_message_takes_the_shortest_blocks_and_a_lone_bit_is_repeated() {
    // BCH(127, 106) corrects 3 errors, and BCH(255, 239) 2.
    for (scheduled, code, bits, rounds) in [
        (sum("line:2", 106), "bch:3", 2 * 127, 2 * 127),
        (sum("star:4", 100), "bch:3", 6 * 121, 2 * 121),
        (sum("line:2", 400), "bch:2:239", 2 * 2 * 216, 2 * 2 * 216),
        (mix("line:2", 10), "bch:3", 2 * 70, 70),
    ] {
        let simulation = alone(scheduled, code);
        let (report, _) = run(&simulation, "none", 1);
        assert_eq!(
            (report.outcome, report.sent_bits, report.rounds),
            (Outcome::Correct, bits, rounds)
        );
        assert_eq!(simulation.baseline().unwrap().sent_bits(), bits);
    }
}

#[test]
fn a_block_bears_its_errors_and_many_more_erasures_but_no_more() {
    let simulation = alone(sum("line:2", 106), "bch:3");
    for (op, count, outcome) in [
        (Op::Flip, 3, Outcome::Correct),
        (Op::Flip, 4, Outcome::Wrong),
        // Any 21 consecutive places of a cyclic code with 21 checks follow from the others.
        (Op::Delete, 21, Outcome::Correct),
        (Op::Delete, 22, Outcome::Wrong),
    ] {
        let (report, _) = try_run(&simulation, &hits(&simulation, 9, count, op), 1).unwrap();
        assert_eq!(report.outcome, outcome, "{count} of {op}");
    }
    assert_eq!(run(&simulation, "link:4", 1).0.corruptions, 4);
}

#[test]
fn under_any_variant_the_code_takes_what_it_can_and_the_scheme_the_rest() {
    let noise = Tolerance::errors(2);
    for scheme in [Scheme::paper(), Scheme::lean(noise), Scheme::swift(noise)] {
        for (code, corrected) in [("repeat:3", 1), ("repeat:67", 33), ("bch:2", 2)] {
            let code: LinkCode = code.parse().unwrap();
            let scheme = scheme.with_link_code(code).with_chunk_bits(100).with_iterations(40);
            let simulation = Simulation::coded(sum("line:2", 150), &scheme).unwrap();
            let start = simulation.arena().layout().unwrap().part(Part::Chunk).start;
            for (count, is_corrected) in [(corrected, true), (corrected + 1, false)] {
                let (report, _) =
                    try_run(&simulation, &hits(&simulation, start, count, Op::Flip), 1).unwrap();
                assert_eq!((report.outcome, report.corruptions), (Outcome::Correct, count));
                assert_eq!(report.lost() == 0, is_corrected, "{count} flips under {scheme:?}");
            }
        }
    }
}

#[test]
fn the_lightest_baselines_are_those_worked_out_by_hand() {
    // 4,000 bits at 1e-3: three copies misread 3e-6 of them and five 1e-8. Deleted twice, 1e-6 of
    // them are lost, and half of those are guessed wrongly.
    let lightest = |noise, failure| {
        Baseline::lightest_repetition(&mix("line:2", 2000), noise, failure)
            .map(|it| it.code().to_string())
    };
    assert_eq!(lightest(Tolerance::rate(1e-3), 0.02).unwrap(), "repeat:3");
    assert_eq!(lightest(Tolerance::rate(1e-3), 1e-3).unwrap(), "repeat:5");
    assert_eq!(lightest(Tolerance::deletions(1e-3), 3e-3).unwrap(), "repeat:2");
    assert_eq!(lightest(Tolerance::insertions(0.1), 1e-9).unwrap(), "none");
    assert_eq!(lightest(Tolerance::errors(4), 1e-3).unwrap(), "repeat:9");
    assert_eq!(lightest(Tolerance::rate(1e-3).adversarial(), 1e-3), None);
    // Two blocks of about 120 bits: 3 errors come in 2.6e-4 of them, and 4 in 8e-6.
    let bch = |failure| Baseline::lightest_bch(&sum("line:2", 100), Tolerance::rate(1e-3), failure);
    assert_eq!([1e-3, 1e-4].map(|aim| bch(aim).unwrap().code().to_string()), ["bch:2", "bch:3"]);
}
