//! The rounds of `swift`.

use backstitch_flag_passing::SpanningTree;
use backstitch_meeting_points::FIELDS;
use backstitch_network::Symbol;
use backstitch_protocol::Chunks;

use crate::blueprint::Blueprint;
use crate::layout::{
    Carriers, Layout, Part, TargetPlace, TrafficBound, coded_chunk_bits, exchange_parts,
};
use crate::link::Coder;
use crate::{Conditions, Network, Parameters, Phase, SetupError, Timetable};

/// The symbols in each part of a run, apart from the chunks.
#[derive(Clone, Copy)]
pub(super) struct PartLengths {
    pub(super) check: u64,
    pub(super) flags: u64,
    pub(super) exchange: u64,
    pub(super) rewind: u64,
}

impl PartLengths {
    pub(super) fn new(parameters: &Parameters, height: u64, diameter: u64) -> Self {
        Self {
            check: parameters.quick_bits.into(),
            flags: if parameters.flags { 2 * height } else { 0 },
            exchange: u64::from(parameters.probe_bits + FIELDS as u32 * parameters.hash_bits),
            rewind: if parameters.rewind { diameter + 1 } else { 0 },
        }
    }

    /// The rounds of a body that holds a chunk of `chunk` rounds, if a repair has `span` bodies and
    /// the checks and flags between them.
    pub(super) fn body(&self, symbol: u64, chunk: u64, span: u64) -> u64 {
        let (head, repair) =
            ((self.check + self.flags) * symbol, (self.exchange + self.rewind) * symbol);
        (repair + head).div_ceil(span).saturating_sub(head).max(chunk).max(1)
    }

    /// The fewest iterations to a repair with which no body is longer than `chunk` rounds.
    pub(super) fn span_for(&self, symbol: u64, chunk: u64) -> u64 {
        let head = (self.check + self.flags) * symbol;
        ((self.exchange + self.rewind) * symbol + head).div_ceil(head + chunk.max(1))
    }
}

pub(crate) fn lay_out(
    tree: SpanningTree,
    parameters: Parameters,
    chunks: Chunks,
    coder: Coder,
) -> Result<Blueprint, SetupError> {
    let longest_chunk = coder.longest(&chunks, parameters.control_code);
    let Parameters { probe_bits, hash_bits, iterations, repair_span, .. } = parameters;
    let (network, symbol) = (tree.network(), u64::from(parameters.control_code.times()));
    let diameter = network.diameter_at_most() as u64;
    let symbols = PartLengths::new(&parameters, tree.height() as u64, diameter);
    let phases = [
        (Phase::Check, symbols.check * symbol),
        (Phase::Flag, symbols.flags * symbol),
        (Phase::Simulate, symbols.body(symbol, longest_chunk, repair_span.into())),
    ];
    let timetable = Timetable::new(&phases, iterations).ok_or(SetupError::TooLong(iterations))?;
    let body = timetable.phase(Phase::Simulate);
    let (mut parts, exchanged) =
        exchange_parts(body.start, u64::from(probe_bits) * symbol, u64::from(hash_bits) * symbol);
    parts.extend([
        (Part::Quick, timetable.phase(Phase::Check)),
        (Part::Deep, 0..symbol),
        (Part::Flags, timetable.phase(Phase::Flag)),
        (Part::Chunk, body.start..body.start + longest_chunk),
        (Part::Rewind, exchanged..exchanged + symbols.rewind * symbol),
    ]);
    let links = network.link_count() as u64;
    let layout = Layout {
        timetable,
        parts,
        symbol_rounds: symbol,
        repair_span: repair_span.into(),
        target_places: [
            TargetPlace { part: Part::Quick, carriers: Carriers::FromLowerEnds, forged: None },
            TargetPlace { part: Part::Flags, carriers: Carriers::Tree, forged: Some(Symbol::One) },
            TargetPlace { part: Part::Flags, carriers: Carriers::Tree, forged: Some(Symbol::Zero) },
        ],
        // A longer repair also has the rounds of checks and flags, and parties wait for its start.
        traffic: (repair_span == 1).then_some(TrafficBound { parameters, most_bits }),
        potential_unit: links,
        keeps_potential: false,
        keeps_length_bound: false,
        closing: None,
        tree,
    };
    Blueprint { parameters, layout, chunks, coder }.with_opening_and_closing()
}

fn most_bits(
    network: &Network,
    parameters: &Parameters,
    phase: Phase,
    now: &Conditions,
) -> Option<u64> {
    let symbol = u64::from(parameters.control_code.times());
    // A link that an exchange left open asks for another repair, even if its ends agree.
    let all_go = now.starts_level && !now.follows_open_exchange && now.misled_links == 0;
    match phase {
        Phase::Check => {
            let deep = u32::from(now.iteration.is_multiple_of(parameters.deep_every.into()));
            Some(network.link_count() as u64 * u64::from(parameters.quick_bits + deep) * symbol)
        }
        Phase::Flag if all_go => Some(0),
        Phase::Flag => Some(2 * (network.party_count() as u64 - 1) * symbol),
        Phase::Simulate if all_go => Some(coded_chunk_bits(network, parameters)),
        _ => None,
    }
}
