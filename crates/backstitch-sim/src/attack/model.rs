//! One link under attack, with hashes that collide only when told to. It is cheap enough to plan on, and only
//! proposes: every script is scored on real runs.

use backstitch::{Network, Parameters};
use backstitch_meeting_points::{End, FIELDS};

use crate::agreement::true_matches;

/// What is done in one iteration to what each end hears. Bit f erases field f.
pub(crate) type Errors = [u16; 2];

pub(crate) const PROBE: u16 = 1 << FIELDS;
pub(crate) const HOLD: u16 = PROBE << 1;
pub(crate) const CHUNK: u16 = PROBE << 2;
/// In the last round of the phase, when no wave can follow.
pub(crate) const REWIND: u16 = PROBE << 3;
/// Between equal transcripts, these fields give the votes for the near and the far point.
pub(crate) const SAME_NEAR: u16 = 1 << 1;
pub(crate) const SAME_FAR: u16 = 1 << 4;
/// The field in which an end finds that its far point is the other's near one.
pub(crate) const CROSSED: u16 = 1 << 2;
/// The field that tells whether the ends are in step.
pub(crate) const COUNTER: u16 = 1;
/// All the fields that can give a vote.
pub(crate) const VOTES: u16 = 0b11110;

/// Errors, each with its iteration.
pub(crate) type ErrorPlan = Vec<(u64, Errors)>;

/// What the model needs to know of a set-up.
#[derive(Clone, Copy)]
pub(crate) struct Rules {
    pub(crate) idle: End,
    pub(crate) probe: bool,
    /// Whether the link is the whole network.
    pub(crate) alone: bool,
}

impl Rules {
    pub(crate) fn new(idle: End, parameters: &Parameters, network: &Network) -> Self {
        Self { idle, probe: parameters.probe_bits > 0, alone: network.link_count() == 1 }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct LinkModel {
    pub(crate) ends: [End; 2],
    pub(crate) lengths: [usize; 2],
    common: usize,
    /// The length of all other links, which are taken to move as one.
    rest: usize,
}

impl LinkModel {
    /// The link after `iterations` without noise.
    pub(crate) fn after(iterations: u64, rules: Rules) -> Self {
        let length = iterations as usize;
        Self { ends: [rules.idle; 2], lengths: [length; 2], common: length, rest: length }
    }

    /// A real link, in a network that has kept up with its shorter end.
    pub(crate) fn seen(ends: [End; 2], lengths: [usize; 2], common: usize) -> Self {
        Self { ends, lengths, common, rest: lengths[0].min(lengths[1]) }
    }

    pub(crate) fn longer_end(&self) -> usize {
        usize::from(self.lengths[1] > self.lengths[0])
    }

    /// Whether the ends have a point in common when their searches are at `scale`.
    pub(crate) fn meets_at(&self, scale: u64) -> bool {
        let [first, second] = self.lengths.map(|length| {
            let near = length - length % scale as usize;
            [near, near.saturating_sub(scale as usize)]
        });
        first.iter().any(|point| *point <= self.common && second.contains(point))
    }

    /// Whether the ends agree, and know it.
    pub(crate) fn is_whole(&self) -> bool {
        self.gap() == 0 && self.ends.iter().all(End::is_idle)
    }

    pub(crate) fn agreed(&self) -> u64 {
        self.common.min(self.rest) as u64
    }

    /// The paper's B.
    pub(crate) fn gap(&self) -> usize {
        self.lengths[0].max(self.lengths[1]) - self.common
    }

    pub(crate) fn is_recovered(&self) -> bool {
        self.is_whole() && self.common == self.rest
    }

    /// The fields, and the probe, that will match at `end` if they arrive.
    pub(crate) fn matching(&self, end: usize, rules: Rules) -> u16 {
        let ends = [end, 1 - end].map(|end| (self.ends[end], self.lengths[end]));
        let matches = true_matches(ends, self.common).into_iter().enumerate();
        let fields =
            matches.fold(0, |fields, (field, matches)| fields | u16::from(matches) << field);
        let probed = rules.probe && self.ends[end].is_idle() && fields & 0b11 == 0b11;
        if probed { fields | PROBE } else { fields }
    }

    /// One iteration.
    pub(crate) fn step(&mut self, errors: Errors, rules: Rules) {
        self.step_by_chance(errors, [0; 2], rules);
    }

    /// One iteration in which the hashes named in `collisions` match whatever they are of.
    pub(crate) fn step_by_chance(&mut self, errors: Errors, collisions: Errors, rules: Rules) {
        let was_whole = self.gap() == 0;
        let mut settled = self.check(errors, collisions, rules);
        if settled == [true; 2] && self.lengths == [self.rest; 2] {
            self.common += usize::from(was_whole && (errors[0] | errors[1]) & (HOLD | CHUNK) == 0);
            self.lengths = [0, 1].map(|end| self.rest + usize::from(errors[end] & HOLD == 0));
            self.rest += 1;
        }
        if !rules.alone {
            self.rest -= usize::from(self.rest > self.lengths[0].min(self.lengths[1]));
            if (0..2).any(|end| settled[end] && self.lengths[end] > self.rest) {
                self.rewind(std::mem::take(&mut settled));
            }
        }
        self.rewind([0, 1].map(|end| settled[end] && errors[end] & REWIND != 0));
        if rules.alone {
            self.rest = self.lengths[0].min(self.lengths[1]);
        }
    }

    /// Returns which ends are settled.
    fn check(&mut self, errors: Errors, collisions: Errors, rules: Rules) -> [bool; 2] {
        let matched = [0, 1].map(|end| {
            let unheard = if self.ends[end].is_idle() && rules.probe { 0 } else { PROBE };
            (self.matching(end, rules) | collisions[end] & !unheard) & !errors[end]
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
