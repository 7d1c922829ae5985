//! One link through the five phases, with hashes that collide only when told to.
//!
//! It is cheap enough for the simulator's adversaries to plan on. It is exact for a lone link that
//! searches by meeting points, and a test there holds it to real parties.

use backstitch_meeting_points::{End, FIELDS, Subject};
use backstitch_network::Network;

use crate::{Parameters, Part};

/// What is done in one iteration to what each end hears. Bit f erases field f.
pub type Errors = [u16; 2];

/// Erases the probe.
pub const PROBE: u16 = 1 << FIELDS;
/// Inserts a hold.
pub const HOLD: u16 = PROBE << 1;
/// Damages the chunk.
pub const CHUNK: u16 = PROBE << 2;
/// Inserts a rewind in the last round of the phase, when no wave can follow.
pub const REWIND: u16 = PROBE << 3;

/// The parts of an iteration that one end's `errors` hit.
pub fn parts_hit(errors: u16) -> impl Iterator<Item = Part> {
    let others = [Part::Probe, Part::Hold, Part::Chunk, Part::Rewind];
    let parts = (0..FIELDS).map(Part::Field).chain(others).enumerate();
    parts.filter(move |(bit, _)| errors >> bit & 1 == 1).map(|(_, part)| part)
}

/// The fields of the next exchange that a perfect hash matches at one end. Each end is given as its
/// search and its transcript's length, and the transcripts share `common` chunks.
pub fn true_matches(own: (End, usize), other: (End, usize), common: usize) -> [bool; FIELDS] {
    let (own, sent) = (own.0.counterparts(own.1), other.0.subjects(other.1));
    let is_shared = |subject| !matches!(subject, Subject::Prefix(length) if length > common);
    core::array::from_fn(|field| own[field] == sent[field] && is_shared(own[field]))
}

/// A link between two iterations.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct LinkModel {
    /// Each end's search.
    pub ends: [End; 2],
    /// The length of each end's transcript.
    pub lengths: [usize; 2],
    /// Whether an idle end starts with a probe.
    pub has_probe: bool,
    common: usize,
    /// The length of all other links, which are taken to move as one.
    rest: usize,
    /// Whether the link is the whole network.
    is_alone: bool,
}

impl LinkModel {
    /// A link of `network` before the run.
    pub fn new(parameters: &Parameters, network: &Network) -> Self {
        let ends = [parameters.idle_search(); 2];
        let (has_probe, is_alone) = (parameters.probe_bits > 0, network.link_count() == 1);
        Self { ends, lengths: [0; 2], has_probe, common: 0, rest: 0, is_alone }
    }

    /// The link with transcripts that share `common` chunks, in a network that has kept up with its
    /// shorter end.
    pub fn with_lengths(self, lengths: [usize; 2], common: usize) -> Self {
        Self { lengths, common, rest: lengths[0].min(lengths[1]), ..self }
    }

    /// The end with the longer transcript, or end 0.
    pub fn longer_end(&self) -> usize {
        usize::from(self.lengths[1] > self.lengths[0])
    }

    /// Whether the ends have a point in common when their searches are at `scale`.
    pub fn meets_at(&self, scale: u64) -> bool {
        let [first, second] = self.lengths.map(|length| {
            let near = length - length % scale as usize;
            [near, near.saturating_sub(scale as usize)]
        });
        first.iter().any(|point| *point <= self.common && second.contains(point))
    }

    /// Whether the ends agree, and know it.
    pub fn is_whole(&self) -> bool {
        self.gap() == 0 && self.ends.iter().all(End::is_idle)
    }

    /// The paper's G*.
    pub fn agreed(&self) -> u64 {
        self.common.min(self.rest) as u64
    }

    /// The paper's B.
    pub fn gap(&self) -> usize {
        self.lengths[0].max(self.lengths[1]) - self.common
    }

    /// Whether the link is whole, and level with the other links.
    pub fn is_recovered(&self) -> bool {
        self.is_whole() && self.common == self.rest
    }

    /// The fields, and the probe, that will match at `end` if they arrive.
    pub fn matching(&self, end: usize) -> u16 {
        let [own, other] = [end, 1 - end].map(|end| (self.ends[end], self.lengths[end]));
        let matches = true_matches(own, other, self.common);
        let fields: u16 = (0..FIELDS).map(|field| u16::from(matches[field]) << field).sum();
        if self.probes(end) && fields & 0b11 == 0b11 { fields | PROBE } else { fields }
    }

    /// One iteration, in which the hashes named in `collisions` match whatever they are of.
    pub fn step(&mut self, errors: Errors, collisions: Errors) {
        let was_whole = self.gap() == 0;
        let mut settled = self.check(errors, collisions);
        if settled == [true; 2] && self.lengths == [self.rest; 2] {
            self.common += usize::from(was_whole && (errors[0] | errors[1]) & (HOLD | CHUNK) == 0);
            self.lengths = [0, 1].map(|end| self.rest + usize::from(errors[end] & HOLD == 0));
            self.rest += 1;
        }
        if !self.is_alone {
            self.rest -= usize::from(self.rest > self.lengths[0].min(self.lengths[1]));
            if (0..2).any(|end| settled[end] && self.lengths[end] > self.rest) {
                self.rewind(core::mem::take(&mut settled));
            }
        }
        self.rewind([0, 1].map(|end| settled[end] && errors[end] & REWIND != 0));
        if self.is_alone {
            self.rest = self.lengths[0].min(self.lengths[1]);
        }
    }

    fn probes(&self, end: usize) -> bool {
        self.has_probe && self.ends[end].is_idle()
    }

    /// Returns which ends are settled.
    fn check(&mut self, errors: Errors, collisions: Errors) -> [bool; 2] {
        let matched = [0, 1].map(|end| {
            let unheard = if self.probes(end) { 0 } else { PROBE };
            (self.matching(end) | collisions[end] & !unheard) & !errors[end]
        });
        let silent = matched.map(|matched| matched & PROBE != 0);
        [0, 1].map(|end| {
            silent[end] || {
                let matches = |field: usize, _| !silent[1 - end] && matched[end] >> field & 1 == 1;
                let exchange = self.ends[end].receive(self.lengths[end], matches);
                self.truncate(end, exchange.truncate_to().unwrap_or(self.lengths[end]));
                exchange.is_settled()
            }
        })
    }

    fn rewind(&mut self, ends: [bool; 2]) {
        for end in (0..2).filter(|&end| ends[end]) {
            self.truncate(end, self.lengths[end].saturating_sub(1));
        }
    }

    fn truncate(&mut self, end: usize, length: usize) {
        (self.lengths[end], self.common) = (length, self.common.min(length));
    }
}
