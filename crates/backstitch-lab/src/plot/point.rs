//! One mark of a curve: an estimate or a bound.

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Value {
    Exactly(f64),
    Between { low: f64, best: f64, high: f64 },
    AtMost(f64),
    AtLeast(f64),
}

impl Value {
    pub(super) fn estimate(self) -> Option<f64> {
        matches!(self, Self::Exactly(_) | Self::Between { .. }).then(|| self.span()[1])
    }

    /// The bottom of its mark, the place of its marker, and the top.
    pub(super) fn span(self) -> [f64; 3] {
        match self {
            Self::Between { low, best, high } => [low, best, high],
            Self::Exactly(y) | Self::AtMost(y) | Self::AtLeast(y) => [y; 3],
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Point {
    pub(super) x: f64,
    pub(super) y: Value,
}
