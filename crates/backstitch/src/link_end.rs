//! One end of one link: its transcript, its search and its hashes, which are the inner products of
//! the paper's Definition 2.1.

use backstitch_hash::{Fingerprint, Fingerprinter, Key, MAX_HASH_BITS, Seeds};
use backstitch_meeting_points::{End, FIELDS, Point, Subject};
use backstitch_network::{DirectedLink, Symbols};

use crate::public::Public;
use crate::record_buffer::RecordBuffer;
use crate::transcript::Transcript;
use crate::{HashForm, LinkEvents, Search};

/// A seed's label is its iteration, its direction, and in the lowest three bits a field or one of
/// these.
const PROBE: usize = FIELDS;
const FINGERPRINT_KEY: usize = FIELDS + 1;
const SWIFT: usize = FIELDS + 2;
/// A report's hash takes the place of the first field that hashes a transcript.
const REPORT: usize = 1;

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
    pub(crate) seeds: Seeds,
    pub(crate) transcript: Transcript,
}

/// The memory that a party takes for each of its links before it has recorded anything.
#[doc(hidden)]
pub const PORT_BYTES: usize =
    size_of::<LinkEnd>() + size_of::<RecordBuffer>() + size_of::<(u64, Symbols)>();

/// Which end sends the hash. Each direction has seeds of its own.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Sender {
    Me,
    Neighbour,
}

/// Which end sends a hash of `swift`'s checks, or of the unproved closing rounds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum SwiftHash {
    FromLowerEnd,
    FromHigherEnd,
}

impl LinkEnd {
    pub(crate) fn new(public: &Public, outgoing: DirectedLink, key: &Key, search: End) -> Self {
        let seeds = Seeds::new(public.parameters.expander, key);
        let fingerprinter = match public.parameters.hash_form {
            HashForm::Sha256 => Fingerprinter::sha256(&seeds, FINGERPRINT_KEY as u64),
            _ => Fingerprinter::new(&seeds, FINGERPRINT_KEY as u64),
        };
        let incoming = public.layout.tree.network().reverse(outgoing);
        Self {
            transcript: Transcript::new(outgoing, incoming, fingerprinter),
            search,
            settled: true,
            expected: 0,
            events: LinkEvents::default(),
            last_events: LinkEvents::default(),
            matched_early: [false; FIELDS],
            seeds,
        }
    }

    /// This end's probe and the neighbour's: hashes of the counter and the near point of the coming
    /// exchange, under independent seeds.
    #[inline]
    pub(crate) fn probes(&self, public: &Public, iteration: u64) -> [u64; 2] {
        let hash = |label, bits| self.probe(public, label, bits);
        let [lower, higher] = both_probes(iteration, public.parameters.probe_bits, hash);
        if self.transcript.is_lower_end() { [lower, higher] } else { [higher, lower] }
    }

    #[inline]
    fn probe(&self, public: &Public, label: u64, bits: u32) -> u64 {
        let counter = self.search.exchanges() + 1;
        let near = self.search.point(Point::Near, self.transcript.len());
        match public.parameters.hash_form {
            HashForm::TwoLevel | HashForm::Sha256 => {
                // Two fingerprints are no likelier to differ by a given number than to be equal.
                let [low, high] = self.transcript.fingerprint(near, &public.chunks).words();
                self.seeds.hash_fixed(label, [low ^ counter, high], bits)
            }
            HashForm::Literal => self.literal_hash(public, label, Some(counter), near, bits),
        }
    }

    /// The hash in a report. Like a probe it covers the counter, which stays 1 here, so that not even
    /// an empty transcript has a hash that can be foreseen.
    pub(crate) fn report_hash(&self, public: &Public, iteration: u64, sender: Sender) -> Symbols {
        let (label, bits) = (self.label(iteration, sender, REPORT), public.parameters.hash_bits);
        Symbols::bits(self.probe(public, label, bits), bits)
    }

    #[inline]
    fn label(&self, iteration: u64, sender: Sender, purpose: usize) -> u64 {
        label(iteration, self.transcript.is_lower_end() == (sender == Sender::Me), purpose)
    }

    /// The probes, or else both fields 1, of idle ends whose transcripts have this `fingerprint`, or
    /// for literal hashes this `encoding`.
    pub(crate) fn first_check(
        &self,
        public: &Public,
        iteration: u64,
        fingerprint: Fingerprint,
        encoding: &[u64],
    ) -> [u64; 2] {
        let (chosen, [low, high]) = (&public.parameters, fingerprint.words());
        let counter = (chosen.probe_bits > 0 || chosen.search == Search::Lengths).then_some(1);
        let hash = |label, bits| match chosen.hash_form {
            HashForm::Literal => {
                self.seeds.hash(label, &[counter.as_slice(), encoding].concat(), bits)
            }
            _ => self.seeds.hash_fixed(label, [low ^ counter.unwrap_or(0), high], bits),
        };
        match chosen.probe_bits {
            0 => [true, false].map(|lower| hash(label(iteration, lower, 1), chosen.hash_bits)),
            bits => both_probes(iteration, bits, hash),
        }
    }

    /// The hash of `subject` under the seed of `field`.
    #[inline]
    pub(crate) fn field(
        &self,
        public: &Public,
        iteration: u64,
        sender: Sender,
        field: usize,
        subject: Subject,
    ) -> u64 {
        let (label, bits) = (self.label(iteration, sender, field), public.parameters.hash_bits);
        match subject {
            Subject::Counter(counter) => self.seeds.hash_fixed(label, [counter], bits),
            Subject::Prefix(len) => self.prefix_hash(public, label, len, bits),
        }
    }

    /// The hash of the first `len` chunks that is sent `from` one end in `iteration`.
    #[inline]
    pub(crate) fn swift_hash(
        &self,
        public: &Public,
        iteration: u64,
        from: SwiftHash,
        len: usize,
        bits: u32,
    ) -> u64 {
        self.prefix_hash(
            public,
            label(iteration, from == SwiftHash::FromLowerEnd, SWIFT),
            len,
            bits,
        )
    }

    #[inline]
    fn prefix_hash(&self, public: &Public, label: u64, len: usize, bits: u32) -> u64 {
        match public.parameters.hash_form {
            HashForm::TwoLevel | HashForm::Sha256 => {
                let fingerprint = self.transcript.fingerprint(len, &public.chunks);
                self.seeds.hash_fixed(label, fingerprint.words(), bits)
            }
            HashForm::Literal => self.literal_hash(public, label, None, len, bits),
        }
    }

    #[cold]
    fn literal_hash(
        &self,
        public: &Public,
        label: u64,
        counter: Option<u64>,
        len: usize,
        bits: u32,
    ) -> u64 {
        let input = counter.into_iter().chain(self.transcript.encode(len, &public.chunks));
        self.seeds.hash(label, &input.collect::<Vec<_>>(), bits)
    }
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
