#![doc = include_str!("../README.md")]
#![no_std]
#![forbid(unsafe_code)]

extern crate alloc;

mod party;
mod rules;
mod tape;

pub use party::{Ripple, Rules};
pub use tape::Tape;
