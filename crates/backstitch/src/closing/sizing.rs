//! Which runs have closing rounds, and how many faults those must bear.

use super::{Ending, Shape, Windows};
use crate::public::Public;
use crate::tuning::{SymbolNoise, errors_to_spoil};
use crate::{Randomness, Repetition, Scheme, Search, SetupError, Tolerance, Variant};

pub(crate) const MOST_FAULTS: u64 = 1_000_000_000;
/// Past this many faults, longer words do not help against random noise.
const MOST_RANDOM_FAULTS: u64 = 1 << 14;
/// The share of the failure aim that the closing rounds may take, where no tuner has allowed for them.
const SHARE_OF_FAILURES: f64 = 0.1;
/// The closing rounds add a small share to an adversary's budget, so few tries settle it.
const MOST_TRIES: usize = 64;

/// `public` with the closing rounds that `scheme` calls for, unless it has them already.
pub(crate) fn add(mut public: Public, scheme: &Scheme) -> Result<Public, SetupError> {
    let (chosen, old) = (public.parameters, public.layout.closing);
    let is_asked_for = scheme.closing_faults.is_some() || chosen.search == Search::Lengths;
    let is_implied = scheme.variant.is_none() || chosen.randomness == Randomness::Exchanged;
    let is_needed = match old {
        Some(old) => old.ending() != scheme.ending,
        None => is_asked_for || is_implied && scheme.ending == Ending::Proved,
    };
    if !is_needed {
        return Ok(public);
    }
    let copies = f64::from(chosen.control_code.times());
    public.expected_bits =
        public.expected_bits.map(|bits| bits - old.map_or(0.0, |old| copies * old.bits()));
    let shape = Shape::new(&public.layout.tree, scheme);
    let faults = scheme.closing_faults.map_or_else(|| faults(&public, scheme, shape), u64::from);
    let windows = shape.bearing(faults.min(MOST_FAULTS));
    public.expected_bits = public.expected_bits.map(|bits| bits + copies * windows.bits());
    let borne = (windows.faults + 1) * errors_to_spoil(chosen.control_code) - 1;
    public.proved_errors = public.proved_errors.map(|errors| errors.min(borne));
    lay_out(public, windows)
}

/// `public` with these closing rounds in the place of any others.
pub(crate) fn lay_out(mut public: Public, windows: Windows) -> Result<Public, SetupError> {
    let (layout, chosen) = (&mut public.layout, &mut public.parameters);
    let timetable =
        layout.timetable.with_closing(windows.symbols().saturating_mul(layout.symbol_rounds));
    layout.timetable = timetable.ok_or(SetupError::TooLong(chosen.iterations))?;
    layout.closing = Some(windows);
    (chosen.closing, chosen.closing_faults) = (true, windows.faults as u32);
    Ok(public)
}

/// The shortest closing rounds that random `noise` makes fail in at most a share `failure` of the runs.
pub(crate) fn against_chance(
    shape: Shape,
    code: Repetition,
    noise: Tolerance,
    failure: f64,
) -> Option<Windows> {
    let more = |&faults: &u64| Some(faults + 1 + faults / 8).filter(|&it| it < MOST_RANDOM_FAULTS);
    let spoilt = SymbolNoise::under(code, noise).spoilt();
    let candidates = std::iter::successors(Some(0), more).map(|faults| shape.bearing(faults));
    // The tail takes long to sum, and is far too large where the mean is past the limit.
    let mut hopeful =
        candidates.filter(|it| spoilt * (it.word_bits as f64) < (it.faults + 1) as f64);
    hopeful.find(|it| {
        it.words() as f64 * SymbolNoise::more_than(code, noise, it.faults, it.word_bits) <= failure
    })
}

fn faults(public: &Public, scheme: &Scheme, shape: Shape) -> u64 {
    let (chosen, noise) = (&public.parameters, scheme.tolerance);
    let price = errors_to_spoil(chosen.control_code);
    // With this many errors an adversary could spoil every iteration instead.
    let untuned = (noise.count / price).max(chosen.iterations.div_ceil(2));
    match (public.proved_errors, public.expected_bits) {
        (Some(errors), _) => errors / price,
        (None, Some(bits)) if noise.adversarial => budget(public, noise, bits, shape) / price,
        _ if chosen.closing => chosen.closing_faults.into(),
        _ if noise.adversarial || chosen.variant == Variant::Paper => untuned,
        _ => against_chance(shape, chosen.control_code, noise, SHARE_OF_FAILURES * scheme.failure)
            .map_or(untuned, |windows| windows.faults),
    }
}

/// The errors that `noise` earns in a run of so many `bits`, and in the closing rounds that bear them.
fn budget(public: &Public, noise: Tolerance, bits: f64, shape: Shape) -> u64 {
    let (code, timetable) = (public.parameters.control_code, &public.layout.timetable);
    let ends = public.layout.tree.network().directed_link_count() as f64;
    let (copies, rounds) =
        (f64::from(code.times()), timetable.iteration_start(timetable.iterations()));
    (0..MOST_TRIES).fold(0, |errors: u64, _| {
        let windows = shape.bearing((errors / errors_to_spoil(code)).min(MOST_FAULTS));
        let slots = ends * (rounds as f64 + copies * windows.symbols() as f64);
        libm::ceil(noise.budget(bits + copies * windows.bits(), slots)) as u64
    })
}
