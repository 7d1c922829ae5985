//! Attacks that keep one search from ending, by erasing just enough of its votes.
//!
//! A jump at exchange k needs most of the k/2 votes cast since the last chance, so a few errors
//! double the length of a search, and with it the distance of the jump.

use super::model::{CROSSED, ErrorPlan, LinkModel, PROBE, SAME_FAR, SAME_NEAR, harmless_votes};

/// A search driven up to `scale`, a power of two.
#[derive(Clone, Copy)]
pub(super) struct Stall {
    /// The link before the run.
    pub(super) link: LinkModel,
    pub(super) scale: u64,
    pub(super) hash_bits: u32,
    /// Whether to erase a few votes more than needed, against hash collisions.
    pub(super) careful: bool,
}

impl Stall {
    /// Both ends jump at `scale`, from the longest length that they drop whole.
    pub(super) fn deep_jump(self) -> ErrorPlan {
        self.opening(self.scale - 1)
    }

    /// End 0 jumps far back and end 1 stays. Each search that would bring it back too is then
    /// spoilt at its last step, `searches` times, and takes as long again to be given up.
    pub(super) fn repeated(self, searches: u64) -> ErrorPlan {
        let (start, window) = (3 * self.scale - 1, self.scale / 2);
        let mut plan = self.opening(start);
        let (allowed, spare) = (self.allowed(self.scale), self.spare(self.scale));
        let missed = window - allowed;
        let far_wins = missed.max(harmless_votes(&self.link, self.scale) + 1 + spare);
        for exchange in 0..window {
            let near_loses = if exchange < far_wins { SAME_NEAR } else { 0 };
            let errors = [near_loses, erasure(self.scale, allowed, exchange)];
            plan.push((start + window + exchange, errors));
        }
        // Each counter that collides puts off the reset by two iterations.
        let period = 2 * self.scale + (2 * self.scale).unbounded_shr(self.hash_bits);
        let first = start + window + (window - missed) / 2;
        for search in (1..=searches).map(|search| first + search * period) {
            plan.extend((search..search + missed).map(|iteration| (iteration, [0, CROSSED])));
        }
        plan
    }

    /// Starts a search between equal transcripts, and lets neither end jump before `scale`.
    fn opening(self, start: u64) -> ErrorPlan {
        let mut plan = ErrorPlan::new();
        for scale in (0..self.scale.ilog2()).map(|power| 1u64 << power) {
            let (allowed, before) = (self.allowed(scale), scale / 2);
            // At first a single vote decides, and the crossed fields could collide.
            let crossed = if self.careful && scale <= 2 { CROSSED | CROSSED << 1 } else { 0 };
            for exchange in before..scale - allowed {
                let probe = if self.link.has_probe && exchange == 0 { PROBE } else { 0 };
                let erased = probe | crossed | erasure(scale, allowed, exchange - before);
                plan.push((start + exchange, [erased; 2]));
            }
        }
        plan
    }

    /// The votes for one point that are let through.
    pub(super) fn allowed(self, scale: u64) -> u64 {
        harmless_votes(&self.link, scale).saturating_sub(self.spare(scale))
    }

    /// The erased votes that collisions may bring back: three deviations above their mean.
    fn spare(self, scale: u64) -> u64 {
        let erased = scale.div_ceil(2) - harmless_votes(&self.link, scale);
        let mean = libm::ldexp(erased as f64, -(self.hash_bits as i32));
        if self.careful { libm::ceil(mean + 3.0 * libm::sqrt(mean)) as u64 } else { 0 }
    }
}

/// What to erase in this exchange of the votes for `scale`, so that each point gets `allowed`.
fn erasure(scale: u64, allowed: u64, exchange: u64) -> u16 {
    match scale.div_ceil(2) - exchange {
        left if left <= allowed => 0,
        left if left <= 2 * allowed => SAME_NEAR,
        _ => SAME_NEAR | SAME_FAR,
    }
}
