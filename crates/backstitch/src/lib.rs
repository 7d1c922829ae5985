#![doc = include_str!("../README.md")]
#![cfg_attr(not(test), no_std)]

#[macro_use]
extern crate alloc;

mod against;
#[doc(hidden)]
pub mod attempts;
mod baseline;
mod blueprint;
mod error;
mod hashes;
mod key_exchange;
mod layout;
#[doc(hidden)]
pub mod link;
mod link_end;
mod parameters;
mod participant;
mod party;
mod scheme;
#[doc(hidden)]
pub mod settings;
mod setup;
mod steps;
mod stored;
mod tails;
mod timetable;
mod tolerance;
mod tuning;
mod variant;
mod view;

pub use against::Against;
pub use backstitch_hash::{Expander, Key};
pub use backstitch_link_codes::Repetition;
pub use backstitch_network::{
    DirectedLink, Generator, GeneratorError, Network, NetworkError, NodeMap, PartyId, Symbol,
    Symbols, petgraph,
};
pub use backstitch_protocol::{
    Algorithm, Arrivals, FieldReader, FieldWriter, Inbox, Incoming, Outbox, Outgoing, Piece,
    Protocol, Runner, Schedule, ScheduleError, Scheduled, Slots, Slotted,
};
pub use baseline::{Baseline, BaselineParty};
pub use error::{PartyError, SetupError};
pub use hashes::Hashes;
pub use key_exchange::Randomness;
pub use layout::{Conditions, Layout, Part, Target, TargetSlots};
#[doc(hidden)]
pub use link::Draft;
#[doc(inline)]
pub use link::{Ending, HashForm, LinkCode, LinkCodeError, LinkCodes};
pub use link_end::{LinkEvents, PORT_BYTES, Reported};
pub use parameters::{Parameters, Search, Variant};
pub use participant::{Gauge, NoOutput, Participant};
pub use party::Party;
pub use scheme::{Minimise, Scheme};
pub use setup::{Setup, keys_from_seed};
pub use timetable::{Moment, Phase, Timetable};
pub use tolerance::Tolerance;
pub use tuning::Forecast;
#[doc(hidden)]
pub use variant::link_model;
pub use view::LinkView;
