//! The plot that a plan asks for.

use serde::{Deserialize, Serialize};

use crate::Labels;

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
    /// The rounds run per round of the protocol without noise.
    Slowdown,
    /// The threshold, with a number of errors given as a share of the bits that a run sends.
    ThresholdShare,
    /// The bits that an algorithm really sends, per sent bit.
    OwnRate,
}

impl Measure {
    pub(crate) fn is_threshold(self) -> bool {
        matches!(self, Self::Threshold | Self::ThresholdShare)
    }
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
    /// The rounds run per round of the protocol without noise. Each row is a named point.
    Slowdown,
}

/// A plot to put in the report. Rows that differ only along the axis make one curve; curves that
/// would crowd one figure are spread over several.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Plot {
    pub(crate) y: Measure,
    pub(crate) x: Axis,
    pub(crate) title: Option<String>,
    /// The names, such as `mix:100`, or kinds of name, such as `flip`, that its rows must all have.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) only: Vec<String>,
}

impl Plot {
    /// Whether a row needs a level of noise to have a place in it.
    pub(crate) fn reads_noise(&self) -> bool {
        self.x == Axis::Noise || self.y.is_threshold()
    }

    /// Whether `only` lets in the row with these labels.
    pub(crate) fn is_about(&self, labels: &Labels) -> bool {
        let names = labels.names().map(|(_, name)| name);
        let kinds = names.iter().filter_map(|name| Some(name.split_once(':')?.0));
        let names: Vec<_> = kinds.chain(names).collect();
        self.only.iter().all(|wanted| names.iter().any(|name| name.eq_ignore_ascii_case(wanted)))
    }

    /// A plot of `y` against `x`.
    pub fn new(y: Measure, x: Axis) -> Self {
        Self { y, x, title: None, only: Vec::new() }
    }

    /// Replaces the title, which otherwise names the axes.
    #[must_use]
    pub fn title(mut self, title: &str) -> Self {
        self.title = Some(title.to_owned());
        self
    }

    /// Such as "rate against noise".
    pub(super) fn subject(&self) -> String {
        let y = match self.y {
            Measure::Failure => "failure",
            Measure::Rate => "rate",
            Measure::OwnRate => "own rate",
            Measure::Threshold | Measure::ThresholdShare => "threshold",
            Measure::Slowdown => "slowdown",
        };
        let x = match &self.x {
            Axis::Noise => "noise",
            Axis::Links => "links",
            Axis::Nodes => "parties",
            Axis::Length => "length",
            Axis::Chunks => "chunks",
            Axis::Scheme => "scheme",
            Axis::Setting(name) => name,
            Axis::Slowdown => "slowdown",
        };
        format!("{y} against {x}")
    }
}
