//! The designs among which the tuner of `lean` chooses.

use alloc::vec::Vec;

use backstitch_hash::MAX_HASH_BITS;
use backstitch_protocol::Chunks;

use super::design::Design;
use super::model::Job;
use crate::{Against, Scheme, Search};

/// The five hashes are sent only after an error, so their length matters little.
const HASH_BITS: u32 = 6;
const PROBE_BITS: core::ops::RangeInclusive<u32> = 2..=6;
/// Against one who knows the keys, longer ones make hiding and forging dear.
const KNOWN_PROBE_BITS: core::ops::RangeInclusive<u32> = 4..=16;
const KNOWN_HASH_BITS: &[u32] = &[16, 20, 24, 28, 32, 40];
/// The bound holds for any probe. Each report's hash is long enough to collide far less often than
/// both probes do.
const BOUND_PROBE_BITS: core::ops::RangeInclusive<u32> = 1..=6;
const LEAST_REPORT_HASH_BITS: u32 = 10;
/// Each chunk takes memory and time to cut, before anyone can see how long the run would be.
const MOST_CHUNKS: u64 = 1 << 24;

/// Every design that the overrides allow, with the smallest chunks first.
pub(super) fn candidates(job: &Job, scheme: &Scheme) -> Vec<Design> {
    // Multiples of 2m waste nothing when every link is busy in every round.
    let round = 2 * job.links as u64;
    let larger = |&bits: &u64| {
        ((bits as f64) < job.bits && bits < Chunks::MAX_BITS / 2)
            .then(|| bits + (bits / 16).next_multiple_of(round).max(round))
    };
    let smallest = (job.bits as u64 / MOST_CHUNKS).clamp(1, Chunks::MAX_BITS / 2);
    let sizes: Vec<_> = match scheme.chunk_bits {
        Some(bits) => vec![bits],
        None => core::iter::successors(Some(smallest.next_multiple_of(round)), larger).collect(),
    };
    let (is_knowing, search) = (scheme.adversary() == Against::Knowing, scheme.search());
    let probes = match (scheme.probe_bits, search) {
        (Some(bits), _) => bits..=bits,
        _ if is_knowing => KNOWN_PROBE_BITS,
        (None, Search::Lengths) => BOUND_PROBE_BITS,
        (None, Search::MeetingPoints) => PROBE_BITS,
    };
    let hashes = |probe_bits: u32| match (scheme.hash_bits, search) {
        (Some(bits), _) => vec![bits],
        (None, Search::Lengths) if probe_bits > 0 || !is_knowing => {
            vec![(2 * probe_bits + 3).clamp(LEAST_REPORT_HASH_BITS, MAX_HASH_BITS)]
        }
        _ if is_knowing => KNOWN_HASH_BITS.to_vec(),
        _ => vec![HASH_BITS],
    };
    let checks: Vec<_> =
        probes.flat_map(|probe| hashes(probe).into_iter().map(move |hash| (probe, hash))).collect();
    let designs = |chunk_bits| {
        let design = move |&(probe_bits, hash_bits)| Design { probe_bits, hash_bits, chunk_bits };
        checks.iter().map(design)
    };
    sizes.into_iter().flat_map(designs).collect()
}
