//! Attacks that keep one search from ending, by erasing just enough of its votes.
//!
//! A jump at exchange k needs most of the k/2 votes cast since the last chance, so a few errors
//! double the length of a search, and with it the distance of the jump.

use super::model::{CROSSED, ErrorPlan, PROBE, Rules, SAME_FAR, SAME_NEAR};

/// A search driven up to `scale`, a power of two.
#[derive(Clone, Copy)]
pub(super) struct Stall {
    pub(super) rules: Rules,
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
        let far_wins = missed.max(self.harmless(self.scale) + 1 + spare);
        let near_loses = |exchange| if exchange < far_wins { SAME_NEAR } else { 0 };
        let last = (0..window).map(|exchange| {
            (
                start + window + exchange,
                [near_loses(exchange), erasure(self.scale, allowed, exchange)],
            )
        });
        plan.extend(last);
        // Each counter that collides puts off the reset by two iterations.
        let period = 2 * self.scale + (2 * self.scale).unbounded_shr(self.hash_bits);
        let first = start + window + (window - missed) / 2;
        let later = (1..=searches).flat_map(|search| {
            (0..missed).map(move |exchange| (first + search * period + exchange, [0, CROSSED]))
        });
        plan.extend(later);
        plan
    }

    /// Starts a search between equal transcripts, and lets neither end jump before `scale`.
    fn opening(self, start: u64) -> ErrorPlan {
        let scales = (0..self.scale.ilog2()).map(|power| 1u64 << power);
        let windows = scales.flat_map(|scale| {
            let (allowed, before) = (self.allowed(scale), scale / 2);
            (before..scale - allowed).map(move |exchange| {
                let probe = if self.rules.probe && exchange == 0 { PROBE } else { 0 };
                // At first a single vote decides, and the crossed fields could collide.
                let crossed = if self.careful && scale <= 2 { CROSSED | CROSSED << 1 } else { 0 };
                (
                    start + exchange,
                    [probe | crossed | erasure(scale, allowed, exchange - before); 2],
                )
            })
        });
        windows.collect()
    }

    /// The votes for one point that are let through.
    pub(super) fn allowed(self, scale: u64) -> u64 {
        self.harmless(scale).saturating_sub(self.spare(scale))
    }

    /// The erased votes that collisions may bring back: three deviations above their mean.
    fn spare(self, scale: u64) -> u64 {
        let erased = scale.div_ceil(2) - self.harmless(scale);
        let mean = libm::ldexp(erased as f64, -(self.hash_bits as i32));
        if self.careful { libm::ceil(mean + 3.0 * libm::sqrt(mean)) as u64 } else { 0 }
    }

    /// The most votes at `scale` that cause no jump, found by asking an end.
    fn harmless(self, scale: u64) -> u64 {
        let jumps = |votes: u64| {
            let mut end = self.rules.idle;
            (0..scale).any(|exchange| {
                let voting = exchange >= scale - votes;
                let matches = |field, _| field == 0 || (voting && field == 4);
                end.receive(0, matches).truncate_to().is_some()
            })
        };
        let counts: Vec<_> = (1..=scale.div_ceil(2)).collect();
        counts.partition_point(|&votes| !jumps(votes)) as u64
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
