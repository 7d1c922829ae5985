//! Which schemes did best on one network and protocol, under one noise.

use crate::Row;
use crate::labels::printable;
use crate::wording::{listed, rounded};

/// Costs that agree in this many digits are printed alike, and tie.
pub(super) const DIGITS: usize = 3;

/// Rows that differ only in their scheme and its options.
pub(super) struct Contest<'a> {
    pub(super) rows: Vec<&'a Row>,
}

/// A row's scheme with its options, in the plan's words if it has any.
pub(super) fn contestant(row: &Row) -> String {
    printable(&row.label.clone().unwrap_or_else(|| row.labels.contestant()))
}

impl<'a> Contest<'a> {
    /// Whether the row's interval of failure lies wholly above that of another.
    fn fails_more(&self, row: &Row) -> bool {
        self.rows.iter().any(|other| other.failure_high < row.failure_low)
    }

    /// The rows whose costs count. Any scheme is cheap if it may fail, and no saving pays for a wrong
    /// output that another avoids.
    pub(super) fn reliable(&self) -> Vec<&'a Row> {
        let mut rows = self.rows.clone();
        rows.retain(|row| row.correct > 0 && !self.fails_more(row));
        let is_avoidable = rows.iter().any(|row| row.wrong == 0);
        rows.retain(|row| row.wrong == 0 || !is_avoidable);
        rows
    }

    pub(super) fn highest_rate(&self) -> Vec<&'a Row> {
        self.best(|row| row.rate, f64::max)
    }

    pub(super) fn lowest_slowdown(&self) -> Vec<&'a Row> {
        self.best(|row| row.slowdown, f64::min)
    }

    /// None is best if the cost of some reliable row is not known.
    fn best(&self, cost: fn(&Row) -> Option<f64>, better: fn(f64, f64) -> f64) -> Vec<&'a Row> {
        let (mut rows, known) = (self.reliable(), |row: &Row| cost(row).filter(|&it| it > 0.0));
        let costs: Option<Vec<_>> = rows.iter().map(|row| known(row)).collect();
        let best = costs.and_then(|costs| costs.into_iter().reduce(better));
        let shown = |cost: Option<f64>| cost.map(|cost| rounded(cost, DIGITS));
        rows.retain(|row| best.is_some() && shown(cost(row)) == shown(best));
        rows
    }

    /// A sentence on the failures, and one on the costs if there are any to compare.
    pub(super) fn verdict(&self) -> Vec<String> {
        if self.rows.iter().all(|row| row.correct == 0) {
            return vec!["Every trial failed.".to_owned()];
        }
        let reliable = self.reliable();
        let among = if reliable.len() < self.rows.len() { "Of the rest, " } else { "" };
        let costs = match reliable.as_slice() {
            [only] => Some(format!("That leaves {}.", contestant(only))),
            _ => self.costs().map(|costs| format!("{among}{costs}.")),
        };
        [self.failures(&reliable)].into_iter().chain(costs).collect()
    }

    fn failures(&self, reliable: &[&Row]) -> String {
        let out = self.rows.iter().copied().filter(|row| !reliable.contains(row));
        let (always, often): (Vec<_>, Vec<_>) = out.partition(|row| row.correct == 0);
        let (often, wrong) = often.into_iter().partition(|row| self.fails_more(row));
        let claims = [
            (always, "failed in every trial"),
            (often, "failed clearly more often than the best"),
            (wrong, "gave wrong outputs"),
        ];
        let claims = claims.iter().filter(|(rows, _)| !rows.is_empty());
        let claims: Vec<_> = claims.map(|(rows, what)| format!("{} {what}", names(rows))).collect();
        if !claims.is_empty() {
            claims.join("; ") + "."
        } else if self.rows.iter().all(|row| row.correct == row.trials) {
            "No trial failed.".to_owned()
        } else {
            "These trials show no clear difference in failures.".to_owned()
        }
    }

    fn costs(&self) -> Option<String> {
        let (cheapest, quickest) = (self.highest_rate(), self.lowest_slowdown());
        let claim = |rows: &[&Row], what: &str| {
            let verb = if rows.len() == 1 { "has" } else { "share" };
            (!rows.is_empty()).then(|| format!("{} {verb} the {what}", names(rows)))
        };
        if cheapest == quickest {
            return claim(&cheapest, "highest rate and the lowest slowdown");
        }
        let claims = [claim(&cheapest, "highest rate"), claim(&quickest, "lowest slowdown")];
        claims.into_iter().flatten().reduce(|first, second| format!("{first}; {second}"))
    }
}

fn names(rows: &[&Row]) -> String {
    listed(&rows.iter().map(|row| contestant(row)).collect::<Vec<_>>())
}
