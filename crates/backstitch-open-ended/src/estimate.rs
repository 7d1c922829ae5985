//! The root's view of the noise, from which it chooses each next level.

use crate::level::{ByKind, HIGHEST_RATE, Level};

/// Older evidence is scaled down to so many errors.
const MEMORY: f64 = 64.0;
/// A count that is this many standard deviations from what was expected means that the noise has changed.
const SURPRISE: f64 = 3.0;
/// With so many errors seen, the rate is worth following closely, and a kind that is missing is taken not to come.
const ENOUGH: f64 = 12.0;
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

    fn rate(&self) -> f64 {
        (self.errors + 1.0) / self.chances
    }

    fn followed_by(self, fresh: Self) -> Self {
        let expected = self.errors / self.chances.max(1.0) * fresh.chances;
        // Square roots of counts have a standard deviation of a half.
        let has_changed = (fresh.errors.sqrt() - expected.sqrt()).abs() > SURPRISE / 2.0;
        let kept = if has_changed { 0.0 } else { (MEMORY / self.errors).min(1.0) };
        Self {
            errors: kept * self.errors + fresh.errors,
            chances: kept * self.chances + fresh.chances,
            kinds: [0, 1, 2].map(|kind| kept * self.kinds[kind] + fresh.kinds[kind]),
        }
    }
}

/// How an attempt went.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Course {
    /// It kept to its tuner's iterations, and was as long as any may be.
    AsPlanned,
    /// It kept to them, but was too short to say much.
    Brief,
    Late,
    Failed,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Estimate {
    evidence: Evidence,
    /// The factor by which the level exceeds the estimate. It allows for what a mean over all links
    /// does not show, such as one bad link.
    caution: f64,
}

impl Estimate {
    pub(crate) fn new() -> Self {
        Self { evidence: Evidence::default(), caution: 1.0 }
    }

    /// The estimate after an attempt at level `last`, and the next level.
    pub(crate) fn after(self, last: Level, course: Course, fresh: Evidence) -> (Self, Level) {
        let is_explained = fresh.errors / fresh.chances > 2.0 * last.rate();
        let caution = self.caution
            * match course {
                Course::AsPlanned => RELIEF,
                Course::Late | Course::Failed if !is_explained && last.rate() < HIGHEST_RATE => 2.0,
                _ => 1.0,
            };
        let caution = caution.clamp(1.0, MOST_CAUTION);
        let evidence =
            if course == Course::Failed { fresh } else { self.evidence.followed_by(fresh) };

        let mut next = Level::near(evidence.rate() * caution);
        // Each new level must be tuned, so the last one stays while it is about right.
        let tolerated = if evidence.errors < ENOUGH { 2 } else { 0 };
        if course != Course::Failed && next.rung.abs_diff(last.rung) <= tolerated {
            next.rung = last.rung;
        }
        if evidence.kinds.iter().sum::<f64>() >= ENOUGH && caution <= 2.0 {
            // Evidence fades, and what is left of an old error no longer counts.
            next.kinds = evidence.kinds.map(|seen| seen > 0.25);
        }
        (Self { evidence, caution }, next)
    }
}
