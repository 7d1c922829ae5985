//! What it takes to write a protocol or an adversary, run it, draw the run and measure it.
//!
//! The rest is in the crates that come with it, as in `backstitch_sim::Attack`, so this crate is the
//! only dependency that a program needs. `examples/bellman_ford` is a whole one.

#[doc(no_inline)]
pub use {
    crate::{
        Axis, Combination, Experiment, Labels, Measure, Plan, Plot, RunPage, TrialResult,
        load_network,
    },
    backstitch::{
        self, Algorithm, Arrivals, Baseline, DirectedLink, Inbox, LinkCode, LinkCodes, Minimise,
        Network, Outbox, PartyId, Protocol, Schedule, Scheduled, Scheme, Slots, Slotted, Symbol,
        Tolerance, petgraph,
    },
    backstitch_graph_files::{self, Limits, NamedNetwork},
    backstitch_open_ended::{self, Endless, OpenEnded, OpenParty, OpenSetup},
    backstitch_scenario::{
        self, Advice, Record, Request, Scenario, Source, Task, read_link_noise, read_trace,
        script_to_csv,
    },
    backstitch_sim::{
        self, Adaptive, Adversary, Arena, Hit, Knowing, LinkNoise, Monitor, Noise, NoiseError, Op,
        Outcome, Pattern, Rates, Report, Scene, Script, Simulation, Timed, Trace, Watching,
    },
    backstitch_workloads::{self, Workload},
};
