#![doc = include_str!("../README.md")]

mod coding;
mod command;
mod contents;
mod error;
mod record;
mod request;
mod scenario;
mod script_file;
mod shrink;
mod size;

pub use error::{Field, ScenarioError};
pub use record::Record;
pub use request::Request;
pub use scenario::Scenario;
pub use script_file::script_to_csv;
pub use shrink::{ShrinkError, Shrunk};
