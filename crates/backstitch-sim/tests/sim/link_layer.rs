//! A scheme without a set-up or iterations, made of the link layer alone: it runs the protocol once
//! under a link code, confirms that in closing rounds, and leaves.

use std::task::{Poll, ready};

use backstitch::link::{
    BlockRun, Closing, ClosingShape, Coder, RecordBuffer, Recorder, Sink, Transcript, Windows, Wire,
};
use backstitch::{
    Ending, Expander, Gauge, HashForm, Key, Participant, PartyId, Repetition, Runner, Scheduled,
    Symbols,
};
use backstitch_flag_passing::SpanningTree;
use backstitch_hash::Seeds;
use backstitch_protocol::Chunks;
use backstitch_sim::{Noise, Observer, Outcome, Simulation};
use backstitch_workloads::{Input, Output, Workload};

use crate::{inputs, run, sum};

struct Links(Vec<(RecordBuffer, Transcript)>);

impl Recorder for Links {
    const GUESSES: bool = false;

    fn is_open(&self, _: usize) -> bool {
        true
    }

    fn sent(&mut self, port: usize, bits: Symbols) {
        let (buffer, transcript) = &mut self.0[port];
        buffer.push_sent(bits, || transcript);
    }

    fn heard(&mut self, port: usize, heard: Symbols, count: u32) {
        let (buffer, transcript) = &mut self.0[port];
        buffer.push_heard(heard, count, || transcript);
    }
}

struct Once {
    wire: Wire,
    links: Links,
    runner: Runner<Workload>,
    coder: Coder,
    chunks: Chunks,
    /// `None` once the protocol is over.
    blocks: Option<BlockRun>,
    windows: Windows,
    closing: Closing,
    passed: Option<bool>,
}

impl Once {
    fn new(scheduled: &Scheduled<Workload>, me: PartyId, input: &Input, keys: &[Key]) -> Self {
        let (network, tree) = (scheduled.network(), SpanningTree::new(scheduled.network()));
        let chunks = Chunks::at_most(scheduled, scheduled.bits()).unwrap();
        let link = |(port, key)| {
            let (outgoing, seeds) = (network.outgoing(me, port), Seeds::new(Expander::ChaCha, key));
            let mut transcript =
                Transcript::new(network, outgoing, seeds, HashForm::TwoLevel, u64::MAX);
            transcript.open(chunks.get(0));
            (RecordBuffer::default(), transcript)
        };
        let windows = ClosingShape::new(&tree, Ending::Proved, 30).bearing(2);
        Self {
            wire: Wire::new(keys.len(), Repetition::new(5).unwrap(), u64::MAX),
            links: Links(keys.iter().enumerate().map(link).collect()),
            runner: Runner::new(scheduled, me, input),
            coder: Coder::new("bch:2".parse().unwrap(), scheduled),
            blocks: Some(BlockRun::new(0, 0..scheduled.rounds())),
            closing: Closing::new(&windows, &tree, me),
            passed: None,
            windows,
            chunks,
        }
    }

    fn poll(&mut self, send: &mut impl Sink) -> Poll<()> {
        let Self { wire, links, coder, chunks, .. } = self;
        ready!(wire.wake(send));
        if let Some(blocks) = &mut self.blocks {
            ready!(blocks.poll(coder, wire, &mut self.runner, links, send));
            for (buffer, transcript) in &mut links.0 {
                buffer.flush(transcript);
                transcript.close();
            }
            let end = coder.wire_rounds(blocks.rounds.clone());
            self.blocks = None;
            ready!(wire.wait_until(end));
        }
        let block = |port: usize, label| links.0[port].1.hash(label, 64, None, 1, chunks);
        self.passed = Some(ready!(self.closing.poll(&self.windows, wire, block, send)).is_ok());
        wire.wait_until(u64::MAX)
    }
}

impl Participant for Once {
    type Output = Output;

    fn next_round(&self) -> Option<u64> {
        self.wire.next_round()
    }

    fn act(&mut self, mut send: impl FnMut(usize, Symbols)) {
        let _ = self.poll(&mut send);
    }

    fn hear(&mut self, port: usize, round: u64, symbols: Symbols) {
        self.wire.hear(port, round, symbols);
    }

    fn output(&self) -> Option<Output> {
        self.runner.output().filter(|_| self.passed == Some(true))
    }

    fn has_left(&self) -> bool {
        self.passed.is_some()
    }

    fn gauges(&self) -> Vec<Gauge> {
        vec![Gauge { name: "closing", port: None, value: self.blocks.is_none().into() }]
    }
}

/// Its arena has far more rounds than it needs.
fn once() -> Simulation<Workload> {
    let scheduled = sum("line:3", 100);
    Simulation::own(scheduled.clone(), 1 << 50, move |me, input, keys| {
        Once::new(&scheduled, me, input, keys)
    })
}

/// Four blocks of 100 bits and 14 checks, and then the closing signals in five copies.
fn whole_length() -> u64 {
    let tree = SpanningTree::new(&crate::network("line:3"));
    4 * 114 + 5 * ClosingShape::new(&tree, Ending::Proved, 30).bearing(2).symbols()
}

#[test]
fn its_code_mends_some_runs_and_its_closing_rounds_catch_the_others() {
    let simulation = once();
    let reports: Vec<_> = (0..60).map(|seed| run(&simulation, "random:0.01", seed).0).collect();
    let count = |outcome| reports.iter().filter(|report| report.outcome == outcome).count();
    assert!(count(Outcome::Correct) > 10 && count(Outcome::Incomplete) > 5);
    assert_eq!(count(Outcome::Wrong), 0);
}

#[test]
fn its_run_ends_when_the_last_party_leaves_in_both_engines() {
    let (simulation, mut lengths) = (once(), Vec::new());
    for (noise, seed) in ["none", "random:0.01", "insert:0.1", "flip:0.5"].into_iter().zip(0..) {
        let (inputs, noise) = (inputs(&simulation, seed), noise.parse::<Noise>().unwrap());
        let report = simulation.trial(&inputs, &noise, seed).run().unwrap();
        lengths.push(report.rounds);
        assert_eq!(simulation.trial(&inputs, &noise, seed).visiting_every_slot().run(), Ok(report));
    }
    assert!(lengths[0] == whole_length() && lengths[3] < lengths[0], "{lengths:?}");
}

#[test]
fn an_observer_sees_its_gauges_in_the_rounds_that_it_asks_for() {
    struct Every100(Vec<[u64; 3]>);
    impl Observer<Workload> for Every100 {
        fn look(&mut self, round: u64, gauges: &dyn Fn(PartyId) -> Vec<Gauge>) -> Option<u64> {
            assert_eq!(round, 100 * self.0.len() as u64);
            self.0.push([0, 1, 2].map(|party| gauges(PartyId::new(party))[0].value));
            (round < 500).then_some(round + 100)
        }
    }

    let (simulation, mut seen) = (once(), Every100(Vec::new()));
    simulation
        .trial(&inputs(&simulation, 1), &Noise::None, 1)
        .run_observed((&mut seen, ()))
        .unwrap();
    // The root hands down the sum in the third block, and the others hear or send the fourth.
    assert_eq!(seen.0, [[0; 3], [0; 3], [0; 3], [0; 3], [1, 0, 0], [1; 3]]);
}
