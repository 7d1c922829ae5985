//! What the tuners share: the aim, the shape of a schedule, and what noise is left under a code.
//!
//! All of it is calculation, and no party needs any of it.

mod aim;
mod by_link;
mod channel;
pub(crate) mod closing;
mod codes;
pub(crate) mod key_exchange;
mod profile;
mod rivals;
pub(crate) mod short_hashes;

pub use aim::Forecast;
pub(crate) use aim::{Tuned, for_most_served, refusal};
pub(crate) use by_link::{Fitted, Sizer, check_rates};
pub(crate) use channel::{DataNoise, SymbolNoise};
pub(crate) use codes::{base_parameters, control_code, control_codes, data_codes, errors_to_spoil};
pub(crate) use profile::Profile;
