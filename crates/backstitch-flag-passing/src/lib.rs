#![doc = include_str!("../README.md")]
#![cfg_attr(not(test), no_std)]

#[macro_use]
extern crate alloc;

mod flags;
mod orders;
mod pass;
mod tree;

pub use flags::Flags;
pub use orders::{Order, Orders};
pub use tree::SpanningTree;
