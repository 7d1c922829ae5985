#![doc = include_str!("../README.md")]

mod bits;
mod circuit;
mod dealing;
mod dimensions;
mod error;
mod flood;
mod gmw;
mod input;
mod mix;
mod spec;
mod state;
mod sweep;
mod value;
mod workload;

pub use circuit::{BitOrder, Circuit};
pub use dimensions::Dimensions;
pub use error::WorkloadError;
pub use input::Input;
pub use spec::WorkloadSpec;
pub use state::State;
pub use value::{Output, Value};
pub use workload::Workload;
