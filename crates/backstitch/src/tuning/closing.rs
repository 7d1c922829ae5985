//! Which runs have closing rounds, and how many faults those must bear.

use super::{SymbolNoise, Tuned, errors_to_spoil};
use crate::blueprint::Blueprint;
use crate::link::{ClosingShape, Windows};
use crate::{Ending, Randomness, Repetition, Scheme, Search, SetupError, Tolerance, Variant};

/// Past this many faults, longer words do not help against random noise.
const MOST_RANDOM_FAULTS: u64 = 1 << 14;
/// The share of the failure aim that the closing rounds may take, where no tuner has allowed for them.
const SHARE_OF_FAILURES: f64 = 0.1;
/// The closing rounds add a small share to an adversary's budget, so few tries settle it.
const MOST_TRIES: usize = 64;

/// `tuned` with the closing rounds that `scheme` calls for, unless it has them already.
pub(crate) fn add(tuned: Tuned, scheme: &Scheme) -> Result<Tuned, SetupError> {
    let (chosen, old) = (tuned.blueprint.parameters, tuned.blueprint.layout.closing);
    let is_asked_for = scheme.closing_faults.is_some() || chosen.search == Search::Lengths;
    let is_implied = scheme.variant.is_none() || chosen.randomness == Randomness::Exchanged;
    let is_needed = match old {
        Some(old) => old.ending() != scheme.ending,
        None => is_asked_for || is_implied && scheme.ending == Ending::Proved,
    };
    if !is_needed {
        return Ok(tuned);
    }
    let Tuned { mut blueprint, expected_bits, proved_errors } = tuned;
    let (copies, price) =
        (f64::from(chosen.control_code.times()), errors_to_spoil(chosen.control_code));
    let other_bits = expected_bits.map(|bits| bits - old.map_or(0.0, |old| copies * old.bits()));
    let shape = ClosingShape::new(&blueprint.layout.tree, scheme.ending, scheme.closing_risk_bits);
    let faults = match (scheme.closing_faults, proved_errors) {
        (Some(given), _) => given.into(),
        (None, Some(errors)) => errors / price,
        (None, None) => unproved_faults(&blueprint, other_bits, scheme, shape),
    }
    .min(Scheme::MOST_CLOSING_FAULTS);
    let chosen = &mut blueprint.parameters;
    (chosen.closing, chosen.closing_faults, chosen.ending) = (true, faults as u32, scheme.ending);
    Ok(Tuned {
        blueprint: blueprint.with_opening_and_closing()?,
        expected_bits: other_bits.map(|bits| bits + copies * shape.bearing(faults).bits()),
        // It takes one fault more than they bear to spoil the closing rounds.
        proved_errors: proved_errors.map(|errors| errors.min((faults + 1) * price - 1)),
    })
}

/// The shortest closing rounds that random `noise` makes fail in at most a share `failure` of the runs.
pub(crate) fn against_chance(
    shape: ClosingShape,
    code: Repetition,
    noise: Tolerance,
    failure: f64,
) -> Option<Windows> {
    // Each try bears an eighth more faults than the last.
    let more = |&faults: &u64| Some(faults + 1 + faults / 8).filter(|&it| it < MOST_RANDOM_FAULTS);
    let spoilt = SymbolNoise::under(code, noise).spoilt();
    let candidates = core::iter::successors(Some(0), more).map(|faults| shape.bearing(faults));
    // The tail takes long to sum, and is far too large where the mean is past the limit.
    let mut hopeful =
        candidates.filter(|it| spoilt * (it.word_bits as f64) < (it.faults + 1) as f64);
    hopeful.find(|it| {
        it.words() as f64 * SymbolNoise::more_than(code, noise, it.faults, it.word_bits) <= failure
    })
}

/// The faults to bear where no bound says. A tuner expects the rest of the run to send `bits`.
fn unproved_faults(
    blueprint: &Blueprint,
    bits: Option<f64>,
    scheme: &Scheme,
    shape: ClosingShape,
) -> u64 {
    let (chosen, noise) = (&blueprint.parameters, scheme.tolerance);
    let price = errors_to_spoil(chosen.control_code);
    // With this many errors an adversary could spoil every iteration instead.
    let untuned = (noise.count / price).max(chosen.iterations.div_ceil(2));
    match bits {
        Some(bits) if noise.adversarial => budget(blueprint, noise, bits, shape) / price,
        _ if chosen.closing => chosen.closing_faults.into(),
        _ if noise.adversarial || chosen.variant == Variant::Paper => untuned,
        _ => against_chance(shape, chosen.control_code, noise, SHARE_OF_FAILURES * scheme.failure)
            .map_or(untuned, |windows| windows.faults),
    }
}

/// The errors that `noise` earns in a run of so many `bits`, and in the closing rounds that bear them.
fn budget(blueprint: &Blueprint, noise: Tolerance, bits: f64, shape: ClosingShape) -> u64 {
    let (code, timetable) = (blueprint.parameters.control_code, &blueprint.layout.timetable);
    let ends = blueprint.layout.tree.network().directed_link_count() as f64;
    let (copies, rounds) =
        (f64::from(code.times()), timetable.iteration_start(timetable.iterations()));
    (0..MOST_TRIES).fold(0, |errors: u64, _| {
        let windows =
            shape.bearing((errors / errors_to_spoil(code)).min(Scheme::MOST_CLOSING_FAULTS));
        let slots = ends * (rounds as f64 + copies * windows.symbols() as f64);
        libm::ceil(noise.budget(bits + copies * windows.bits(), slots)) as u64
    })
}
