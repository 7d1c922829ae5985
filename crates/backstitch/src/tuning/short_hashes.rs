//! Hashes shorter than the tuners' own. False votes then lengthen the tail of a repair's cost, which
//! the models leave out.

use crate::{Scheme, Search, SetupError, Variant};

/// With shorter hashes, false votes make searches drop more than they gain.
pub(crate) const LEAST_HASH_BITS: u32 = 4;
/// The length for which the models were measured.
const USUAL_HASH_BITS: u32 = 6;

/// `scheme` with an aim strict enough to cover that tail, or the refusal of its hashes.
pub(crate) fn allow_for(scheme: &Scheme) -> Result<Scheme, SetupError> {
    if scheme.iterations.is_some()
        || matches!(scheme.variant, Some(Variant::Paper | Variant::Ripple))
    {
        return Ok(*scheme);
    }
    let bits = scheme.hash_bits.unwrap_or(USUAL_HASH_BITS);
    let lacking = USUAL_HASH_BITS.saturating_sub(bits);
    if bits < LEAST_HASH_BITS {
        Err(SetupError::ShortHash { least: LEAST_HASH_BITS })
    } else if scheme.search() == Search::Lengths {
        // Its bound holds for hashes of any length.
        Ok(*scheme)
    } else if scheme.probe_bits == Some(1) && (lacking > 0 || scheme.variant != Some(Variant::Lean))
    {
        // The ends then start every other search out of step.
        Err(SetupError::ShortProbe)
    } else {
        // Each bit that is lacking squares the aim.
        Ok(Scheme { failure: libm::pow(scheme.failure, f64::from(1 << lacking)), ..*scheme })
    }
}
