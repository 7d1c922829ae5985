//! The lean scheme's parameters, from the noise to be tolerated.

use backstitch_protocol::{Chunks, Scheduled};

use crate::setup::Sizes;
use crate::{Scheme, SetupError, Tolerance};

pub(crate) fn tune<P>(
    scheduled: &Scheduled<P>,
    scheme: &Scheme,
    tolerance: Tolerance,
) -> Result<Sizes, SetupError> {
    let network = scheduled.network();
    let links = network.link_count() as f64;
    let rate = tolerance.highest_rate() / tolerance.burst
        + (tolerance.count + 1) as f64 / scheduled.bits().max(1) as f64;
    let chunk_bits =
        scheme.chunk_bits.unwrap_or((2.0 * links / libm::sqrt(links * rate)) as u64 + 1);
    let chunks = Chunks::at_most(scheduled, chunk_bits)?;
    let exposed = tolerance.sent * (chunk_bits as f64 + 6.0 * links)
        + tolerance.silent * 2.0 * links * (network.diameter() + 2) as f64;
    let errors = exposed * chunks.count() as f64 + tolerance.count as f64;
    let margin = 5.0 * (errors + 4.0 * libm::sqrt(errors) + 4.0);
    if exposed > 1.0 && scheme.iterations.is_none() {
        return Err(SetupError::TooNoisy { asked: rate * links, limit: 0.1 });
    }
    Ok(Sizes {
        probe_bits: scheme.probe_bits.unwrap_or(if tolerance.adversarial { 3 } else { 2 }),
        hash_bits: scheme.hash_bits.unwrap_or(6),
        chunk_bits,
        iterations: scheme.iterations.unwrap_or(chunks.count() as u64 + margin as u64),
        chunks,
    })
}
