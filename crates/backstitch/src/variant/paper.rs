//! `paper`: the constants of the paper's Algorithms 1 and 2, with K = m, or more against an
//! adversary who sees the run.

use backstitch_hash::MAX_HASH_BITS;
use backstitch_protocol::{Chunks, Scheduled};

use super::five_phases::{self, UNITS_PER_CHUNK};
use crate::link::Coder;
use crate::tuning::{Tuned, base_parameters};
use crate::{Against, Parameters, Scheme, SetupError, Variant};

const ITERATIONS_PER_CHUNK: u64 = 100;

/// K over m: 1, log log m or log m, to base 2, rounded up and at least 1. τ grows with it, which
/// keeps the rate as it is.
fn factor(adversary: Against, links: usize) -> u32 {
    let log = |value: u64| value.next_power_of_two().ilog2().max(1);
    match adversary {
        Against::Oblivious => 1,
        Against::Watching => log(log(links as u64).into()),
        Against::Knowing => log(links as u64),
    }
}

pub(super) fn tune<P>(scheduled: &Scheduled<P>, scheme: &Scheme) -> Result<Tuned, SetupError> {
    let network = scheduled.network();
    let unit = UNITS_PER_CHUNK * network.link_count() as u64;
    let factor = factor(scheme.adversary(), network.link_count());
    let chunk_bits = scheme.chunk_bits.unwrap_or(unit * u64::from(factor));
    if chunk_bits == 0 || !chunk_bits.is_multiple_of(unit) {
        return Err(SetupError::PaperChunkBits { bits: chunk_bits, unit });
    }
    let chunks = Chunks::exact(scheduled, chunk_bits)?;
    let parameters = Parameters {
        probe_bits: scheme.probe_bits.unwrap_or(0),
        // 8 bits against an oblivious adversary, and 4 more each time that K grows by m.
        hash_bits: scheme.hash_bits.unwrap_or((4 * factor + 4).min(MAX_HASH_BITS)),
        chunk_bits,
        iterations: scheme.iterations.unwrap_or(ITERATIONS_PER_CHUNK * chunks.count() as u64),
        ..base_parameters(scheme, Variant::Paper)
    };
    let coder = Coder::new(parameters.link_code, scheduled);
    let blueprint = five_phases::lay_out(network, parameters, chunks, coder)?;
    Ok(Tuned { blueprint, expected_bits: None, proved_errors: None })
}
