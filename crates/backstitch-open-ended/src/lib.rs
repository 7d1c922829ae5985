#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

mod attempt;
mod business;
mod design;
mod estimate;
mod laps;
mod level;
mod line;
mod meeting;
mod party;
mod progress;
mod relay;
mod rendezvous;
mod segment;
mod setup;

pub use laps::Endless;
pub use level::rate_of_level;
pub use party::OpenParty;
pub use progress::Progress;
pub use setup::{OpenEnded, OpenError, OpenSetup};
