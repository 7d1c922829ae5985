//! The rounds of `ripple`.

use backstitch_flag_passing::SpanningTree;
use backstitch_network::Symbol;
use backstitch_protocol::{Chunks, Scheduled};
use backstitch_ripple::Rules;

use crate::blueprint::Blueprint;
use crate::layout::{Carriers, Layout, Part, TargetPlace};
use crate::link::Coder;
use crate::{Network, Parameters, Phase, SetupError, Timetable};

pub(crate) const MOST_FRAME_ROUNDS: u64 = 4096;
pub(crate) const MOST_SIGNAL_ROUNDS: u64 = 64;
/// Without check rounds, frames only space the checkpoints and count the iterations.
const UNCHECKED_FRAME_ROUNDS: u64 = 16;

pub(crate) fn rules(chosen: &Parameters) -> Option<Rules> {
    Rules::new(chosen.signal_rounds.try_into().ok()?, chosen.frame_rounds)
}

/// The data rounds in an iteration, which are also the protocol's rounds in a chunk.
#[inline]
pub(crate) fn data_rounds(frame_rounds: u32) -> u64 {
    if frame_rounds > 0 { frame_rounds.into() } else { UNCHECKED_FRAME_ROUNDS }
}

/// The longest frame whose slots fit into a chunk.
pub(super) fn longest_frame(network: &Network) -> u64 {
    MOST_FRAME_ROUNDS.min(Chunks::MAX_BITS / network.directed_link_count() as u64)
}

pub(crate) fn lay_out<P>(
    scheduled: &Scheduled<P>,
    tree: SpanningTree,
    parameters: Parameters,
) -> Result<Blueprint, SetupError> {
    let (length, most) = (data_rounds(parameters.frame_rounds), longest_frame(tree.network()));
    if rules(&parameters).is_none() || length > most {
        let least = 2 * u64::from(parameters.signal_rounds);
        return Err(SetupError::OutOfRange { name: "frame-rounds", least, most });
    }
    let chunks = Chunks::of_limited_rounds(scheduled, Chunks::MAX_BITS, &|_| length)?;
    let (symbol, iterations) = (u64::from(parameters.control_code.times()), parameters.iterations);
    let check = if parameters.frame_rounds > 0 { symbol } else { 0 };
    let phases = [(Phase::Check, check), (Phase::Simulate, length * symbol)];
    let timetable = Timetable::new(&phases, iterations).ok_or(SetupError::TooLong(iterations))?;
    // Silence in a data round is both the flag and the order to go back.
    let signal =
        TargetPlace { part: Part::Chunk, carriers: Carriers::Every, forged: Some(Symbol::Silence) };
    let layout = Layout {
        timetable,
        parts: vec![(Part::Quick, 0..check), (Part::Chunk, timetable.phase(Phase::Simulate))],
        symbol_rounds: symbol,
        repair_span: 1,
        target_places: [
            TargetPlace { part: Part::Quick, carriers: Carriers::FromLowerEnds, forged: None },
            signal,
            signal,
        ],
        traffic: None,
        potential_unit: tree.network().link_count() as u64,
        keeps_potential: false,
        keeps_length_bound: false,
        closing: None,
        tree,
    };
    let coder = Coder::new(parameters.link_code, scheduled);
    Blueprint { parameters, layout, chunks, coder }.with_opening_and_closing()
}
