//! The chance that a window has many errors.

use libm::{exp, exp2, expm1, lgamma, log, log1p};

/// The logarithm of "n choose k".
pub(crate) fn log_choose(n: u64, k: u64) -> f64 {
    lgamma(n as f64 + 1.0) - lgamma(k as f64 + 1.0) - lgamma((n - k) as f64 + 1.0)
}

/// Each count from `first` on of hits among `n` tries with chance `p`, and its probability. It ends
/// where the rest no longer matters.
pub(crate) fn binomial_terms(n: u64, p: f64, first: u64) -> impl Iterator<Item = (u64, f64)> {
    let (mean, p) = (n as f64 * p, p.clamp(1e-300, 1.0 - 1e-15));
    // Far below the mean, the terms are too small to multiply up from.
    let first = first.max((mean - 12.0 * libm::sqrt(mean * (1.0 - p)) - 12.0).max(0.0) as u64);
    let start = (first <= n).then(|| {
        (first, exp(log_choose(n, first) + first as f64 * log(p) + (n - first) as f64 * log1p(-p)))
    });
    let mut sum = 0.0;
    core::iter::successors(start, move |&(count, term)| {
        sum += term;
        let goes_on = count < n && ((count as f64) < mean || term > 1e-9 * sum);
        goes_on.then(|| (count + 1, term * (n - count) as f64 / (count + 1) as f64 * p / (1.0 - p)))
    })
}

/// The probability of `least` or more hits among `n` tries with chance `p`.
pub(crate) fn binomial_tail(n: u64, p: f64, least: u64) -> f64 {
    match least {
        0 => 1.0,
        _ if p <= 0.0 => 0.0,
        _ => binomial_terms(n, p, least).map(|(_, term)| term).sum::<f64>().min(1.0),
    }
}

/// A bound on the probability that a random linear code with so many `checks` cannot fill in the
/// erasures among `n` bits, each erased with chance `p`.
///
/// With f erasures, 2^f − 1 other words agree with all that was heard, and each is a codeword with
/// probability at most 2^−checks.
pub(crate) fn unsolvable(n: u64, p: f64, checks: u64) -> f64 {
    let first = binomial_terms(n, p, 1).next().filter(|_| p > 0.0);
    let Some((first, mut term)) = first else { return 0.0 };
    // Rare counts weigh most here, so the sum cannot end where their terms get small.
    let (mut sum, odds) = (binomial_tail(n, p, checks + 1), p / (1.0 - p).max(1e-15));
    for erased in first..=checks {
        sum += term * (exp2(erased as f64 - checks as f64) - exp2(-(checks as f64)));
        term *= (n - erased) as f64 / (erased + 1) as f64 * odds;
    }
    sum.min(1.0)
}

/// The bursts that start per slot, if those of about `len` rounds cover a share `p` of all slots.
pub(crate) fn burst_starts(p: f64, len: f64) -> f64 {
    -log1p(-p.min(1.0 - 1e-15)) / len
}

/// Noise in bursts, with lone errors beside them. All but `rounds` are shares of the slots.
#[derive(Clone, Copy)]
pub(crate) struct Bursts {
    pub(crate) covered: f64,
    /// The mean length. A burst has from half of it to one and a half times it, uniformly.
    pub(crate) rounds: f64,
    pub(crate) flips: f64,
    pub(crate) deletions: f64,
}

impl Bursts {
    /// A bound on the probability of `least` or more errors in `n` consecutive slots. A deletion counts
    /// as half an error, as it does for a decoder.
    pub(crate) fn tail(self, n: u64, least: u64) -> f64 {
        let Self { covered, rounds, flips, deletions } = self;
        let (n, least) = (n as f64, least as f64 - if deletions > 0.0 { 0.5 } else { 0.0 });
        // The mean number of bursts that meet the window, and what each can put into it.
        let meeting = burst_starts(covered, rounds) * (n + rounds - 1.0);
        let longest = n.min(1.5 * rounds);
        let shortest = longest.min(0.5 * rounds);
        // The logarithm of E[e^(tilt · the lone errors)].
        let lone = |tilt: f64| n * log1p(flips * expm1(tilt) + deletions * expm1(tilt / 2.0));
        // Chernoff's bound for a Poisson number of bursts, each of which is counted in full.
        let chernoff = |tilt: f64| {
            let spread = (tilt * (longest - shortest)).max(1e-9);
            let moment = exp(tilt * shortest) * expm1(spread) / spread;
            exp(meeting * (moment - 1.0) + lone(tilt) - tilt * least)
        };
        // Every tilt gives a bound, so the least of a few is taken.
        let tilts = (1..=24).map(|step| f64::from(step) * f64::from(step) / (32.0 * longest));
        let any_burst = -expm1(-meeting);
        if flips + deletions == 0.0 {
            let markov = covered * n / least;
            return tilts.map(chernoff).fold(any_burst.min(markov), f64::min);
        }
        // Where bursts are rare, it is better to give up on each window that one meets.
        let alone = |tilt: f64| exp(lone(tilt) - tilt * least);
        let without_bursts = (1..=48).map(|step| alone(f64::from(step) / 2.0)).fold(1.0, f64::min);
        tilts.map(chernoff).fold((any_burst + without_bursts).min(1.0), f64::min)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_bound_on_a_linear_code_is_the_exact_sum() {
        // The first is by hand: 3/8 · 1/4 + 3/8 · 3/4 + 1/8. The others are from Python's fractions.
        for (n, p, checks, expected) in [
            (3, 0.5, 2, 0.5),
            (100, 0.0, 9, 0.0),
            (260, 1e-4, 60, 2.284597e-20),
            (400, 0.25, 150, 7.950311e-08),
            (2300, 0.5, 1300, 3.070695e-10),
            (50, 0.1, 0, 9.948462e-01),
        ] {
            let found = unsolvable(n, p, checks);
            assert!((found - expected).abs() <= 1e-5 * expected, "{n} {p} {checks}: {found}");
        }
    }

    #[test]
    fn binomial_tails_are_those_worked_out_by_hand() {
        for (n, p, least, expected) in [
            (3, 0.1, 2, 3.0 * 0.01 * 0.9 + 0.001),
            (36, 0.5, 35, 37.0 / 68_719_476_736.0),
            (1_000_001, 0.5, 500_001, 0.5),
            (1_000_000, 0.5, 1, 1.0),
            (5, 1.0, 5, 1.0),
            (165, 0.99, 1, 1.0),
            (255, 1.0, 1, 1.0),
            (5, 0.3, 6, 0.0),
        ] {
            let found = binomial_tail(n, p, least);
            assert!((found - expected).abs() <= 1e-5 * expected, "{n} {p} {least}: {found}");
        }
    }
}
