//! `auto`: whichever of `lean`, `swift` and `ripple`, under whichever link code, is expected to cost least.

use backstitch_protocol::Scheduled;

use super::{lean, ripple, swift};
use crate::tuning::{Profile, Tuned, closing};
use crate::{Ending, Forecast, Minimise, Scheme, Search, SetupError};

/// Both forecasts of bits are estimates, so `swift` must add no more than this share of what `lean`
/// adds to the protocol's bits, under the link code if one is given.
const CLEAR_GAIN: f64 = 0.8;
/// `ripple` fills the slots that a protocol leaves empty. No saving in rounds is worth more than so
/// many times the bits of the other variants.
const MOST_PADDING: f64 = 2.0;

pub(super) fn tune<P>(scheduled: &Scheduled<P>, scheme: &Scheme) -> Result<Tuned, SetupError> {
    let chunked = tune_chunked(scheduled, scheme);
    let rival = match &chunked {
        Ok(tuned) => Some(tuned),
        Err(SetupError::TooNoisy { .. }) => None,
        Err(_) => return chunked,
    };
    ripple_if_better(scheduled, scheme, rival)?.map_or(chunked, Ok)
}

/// `ripple`, if it serves the noise and costs less than any `rival`.
pub(crate) fn ripple_if_better<P>(
    scheduled: &Scheduled<P>,
    scheme: &Scheme,
    rival: Option<&Tuned>,
) -> Result<Option<Tuned>, SetupError> {
    // The unproved ending is for repeating the runs of a release that had no `ripple`.
    if scheme.ending == Ending::Unproved || !ripple::is_open_to(scheme) {
        return Ok(None);
    }
    let (to_beat, most_bits) = match rival {
        Some(Tuned { blueprint, expected_bits: Some(bits), .. }) => {
            let rounds = blueprint.layout.timetable.rounds() as f64;
            let cost = Forecast { sent_bits: *bits, rounds };
            (scheme.minimise.score(cost, scheduled.rounds() as f64), MOST_PADDING * bits)
        }
        Some(_) => return Ok(None),
        None => (f64::INFINITY, f64::INFINITY),
    };
    ripple::choose(scheduled, scheme, to_beat, most_bits)
}

/// The better of `lean` and `swift`.
fn tune_chunked<P>(scheduled: &Scheduled<P>, scheme: &Scheme) -> Result<Tuned, SetupError> {
    // One false order costs `swift` far more than any error costs `lean`.
    if scheme.tolerance.adversarial || scheme.search() == Search::Lengths {
        return lean::tune(scheduled, scheme).map_err(|error| error.of_scheme("auto"));
    }
    let open = &Scheme { iterations: None, ..*scheme };
    let lean = match lean::tune(scheduled, open) {
        Err(SetupError::TooNoisy { .. }) => None,
        other => Some(closing::add(other?, open)?),
    };
    let coded_bits = match scheme.link_code {
        Some(code) => Profile::new(scheduled).coded(code).0,
        None => scheduled.bits() as f64,
    };
    let swift = swift::choose(scheduled, open)?.filter(|swift| {
        lean.as_ref().is_none_or(|lean| is_better(swift, lean, scheme, coded_bits))
    });
    match (swift, lean, scheme.iterations) {
        (Some(tuned), _, None) | (None, Some(tuned), None) => Ok(tuned),
        (None, None, None) => {
            let lean_serves = lean::serves(scheduled, scheme);
            Err(swift::refuse(scheduled, scheme, "auto", lean_serves))
        }
        (Some(_), _, Some(_)) => {
            swift::choose(scheduled, scheme)?.map_or_else(|| lean::tune(scheduled, scheme), Ok)
        }
        (None, _, Some(_)) => lean::tune(scheduled, scheme),
    }
}

fn is_better(swift: &Tuned, lean: &Tuned, scheme: &Scheme, coded_bits: f64) -> bool {
    let added = |tuned: &Tuned| tuned.expected_bits.unwrap_or(f64::INFINITY) - coded_bits;
    match scheme.minimise {
        Minimise::Bits => added(swift) < CLEAR_GAIN * added(lean),
        Minimise::Rounds => {
            swift.blueprint.layout.timetable.rounds() < lean.blueprint.layout.timetable.rounds()
        }
    }
}
