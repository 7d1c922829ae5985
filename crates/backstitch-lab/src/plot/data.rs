//! A figure's points as CSV, to be drawn again by other tools.

use super::figure::Figure;
use super::point::Value;
use crate::labels::printable;
use crate::results::csv_text;
use crate::row::spreadsheet_text;
use crate::wording::rounded;

const COLUMNS: [&str; 8] = ["curve", "x", "y", "y_low", "y_high", "x_axis", "y_axis", "shared"];

impl Figure {
    pub(crate) fn to_csv(&self) -> String {
        let x_axis = if self.x.is_continuous() { &self.x.title } else { "scheme" };
        let context = [x_axis, &self.y.title, &self.subtitle].map(text);
        let points = (self.curves.iter())
            .flat_map(|curve| curve.points.iter().map(move |point| (&curve.name, point)));
        let rows = points.map(|(name, point)| {
            let x = self.x.stop(point.x).map_or_else(|| rounded(point.x, 15), text);
            let heights = heights(point.y).map(|y| y.map_or_else(String::new, |y| rounded(y, 6)));
            [text(name), x].into_iter().chain(heights).chain(context.clone()).collect()
        });
        csv_text(&COLUMNS, rows)
    }
}

/// A name as the figure shows it, which a spreadsheet does not run.
fn text(name: &str) -> String {
    spreadsheet_text(&printable(name))
}

/// The estimate, and the least and the most that it could be. A bound has no estimate, so that
/// nobody plots it as one.
fn heights(value: Value) -> [Option<f64>; 3] {
    match value {
        Value::Exactly(y) => [Some(y), None, None],
        Value::Between { low, best, high } => [Some(best), Some(low), Some(high)],
        Value::AtLeast(low) => [None, Some(low), None],
        Value::AtMost(high) => [None, None, Some(high)],
    }
}
