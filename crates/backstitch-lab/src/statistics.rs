//! Counts of outcomes, and what they say about a probability.

use crate::{Outcome, TrialResult};

/// The 97.5th percentile of the normal distribution.
const Z: f64 = 1.959_963_984_540_054;

/// Wilson's 95% score interval for a probability, after `hits` in `trials`. No trials give NaN.
pub(crate) fn wilson(hits: u64, trials: u64) -> (f64, f64) {
    if trials == 0 {
        return (f64::NAN, f64::NAN);
    }
    let (k, n) = (hits as f64, trials as f64);
    let centre = (k + Z * Z / 2.0) / (n + Z * Z);
    let reach = Z * (k * (n - k) / n + Z * Z / 4.0).sqrt() / (n + Z * Z);
    // Rounding must not leave a gap between an end and 0 or 1.
    let low = if hits == 0 { 0.0 } else { centre - reach };
    (low, if hits == trials { 1.0 } else { centre + reach })
}

/// A ratio of two sums, which is unknown while the second is 0.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Quotient {
    sum: u128,
    per: u128,
}

impl Quotient {
    /// Adds to both sums, or to neither if a term is unknown.
    fn add(&mut self, count: Option<u64>, per: Option<u64>) {
        if let Some((count, per)) = count.zip(per) {
            self.sum += u128::from(count);
            self.per += u128::from(per);
        }
    }

    pub(crate) fn value(self) -> Option<f64> {
        (self.per > 0).then(|| self.sum as f64 / self.per as f64)
    }

    pub(crate) fn nearest_whole(self) -> Option<u64> {
        (self.sum + self.per / 2).checked_div(self.per)?.try_into().ok()
    }
}

/// The sum of a combination's first trials. They are added in order, so that it rounds the same
/// however they were run.
#[derive(Clone, Debug, Default)]
pub(crate) struct Tally {
    pub(crate) correct: u64,
    pub(crate) incomplete: u64,
    pub(crate) wrong: u64,
    pub(crate) first: Option<TrialResult>,
    pub(crate) first_failed: Option<u64>,
    pub(crate) rounds: Quotient,
    pub(crate) slowdown: Quotient,
    pub(crate) corruptions: Quotient,
    pub(crate) errors: Quotient,
    pub(crate) own_bits: Quotient,
    rates: f64,
    own_rates: f64,
}

impl Tally {
    pub(crate) fn add(&mut self, trial: TrialResult) {
        self.first.get_or_insert(trial);
        if trial.failed() && self.first_failed.is_none() {
            self.first_failed = Some(self.trials());
        }
        match trial.outcome {
            Outcome::Correct => self.correct += 1,
            Outcome::Incomplete => self.incomplete += 1,
            Outcome::Wrong => self.wrong += 1,
        }
        let own_bits = trial.own_bits.unwrap_or(trial.protocol_bits);
        if !trial.failed() && trial.sent_bits > 0 {
            self.rates += trial.protocol_bits as f64 / trial.sent_bits as f64;
            self.own_rates += own_bits as f64 / trial.sent_bits as f64;
        }
        self.own_bits.add(Some(own_bits), Some(1));
        self.errors.add(Some(trial.errors), Some(1));
        self.rounds.add(trial.rounds, Some(1));
        self.slowdown.add(trial.rounds, trial.protocol_rounds);
        self.corruptions.add(trial.corruptions, Some(1));
    }

    pub(crate) fn trials(&self) -> u64 {
        self.correct + self.failures()
    }

    pub(crate) fn failures(&self) -> u64 {
        self.incomplete + self.wrong
    }

    pub(crate) fn mean_rate(&self) -> Option<f64> {
        (self.correct > 0).then(|| self.rates / self.correct as f64)
    }

    pub(crate) fn mean_own_rate(&self) -> Option<f64> {
        (self.correct > 0).then(|| self.own_rates / self.correct as f64)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The interval's definition: at either end the observed share is Z deviations away.
    #[test]
    fn the_ends_solve_the_score_equation() {
        for (hits, trials) in [(1, 29), (15, 148), (81, 263), (999, 1000), (3, 10_000_000)] {
            let (low, high) = wilson(hits, trials);
            let n = trials as f64;
            let score = |p: f64| (hits as f64 / n - p) / (p * (1.0 - p) / n).sqrt();
            assert!((score(low) - 1.959_964).abs() < 1e-5, "{hits}/{trials}");
            assert!((score(high) + 1.959_964).abs() < 1e-5, "{hits}/{trials}");
        }
    }

    /// With no hits the bound is z²/(n + z²) = 3.8415/23.8415.
    #[test]
    fn no_failures_give_an_upper_bound() {
        let (low, high) = wilson(0, 20);
        assert!(low == 0.0 && (high - 0.1611).abs() < 1e-4);
        let (low, high) = wilson(20, 20);
        assert!(high == 1.0 && (low - 0.8389).abs() < 1e-4);
    }
}
