//! The word-wise common prefix against one found symbol by symbol.

use std::ops::ControlFlow;

use backstitch::{LinkView, Party, Scheme, Tolerance};
use backstitch_sim::{Noise, Observer};
use backstitch_workloads::Workload;

use crate::{coded, inputs};

fn symbol_by_symbol(a: &LinkView, b: &LinkView) -> usize {
    let same =
        |&chunk: &usize| a.sent(chunk).eq(b.heard(chunk)) && a.heard(chunk).eq(b.sent(chunk));
    (0..a.length().min(b.length())).take_while(same).count()
}

/// Counts the iterations after which the ends differed in a chunk that both had.
struct Compare(usize);

impl Observer<Workload> for Compare {
    fn iteration_ended(&mut self, _: u64, parties: &[Party<Workload>]) -> ControlFlow<()> {
        let (a, b) = (parties[0].link(0), parties[1].link(0));
        let expected = symbol_by_symbol(&a, &b);
        for known in [0, expected / 2, expected] {
            assert_eq!([a.common_prefix(&b, known), b.common_prefix(&a, known)], [expected; 2]);
        }
        self.0 += usize::from(expected < a.length().min(b.length()));
        ControlFlow::Continue(())
    }
}

#[test]
fn under_ripple_it_ends_at_the_first_frame_that_differs() {
    let scheme = Scheme::ripple(Tolerance::rate(0.0)).with_frame_rounds(9).with_iterations(300);
    let (simulation, mut compare) = (coded("line:2", 2000, scheme), Compare(0));
    let (inputs, noise) = (inputs(&simulation, 1), "flip:0.005".parse::<Noise>().unwrap());
    simulation.trial(&inputs, &noise, 1).run_observed(&mut compare).unwrap();
    assert!(compare.0 > 10);
}

#[test]
fn the_common_prefix_ends_at_the_first_changed_or_silent_slot() {
    // A one-bit probe lets damage stay a while, and 100 chunks pass several stored fingerprints.
    let scheme = Scheme::lean(Tolerance::rate(0.001)).with_probe_bits(1).with_hash_bits(6);
    for (noise, rounds) in [("flip:0.004", 7), ("delete:0.004", 7), ("random:0.001", 70)] {
        let scheme = scheme.with_chunk_bits(2 * rounds).with_iterations(200);
        let (simulation, mut compare) = (coded("line:2", 100 * rounds, scheme), Compare(0));
        let noise: Noise = noise.parse().unwrap();
        for seed in 0..10 {
            let inputs = inputs(&simulation, seed);
            simulation.trial(&inputs, &noise, seed).run_observed(&mut compare).unwrap();
        }
        assert!(compare.0 > 10, "{noise} hardly ever made the ends differ");
    }
}
