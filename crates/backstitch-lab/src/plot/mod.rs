//! Plots of an experiment's rows: what is asked for, how rows become curves, and the drawing.

mod axes;
mod draw;
mod figure;
mod position;
mod scale;
mod threshold;

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

pub(crate) use self::draw::shortened;
pub(crate) use self::figure::Figure;
use crate::Row;

/// What a plot shows upwards.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Measure {
    /// The probability of failure, with its interval.
    Failure,
    /// Protocol bits per sent bit.
    Rate,
    /// The noise level at which half the trials fail, among those that the experiment tries.
    Threshold,
}

/// What a plot shows across.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Axis {
    /// The amount in the noise's label, such as 0.001/m in `flip:0.001/m`.
    Noise,
    /// The number of links, m.
    Links,
    /// The number of parties, n.
    Nodes,
    /// The bits that the protocol sends without noise.
    Length,
    /// The protocol's length in chunks, |Π|.
    Chunks,
    /// The schemes, side by side.
    Scheme,
    /// The value of the named option, such as `hash-bits`.
    Setting(String),
}

/// A plot to put in the report. Rows that differ only along the axis make one curve; curves that
/// would crowd one figure are spread over several.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Plot {
    y: Measure,
    x: Axis,
    title: Option<String>,
}

impl Plot {
    /// A plot of `y` against `x`.
    pub fn new(y: Measure, x: Axis) -> Self {
        Self { y, x, title: None }
    }

    /// Replaces the title, which otherwise names the axes.
    #[must_use]
    pub fn title(mut self, title: &str) -> Self {
        self.title = Some(title.to_owned());
        self
    }

    /// Such as "rate against noise".
    fn subject(&self) -> String {
        let y = match self.y {
            Measure::Failure => "failure",
            Measure::Rate => "rate",
            Measure::Threshold => "threshold",
        };
        let x = match &self.x {
            Axis::Noise => "noise",
            Axis::Links => "links",
            Axis::Nodes => "parties",
            Axis::Length => "length",
            Axis::Chunks => "chunks",
            Axis::Scheme => "scheme",
            Axis::Setting(name) => name,
        };
        format!("{y} against {x}")
    }
}

/// The figures for `plots`. If they give none: failure and rate along every axis on which the rows
/// form a curve, or else scheme by scheme.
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
    axes.iter().flat_map(both).flat_map(|plot| figure::lay_out(&plot, rows)).collect()
}
