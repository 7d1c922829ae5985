//! Plots of an experiment's rows: what is asked for, how rows become curves, and the drawing.

mod axes;
mod data;
mod draw;
mod figure;
mod point;
mod position;
mod request;
mod scale;
mod threshold;

use std::collections::BTreeSet;

pub(crate) use self::draw::Heading;
pub(crate) use self::figure::Figure;
pub use self::request::{Axis, Measure, Plot};
use crate::Row;

/// The figures for `plots`. If they give none: failure, rate and slowdown along every axis on which
/// the rows form a curve, or else scheme by scheme.
pub(crate) fn figures(plots: &[Plot], rows: &[Row]) -> Vec<Figure> {
    let asked: Vec<_> = plots.iter().flat_map(|plot| figure::lay_out(plot, rows)).collect();
    if !asked.is_empty() {
        return asked;
    }
    let both = |x: &Axis| [Measure::Failure, Measure::Rate].map(|y| Plot::new(y, x.clone()));
    let settings = rows.iter().flat_map(|row| row.labels.settings()).map(|(name, _)| name);
    let settings = BTreeSet::from_iter(settings).into_iter().map(|name| Axis::Setting(name.into()));
    let forms_curves = |x: &Axis| {
        figure::lay_out(&Plot::new(Measure::Failure, x.clone()), rows).iter().any(Figure::has_curve)
    };
    let candidates = [Axis::Noise, Axis::Links, Axis::Length].into_iter().chain(settings);
    let mut axes: Vec<_> = candidates.filter(forms_curves).collect();
    // A row with no place on those axes, such as one without noise, is still in the table.
    if axes.is_empty() {
        axes.push(Axis::Scheme);
    }
    // Slowdowns come last, since a figure's number is in its file's name, which scripts rely on.
    let slowdowns = axes.iter().map(|x| Plot::new(Measure::Slowdown, x.clone()));
    let has_slots = rows.iter().any(Row::has_unused_slots);
    let own_rates =
        axes.iter().filter(|_| has_slots).map(|x| Plot::new(Measure::OwnRate, x.clone()));
    let plots = axes.iter().flat_map(both).chain(slowdowns).chain(own_rates);
    plots.flat_map(|plot| figure::lay_out(&plot, rows)).collect()
}
