#![doc = include_str!("../README.md")]

mod bit_log;
mod draft;
mod ears;
mod link;
mod party;
mod scheme;
#[doc(hidden)]
pub mod settings;
mod setup;
mod timetable;
mod tolerance;
mod transcript;
mod tuner;
mod view;

pub use backstitch_hash::{Expander, Key};
pub use backstitch_network::{
    DirectedLink, Generator, GeneratorError, Network, NetworkError, PartyId, Symbol, Symbols,
};
pub use backstitch_protocol::{
    Inbox, Incoming, Outbox, Outgoing, Protocol, Schedule, ScheduleError, Scheduled,
};
pub use party::{Party, PartyError};
pub use scheme::{HashForm, Parameters, Scheme, Variant};
pub use setup::{Setup, SetupError};
pub use timetable::{Moment, Phase, Timetable};
pub use tolerance::Tolerance;
pub use view::{LinkEvents, LinkView};
