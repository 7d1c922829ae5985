//! The iteration of the paper's Algorithm 1, which `paper` and `lean` share: check, flag, hold,
//! simulate and rewind.

mod algorithm_1;
mod confirmation;
mod layout;
pub mod link_model;

pub(crate) use algorithm_1::FivePhases;
pub(crate) use confirmation::confirming_passes;
pub(crate) use layout::{UNITS_PER_CHUNK, flags_hold_and_rewind, lay_out, search_bits};
