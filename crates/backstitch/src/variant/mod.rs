//! The variants. Each is a module with its layout, its iteration and its tuner.

pub(crate) mod auto;
pub(crate) mod by_link;
mod five_phases;
mod lean;
mod paper;
pub(crate) mod ripple;
pub(crate) mod swift;

use backstitch_flag_passing::SpanningTree;
use backstitch_protocol::{Chunks, Scheduled};

pub(crate) use five_phases::FivePhases;
pub use five_phases::link_model;
pub(crate) use ripple::Frames;
pub(crate) use swift::Swift;

use crate::blueprint::Blueprint;
use crate::link::Coder;
use crate::tuning::{Tuned, closing, key_exchange, short_hashes};
use crate::{Against, LinkCodes, Parameters, Randomness, Scheme, SetupError, Tolerance, Variant};

/// Chooses what `scheme` leaves open, and lays out the run.
pub(crate) fn tune<P>(scheduled: &Scheduled<P>, scheme: &Scheme) -> Result<Tuned, SetupError> {
    tune_with(scheduled, scheme, |it| tune_iterations(scheduled, it))
}

/// Adds the opening and the closing to what `iterations` makes of the scheme.
fn tune_with<P>(
    scheduled: &Scheduled<P>,
    scheme: &Scheme,
    iterations: impl Fn(&Scheme) -> Result<Tuned, SetupError>,
) -> Result<Tuned, SetupError> {
    has_links(scheduled)?;
    scheme.validate()?;
    let tolerance = match scheme.adversary() {
        against @ Against::Oblivious => Tolerance { against, ..scheme.tolerance },
        adaptive => scheme.tolerance.placed_by(adaptive),
    };
    let scheme = &short_hashes::allow_for(&Scheme { tolerance, ..*scheme })?;
    let tuned = match scheme.randomness {
        Randomness::Shared => iterations(scheme),
        Randomness::Exchanged => key_exchange::tune(scheduled, scheme, iterations),
    };
    closing::add(tuned?, scheme)
}

fn tune_iterations<P>(scheduled: &Scheduled<P>, scheme: &Scheme) -> Result<Tuned, SetupError> {
    match (scheme.variant, scheme.adversary(), scheme.iterations) {
        (Some(Variant::Paper), ..) => paper::tune(scheduled, scheme),
        (Some(Variant::Lean), ..) => lean::tune(scheduled, scheme),
        (Some(Variant::Swift), Against::Oblivious, _) | (Some(Variant::Swift), _, Some(_)) => {
            swift::tune(scheduled, scheme)
        }
        (Some(Variant::Swift), adaptive, None) => Err(SetupError::NoDefence(adaptive)),
        (Some(Variant::Ripple), ..) => ripple::tune(scheduled, scheme),
        (None, ..) => auto::tune(scheduled, scheme),
    }
}

/// Lays out the run that has these parameters, as the tuner that chose them did.
pub(crate) fn lay_out<P>(
    scheduled: &Scheduled<P>,
    chosen: Parameters,
    by_link: Option<&LinkCodes>,
) -> Result<Blueprint, SetupError> {
    has_links(scheduled)?;
    if chosen.variant == Variant::Ripple {
        return ripple::lay_out(scheduled, SpanningTree::central(scheduled.network()), chosen);
    }
    let (network, coder) =
        (scheduled.network(), Coder::either(by_link, chosen.link_code, scheduled));
    let chunks = match (chosen.variant, chosen.chunk_rounds) {
        (Variant::Paper, _) => Chunks::exact(scheduled, chosen.chunk_bits),
        (_, 0) => coder.cut_by_bits(scheduled, chosen.chunk_bits),
        (_, rounds) => coder.cut_by_rounds(scheduled, chosen.chunk_bits, rounds),
    }?;
    match chosen.variant {
        Variant::Swift => swift::lay_out(SpanningTree::central(network), chosen, chunks, coder),
        _ => five_phases::lay_out(network, chosen, chunks, coder),
    }
}

pub(crate) fn has_links<P>(scheduled: &Scheduled<P>) -> Result<(), SetupError> {
    if scheduled.network().link_count() > 0 { Ok(()) } else { Err(SetupError::NoLinks) }
}
