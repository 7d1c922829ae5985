//! The root's view of the noise, from which it chooses each next level.

use crate::OpenEnded;
use crate::level::{ByKind, Level};

/// Older evidence is scaled down to so many errors.
const MEMORY: f64 = 64.0;
/// Past this deviance, about 3.5 standard deviations, two counts show that the noise has changed.
const SURPRISE: f64 = 12.0;
/// With so many errors seen, the rate is worth following closely, and a kind that is missing is taken not to come.
const ENOUGH: f64 = 12.0;
/// An error whose weight has faded below this no longer shows that its kind comes.
const FORGOTTEN: f64 = 0.25;
/// After a failure the rate is taken to be this many times higher, and this share of the evidence counts.
const ESCALATION: f64 = 4.0;
const LEFT_BY_FAILURE: f64 = 1.0 / 16.0;
const MOST_CAUTION: f64 = 256.0;
/// What is left of the caution after an attempt that went as planned.
const RELIEF: f64 = 0.8;

/// So many errors in so many chances.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Evidence {
    pub(crate) errors: f64,
    pub(crate) chances: f64,
    /// The errors whose kind a pilot showed.
    pub(crate) kinds: ByKind<f64>,
}

impl Evidence {
    /// What a pilot of so many bits, and as many silent slots, has counted.
    pub(crate) fn of_pilot(counts: ByKind<u64>, bits: u64) -> Self {
        let kinds = counts.map(|count| count as f64);
        Self { errors: Level::rate_for(kinds), chances: bits as f64, kinds }
    }

    fn scaled(self, share: f64) -> Self {
        let kinds = self.kinds.map(|seen| share * seen);
        Self { errors: share * self.errors, chances: share * self.chances, kinds }
    }

    fn followed_by(self, fresh: Self) -> Self {
        let mean = (self.errors + fresh.errors) / (self.chances + fresh.chances);
        let deviance = |Self { errors, chances, .. }| match errors > 0.0 {
            true => 2.0 * errors * libm::log(errors / (mean * chances)),
            false => 0.0,
        };
        let has_changed = deviance(self) + deviance(fresh) > SURPRISE;
        let old = self.scaled(if has_changed { 0.0 } else { (MEMORY / self.errors).min(1.0) });
        let kinds = [0, 1, 2].map(|kind| old.kinds[kind] + fresh.kinds[kind]);
        Self { errors: old.errors + fresh.errors, chances: old.chances + fresh.chances, kinds }
    }
}

/// How an attempt that came through went.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Course {
    /// It lost about as many iterations as its tuner expected, and was as long as any may be.
    AsPlanned,
    /// It lost no more, but was too short to say much.
    Brief,
    Late,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Estimate {
    evidence: Evidence,
    /// The factor by which the level exceeds the estimate. It allows for what a mean over all links
    /// does not show, such as one bad link.
    caution: f64,
    /// Whether the last level came from the evidence. Only then is its failure a reason for caution.
    was_followed: bool,
}

impl Estimate {
    pub(crate) fn new() -> Self {
        Self { evidence: Evidence::default(), caution: 1.0, was_followed: false }
    }

    /// The estimate after an attempt at level `last` has failed, and the next level. No level would
    /// have got through an outage, so that is no reason for a higher one.
    pub(crate) fn after_failure(self, last: Level, was_outage: bool) -> (Self, Level) {
        let caution = self.caution_times(if self.was_followed && !was_outage { 2.0 } else { 1.0 });
        let rate = last.rate() * if was_outage { 1.0 } else { ESCALATION };
        let estimate =
            Self { evidence: self.evidence.scaled(LEFT_BY_FAILURE), caution, was_followed: false };
        (estimate, Level::near(rate.max(OpenEnded::FIRST_GUESS)))
    }

    /// The same after one that came through, and gave `fresh` evidence.
    pub(crate) fn after(self, last: Level, course: Course, fresh: Evidence) -> (Self, Level) {
        let evidence = self.evidence.followed_by(fresh);
        // One error more than were seen, so that the level falls only as fast as the evidence grows.
        let rate = (evidence.errors + 1.0) / evidence.chances;
        let caution = self.caution_times(match course {
            Course::AsPlanned => RELIEF,
            Course::Late if rate < 2.0 * last.rate() => 2.0,
            _ => 1.0,
        });

        let mut next = Level::near(rate * caution);
        // Each new level must be tuned, so a rough estimate must differ by more than a factor of 2.
        if evidence.errors < ENOUGH && next.rung.abs_diff(last.rung) <= 2 {
            next.rung = last.rung;
        }
        if evidence.kinds.iter().sum::<f64>() >= ENOUGH && caution <= 2.0 {
            next.kinds = evidence.kinds.map(|seen| seen > FORGOTTEN);
        }
        (Self { evidence, caution, was_followed: true }, next)
    }

    fn caution_times(&self, factor: f64) -> f64 {
        (factor * self.caution).clamp(1.0, MOST_CAUTION)
    }
}
