//! What open-ended runs need of the tuners. Public for the workspace's other crates only.

use backstitch_protocol::Scheduled;

use crate::link::{ClosingShape, Windows};
use crate::tuning::{self, closing, short_hashes};
use crate::variant::{self, auto, ripple, swift};
use crate::{
    Against, Ending, LinkCode, Randomness, Repetition, Scheme, Search, Setup, SetupError,
    Tolerance, Variant,
};

/// An attempt goes on until it is done, so its margin only steers the choice of its other settings.
const FAILURE: f64 = 0.1;
/// A code for the closing rounds that spoils fewer symbols than this is heavier than any needs to be.
const HARMLESS: f64 = 1e-7;

/// One segment under `swift` or `ripple`, with iterations that never run out.
#[derive(Debug)]
pub struct Attempt<P> {
    pub setup: Setup<P>,
    /// The iterations that should do under the noise that it is tuned for, and the bits they send.
    pub iterations: u64,
    pub bits: f64,
    /// The iterations lost for each unit of the rate of errors, unless a code hides most errors.
    pub exposure: Option<f64>,
}

/// The rate that `scheme` states, or what it asks for that an open-ended run cannot give.
pub fn first_guess(scheme: &Scheme) -> Result<f64, &'static str> {
    let obstacles = [
        (scheme.randomness != Randomness::Shared, "needs shared keys"),
        (
            scheme.adversary() > Against::Oblivious,
            "has no defence against an adversary who watches",
        ),
        (scheme.tolerance.adversarial, "cannot be tuned for an adversary"),
        (
            matches!(scheme.variant, Some(Variant::Paper | Variant::Lean))
                || scheme.search == Some(Search::Lengths),
            "works only over auto, swift or ripple",
        ),
        (scheme.iterations.is_some(), "has no fixed number of iterations"),
        (scheme.failure != Scheme::DEFAULT_FAILURE, "has no failure aim, as it tries again"),
        (
            scheme.closing_faults.is_some() || scheme.ending != Ending::Proved,
            "chooses its own closing rounds",
        ),
    ];
    match obstacles.into_iter().find(|&(applies, _)| applies) {
        Some((_, obstacle)) => Err(obstacle),
        None => Ok(scheme.tolerance.highest_rate()),
    }
}

/// Refuses a network without links, and a setting that is out of range.
pub fn check<P>(scheduled: &Scheduled<P>, scheme: &Scheme) -> Result<(), SetupError> {
    variant::has_links(scheduled).and_then(|()| scheme.validate())
}

/// Refuses a `value` of the setting `name` unless it is from 1 to `most`.
pub fn check_range(name: &'static str, value: u64, most: u64) -> Result<(), SetupError> {
    let refusal = SetupError::OutOfRange { name, least: 1, most };
    if (1..=most).contains(&value) { Ok(()) } else { Err(refusal) }
}

/// The noise that `scheme` states, at another `rate`, if it strikes packets or comes in bursts.
pub fn clumped_noise(scheme: &Scheme, rate: f64) -> Option<Tolerance> {
    let noise = scheme.tolerance;
    (noise.packets || noise.burst > 1.0).then(|| Tolerance {
        sent: rate,
        silent: noise.silent.min(rate),
        ..noise
    })
}

/// The attempt for `noise`, or else for as much of it as is served.
pub fn tune<P>(
    scheduled: Scheduled<P>,
    scheme: &Scheme,
    noise: Tolerance,
) -> Result<Attempt<P>, SetupError> {
    let scheme = Scheme { failure: FAILURE, closing_faults: Some(0), is_in_haste: true, ..*scheme };
    let choose = |tolerance| {
        let scheme = &short_hashes::allow_for(&Scheme { tolerance, ..scheme })?;
        match scheme.variant {
            Some(Variant::Ripple) => match ripple::tune(&scheduled, scheme) {
                Err(SetupError::TooNoisy { .. }) => Ok(None),
                tuned => tuned.map(Some),
            },
            Some(_) => swift::choose(&scheduled, scheme),
            None => {
                let swift = swift::choose(&scheduled, scheme)?;
                Ok(auto::ripple_if_better(&scheduled, scheme, swift.as_ref())?.or(swift))
            }
        }
    };
    let mut tuned = tuning::for_most_served(noise, choose)?;
    let bits = tuned.expected_bits.expect("the tuner chose the iterations");
    let (chosen, timetable) =
        (&mut tuned.blueprint.parameters, &mut tuned.blueprint.layout.timetable);
    let iterations = chosen.iterations;
    *timetable = timetable.without_end();
    chosen.iterations = timetable.iterations();
    let exposure = match ripple::rules(chosen) {
        Some(rules) => bits * rules.jump() as f64 / ripple::data_rounds(chosen.frame_rounds) as f64,
        None if noise.packets => scheduled.words() as f64,
        None => bits,
    };
    let exposure = (chosen.link_code == LinkCode::None).then_some(exposure);
    Ok(Attempt { setup: Setup::tuned(tuned, scheduled), iterations, bits, exposure })
}

/// What `noise` does to bits that are sent one at a time, and whose silence means nothing.
fn on_lone_bits(noise: Tolerance) -> Tolerance {
    if noise.packets {
        Tolerance::deletions(noise.sent)
    } else {
        Tolerance { silent: 0.0, ..noise }
    }
}

/// The lightest code under which `noise` spoils at most a `share` of such bits.
pub fn lightest_code(noise: Tolerance, share: f64) -> Repetition {
    *tuning::control_codes(on_lone_bits(noise), share).last().expect("one copy is always tried")
}

/// The shortest closing rounds of such bits that `noise` spoils with at most the chance `failure`.
pub fn shortest_closing(
    shape: ClosingShape,
    noise: Tolerance,
    failure: f64,
) -> (Repetition, Windows) {
    let (noise, mut best) = (on_lone_bits(noise), None::<(Repetition, Windows)>);
    let rounds =
        |(code, windows): (Repetition, Windows)| u64::from(code.times()) * windows.symbols();
    let codes = tuning::control_codes(noise, HARMLESS);
    for &code in &codes {
        if best.is_some_and(|best| rounds(best) <= rounds((code, shape.bearing(0)))) {
            break;
        }
        let found = closing::against_chance(shape, code, noise, failure).map(|it| (code, it));
        best = best.into_iter().chain(found).min_by_key(|&it| rounds(it));
    }
    best.unwrap_or((codes[codes.len() - 1], shape.bearing(0)))
}
