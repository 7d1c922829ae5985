//! What is kept of one run.

use backstitch_network::Network;
use backstitch_sim::{Outcome, Report};
use serde::Serialize;

/// One of the trials behind an experiment's results.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct SavedTrial {
    /// The place of its combination in the experiment, from 0.
    pub row: usize,
    /// Its own place among that combination's trials.
    pub index: u64,
    /// The seed that repeats it.
    pub seed: u64,
    /// What it came to. Its fields are serialized beside the others.
    #[serde(flatten)]
    pub result: TrialResult,
}

/// What an experiment keeps of one run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct TrialResult {
    /// How the run ended.
    pub outcome: Outcome,
    /// The errors that the noise made.
    pub errors: u64,
    /// The bits that the parties sent.
    pub sent_bits: u64,
    /// The bits that the protocol sends without noise.
    pub protocol_bits: u64,
    /// The number of parties, n.
    pub nodes: u64,
    /// The number of links, m.
    pub links: u64,
    /// The protocol's length in chunks, |Π|.
    pub chunks: u64,
    /// The iterations of the scheme.
    pub iterations: u64,
    /// The rounds run, if known.
    pub rounds: Option<u64>,
    /// The rounds that the protocol takes without noise, if known.
    pub protocol_rounds: Option<u64>,
    /// The symbols that the errors really changed, if known.
    pub corruptions: Option<u64>,
    /// Those of the `protocol_bits` that the protocol [uses](Report::own_bits). `None` stands for all.
    pub own_bits: Option<u64>,
}

impl TrialResult {
    /// The result of a simulated run on `network`.
    pub fn from_report<O>(report: &Report<O>, network: &Network) -> Self {
        let Report { outcome, errors, sent_bits, protocol_bits, chunks, iterations, .. } = *report;
        let (nodes, links) = (network.party_count() as u64, network.link_count() as u64);
        let counts = [errors, sent_bits, protocol_bits, nodes, links, chunks, iterations];
        let optional = [report.rounds, report.protocol_rounds, report.corruptions, report.own_bits];
        Self::with_counts(outcome, counts, optional.map(Some))
    }

    /// A trial whose counts are all zero or unknown, for a simulation of one's own to fill in.
    pub fn new(outcome: Outcome) -> Self {
        Self::with_counts(outcome, [0; 7], [None; 4])
    }

    /// The counts that every trial has, in their stored order.
    pub(crate) fn counts(&self) -> [u64; 7] {
        let Self { errors, sent_bits, protocol_bits, nodes, links, chunks, iterations, .. } = *self;
        [errors, sent_bits, protocol_bits, nodes, links, chunks, iterations]
    }

    /// The counts that may be unknown, in their stored order.
    pub(crate) fn optional_counts(&self) -> [Option<u64>; 4] {
        [self.rounds, self.protocol_rounds, self.corruptions, self.own_bits]
    }

    pub(crate) fn with_counts(
        outcome: Outcome,
        counts: [u64; 7],
        optional: [Option<u64>; 4],
    ) -> Self {
        let [errors, sent_bits, protocol_bits, nodes, links, chunks, iterations] = counts;
        let [rounds, protocol_rounds, corruptions, own_bits] = optional;
        Self {
            outcome,
            errors,
            sent_bits,
            protocol_bits,
            nodes,
            links,
            chunks,
            iterations,
            rounds,
            protocol_rounds,
            corruptions,
            own_bits,
        }
    }

    pub(crate) fn failed(&self) -> bool {
        self.outcome != Outcome::Correct
    }
}
