//! `ripple`: no tree and no stops. A party that sees a fault jumps back, and its neighbours follow.
//!
//! The rules are in `backstitch-ripple`. Here they get a protocol, a wire, a timetable and a tuner.
//! An iteration is one frame with its check round, and a chunk is as many rounds of the protocol.

mod frames;
mod layout;
mod model;
mod tuner;
mod waves;

pub(crate) use frames::{Frames, Replay};
pub(crate) use layout::{MOST_FRAME_ROUNDS, MOST_SIGNAL_ROUNDS, data_rounds, lay_out, rules};
pub(crate) use tuner::{choose, is_open_to, tune};
