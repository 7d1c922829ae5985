#![doc = include_str!("../README.md")]

mod adaptive;
mod adversary;
mod agreement;
mod arena;
mod attack;
mod engine;
mod facts;
mod monitor;
mod noise;
mod observer;
mod report;
mod run;
mod shrink;
mod simulation;
mod spies;
mod trial;

pub use adaptive::{Adaptive, Knowing, Scene, Transmission, Watching};
pub use adversary::{Adversary, Hit, NoiseError, Op, Pattern};
pub use agreement::Agreement;
pub use arena::Arena;
pub use attack::{Attack, Found};
pub use monitor::{Invariant, Monitor, Reading, Violation};
pub use noise::{
    LinkNoise, Mixture, Noise, Probability, Rates, Script, ScriptRow, Timed, Trace, TraceRow,
};
pub use observer::Observer;
pub use report::{Commits, Outcome, Report, ratio};
pub use shrink::{ShrinkError, Shrunk};
pub use simulation::Simulation;
pub use trial::Trial;

/// Changes whenever a release gives other results for the same seed, so that stored results of
/// different releases are never mixed.
pub const VERSION: u32 = 1;
