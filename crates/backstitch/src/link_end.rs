//! One end of one link: its transcript, its search, and the labels of the seeds of its hashes.

use backstitch_hash::{Key, MAX_HASH_BITS, Seeds};
use backstitch_meeting_points::{End, Exchange, FIELDS, Point, Subject};
use backstitch_network::{DirectedLink, Symbols};

use crate::Search;
use crate::blueprint::Blueprint;
use crate::link::{Draft, RecordBuffer, Transcript, Wire};

/// A seed's label is its iteration, its direction, and in the lowest three bits a field or one of
/// these.
const PROBE: usize = FIELDS;
const FINGERPRINT_KEY: usize = FIELDS + 1;
const SWIFT: usize = FIELDS + 2;
/// A report's hash takes the place of the first field that hashes a transcript.
const REPORT: usize = 1;

/// What happened at one end of a link in one iteration.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct LinkEvents {
    /// Whether the neighbour's probe matched; `None` if there was no probe or a search was under way.
    pub probe_matched: Option<bool>,
    /// The exchange of the five hashes; `None` if the probe settled the link, or the search is by lengths.
    pub exchange: Option<Exchange>,
    /// Whether a chunk was appended.
    pub appended: bool,
    /// Whether the link was rewound, which drops a chunk if there is one.
    pub rewound: bool,
    /// Whether the newest chunk, if there was one, was dropped and run again.
    pub retried: bool,
    /// In a search by lengths, the neighbour's report; `None` unless a whole one came.
    pub report: Option<Reported>,
}

/// How a report compares with the transcript of the end that hears it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reported {
    /// It has the end's own length and hash, and settles it.
    Same,
    /// It has a greater length, so the end waits.
    Longer,
    /// It has neither, so the end drops a chunk if it has one.
    Other,
}

#[derive(Clone, Debug)]
// In this order, what every iteration touches is in few cache lines.
#[repr(C)]
pub(crate) struct LinkEnd {
    pub(crate) events: LinkEvents,
    /// Whether the latest exchange found the link settled: the paper's `status` of a link.
    pub(crate) settled: bool,
    /// The fields of the exchange under way that came in earlier runs of symbols and matched.
    pub(crate) matched_early: [bool; FIELDS],
    /// The short hash that a neighbour in the same state is sending.
    pub(crate) expected: u64,
    pub(crate) last_events: LinkEvents,
    pub(crate) search: End,
    pub(crate) transcript: Transcript,
}

/// The memory that a party takes for each of its links before it has recorded anything.
#[doc(hidden)]
pub const PORT_BYTES: usize = size_of::<LinkEnd>() + size_of::<RecordBuffer>() + Wire::PORT_BYTES;

/// Which end sends the hash. Each direction has seeds of its own.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Sender {
    Me,
    Neighbour,
}

impl LinkEnd {
    pub(crate) fn new(blueprint: &Blueprint, outgoing: DirectedLink, key: &Key) -> Self {
        let (chosen, network) = (&blueprint.parameters, blueprint.layout.tree.network());
        let (seeds, key_label) = (Seeds::new(chosen.expander, key), FINGERPRINT_KEY as u64);
        Self {
            transcript: Transcript::new(network, outgoing, seeds, chosen.hash_form, key_label),
            search: chosen.idle_search(),
            settled: true,
            expected: 0,
            events: LinkEvents::default(),
            last_events: LinkEvents::default(),
            matched_early: [false; FIELDS],
        }
    }

    /// This end's probe and the neighbour's: hashes of the counter and the near point of the coming
    /// exchange, under independent seeds.
    #[inline]
    pub(crate) fn probes(&self, blueprint: &Blueprint, iteration: u64) -> [u64; 2] {
        let hash = |label, bits| self.probe(blueprint, label, bits);
        let [lower, higher] = both_probes(iteration, blueprint.parameters.probe_bits, hash);
        if self.transcript.is_lower_end() { [lower, higher] } else { [higher, lower] }
    }

    #[inline]
    fn probe(&self, blueprint: &Blueprint, label: u64, bits: u32) -> u64 {
        let counter = Some(self.search.exchanges() + 1);
        let near = self.search.point(Point::Near, self.transcript.len());
        self.transcript.hash(label, bits, counter, near, &blueprint.chunks)
    }

    /// The hash in a report. Like a probe it covers the counter, which stays 1 here, so that not even
    /// an empty transcript has a hash that can be foreseen.
    pub(crate) fn report_hash(
        &self,
        blueprint: &Blueprint,
        iteration: u64,
        sender: Sender,
    ) -> Symbols {
        let (label, bits) = (self.label(iteration, sender, REPORT), blueprint.parameters.hash_bits);
        Symbols::bits(self.probe(blueprint, label, bits), bits)
    }

    #[inline]
    fn label(&self, iteration: u64, sender: Sender, purpose: usize) -> u64 {
        label(iteration, self.transcript.is_lower_end() == (sender == Sender::Me), purpose)
    }

    /// The probes, or else both fields 1, of idle ends that both hold `draft`.
    pub(crate) fn first_check(
        &self,
        blueprint: &Blueprint,
        iteration: u64,
        draft: &Draft,
    ) -> [u64; 2] {
        let chosen = &blueprint.parameters;
        let counter = (chosen.probe_bits > 0 || chosen.search == Search::Lengths).then_some(1);
        let hash = |label, bits| self.transcript.hash_draft(label, bits, counter, draft);
        match chosen.probe_bits {
            0 => [true, false].map(|lower| hash(label(iteration, lower, 1), chosen.hash_bits)),
            bits => both_probes(iteration, bits, hash),
        }
    }

    /// The hash of `subject` under the seed of `field`.
    #[inline]
    pub(crate) fn field(
        &self,
        blueprint: &Blueprint,
        iteration: u64,
        sender: Sender,
        field: usize,
        subject: Subject,
    ) -> u64 {
        let (label, bits) = (self.label(iteration, sender, field), blueprint.parameters.hash_bits);
        match subject {
            Subject::Counter(counter) => self.transcript.seeds.hash_fixed(label, [counter], bits),
            Subject::Prefix(len) => self.transcript.hash(label, bits, None, len, &blueprint.chunks),
        }
    }
}

/// The label of a hash in `swift`'s checks. The unproved closing rounds count on past the last iteration.
#[inline]
pub(crate) fn swift_label(iteration: u64, from_lower_end: bool) -> u64 {
    label(iteration, from_lower_end, SWIFT)
}

/// The probes from the lower end and from the higher, given `hash(label, bits)`.
#[inline(always)]
fn both_probes(iteration: u64, bits: u32, hash: impl Fn(u64, u32) -> u64) -> [u64; 2] {
    let hash = |lower_end, bits| hash(label(iteration, lower_end, PROBE), bits);
    // Starting a stream costs as much as a short hash, so one serves both directions if it can.
    if 2 * bits <= MAX_HASH_BITS {
        let both = hash(true, 2 * bits);
        [both & ((1 << bits) - 1), both >> bits]
    } else {
        [hash(true, bits), hash(false, bits)]
    }
}

#[inline]
fn label(iteration: u64, from_lower_end: bool, purpose: usize) -> u64 {
    iteration << 4 | u64::from(from_lower_end) << 3 | purpose as u64
}
