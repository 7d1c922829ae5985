//! The link layer: what any scheme needs at one party's ends of its links.
//!
//! It has the [`Wire`] with its codes, the [`Transcript`] with its hashes, and the [`Closing`] rounds.
//! It knows no timetable and no iterations. The caller names each round and labels each seed.
//!
//! Whatever takes several rounds is a function that returns [`Poll`](core::task::Poll). `Pending`
//! means that it has set the wire's clock, and must be called again in that round.
//!
//! This module is public for the workspace's other crates only.

mod backlog;
mod bit_log;
mod blocks;
mod closing;
mod code;
mod codec;
mod coder;
mod hashing;
mod pace;
mod receive_buffer;
mod record_buffer;
mod silences;
mod table;
mod transcript;
mod windows;
mod wire;

pub use backlog::Sink;
pub use blocks::{BlockRun, Recorder};
pub use closing::Closing;
pub use code::{LinkCode, LinkCodeError};
pub use coder::Coder;
pub use hashing::Draft;
pub(crate) use pace::Pace;
pub use record_buffer::RecordBuffer;
pub use table::LinkCodes;
pub(crate) use table::check_count;
pub use transcript::{HashForm, Transcript};
pub use windows::{ClosingShape, Ending, Windows};
pub use wire::Wire;
