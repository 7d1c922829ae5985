#![doc = include_str!("../README.md")]

mod against;
mod baseline;
mod bit_log;
mod closing;
mod error;
mod hashes;
mod key_exchange;
mod layout;
mod link_code;
mod link_end;
mod parameters;
mod participant;
mod party;
mod public;
mod record_buffer;
mod scheme;
#[doc(hidden)]
pub mod settings;
mod setup;
mod silences;
mod timetable;
mod tolerance;
mod transcript;
mod tuning;
mod variant;
mod view;
mod wire;

pub use against::Against;
pub use backstitch_hash::{Expander, Key};
pub use backstitch_link_codes::Repetition;
pub use backstitch_network::{
    DirectedLink, Generator, GeneratorError, Network, NetworkError, NodeMap, PartyId, Symbol,
    Symbols, petgraph,
};
pub use backstitch_protocol::{
    FieldReader, FieldWriter, Inbox, Incoming, Outbox, Outgoing, Piece, Protocol, Runner, Schedule,
    ScheduleError, Scheduled,
};
pub use baseline::{Baseline, BaselineParty};
pub use closing::Ending;
pub use error::{PartyError, SetupError};
pub use hashes::{Draft, Hashes};
pub use key_exchange::Randomness;
pub use layout::{Conditions, Layout, Part, Target, TargetSlots};
pub use link_code::{LinkCode, LinkCodeError};
pub use link_end::PORT_BYTES;
pub use parameters::{HashForm, Parameters, Search, Variant};
pub use participant::Participant;
pub use party::Party;
pub use scheme::Scheme;
pub use setup::{Setup, keys_from_seed};
pub use timetable::{Moment, Phase, Timetable};
pub use tolerance::Tolerance;
pub use tuning::{Forecast, Minimise};
pub use view::{LinkEvents, LinkView, Reported};
