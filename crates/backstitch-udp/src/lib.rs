#![doc = include_str!("../README.md")]

mod agreement;
mod endpoint;
mod greeting;
mod inflow;
mod link;
mod loss;
mod report;
mod socket;
mod wire;

pub use report::{Cause, Fault, Report, Traffic, UdpError};
pub use socket::UdpParty;
