//! Estimating a command's memory, and refusing it past the limit.
//!
//! The estimate is made again as more becomes known: before the network is built, before the
//! schedule is, and after the tuner has chosen. Until then it assumes the choice that takes least.

mod model;

use std::num::NonZeroUsize;

use backstitch::{Generator, LinkCode, Phase, Variant};
use backstitch_input::Limit;
use backstitch_protocol::Chunks;
use backstitch_sim::Simulation;
use backstitch_workloads::{Dimensions, Workload};

use crate::contents::Contents;
use crate::settings::Schemes;
use crate::{Request, Scenario, ScenarioError};
use model::{Coded, Sizes};

/// What an error about memory gives as [its option](ScenarioError::option).
pub const OPTION: &str = "limit";

/// What a scenario is loaded for, which decides how much memory it needs.
#[derive(Clone, Copy, Debug, Default)]
pub struct Purpose {
    /// What is done with it.
    pub work: Work,
    /// Whether a monitor watches the run.
    pub monitor: bool,
    /// Whether the run is drawn as a page.
    pub page: bool,
    /// Whether the run is saved as a record.
    pub record: bool,
    /// The bytes that the process needs for other things.
    pub beside: u64,
}

/// What is done with a scenario.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Work {
    /// It is only tuned.
    Tune,
    /// The inputs are dealt, or one party runs.
    Party,
    /// All parties are simulated.
    #[default]
    Simulate,
    /// Each party runs in a process of its own, on this machine.
    Live,
}

impl From<Work> for Purpose {
    fn from(work: Work) -> Self {
        Self { work, ..Self::default() }
    }
}

/// An estimate of a scenario's memory, in bytes.
#[derive(Clone, Copy, Debug)]
pub struct Memory {
    /// What it holds for as long as it is loaded.
    pub loaded: u64,
    /// What each run takes on top of that.
    pub run: u64,
    /// The most that the process takes at any time.
    pub peak: u64,
}

impl Memory {
    /// How many runs fit in `limit` at once, and at least one.
    pub fn runs_within(&self, limit: u64) -> NonZeroUsize {
        let more = limit.saturating_sub(self.peak) / self.run.max(1);
        NonZeroUsize::MIN.saturating_add(more.try_into().unwrap_or(usize::MAX))
    }
}

impl Scenario {
    /// An estimate of its memory.
    #[doc(hidden)]
    pub fn memory(&self, purpose: Purpose) -> Memory {
        let (simulation, noisy_share) =
            (self.simulation(), self.noise.random_share(self.network()));
        let sizes =
            Sizes::before_tuning(self.request(), &self.contents, simulation.scheduled().protocol());
        Sizes { noisy_share: noisy_share.min(1.0), ..sizes }.tuned(simulation).memory(purpose)
    }

    /// Refuses a `purpose` that would pass the limit on memory.
    #[doc(hidden)]
    pub fn check_memory(&self, purpose: Purpose) -> Result<(), ScenarioError> {
        check(self.request(), self.memory(purpose).peak)
    }
}

/// Judges a generator by its name. What other limits refuse is left to them.
pub(crate) fn check_before_building(
    request: &Request,
    dimensions: impl FnOnce(u64, u64) -> Option<Dimensions>,
) -> Result<(), ScenarioError> {
    let Ok(generator) = request.topology.parse::<Generator>() else { return Ok(()) };
    let (parties, links, limits) =
        (generator.party_count(), generator.link_count(), &request.limits);
    if parties > limits.get(Limit::Parties) || links > limits.get(Limit::Links) {
        return Ok(());
    }
    let Some(protocol) = dimensions(parties, links).filter(|it| it.check(limits).is_ok()) else {
        return Ok(());
    };
    check(request, Sizes::new(request, parties, links, protocol).memory(request.purpose).peak)
}

/// Returns the bytes that one cut into chunks may take.
pub(crate) fn check_before_scheduling(
    request: &Request,
    contents: &Contents,
    workload: &Workload,
) -> Result<u64, ScenarioError> {
    let sizes = Sizes::before_tuning(request, contents, workload);
    check(request, sizes.memory(request.purpose).peak)?;
    let tuning = sizes.memory(Purpose { work: Work::Tune, ..request.purpose });
    Ok(request.limits.get(Limit::Memory).saturating_sub(tuning.peak) / cuts_at_once(request))
}

