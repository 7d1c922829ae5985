#![doc = include_str!("../README.md")]
#![no_std]

mod fingerprint;
mod inner_product;
mod seeds;

pub use fingerprint::{Fingerprint, Fingerprinter};
pub use inner_product::{MAX_HASH_BITS, hash, inner_product};
pub use seeds::{Expander, Key, Seeds};
