#![doc = include_str!("../README.md")]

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
