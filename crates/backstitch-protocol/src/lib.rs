#![doc = include_str!("../README.md")]
#![cfg_attr(not(test), no_std)]

#[macro_use]
extern crate alloc;

mod agenda;
mod algorithm;
mod chunks;
mod fields;
mod lockstep;
mod message;
mod noiseless;
mod protocol;
mod rewindable;
mod runner;
mod schedule;
mod scheduled;

pub use algorithm::{Algorithm, Arrivals, Slots, Slotted};
pub use chunks::{Chunk, ChunkError, Chunks};
pub use fields::{FieldReader, FieldWriter};
#[doc(hidden)]
pub use lockstep::Lockstep;
pub use message::{Inbox, Incoming, Outbox, Outgoing};
#[doc(hidden)]
pub use noiseless::Noiseless;
pub use protocol::Protocol;
#[doc(hidden)]
pub use rewindable::{History, Rewindable};
pub use runner::{Piece, Runner};
pub use schedule::{Schedule, ScheduleError};
pub use scheduled::Scheduled;
