//! Which scale and title each quantity gets.

use std::ops::RangeInclusive;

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
    range: RangeInclusive<f64>,
    noise_title: &str,
    per_link: bool,
    schemes: &[&str],
) -> Scale {
    let title = match &plot.x {
        Axis::Scheme => return Scale::named(schemes),
        Axis::Noise => noise_title.to_owned(),
        Axis::Links => "links (m)".to_owned(),
        Axis::Nodes => "parties (n)".to_owned(),
        Axis::Length => "protocol length in bits".to_owned(),
        Axis::Chunks => "protocol length in chunks (|Π|)".to_owned(),
        Axis::Setting(name) => format!("{name}{}", if per_link { " × links" } else { "" }),
    };
    let (low, high) = range.into_inner();
    let logarithmic = match (plot.y, &plot.x) {
        // Here an exponential fall should show as a straight line.
        (Measure::Failure, Axis::Chunks) => false,
        (Measure::Threshold | Measure::ThresholdShare, _) | (_, Axis::Noise) => true,
        _ => high / low > 10.0,
    };
    if logarithmic { Scale::log(title, low, high) } else { Scale::linear(title, low, high) }
}

pub(super) fn y_scale(measure: Measure, range: RangeInclusive<f64>, unit: Unit) -> Scale {
    let (low, high) = range.into_inner();
    match measure {
        Measure::Failure => Scale::log("failure probability".into(), (low / 1.5).min(0.1), 1.0),
        Measure::Rate => {
            let title = "rate (protocol bits per sent bit)".into();
            if low < TINY_RATE {
                Scale::log(title, low, high.max(1.0))
            } else {
                Scale::linear(title, 0.0, high.max(1.0))
            }
        }
        Measure::Slowdown => {
            let title = "slowdown (rounds per protocol round)".into();
            if high > GREAT_SLOWDOWN {
                Scale::log(title, low.min(1.0), high)
            } else {
                Scale::linear(title, 0.0, high.max(1.0))
            }
        }
        Measure::ThresholdShare if unit == Unit::Errors => {
            Scale::log("errors per sent bit at which half the runs fail".into(), low, high)
        }
        Measure::Threshold | Measure::ThresholdShare => Scale::log(
            format!("{} at which half the runs fail", noise_title(unit, false)),
            low,
            high,
        ),
    }
}
