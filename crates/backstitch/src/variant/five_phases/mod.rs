//! The iteration of the paper's Algorithm 1, which `paper` and `lean` share: check, flag, hold,
//! simulate and rewind.

mod layout;
mod steps;

pub(super) use layout::{Sizes, lay_out};
pub(crate) use steps::Stage;
pub(super) use steps::{after, first_stage, heard_hold, is_confirmed, run};
