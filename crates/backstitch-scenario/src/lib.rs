#![doc = include_str!("../README.md")]

mod coding;
mod contents;
mod error;
mod request;
mod scenario;
mod script_file;

pub use error::{Field, ScenarioError};
pub use request::Request;
pub use scenario::Scenario;
pub use script_file::script_to_csv;
