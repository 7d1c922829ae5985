//! Keys that cross the noisy links, in the rounds before iteration 0.
//!
//! Each end of a link sends a key of its own under the [code](code::KeyCode), and the link's key is
//! [`joined`] from both. Nothing later can mend a link whose ends hold different keys, so the code is
//! sized to bear all the errors that the whole run is meant to.

mod code;
mod reception;
mod steps;

pub(crate) use code::KeyCode;
pub(crate) use steps::{KeyExchange, joined};

/// Where the link keys come from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Randomness {
    /// The two ends of each link are given the same key beforehand.
    #[default]
    Shared,
    /// Each party has only randomness of its own. The keys cross the links before iteration 0, in
    /// the clear.
    Exchanged,
}
