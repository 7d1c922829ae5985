#![doc = include_str!("../README.md")]

mod flags;
mod tree;

pub use flags::Flags;
pub use tree::SpanningTree;
