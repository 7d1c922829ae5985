//! Refusing a run that is past the limits, before it takes much time or memory.

use backstitch::{Baseline, Parameters, Part, Phase, Scheduled, Setup, Variant};
use backstitch_input::Limit;
use backstitch_protocol::Chunks;
use backstitch_sim::{Arena, Noise};

use crate::settings::Schemes;
use crate::{Field, Request, ScenarioError};

pub(crate) fn check_baseline<P>(
    request: &Request,
    baseline: &Baseline<P>,
) -> Result<(), ScenarioError> {
    check(request, Limit::SentBits, baseline.sent_bits(), Field::Scheme)
}

/// Cutting a protocol takes time and memory for each chunk, so lower bounds are checked first.
pub(crate) fn check_before_cutting<P>(
    request: &Request,
    scheduled: &Scheduled<P>,
    noise: Option<Noise>,
) -> Result<(), ScenarioError> {
    let check = |count: u64, field: Field, reason: &str| {
        let checked = request.limits.check(Limit::Iterations, count);
        checked.map_err(|error| field.past_limit(reason, error))
    };
    let paper = !Schemes::Tuned.include(&request.scheme);
    if !paper && request.iterations.is_none() {
        let (tolerated, field) = match request.tolerate {
            Some(_) => (request.tolerated_noise(), Field::Tolerate),
            None => (noise, Field::Noise),
        };
        check(placed_errors(tolerated), field, "each error needs an iteration, and ")?;
    }
    let links = scheduled.network().link_count() as u64;
    let Some(chunk_bits) = request.chunk_bits.or(paper.then_some(5 * links)) else { return Ok(()) };
    if chunk_bits > Chunks::MAX_BITS {
        let cause = format!("a chunk can have at most {} bits, not {chunk_bits}", Chunks::MAX_BITS);
        return Err(Field::ChunkBits.error(cause));
    }
    // A chunk holds at least one round, and a round at most one bit on each directed link.
    let chunks = scheduled.bits() / chunk_bits.max(2 * links);
    match paper && request.iterations.is_none() {
        true => check(
            chunks.saturating_mul(100),
            Field::Scheme,
            "paper takes 100 iterations a chunk, and ",
        ),
        false => check(chunks, Field::ChunkBits, "each chunk needs an iteration, and "),
    }
}

pub(crate) fn check_setup<P>(request: &Request, setup: &Setup<P>) -> Result<(), ScenarioError> {
    let Parameters { variant, link_code, chunk_bits, iterations, .. } = *setup.parameters();
    check(request, Limit::Iterations, iterations, Field::Iterations)?;
    let mut simulated = setup.scheduled().bits();
    if variant == Variant::Paper {
        // The parties keep the padding in their transcripts, as they do the protocol.
        simulated = iterations.saturating_mul(chunk_bits);
        request.limits.check(Limit::ProtocolBits, simulated).map_err(|error| {
            Field::Scheme.past_limit("paper pads the protocol to its last iteration, and ", error)
        })?;
    }
    let (layout, own) = (setup.layout(), setup.scheduled().bits());
    let coded = Baseline::new(setup.scheduled().clone(), link_code).sent_bits();
    let simulated = (simulated as f64 * coded as f64 / own.max(1) as f64) as u64;
    let first_checks = [Part::Quick, Part::Probe].map(|part| layout.part(part).end).into_iter();
    let check_rounds =
        first_checks.chain([layout.timetable().phase(Phase::Check).end]).find(|&end| end > 0);
    let rounds = iterations.saturating_mul(check_rounds.unwrap_or(0));
    let rounds = rounds.saturating_add(layout.timetable().phase(Phase::Opening).end);
    let bits = rounds
        .saturating_mul(setup.network().directed_link_count() as u64)
        .saturating_add(simulated);
    let words = setup.network().directed_links().map(|link| layout.closing_word(link));
    let bits = words.map(|word| word.end - word.start).fold(bits, u64::saturating_add);
    check(request, Limit::SentBits, bits, Field::Iterations)
}

/// Random noise costs time in each slot that it picks, even in one that it then leaves alone.
pub(crate) fn check_noise(
    request: &Request,
    arena: &Arena<'_>,
    share: f64,
) -> Result<(), ScenarioError> {
    let slots = arena.rounds() as f64 * arena.network().directed_link_count() as f64;
    check(request, Limit::NoiseSlots, (share * slots) as u64, Field::Noise)
}

fn check(request: &Request, limit: Limit, count: u64, field: Field) -> Result<(), ScenarioError> {
    request.limits.check(limit, count).map_err(|error| field.past_limit("", error))
}

fn placed_errors(noise: Option<Noise>) -> u64 {
    use Noise::{
        Doubling, EmptyPrefix, Exchange, FirstSlot, Flags, Forge, Hashes, Link, Rewinds, Stalk,
        Tail,
    };
    match noise {
        Some(
            Link(count) | FirstSlot(count) | Hashes(count) | Flags(count) | Rewinds(count)
            | Tail(count) | Exchange(count) | Stalk(count) | Forge(count) | Doubling(count)
            | EmptyPrefix(count),
        ) => count,
        _ => 0,
    }
}
