#![doc = include_str!("../README.md")]

mod flags;
mod orders;
mod pass;
mod tree;

pub use flags::Flags;
pub use orders::{Order, Orders};
pub use tree::SpanningTree;
