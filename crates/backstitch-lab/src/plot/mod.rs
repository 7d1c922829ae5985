//! Plots of an experiment's rows: what is asked for, how rows become curves, and the drawing.

mod axes;
mod data;
mod draw;
mod figure;
mod omission;
mod point;
mod position;
mod request;
mod scale;
mod threshold;

use std::collections::BTreeSet;

pub(crate) use self::draw::Heading;
pub(crate) use self::figure::Figure;
use self::omission::Omissions;
pub use self::request::{Axis, Measure, Plot};
use crate::Row;

/// The figures for `plots`, or the default ones if they give none, with notes on the rows that they
/// leave out.
pub(crate) fn figures(plots: &[Plot], rows: &[Row]) -> (Vec<Figure>, Vec<String>) {
    let mut omissions = Omissions::default();
    let mut lay_out = |plots: &[Plot]| -> Vec<_> {
        plots.iter().flat_map(|plot| figure::lay_out(plot, rows, &mut omissions)).collect()
    };
    let mut figures = lay_out(plots);
    if figures.is_empty() {
        figures = lay_out(&default_plots(rows));
    }
    (figures, omissions.notes())
}

/// Failure, rate and slowdown along every axis on which the rows form a curve, or else scheme by scheme.
fn default_plots(rows: &[Row]) -> Vec<Plot> {
    let both = |x: &Axis| [Measure::Failure, Measure::Rate].map(|y| Plot::new(y, x.clone()));
    let settings = rows.iter().flat_map(|row| row.labels.settings()).map(|(name, _)| name);
    let settings = BTreeSet::from_iter(settings).into_iter().map(|name| Axis::Setting(name.into()));
    let forms_curves = |x: &Axis| {
        let plot = Plot::new(Measure::Failure, x.clone());
        figure::lay_out(&plot, rows, &mut Omissions::default()).iter().any(Figure::has_curve)
    };
    let candidates = [Axis::Noise, Axis::Links, Axis::Length].into_iter().chain(settings);
    let mut axes: Vec<_> = candidates.filter(forms_curves).collect();
    if axes.is_empty() {
        axes.push(Axis::Scheme);
    }
    // Slowdowns come last, since a figure's number is in its file's name, which scripts rely on.
    let slowdowns = axes.iter().map(|x| Plot::new(Measure::Slowdown, x.clone()));
    let has_slots = rows.iter().any(Row::has_unused_slots);
    let own_rates =
        axes.iter().filter(|_| has_slots).map(|x| Plot::new(Measure::OwnRate, x.clone()));
    axes.iter().flat_map(both).chain(slowdowns).chain(own_rates).collect()
}
