//! Estimating a command's memory, and refusing it past the limit.
//!
//! The estimate is made again as more becomes known: before the network is built, before the
//! schedule is, and after the tuner has chosen. Until then it assumes the choice that takes least.

mod model;
mod purpose;
mod sizes;

use backstitch::Generator;
use backstitch_input::Limit;
use backstitch_workloads::{Dimensions, WorkloadSpec};

use crate::{Request, ScenarioError};
pub(crate) use model::Sizes;
pub use purpose::{Memory, Purpose, Work};

/// What an error about memory gives as [its option](ScenarioError::option).
pub const OPTION: &str = "limit";

/// The memory at which the page of a run stops keeping iterations in full.
#[doc(hidden)]
pub const PAGE_RECORDING_BYTES: usize = 32 << 20;

/// Judges a generator by its name. What other limits refuse is left to them.
pub(crate) fn check_before_building(
    request: &Request,
    ready: Option<&WorkloadSpec>,
) -> Result<(), ScenarioError> {
    let Ok(generator) = request.topology.parse::<Generator>() else { return Ok(()) };
    let (parties, links) = (generator.party_count(), generator.link_count());
    let limits = &request.limits;
    if parties > limits.get(Limit::Parties) || links > limits.get(Limit::Links) {
        return Ok(());
    }
    let protocol = match ready {
        Some(&WorkloadSpec::Mix { rounds }) => Dimensions::mix(rounds, parties, links),
        Some(&WorkloadSpec::Sum { bits }) => Dimensions::sum(bits, parties),
        Some(&WorkloadSpec::Bounce { laps }) => Dimensions::bounce(laps, parties),
        Some(WorkloadSpec::Bfs { .. } | WorkloadSpec::Leader { .. }) => {
            Dimensions::mix(1, parties, links)
        }
        // Any circuit takes more than this, and is judged once it has been parsed.
        Some(_) => Dimensions::sum(1, parties),
        None => Dimensions::default(),
    };
    if protocol.check(limits).is_err() {
        return Ok(());
    }
    check(request, Sizes::new(request, parties, links, protocol).memory(request.purpose).peak)
}

/// Returns the bytes that one cut into chunks may take.
pub(crate) fn check_before_tuning(request: &Request, sizes: &Sizes) -> Result<u64, ScenarioError> {
    check(request, sizes.memory(request.purpose).peak)?;
    let tuning = sizes.memory(Purpose { work: Work::Tune, ..request.purpose });
    Ok(request.limits.get(Limit::Memory).saturating_sub(tuning.peak) / cuts_at_once(request))
}

/// The refusal of a run for which one cut into chunks would take so many `bytes`, not just `allowed`.
pub(crate) fn refuse_cut(request: &Request, bytes: u64, allowed: u64) -> ScenarioError {
    let more = bytes.saturating_sub(allowed).max(1).saturating_mul(cuts_at_once(request));
    let peak = request.limits.get(Limit::Memory).saturating_add(more);
    let refusal = check(request, peak).err().unwrap_or_else(|| ScenarioError::new(OPTION, ""));
    refusal.with_remedy("larger chunks take less")
}

/// A tuner keeps its best cut while it tries another, and `auto` has two tuners.
fn cuts_at_once(request: &Request) -> u64 {
    match request.scheme.trim().to_ascii_lowercase().as_str() {
        // Advice tunes every scheme on one schedule.
        _ if request.purpose.work == Work::Tune => 3,
        "auto" => 3,
        "swift" => 2,
        _ => 1 + u64::from(request.get("minimise").is_some_and(|aim| aim == "rounds")),
    }
}

pub(crate) fn check(request: &Request, bytes: u64) -> Result<(), ScenarioError> {
    if bytes <= request.limits.get(Limit::Memory) {
        return Ok(());
    }
    // Two digits are all that it is good for, and mostly leave room for what the tuner adds.
    let unit = 10u64.pow(bytes.ilog10().saturating_sub(1));
    let bytes = bytes.div_ceil(unit).saturating_mul(unit);
    request.limits.check(Limit::Memory, bytes).map_err(|error| {
        let amount = match bytes as f64 {
            bytes @ ..1e9 => format!("{:.0} MB", bytes / 1e6),
            bytes => format!("{:.1} GB", bytes / 1e9),
        };
        ScenarioError::new(OPTION, format!("this is estimated to need about {amount}, and {error}"))
            .ending_in(&error.remedy())
    })
}
