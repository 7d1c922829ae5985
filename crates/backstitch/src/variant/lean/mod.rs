//! `lean`: the five phases with a probe, chunks sized for the noise, and empty padding.

mod bound;
mod candidates;
mod codes;
mod collisions;
mod model;
mod prices;
mod tuner;

use backstitch_protocol::Scheduled;

use super::five_phases::{self, Sizes};
use crate::public::Public;
use crate::{Scheme, SetupError};
pub(super) use tuner::serves;

pub(super) fn set_up<P>(scheduled: &Scheduled<P>, scheme: &Scheme) -> Result<Public, SetupError> {
    let network = scheduled.network();
    let tuner::Tuned { parameters, chunks, coder, expected_bits, proved_errors } =
        tuner::tune(scheduled, scheme)?;
    let sizes = Sizes {
        simulate_rounds: coder.longest(&chunks, parameters.control_code),
        // A wave may start in the first round and must still cross the last link.
        rewind_hops: network.diameter_at_most() as u64 + 1,
        potential_unit: network.link_count() as u64,
    };
    let layout = five_phases::lay_out(network, &parameters, &sizes)?;
    Ok(Public { parameters, layout, chunks, coder, expected_bits, proved_errors })
}
