//! The public ladder of noises that attempts are tuned for.

use backstitch::{Scheme, Tolerance, attempts};

/// The rate of the first rung. Each further rung is √2 times lower.
pub(crate) const HIGHEST_RATE: f64 = 0.1;
const RUNG_BITS: u32 = 6;

/// Flips, deletions and insertions, in this order.
pub(crate) type ByKind<T> = [T; 3];

/// The rate of errors for which a party tunes its attempts while its gauge `level` shows `rung`.
pub fn rate_of_level(rung: u64) -> f64 {
    HIGHEST_RATE * libm::exp2(-(rung as f64) / 2.0)
}

/// A rate, and the kinds of error that come at it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Level {
    pub(crate) rung: u8,
    pub(crate) kinds: ByKind<bool>,
}

impl Level {
    pub(crate) const BITS: u32 = RUNG_BITS + 3;

    /// The level of all kinds that is nearest to `rate`.
    pub(crate) fn near(rate: f64) -> Self {
        let rung = libm::round(2.0 * libm::log2(HIGHEST_RATE / rate)) as u8;
        Self { rung: rung.min((1 << RUNG_BITS) - 1), kinds: [true; 3] }
    }

    pub(crate) fn rate(self) -> f64 {
        rate_of_level(self.rung.into())
    }

    /// Its noise, `factor` times as strong. A pilot cannot tell packets or bursts, so `scheme` must state those.
    pub(crate) fn noise(self, scheme: &Scheme, factor: f64) -> Tolerance {
        attempts::clumped_noise(scheme, self.rate() * factor).unwrap_or(self.independent(factor))
    }

    /// The same if errors come independently. Flips and deletions share the rate, as under `random:P`.
    pub(crate) fn independent(self, factor: f64) -> Tolerance {
        let (rate, [flips, deletions, insertions]) =
            (self.rate() * factor, self.kinds.map(f64::from));
        let each = rate / (flips + deletions).max(1.0);
        Tolerance::mixture(flips * each, deletions * each, insertions * rate, None)
    }

    /// The rate of the level that covers errors of each kind at these `rates`.
    pub(crate) fn rate_for(rates: ByKind<f64>) -> f64 {
        let [flips, deletions, insertions] = rates;
        let on_bits = flips + deletions;
        // Where both come, half of the rate must cover the commoner. This lies between that and their sum.
        let both = flips.max(deletions) + on_bits / 2.0;
        let shared = if flips.min(deletions) > 0.0 { both } else { on_bits };
        shared.max(insertions)
    }

    pub(crate) fn to_bits(self) -> u64 {
        self.kinds.iter().fold(self.rung.into(), |bits, &kind| bits << 1 | u64::from(kind))
    }

    /// Any bits make a level.
    pub(crate) fn from_bits(bits: u64) -> Self {
        let rung = (bits >> 3) as u8 % (1 << RUNG_BITS);
        Self { rung, kinds: [4, 2, 1].map(|kind| bits & kind != 0) }
    }
}
