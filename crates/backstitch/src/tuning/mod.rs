//! What the tuners share: the aim, the shape of a schedule, and what noise is left under a code.
//!
//! All of it is calculation. Nothing here simulates.

mod aim;
mod channel;
mod codes;
mod profile;
mod rivals;
pub(crate) mod short_hashes;
mod tails;

pub(crate) use aim::refusal;
pub use aim::{Forecast, Minimise};
pub(crate) use channel::{DataNoise, SymbolNoise};
pub(crate) use codes::{control_code, control_codes, data_codes, errors_to_spoil};
pub(crate) use profile::Profile;
pub(crate) use tails::binomial_tail;
