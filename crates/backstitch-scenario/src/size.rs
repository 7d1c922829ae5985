//! Refusing a run that is past the limits, before it takes much time or memory.

use backstitch::{Baseline, Network, Parameters, Part, Phase, Scheduled, Setup, Variant};
use backstitch_input::Limit;
use backstitch_protocol::Chunks;
use backstitch_sim::Noise;

use crate::interference::Interference;
use crate::settings::Schemes;
use crate::{Field, Request, ScenarioError};

/// Cutting a protocol takes time and memory for each chunk, so lower bounds are checked first.
pub(crate) fn check_before_cutting<P>(
    request: &Request,
    scheduled: &Scheduled<P>,
    noise: Option<Noise>,
) -> Result<(), ScenarioError> {
    let check = |count, field, reason| check(request, Limit::Iterations, count, field, reason);
    let paper = !Schemes::Tuned.include(&request.scheme);
    if !paper && request.iterations.is_none() {
        let (tolerated, field) = match request.tolerate {
            Some(_) => (request.tolerated_noise(), Field::Tolerate),
            None => (noise, Field::Noise),
        };
        let errors = tolerated.map_or(0, Noise::placed_errors);
        check(errors, field, "each error needs an iteration, and ")?;
    }
    let links = scheduled.network().link_count() as u64;
    let Some(chunk_bits) = request.chunk_bits.or(paper.then_some(5 * links)) else { return Ok(()) };
    if chunk_bits > Chunks::MAX_BITS {
        let cause = format!("a chunk can have at most {} bits, not {chunk_bits}", Chunks::MAX_BITS);
        return Err(Field::ChunkBits.error(cause));
    }
    // A chunk holds at least one round, and a round at most one bit on each directed link.
    let chunks = scheduled.bits() / chunk_bits.max(2 * links);
    if paper && request.iterations.is_none() {
        let iterations = chunks.saturating_mul(100);
        return check(iterations, Field::Scheme, "paper takes 100 iterations a chunk, and ");
    }
    check(chunks, Field::ChunkBits, "each chunk needs an iteration, and ")
}

pub(crate) fn check_setup<P>(request: &Request, setup: &Setup<P>) -> Result<(), ScenarioError> {
    let Parameters { variant, link_code, chunk_bits, iterations, .. } = *setup.parameters();
    check(request, Limit::Iterations, iterations, Field::Iterations, "")?;
    let mut simulated = setup.scheduled().bits();
    if variant == Variant::Paper {
        // The parties keep the padding in their transcripts, as they do the protocol.
        simulated = iterations.saturating_mul(chunk_bits);
        let reason = "paper pads the protocol to its last iteration, and ";
        check(request, Limit::ProtocolBits, simulated, Field::Scheme, reason)?;
    }
    if variant == Variant::Ripple {
        // Every slot carries a bit, whether the protocol uses it or not.
        let slots = setup.network().directed_link_count() as u64;
        let bits = setup.timetable().rounds().saturating_mul(slots);
        return check(
            request,
            Limit::SentBits,
            bits,
            Field::Scheme,
            "ripple fills every slot, and ",
        );
    }
    let (layout, own) = (setup.layout(), setup.scheduled().bits());
    let by_link =
        setup.link_codes().map(|it| Baseline::with_link_codes(setup.scheduled().clone(), it));
    let alone = by_link.and_then(Result::ok);
    let coded =
        alone.unwrap_or_else(|| Baseline::new(setup.scheduled().clone(), link_code)).sent_bits();
    let simulated = (simulated as f64 * coded as f64 / own.max(1) as f64) as u64;
    let first_checks = [Part::Quick, Part::Probe].map(|part| layout.part(part).end).into_iter();
    let check_rounds =
        first_checks.chain([layout.timetable().phase(Phase::Check).end]).find(|&end| end > 0);
    let rounds = iterations.saturating_mul(check_rounds.unwrap_or(0));
    let rounds = rounds.saturating_add(layout.timetable().phase(Phase::Opening).end);
    let slots = rounds.saturating_mul(setup.network().directed_link_count() as u64);
    let words = setup.network().directed_links().map(|link| layout.closing_word(link));
    let bits = words.map(|word| word.end - word.start).fold(slots, u64::saturating_add);
    check(request, Limit::SentBits, bits.saturating_add(simulated), Field::Iterations, "")
}

/// Random noise costs time in each slot that it picks, even in one that it then leaves alone.
pub(crate) fn check_noise(
    request: &Request,
    noise: &Interference,
    network: &Network,
    rounds: u64,
) -> Result<(), ScenarioError> {
    let slots = rounds as f64 * network.directed_link_count() as f64;
    let picked = noise.random_share(network, rounds) * slots;
    check(request, Limit::NoiseSlots, picked as u64, Field::Noise, "")
}

/// Blames `field` for a `count` that is past `limit`. `reason` comes first, and may be empty.
pub(crate) fn check(
    request: &Request,
    limit: Limit,
    count: u64,
    field: Field,
    reason: &str,
) -> Result<(), ScenarioError> {
    let checked = request.limits.check(limit, count);
    checked.map_err(|error| field.error(format!("{reason}{error}")).ending_in(&error.remedy()))
}
