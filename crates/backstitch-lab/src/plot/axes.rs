//! Which scale and title each quantity gets.

use super::position::Unit;
use super::request::{Axis, Measure, Plot};
use super::scale::Scale;

/// Lower rates need a logarithmic axis, which would flatten the curves of higher ones.
pub(super) const TINY_RATE: f64 = 0.02;

/// Beyond this slowdown, a linear axis would not tell the small ones apart.
const GREAT_SLOWDOWN: f64 = 10.0;

pub(super) fn noise_title(unit: Unit, per_link: bool) -> &'static str {
    match (unit, per_link) {
        (Unit::Probability, true) => "error probability × links (m·p)",
        (Unit::Probability, false) => "error probability (p)",
        (Unit::Errors, _) => "errors placed",
        (Unit::Unknown, true) => "noise level × links",
        (Unit::Unknown, false) => "noise level",
    }
}

pub(super) fn x_scale(
    plot: &Plot,
    (low, high): (f64, f64),
    noise_title: &str,
    per_link: bool,
    schemes: &[&str],
) -> Scale {
    let title = match &plot.x {
        Axis::Scheme => return Scale::named(schemes),
        Axis::Slowdown => return y_scale(Measure::Slowdown, (low, high), Unit::Unknown),
        Axis::Noise => noise_title.to_owned(),
        Axis::Links => "links (m)".to_owned(),
        Axis::Nodes => "parties (n)".to_owned(),
        Axis::Length => "protocol length in bits".to_owned(),
        Axis::Chunks => "protocol length in chunks (|Π|)".to_owned(),
        Axis::Setting(name) => format!("{name}{}", if per_link { " × links" } else { "" }),
    };
    let logarithmic = match (plot.y, &plot.x) {
        // Here an exponential fall should show as a straight line.
        (Measure::Failure, Axis::Chunks) => false,
        (Measure::Threshold | Measure::ThresholdShare, _) | (_, Axis::Noise) => true,
        _ => high / low > 10.0,
    };
    if logarithmic { Scale::log(title, low, high) } else { Scale::linear(title, low, high) }
}

pub(super) fn y_scale(measure: Measure, (low, high): (f64, f64), unit: Unit) -> Scale {
    let rate = "rate (protocol bits per sent bit)";
    let slowdown = "slowdown (rounds per protocol round)";
    let threshold = |what| Scale::log(format!("{what} at which half the runs fail"), low, high);
    match measure {
        Measure::Failure => Scale::log("failure probability".into(), (low / 1.5).min(0.1), 1.0),
        Measure::Rate if low < TINY_RATE => Scale::log(rate.into(), low, high.max(1.0)),
        Measure::Rate => Scale::linear(rate.into(), 0.0, high.max(1.0)),
        Measure::OwnRate => {
            Scale::log("own rate (used bits per sent bit)".into(), low, high.max(1.0))
        }
        Measure::Slowdown if high > GREAT_SLOWDOWN => {
            Scale::log(slowdown.into(), low.min(1.0), high)
        }
        Measure::Slowdown => Scale::linear(slowdown.into(), 0.0, high.max(1.0)),
        Measure::ThresholdShare if unit == Unit::Errors => threshold("errors per sent bit"),
        Measure::Threshold | Measure::ThresholdShare => threshold(noise_title(unit, false)),
    }
}
