//! The noise at which half the trials fail.

use super::point::{Point, Value};
use crate::Row;

/// Finds the first crossing of one half among rows that differ only in their noise level.
///
/// The estimate is interpolated on a logarithmic noise axis. The interval runs between the nearest
/// levels tried whose own intervals lie wholly below and wholly above one half.
pub(super) fn threshold(mut levels: Vec<(f64, &Row)>) -> Option<Value> {
    levels.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (least, most) = (levels.first()?.0, levels.last()?.0);
    let (below, above) = match levels.iter().position(|(_, row)| row.failure >= 0.5) {
        None => return Some(Value::AtLeast(most)),
        Some(0) => return Some(Value::AtMost(least)),
        Some(crossing) => levels.split_at(crossing),
    };
    let ((from, before), (to, after)) = (below[below.len() - 1], above[0]);
    let way = (0.5 - before.failure) / (after.failure - before.failure);
    Some(Value::Between {
        low: below.iter().rfind(|(_, row)| row.failure_high < 0.5).map_or(least, |level| level.0),
        best: from * (to / from).powf(way),
        high: above.iter().find(|(_, row)| row.failure_low > 0.5).map_or(most, |level| level.0),
    })
}

/// The logarithms of the points that are estimates and not bounds.
fn logarithms<'a>(points: impl IntoIterator<Item = &'a Point>) -> Vec<(f64, f64)> {
    points.into_iter().filter_map(|point| Some((point.x.ln(), point.y.estimate()?.ln()))).collect()
}

fn mean(logs: &[(f64, f64)], term: impl Fn(f64, f64) -> f64) -> f64 {
    logs.iter().map(|&(x, y)| term(x, y)).sum::<f64>() / logs.len() as f64
}

/// The exponent of the power law that fits three or more points best.
pub(super) fn slope(points: &[Point]) -> Option<f64> {
    let logs = logarithms(points);
    let (mean_x, mean_y) = (mean(&logs, |x, _| x), mean(&logs, |_, y| y));
    let spread = mean(&logs, |x, _| (x - mean_x).powi(2));
    (logs.len() >= 3 && spread > 1e-9)
        .then(|| mean(&logs, |x, y| (x - mean_x) * (y - mean_y)) / spread)
}

/// The c for which c/x fits the points best.
pub(super) fn inverse_fit<'a>(points: impl IntoIterator<Item = &'a Point>) -> Option<f64> {
    let logs = logarithms(points);
    (!logs.is_empty()).then(|| mean(&logs, |x, y| x + y).exp())
}
