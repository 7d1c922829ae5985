//! What a tuner strives for, and what it expects.

use crate::{SetupError, Tolerance};

/// What the tuner saves. Either can be bought with the other.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Minimise {
    /// The bits sent, for the highest rate.
    #[default]
    Bits,
    /// The rounds of the run, for the lowest slowdown.
    Rounds,
}

/// What a run is expected to cost under the noise that it is tuned for.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Forecast {
    /// The bits sent: the mean under random noise, and the most under an adversary.
    pub sent_bits: f64,
    /// The rounds, which are fixed in advance.
    pub rounds: f64,
}

impl Minimise {
    /// Lower is better. The other cost counts a little, so that none is spent for next to nothing:
    /// a run of far more than `least_rounds` must save 3% of its bits to be e times as long.
    pub(crate) fn score(self, Forecast { sent_bits, rounds }: Forecast, least_rounds: f64) -> f64 {
        let bits = libm::log1p(sent_bits);
        match self {
            Self::Bits => bits + 0.03 * libm::log1p(rounds / (30.0 * least_rounds.max(1.0))),
            Self::Rounds => libm::log1p(rounds) + 0.01 * bits,
        }
    }
}

/// The refusal of `tolerance`, with the largest share of it that `serves`, found in `halvings` steps.
pub(crate) fn refusal(
    (scheme, links): (&'static str, usize),
    tolerance: Tolerance,
    halvings: u32,
    serves: impl Fn(Tolerance) -> bool,
) -> SetupError {
    let (mut served, mut refused) = (0.5, 1.0);
    while served > 1e-15 && !serves(tolerance.scaled(served)) {
        (served, refused) = (served / 2.0, served);
    }
    if served <= 1e-15 {
        (served, refused) = (0.0, 0.0);
    }
    for _ in 0..halvings {
        let share = (served + refused) / 2.0;
        match serves(tolerance.scaled(share)) {
            true => served = share,
            false => refused = share,
        }
    }
    let (rate, links) = (tolerance.highest_rate(), links as f64);
    let [limit, limit_per_bit] = [rate * links, rate].map(|asked| round_down(asked * served));
    SetupError::TooNoisy { scheme, asked: rate * links, limit, limit_per_bit }
}

/// To two significant digits, so that a user who asks for the limit named is served.
fn round_down(value: f64) -> f64 {
    if value <= 0.0 {
        return 0.0;
    }
    let scale = libm::exp10(1.0 - libm::floor(libm::log10(value)));
    // A limit that is itself a round number must not hang on the last bit of a product.
    libm::floor(value * scale - 1e-6) / scale
}
