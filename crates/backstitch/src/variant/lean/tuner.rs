//! The lean scheme's parameters: the cheapest that the model expects to survive the noise.

use backstitch_protocol::{Chunks, Scheduled};

use super::model::{Budget, Design, Job};
use crate::{Parameters, Scheme, SetupError, Tolerance, Variant};

/// The five hashes are sent only after an error, so their length matters little.
const HASH_BITS: u32 = 6;
const PROBE_BITS: std::ops::RangeInclusive<u32> = 2..=6;
/// Each chunk takes memory and time to cut, before anyone can see how long the run would be.
const MOST_CHUNKS: u64 = 1 << 24;

pub(crate) fn tune<P>(
    scheduled: &Scheduled<P>,
    scheme: &Scheme,
) -> Result<(Parameters, Chunks), SetupError> {
    let (network, tolerance) = (scheduled.network(), scheme.tolerance);
    let job = Job {
        parties: network.party_count() as f64,
        links: network.link_count() as f64,
        // Only insertions depend on the diameter, which is slow to find in a huge network.
        diameter: if tolerance.silent > 0.0 { network.diameter() as f64 } else { 0.0 },
        bits: scheduled.bits() as f64,
        rounds: scheduled.rounds() as f64,
        words: scheduled.words() as f64,
    };
    let candidates = candidates(&job, scheme);
    let mut served: Vec<_> = candidates
        .iter()
        .filter_map(|&design| Some((design, job.budget(design, job.chunks(design), tolerance)?)))
        .collect();
    served.sort_by(|(_, a), (_, b)| a.sent_bits.total_cmp(&b.sent_bits));
    let sizes = |design: Design, chunks, iterations| {
        let Design { probe_bits, hash_bits, chunk_bits } = design;
        (
            Parameters {
                probe_bits,
                hash_bits,
                chunk_bits,
                iterations,
                ..scheme.untuned(Variant::Lean)
            },
            chunks,
        )
    };
    if let Some(iterations) = scheme.iterations {
        // If none serves the noise, take the smallest chunks that leave room for repairs.
        let roomy = candidates.iter().find(|&&it| 2.0 * job.chunks(it) <= iterations as f64);
        let fallback = *roomy.unwrap_or(&candidates[candidates.len() - 1]);
        let design = served.first().map_or(fallback, |&(design, _)| design);
        return Ok(sizes(design, Chunks::at_most(scheduled, design.chunk_bits)?, iterations));
    }
    for (design, _) in served {
        // Chunks hold whole rounds, so there may be more of them than was estimated.
        let chunks = Chunks::at_most(scheduled, design.chunk_bits)?;
        if let Some(Budget { iterations, .. }) =
            job.budget(design, chunks.count() as f64, tolerance)
        {
            return Ok(sizes(design, chunks, libm::ceil(iterations) as u64));
        }
    }
    let asked = tolerance.highest_rate() * job.links;
    let limit = round_down(asked * share_served(&job, &candidates, tolerance));
    Err(SetupError::TooNoisy { asked, limit })
}

/// Every design that the overrides allow, with the smallest chunks first.
fn candidates(job: &Job, scheme: &Scheme) -> Vec<Design> {
    // Multiples of 2m waste nothing when every link is busy in every round.
    let round = 2 * job.links as u64;
    let larger = |&bits: &u64| {
        ((bits as f64) < job.bits && bits < Chunks::MAX_BITS / 2)
            .then(|| bits + (bits / 16).next_multiple_of(round).max(round))
    };
    let smallest = (job.bits as u64 / MOST_CHUNKS).clamp(1, Chunks::MAX_BITS / 2);
    let sizes: Vec<_> = match scheme.chunk_bits {
        Some(bits) => vec![bits],
        None => std::iter::successors(Some(smallest.next_multiple_of(round)), larger).collect(),
    };
    let probes = scheme.probe_bits.map_or(PROBE_BITS, |bits| bits..=bits);
    let hash_bits = scheme.hash_bits.unwrap_or(HASH_BITS);
    let designs = |chunk_bits| {
        probes.clone().map(move |probe_bits| Design { probe_bits, hash_bits, chunk_bits })
    };
    sizes.into_iter().flat_map(designs).collect()
}

/// The largest share of the rates in `tolerance` that some candidate serves.
fn share_served(job: &Job, candidates: &[Design], tolerance: Tolerance) -> f64 {
    let (mut served, mut refused) = (0.0, 1.0);
    for _ in 0..60 {
        let share = (served + refused) / 2.0;
        let (sent, silent) = (tolerance.sent * share, tolerance.silent * share);
        let less = Tolerance { sent, silent, ..tolerance };
        match candidates
            .iter()
            .any(|&design| job.budget(design, job.chunks(design), less).is_some())
        {
            true => served = share,
            false => refused = share,
        }
    }
    served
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
