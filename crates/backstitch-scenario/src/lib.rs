#![doc = include_str!("../README.md")]

mod advice;
mod by_link;
mod by_name;
mod coding;
#[doc(hidden)]
pub mod command;
mod contents;
mod error;
mod files;
mod interference;
#[doc(hidden)]
pub mod memory;
mod open_ended;
mod ready;
mod record;
mod refusal;
mod request;
mod scenario;
#[doc(hidden)]
pub mod settings;
mod shrink;
mod size;
mod source;
mod tables;
mod trial_key;

pub use advice::{Advice, Choice};
pub use error::{Field, ScenarioError};
pub use ready::Ready;
pub use record::Record;
pub use request::Request;
pub use scenario::Scenario;
pub use shrink::{ShrinkError, Shrunk};
pub use source::{Source, Task};
pub use tables::{read_link_noise, read_trace, script_to_csv};
