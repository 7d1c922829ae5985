#![doc = include_str!("../README.md")]
#![no_std]

#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
mod carryless;
mod fingerprint;
mod inner_product;
mod portable;
mod seeds;
mod small_bias;
// A target without SSE2, such as a kernel's, must not touch the vector registers.
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
mod vector;

pub use fingerprint::{Fingerprint, Fingerprinter};
pub use inner_product::{MAX_HASH_BITS, hash, inner_product};
pub use portable::inner_product_portable;
pub use seeds::{Expander, Key, Seeds};
