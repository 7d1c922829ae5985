#![doc = include_str!("../README.md")]
#![no_std]

mod end;
mod exchange;

pub use end::End;
pub use exchange::{Exchange, FIELDS, Point, Subject};
