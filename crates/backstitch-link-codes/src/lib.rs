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
mod random_linear;
mod reed_solomon;
mod remainder;
mod repetition;

pub use bch::Bch;
pub use error::{CodeError, Undecodable};
pub use random_linear::RandomLinear;
#[doc(hidden)]
pub use reed_solomon::ReedSolomon;
pub use repetition::Repetition;