/// The refusal of a run for which one cut into chunks would take so many `bytes`, not just `allowed`.
pub(crate) fn refuse_cut(request: &Request, bytes: u64, allowed: u64) -> ScenarioError {
    let more = bytes.saturating_sub(allowed).max(1).saturating_mul(cuts_at_once(request));
    let peak = request.limits.get(Limit::Memory).saturating_add(more);
    let cause = check(request, peak).err().map(|error| error.to_string());
    ScenarioError::new(OPTION, format!("{}; larger chunks take less", cause.unwrap_or_default()))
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

fn check(request: &Request, bytes: u64) -> Result<(), ScenarioError> {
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
    })
}

impl Sizes {
    fn new(request: &Request, parties: u64, links: u64, protocol: Dimensions) -> Self {
        let (parties, ends, bits) = (parties as f64, 2.0 * links as f64, protocol.bits as f64);
        let is_paper = !Schemes::Tuned.include(&request.scheme);
        let coded = Schemes::Coded.include(&request.scheme).then(|| {
            let size =
                request.chunk_bits.map(|bits| bits as f64).or(is_paper.then_some(2.5 * ends));
            let chunks = (bits / size.unwrap_or(Chunks::MAX_BITS as f64).max(ends)).ceil();
            let iterations = if is_paper { 100.0 * chunks } else { chunks };
            let iterations = request.iterations.map_or(iterations, |given| given as f64);
            let padded = size.filter(|_| is_paper).map(|size| size * iterations);
            // The limits on iterations and bits have more to say about a run that is past them.
            let within = |limit, count: f64| count <= request.limits.get(limit) as f64;
            let is_allowed = within(Limit::Iterations, chunks.max(iterations))
                && within(Limit::SentBits, iterations * ends)
                && within(Limit::ProtocolBits, padded.unwrap_or(0.0));
            match is_allowed {
                true => Coded {
                    chunks,
                    iterations,
                    cut_bytes: 16.0 * (chunks + ends),
                    recorded_bits: padded.unwrap_or(bits),
                    ..Coded::default()
                },
                false => Coded::default(),
            }
        });
        Self {
            parties,
            ends,
            most_ports: ends / parties,
            protocol,
            coded,
            text_bytes: 0.0,
            script_bytes: 0.0,
            block_rounds: request.scheme.parse().map_or(1.0, |code| block_rounds(code, &protocol)),
            noisy_share: 0.0,
        }
    }

    fn before_tuning(request: &Request, contents: &Contents, workload: &Workload) -> Self {
        let Contents { network, names, circuit, noise, tolerated, .. } = contents;
        let (parties, links) = (network.party_count() as u64, network.link_count() as u64);
        let ports = network.parties().map(|party| network.neighbours(party).len());
        Self {
            most_ports: ports.max().unwrap_or(0) as f64,
            text_bytes: names.iter().chain(circuit).map(String::len).sum::<usize>() as f64,
            script_bytes: noise.iter().chain(tolerated).map(String::len).sum::<usize>() as f64,
            ..Self::new(request, parties, links, workload.dimensions())
        }
    }

    fn tuned(mut self, simulation: &Simulation<Workload>) -> Self {
        let scheduled = simulation.scheduled();
        let Some(setup) = simulation.setup() else { return self };
        let (parameters, iterations) = (setup.parameters(), setup.timetable().iterations() as f64);
        self.block_rounds = block_rounds(parameters.link_code, &self.protocol);
        let check_bits = (5 * parameters.hash_bits).max(parameters.quick_bits).min(64);
        let words = setup.network().directed_links().map(|it| setup.layout().closing_word(it));
        self.coded = Some(Coded {
            chunks: setup.chunks().count() as f64,
            iterations,
            cut_bytes: setup.chunks().bytes() as f64,
            recorded_bits: match parameters.variant {
                Variant::Paper => iterations * parameters.chunk_bits as f64,
                _ => scheduled.bits() as f64,
            },
            check_rounds: f64::from(check_bits * parameters.control_code.times()),
            opening_rounds: setup.timetable().phase(Phase::Opening).end,
            closing_words: words.filter(|word| !word.is_empty()).count() as f64,
        });
        self
    }
}

/// The most rounds that a party sends in one go under `code`.
fn block_rounds(code: LinkCode, protocol: &Dimensions) -> f64 {
    let longest = protocol.longest_message as f64;
    match code {
        LinkCode::Repeat(times) => {
            let times = f64::from(times.get());
            (times * longest.min(64.0)).min(times.max(1024.0))
        }
        LinkCode::Bch { errors, data_bits, .. } => {
            let data = longest.min(f64::from(data_bits));
            data + f64::from(errors) * (2.0 * data).log2().ceil().max(2.0)
        }
        _ => longest.min(64.0),
    }
}
