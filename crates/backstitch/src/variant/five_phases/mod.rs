//! The iteration of the paper's Algorithm 1, which `paper` and `lean` share: check, flag, hold,
//! simulate and rewind.

mod confirmation;
mod layout;
mod steps;

pub(super) use confirmation::confirming_passes;
pub(super) use layout::{Sizes, flags_hold_and_rewind, lay_out, search_bits};
pub(crate) use steps::{Stage, State};
pub(super) use steps::{after, first_stage, heard_hold, run};
