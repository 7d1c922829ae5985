//! `swift`: an iteration is a check of a bit or two, orders that are usually silent, and a body.
//!
//! The common case is one error in the newest chunk, which everyone then runs again at once. The
//! paper's meeting points and rewind run in the body instead of a chunk, and only when ordered. The
//! closing rounds confirm the outputs. `docs/notes/swift.md` has the rules.

mod checks;
mod iteration;
mod layout;
mod model;
mod tuner;

pub(crate) use checks::check_bits;
pub(crate) use iteration::Swift;
pub(crate) use layout::lay_out;
pub(crate) use tuner::{choose, choose_over, refuse, tune};
