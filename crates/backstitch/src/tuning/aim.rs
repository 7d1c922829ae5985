//! What a tuner strives for, and what it expects.

use crate::blueprint::Blueprint;
use crate::{Minimise, SetupError, Tolerance};

/// When saving bits, the tuner still avoids very slow designs. Past a slowdown of about this much,
/// tripling the time must save 3% of the bits.
const TOLERATED_SLOWDOWN: f64 = 30.0;
const WEIGHT_OF_ROUNDS: f64 = 0.03;
/// When saving rounds, tripling the bits must save 1% of the time.
const WEIGHT_OF_BITS: f64 = 0.01;

/// What a tuner has chosen.
pub(crate) struct Tuned {
    pub(crate) blueprint: Blueprint,
    /// The bits that it expects a run to send, if it chose the iterations.
    pub(crate) expected_bits: Option<f64>,
    /// The errors that the bound allows an adversary, if that chose the iterations.
    pub(crate) proved_errors: Option<u64>,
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
    /// Lower is better. The other cost counts a little, so that none is spent for next to nothing.
    /// `least_rounds` are those of the protocol under its link code alone.
    pub(crate) fn score(self, cost: Forecast, least_rounds: f64) -> f64 {
        let (bits, tolerated) =
            (libm::log1p(cost.sent_bits), TOLERATED_SLOWDOWN * least_rounds.max(1.0));
        match self {
            Self::Bits => bits + WEIGHT_OF_ROUNDS * libm::log1p(cost.rounds / tolerated),
            Self::Rounds => libm::log1p(cost.rounds) + WEIGHT_OF_BITS * bits,
        }
    }
}

/// The refusal of `tolerance`, with the largest share of it that `serves`, found in `halvings` steps.
pub(crate) fn refusal(
    scheme: &'static str,
    links: usize,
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
    SetupError::TooNoisy { scheme, asked: rate * links, limit, limit_per_bit, links: vec![] }
}

/// What `choose` gives for `tolerance`, or else for as much of it as is served. This is for a run whose
/// iterations are given, which is never refused.
pub(crate) fn for_most_served(
    tolerance: Tolerance,
    choose: impl Fn(Tolerance) -> Result<Option<Tuned>, SetupError>,
) -> Result<Tuned, SetupError> {
    let shares = (0..40).map(|halvings| libm::ldexp(1.0, -halvings));
    let less = shares.map(|share| tolerance.scaled(share)).chain([Tolerance::rate(0.0)]);
    less.map(choose).find_map(Result::transpose).expect("every design serves a run without noise")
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
