//! The rounds of the five phases.

use backstitch_flag_passing::SpanningTree;
use backstitch_network::Symbol;

use crate::layout::{Carriers, Layout, Part, Spot, TrafficBound, exchange_parts};
use crate::{Network, Parameters, Phase, SetupError, Timetable};

/// What `paper` and `lean` choose differently, beyond their parameters.
pub(crate) struct Sizes {
    pub(crate) simulate_rounds: u64,
    /// The links that a rewind wave can cross.
    pub(crate) rewind_hops: u64,
    /// The paper's K.
    pub(crate) potential_unit: u64,
}

pub(crate) fn lay_out(
    network: &Network,
    parameters: &Parameters,
    sizes: &Sizes,
) -> Result<Layout, SetupError> {
    let Parameters { probe_bits, hash_bits, iterations, flags, rewind, .. } = *parameters;
    let (tree, symbol) = (SpanningTree::new(network), u64::from(parameters.control_code.times()));
    let (mut parts, check_rounds) =
        exchange_parts(0, u64::from(probe_bits) * symbol, u64::from(hash_bits) * symbol);
    let phases = [
        (Phase::Check, check_rounds),
        (Phase::Flag, if flags { tree.rounds() as u64 * symbol } else { 0 }),
        (Phase::Hold, symbol),
        (Phase::Simulate, sizes.simulate_rounds),
        (Phase::Rewind, if rewind { sizes.rewind_hops * symbol } else { 0 }),
    ];
    let timetable = Timetable::new(&phases, iterations).ok_or(SetupError::TooLong(iterations))?;
    let whole_phases = [Part::Flags, Part::Hold, Part::Chunk, Part::Rewind].into_iter();
    parts.extend(whole_phases.zip(phases[1..].iter().map(|&(phase, _)| timetable.phase(phase))));
    let first_hash = if probe_bits > 0 { Part::Probe } else { Part::Field(1) };
    let is_whole = flags && rewind;
    Ok(Layout {
        timetable,
        tree,
        parts,
        symbol_rounds: symbol,
        repair_span: 1,
        spots: [
            Spot { part: first_hash, carriers: Carriers::Every, forged: None },
            Spot { part: Part::Flags, carriers: Carriers::Tree, forged: None },
            Spot { part: Part::Rewind, carriers: Carriers::Every, forged: Some(Symbol::One) },
        ],
        traffic: if is_whole { traffic(network, parameters, check_rounds) } else { Vec::new() },
        potential_unit: sizes.potential_unit,
        keeps_potential: is_whole,
    })
}

/// The paper's Proposition 4.3 and, for the chunks, its Claim 4.9.
fn traffic(network: &Network, parameters: &Parameters, check_rounds: u64) -> Vec<TrafficBound> {
    let (links, symbol) =
        (network.directed_link_count() as u64, u64::from(parameters.control_code.times()));
    let fixed = |phase, always| TrafficBound { phase, always, per_misled_link: 0 };
    // A chunk holds at least one round, however small it was asked to be. No code is worse for a
    // block than for lone bits.
    let copies = symbol.max(parameters.link_code.lone_bit().times().into());
    let chunk = parameters.chunk_bits.max(links) * copies;
    vec![
        fixed(Phase::Check, links * check_rounds),
        fixed(Phase::Flag, 2 * (network.party_count() as u64 - 1) * symbol),
        fixed(Phase::Hold, links * symbol),
        // Two parts of the tree run different chunks only across a link that misled its child.
        TrafficBound { phase: Phase::Simulate, always: chunk, per_misled_link: chunk },
        fixed(Phase::Rewind, links * symbol),
    ]
}
