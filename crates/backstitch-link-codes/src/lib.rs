#![doc = include_str!("../README.md")]
#![no_std]
#![forbid(unsafe_code)]

extern crate alloc;

mod bch;
mod cyclic;
mod erasures;
mod error;
mod field;
mod generator;
mod locator;
mod packed;
mod remainder;
mod repetition;

pub use bch::Bch;
pub use error::{CodeError, Undecodable};
pub use repetition::Repetition;
