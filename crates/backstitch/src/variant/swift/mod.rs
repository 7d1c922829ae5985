//! `swift`: an iteration is a check of a bit or two, orders that are usually silent, and a body.
//!
//! The common case is one error in the newest chunk, which everyone then runs again at once. The
//! paper's meeting points and rewind run in the body instead of a chunk, and only when ordered. The
//! closing rounds confirm the outputs. `docs/swift.md` has the rules.

mod layout;
mod model;
mod steps;
mod tuner;

pub(crate) use steps::{Stage, State};
pub(super) use steps::{after, decide_quietly, expected, run};
pub(super) use tuner::{choose, refuse, set_up, validate};
