//! `lean`: the five phases with a probe, chunks sized for the noise, and empty padding.

mod bound;
mod candidates;
mod codes;
mod collisions;
mod design;
mod model;
mod prices;
mod tuner;

pub(super) use tuner::{choose_over, serves, tune};
