//! The rounds of the five phases.

use backstitch_flag_passing::SpanningTree;
use backstitch_meeting_points::FIELDS;
use backstitch_network::Symbol;
use backstitch_protocol::Chunks;

use crate::blueprint::Blueprint;
use crate::layout::{
    Carriers, Layout, Part, TargetPlace, TrafficBound, coded_chunk_bits, exchange_parts,
    report_parts,
};
use crate::link::Coder;
use crate::{Conditions, Network, Parameters, Phase, Search, SetupError, Timetable, Variant};

/// A chunk of `paper` has 5K bits.
pub(crate) const UNITS_PER_CHUNK: u64 = 5;

pub(crate) fn lay_out(
    network: &Network,
    parameters: Parameters,
    chunks: Chunks,
    coder: Coder,
) -> Result<Blueprint, SetupError> {
    let Parameters { probe_bits, hash_bits, iterations, flags, rewind, .. } = parameters;
    let (tree, symbol) = (SpanningTree::new(network), u64::from(parameters.control_code.times()));
    let (mut parts, check_rounds) = match parameters.search {
        Search::MeetingPoints => {
            exchange_parts(0, u64::from(probe_bits) * symbol, u64::from(hash_bits) * symbol)
        }
        Search::Lengths => report_parts(&parameters),
    };
    let (longest, chunk_bits) =
        (coder.longest(&chunks, parameters.control_code), parameters.chunk_bits);
    let (simulate_rounds, rewind_hops, potential_unit) = match parameters.variant {
        Variant::Paper => {
            (chunk_bits.max(longest), network.party_count(), chunk_bits / UNITS_PER_CHUNK)
        }
        // A wave may start in the first round and must still cross the last link.
        _ => (longest, network.diameter_at_most() + 1, network.link_count() as u64),
    };
    let phases = [
        (Phase::Check, check_rounds),
        (Phase::Flag, if flags { tree.rounds() as u64 * symbol } else { 0 }),
        (Phase::Hold, symbol),
        (Phase::Simulate, simulate_rounds),
        (Phase::Rewind, if rewind { rewind_hops as u64 * symbol } else { 0 }),
    ];
    let timetable = Timetable::new(&phases, iterations).ok_or(SetupError::TooLong(iterations))?;
    let whole_phases = [Part::Flags, Part::Hold, Part::Chunk, Part::Rewind].into_iter();
    parts.extend(whole_phases.zip(phases[1..].iter().map(|&(phase, _)| timetable.phase(phase))));
    let first_hash = if probe_bits > 0 { Part::Probe } else { Part::Field(1) };
    let is_whole = flags && rewind;
    let layout = Layout {
        timetable,
        tree,
        parts,
        symbol_rounds: symbol,
        repair_span: 1,
        target_places: [
            TargetPlace { part: first_hash, carriers: Carriers::Every, forged: None },
            TargetPlace { part: Part::Flags, carriers: Carriers::Tree, forged: None },
            TargetPlace {
                part: Part::Rewind,
                carriers: Carriers::Every,
                forged: Some(Symbol::One),
            },
        ],
        traffic: is_whole.then_some(TrafficBound { parameters, most_bits }),
        potential_unit,
        keeps_potential: is_whole && parameters.search == Search::MeetingPoints,
        keeps_length_bound: is_whole && parameters.search == Search::Lengths,
        closing: None,
    };
    Blueprint { parameters, layout, chunks, coder }.with_opening_and_closing()
}

/// The most symbols of flags, hold and rewind that follow each other in an iteration of `lean`.
pub(crate) fn flags_hold_and_rewind(tree: &SpanningTree) -> f64 {
    (tree.rounds() + tree.network().diameter_at_most() + 2) as f64
}

/// What an end sends after its probe, if that has not settled its link.
pub(crate) fn search_bits(parameters: &Parameters) -> u32 {
    match parameters.search {
        Search::MeetingPoints => FIELDS as u32 * parameters.hash_bits,
        Search::Lengths => parameters.length_bits() + parameters.hash_bits,
    }
}

/// The paper's Proposition 4.3 and, for the chunks, its Claim 4.9, less what `now` rules out.
fn most_bits(
    network: &Network,
    parameters: &Parameters,
    phase: Phase,
    now: &Conditions,
) -> Option<u64> {
    let (ends, symbol) =
        (network.directed_link_count() as u64, u64::from(parameters.control_code.times()));
    match phase {
        Phase::Check if parameters.probe_bits > 0 => {
            let fields = 2 * now.links_in_doubt * u64::from(search_bits(parameters));
            Some((ends * u64::from(parameters.probe_bits) + fields) * symbol)
        }
        Phase::Flag => Some(2 * (network.party_count() as u64 - 1) * symbol),
        Phase::Hold if now.starts_level && now.misled_links == 0 => Some(0),
        Phase::Simulate if !now.starts_level && now.misled_links == 0 => Some(0),
        // Two parts of the tree run different chunks only across a link that misled its child.
        Phase::Simulate => {
            Some(coded_chunk_bits(network, parameters).saturating_mul(1 + now.misled_links))
        }
        Phase::Rewind if now.starts_level && now.troubled_links == 0 => Some(0),
        Phase::Rewind => Some(ends * symbol),
        _ => None,
    }
}
