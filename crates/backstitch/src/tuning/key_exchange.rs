//! How many errors a key's code must bear.

use backstitch_protocol::Scheduled;

use super::{SymbolNoise, Tuned};
use crate::blueprint::Blueprint;
use crate::key_exchange::KeyCode;
use crate::tails::binomial_tail;
use crate::{Ending, Repetition, Scheme, SetupError, Tolerance};

/// The share of the failure aim that spoilt exchanges may take.
const SHARE_OF_FAILURES: f64 = 0.1;
/// A run under attack may send a little more than was forecast, and that adds to the budget.
const HEADROOM: f64 = 1.1;
/// Past this many errors a longer code does not help against random noise.
const MOST_RANDOM_ERRORS: u64 = 1 << 24;
/// Each try closes at least a third of the gap between the code and the budget.
const MOST_TRIES: usize = 64;

/// What `iterations` makes of a scheme, with an exchange of keys before it.
pub(crate) fn tune<P>(
    scheduled: &Scheduled<P>,
    scheme: &Scheme,
    iterations: impl Fn(&Scheme) -> Result<Tuned, SetupError>,
) -> Result<Tuned, SetupError> {
    let (links, noise) = (scheduled.network().link_count(), scheme.tolerance);
    let keys = keys_sent(scheme, links);
    let refusal = || {
        let name = scheme.variant.map_or("auto", |variant| variant.name());
        let serves = |less| against_chance(less, keys, scheme.failure).is_some();
        super::refusal(name, links, noise, 10, serves)
    };
    let mut code = KeyCode::bearing(scheme.exchange_errors.unwrap_or(0));
    // The exchange's own bits add to an adversary's budget, which lengthens the exchange. The bound
    // counts them all by itself. The unproved tuners keep their timetables, and count one key a link.
    for _ in 0..MOST_TRIES {
        let earned = (noise.sent + noise.silent) * links as f64 * code.bits() as f64;
        let count = noise.count.saturating_add(if noise.adversarial { earned as u64 } else { 0 });
        let tuned = iterations(&Scheme { tolerance: Tolerance { count, ..noise }, ..*scheme })?;
        let Blueprint { parameters, layout, .. } = &tuned.blueprint;
        let random = || against_chance(noise, keys, scheme.failure);
        let errors = match (scheme.exchange_errors, tuned.expected_bits) {
            (Some(errors), _) => errors,
            _ if let Some(errors) = tuned.proved_errors => errors,
            (None, Some(_)) if !noise.adversarial => random().ok_or_else(refusal)?,
            // All that an adversary earns in the run, by its bits and by its silent slots.
            (None, Some(bits)) => {
                let slots = 2.0 * links as f64 * layout.timetable.rounds() as f64;
                let silent = slots - scheduled.bits() as f64;
                count.saturating_add(
                    (HEADROOM * (noise.sent * bits + noise.silent * silent)) as u64 + 1,
                )
            }
            // With this many errors an adversary could spoil every iteration instead.
            (None, None) => {
                let enough = parameters.iterations.div_ceil(2) * layout.symbol_rounds;
                let random = if noise.adversarial { None } else { random() };
                enough.max(noise.count).max(random.unwrap_or(0))
            }
        };
        let is_settled = errors <= code.errors() || !noise.adversarial;
        code = KeyCode::bearing(errors.max(code.errors()));
        if is_settled || tuned.expected_bits.is_none() || tuned.proved_errors.is_some() {
            return with_exchange(tuned, code, keys);
        }
    }
    Err(refusal())
}

/// The keys that cross a network of so many `links`.
pub(crate) fn keys_sent(scheme: &Scheme, links: usize) -> usize {
    if scheme.ending == Ending::Proved { 2 * links } else { links }
}

/// The errors of the shortest code with which random `noise` rarely spoils any of the `keys`.
fn against_chance(noise: Tolerance, keys: usize, failure: f64) -> Option<u64> {
    let fails = |code: KeyCode| match noise.packets {
        // A lost packet erases 64 bits, or 8 bytes, and two erasures count as one error.
        true => {
            let errors_each = if code.bits_per_byte() == 8 { 4 } else { 32 };
            binomial_tail(code.bits().div_ceil(64), noise.sent, code.errors() / errors_each + 1)
        }
        false => SymbolNoise::more_than(Repetition::ONCE, noise, code.errors(), code.bits()),
    };
    let longer = |code: &KeyCode| Some(KeyCode::bearing(code.errors() + 1 + code.errors() / 16));
    core::iter::successors(Some(KeyCode::bearing(1)), longer)
        .take_while(|code| code.errors() <= MOST_RANDOM_ERRORS)
        .find(|&code| keys as f64 * fails(code) <= SHARE_OF_FAILURES * failure)
        .map(KeyCode::errors)
}

fn with_exchange(tuned: Tuned, code: KeyCode, keys: usize) -> Result<Tuned, SetupError> {
    let Tuned { mut blueprint, expected_bits, proved_errors } = tuned;
    blueprint.parameters.exchange_errors = code.errors();
    Ok(Tuned {
        blueprint: blueprint.with_opening_and_closing()?,
        expected_bits: expected_bits.map(|bits| bits + keys as f64 * code.bits() as f64),
        proved_errors: proved_errors.map(|errors| errors.min(code.errors())),
    })
}
