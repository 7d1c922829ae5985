#![doc = include_str!("../README.md")]

mod amount;
mod conclusion;
mod error;
mod experiment;
mod folder;
mod groups;
mod labels;
mod ledger;
mod manifest;
mod merge;
mod network;
mod plan;
mod plot;
pub mod prelude;
mod report;
mod results;
mod row;
mod run_page;
mod session;
mod shard;
mod statistics;
mod trial;
mod watch;
mod wording;

pub use backstitch_sim::Outcome;
pub use error::Error;
pub use experiment::{Combination, Experiment};
pub use labels::Labels;
pub use merge::merge;
pub use network::load_network;
#[doc(hidden)]
pub use plan::Loaded;
pub use plan::Plan;
pub use plot::{Axis, Measure, Plot};
pub use results::Results;
pub use row::Row;
pub use run_page::RunPage;
pub use session::{Progress, Session};
pub use shard::Shard;
pub use trial::{SavedTrial, TrialResult};
pub use watch::Watch;
