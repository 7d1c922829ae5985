#![doc = include_str!("../README.md")]
#![cfg_attr(not(test), no_std)]

#[macro_use]
extern crate alloc;

mod antipodes;
mod conversion;
mod diameter;
mod distances;
mod generator;
mod ids;
mod network;
mod symbol;
mod visit;

pub use conversion::NodeMap;
pub use generator::{Generator, GeneratorError};
pub use ids::{DirectedLink, PartyId};
pub use network::{Network, NetworkError};
pub use petgraph;
pub use symbol::{Symbol, Symbols};

/// A uniform number below `bound`, from a uniform `word`.
#[doc(hidden)]
pub const fn below(word: u64, bound: u64) -> u64 {
    ((word as u128 * bound as u128) >> 64) as u64
}
