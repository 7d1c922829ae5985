//! `paper`: the constants of the paper's Algorithms 1 and 2, with K = m.

use backstitch_protocol::{Chunks, Scheduled};

use super::five_phases::{self, Sizes};
use crate::public::Public;
use crate::wire::Coder;
use crate::{Parameters, Scheme, SetupError, Variant};

const HASH_BITS: u32 = 8;
/// A chunk has 5K bits.
const UNITS_PER_CHUNK: u64 = 5;
const ITERATIONS_PER_CHUNK: u64 = 100;

pub(super) fn set_up<P>(scheduled: &Scheduled<P>, scheme: &Scheme) -> Result<Public, SetupError> {
    let network = scheduled.network();
    let unit = UNITS_PER_CHUNK * network.link_count() as u64;
    let chunk_bits = scheme.chunk_bits.unwrap_or(unit);
    if chunk_bits == 0 || !chunk_bits.is_multiple_of(unit) {
        return Err(SetupError::PaperChunkBits { bits: chunk_bits, unit });
    }
    let chunks = Chunks::exact(scheduled, chunk_bits)?;
    let parameters = Parameters {
        probe_bits: scheme.probe_bits.unwrap_or(0),
        hash_bits: scheme.hash_bits.unwrap_or(HASH_BITS),
        chunk_bits,
        iterations: scheme.iterations.unwrap_or(ITERATIONS_PER_CHUNK * chunks.count() as u64),
        ..scheme.untuned(Variant::Paper)
    };
    let coder = Coder::new(parameters.link_code, scheduled);
    let sizes = Sizes {
        simulate_rounds: chunk_bits.max(coder.longest(&chunks, parameters.control_code)),
        rewind_hops: network.party_count() as u64,
        potential_unit: chunk_bits / UNITS_PER_CHUNK,
    };
    let layout = five_phases::lay_out(network, &parameters, &sizes)?;
    Ok(Public { parameters, layout, chunks, coder, expected_bits: None })
}
