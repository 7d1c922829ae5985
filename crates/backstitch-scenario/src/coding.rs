//! From a request's scheme options to a simulation.

use std::num::NonZeroU16;

use backstitch::{
    Expander, HashForm, Network, Scheduled, Scheme, Setup, SetupError, Tolerance, Variant,
};
use backstitch_input::{Limit, excerpt};
use backstitch_sim::{Noise, Probability, Simulation};
use backstitch_workloads::Workload;

use crate::error::Blame;
use crate::{Field, Request, ScenarioError, size};

/// What `lean` is tuned for when the noise does not say.
const DEFAULT_TOLERANCE: Probability = Probability::OverLinks(0.001);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Coding {
    Lean,
    Paper,
    Repeat(NonZeroU16),
}

/// Finds the mistakes that show without the network, which may take seconds to build.
pub(crate) fn check_options(request: &Request) -> Result<(), ScenarioError> {
    parse_coding(&request.scheme)?;
    let _ = with_overrides(Scheme::paper(), request)?;
    if request.script_path().is_none() {
        request.noise.parse::<Noise>().blame(Field::Noise)?;
    }
    request
        .limits
        .check(Limit::Iterations, request.iterations.unwrap_or(0))
        .blame(Field::Iterations)
}

/// `noise` is `None` for a script.
pub(crate) fn simulation(
    request: &Request,
    scheduled: Scheduled<Workload>,
    noise: Option<Noise>,
    notes: &mut Vec<String>,
) -> Result<Simulation<Workload>, ScenarioError> {
    let coding = parse_coding(&request.scheme)?;
    let tolerance = tolerance(request, scheduled.network(), noise)?;
    let base = if coding == Coding::Lean { Scheme::lean(tolerance) } else { Scheme::paper() };
    let scheme = with_overrides(base, request)?;
    if coding != Coding::Lean && request.tolerate.is_some() {
        notes.push(format!("only lean is tuned: `tolerate` does nothing for {}", request.scheme));
    }
    let simulation = if let Coding::Repeat(times) = coding {
        if scheme != base {
            notes.push(format!("{} has no phases, hashes or chunks to set", request.scheme));
        }
        size::check_repeats(request, &scheduled, times)?;
        Simulation::repeat(scheduled, times)
    } else {
        let variant = if coding == Coding::Paper { Variant::Paper } else { Variant::Lean };
        size::check_before_cutting(request, &scheduled, variant, noise)?;
        let setup = Setup::new(scheduled, &scheme).map_err(|error| blamed(request, &error))?;
        size::check_setup(request, &setup)?;
        setup.into()
    };
    size::check_noise(request, &simulation.arena(), noise)?;
    Ok(simulation)
}

fn parse_coding(text: &str) -> Result<Coding, ScenarioError> {
    let lower = text.to_ascii_lowercase();
    let cause = match lower.split(':').map(str::trim).collect::<Vec<_>>()[..] {
        ["lean"] => return Ok(Coding::Lean),
        ["paper"] => return Ok(Coding::Paper),
        ["uncoded"] => return Ok(Coding::Repeat(NonZeroU16::MIN)),
        ["repeat", times] => match times.parse() {
            Ok(times) => return Ok(Coding::Repeat(times)),
            Err(_) => "must repeat each bit from 1 to 65535 times",
        },
        _ => "is not a scheme: use lean, paper, uncoded or repeat:R",
    };
    Err(Field::Scheme.error(format!("`{}` {cause}", excerpt(text))))
}

fn tolerance(
    request: &Request,
    network: &Network,
    noise: Option<Noise>,
) -> Result<Tolerance, ScenarioError> {
    let own = noise.map(|noise| noise.tolerance(network)).transpose().blame(Field::Noise)?;
    let rate = |rate: Probability| rate.on(network).map(Tolerance::rate).blame(Field::Tolerate);
    let tolerance = match (&request.tolerate, own) {
        (None, Some(Some(own))) => own,
        (None, _) => rate(DEFAULT_TOLERANCE)?,
        (Some(text), _) if let Some(("loss", rate)) = text.to_ascii_lowercase().split_once(':') => {
            let rate = rate.parse().and_then(|rate: Probability| rate.on(network));
            Tolerance::packets(rate.blame(Field::Tolerate)?)
        }
        (Some(text), _) if text.contains(':') || text.trim().eq_ignore_ascii_case("none") => {
            let noise: Noise = text.parse().blame(Field::Tolerate)?;
            noise.tolerance(network).blame(Field::Tolerate)?.unwrap_or(Tolerance::rate(0.0))
        }
        (Some(text), _) => rate(text.parse().blame(Field::Tolerate)?)?,
    };
    let placed = own.is_none_or(|own| own.is_some_and(|own| own.is_adversarial()));
    Ok(if request.adversarial || placed { tolerance.adversarial() } else { tolerance })
}

fn with_overrides(mut scheme: Scheme, request: &Request) -> Result<Scheme, ScenarioError> {
    scheme = request.hash_bits.map_or(scheme, |bits| scheme.with_hash_bits(bits));
    scheme = request.probe_bits.map_or(scheme, |bits| scheme.with_probe_bits(bits));
    scheme = request.chunk_bits.map_or(scheme, |bits| scheme.with_chunk_bits(bits));
    scheme = request.iterations.map_or(scheme, |count| scheme.with_iterations(count));
    for phase in &request.without {
        let choices = [("flags", scheme.without_flags()), ("rewind", scheme.without_rewind())];
        scheme = choose(Field::Without, "a phase that can be left out", phase, choices)?;
    }
    if let Some(form) = &request.hash_form {
        let choices = [("two-level", HashForm::TwoLevel), ("literal", HashForm::Literal)];
        scheme = scheme.with_hash_form(choose(Field::HashForm, "a hash form", form, choices)?);
    }
    if let Some(name) = &request.generator {
        let choices = [("xoshiro", Expander::Xoshiro), ("chacha", Expander::ChaCha)];
        scheme = scheme.with_expander(choose(Field::Generator, "a generator", name, choices)?);
    }
    Ok(scheme)
}

fn choose<T>(
    field: Field,
    what: &str,
    text: &str,
    choices: [(&str, T); 2],
) -> Result<T, ScenarioError> {
    let [first, second] = [choices[0].0, choices[1].0];
    let chosen = choices.into_iter().find(|(name, _)| text.trim().eq_ignore_ascii_case(name));
    let refusal = || format!("`{}` is not {what}: use {first} or {second}", excerpt(text));
    chosen.map(|(_, value)| value).ok_or_else(|| field.error(refusal()))
}

fn blamed(request: &Request, error: &SetupError) -> ScenarioError {
    match error {
        SetupError::NoLinks => Field::Topology.error(error),
        SetupError::HashBits(_) => Field::HashBits.error(error),
        SetupError::ProbeBits(_) => Field::ProbeBits.error(error),
        SetupError::ChunkBits(_) | SetupError::PaperChunkBits { .. } => {
            Field::ChunkBits.error(error)
        }
        SetupError::TooLong(_) => Field::Iterations.error(error),
        _ if request.tolerate.is_some() => Field::Tolerate.error(error),
        _ if request.chunk_bits.is_some() => Field::Noise
            .error(format!("{error}; leave `chunk-bits` to the tuner, or set `tolerate` lower")),
        _ => Field::Noise.error(format!("{error}; to run it anyway, set `tolerate` lower")),
    }
}
