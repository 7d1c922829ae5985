#![doc = include_str!("../README.md")]

mod diameter;
mod distances;
mod generator;
mod ids;
mod network;
mod symbol;

pub use generator::{Generator, GeneratorError};
pub use ids::{DirectedLink, PartyId};
pub use network::{Network, NetworkError};
pub use symbol::{Symbol, Symbols};
