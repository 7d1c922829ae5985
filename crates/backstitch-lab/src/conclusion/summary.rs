//! What several contests say together, with all settings of a scheme taken as one.

use super::contest::Contest;
use crate::Row;
use crate::groups::groups;
use crate::labels::printable;
use crate::wording::listed;

/// More schemes or protocols than this make no short summary.
const MOST_NAMED: usize = 6;

/// `repeat` for `repeat:7`, and `auto` for the label "auto, fewest bits".
fn family(row: &Row) -> &str {
    row.scheme_name().split([':', ',']).next().unwrap_or_default()
}

/// Each scheme's failures, and each protocol on which one scheme did best throughout.
pub(super) fn sentences(contests: &[Contest<'_>]) -> Vec<String> {
    let rows = contests.iter().flat_map(|contest| contest.rows.iter().copied());
    let families = groups(rows, |row| family(row).to_owned());
    let protocols = groups(contests, |contest| contest.rows[0].labels.protocol().to_owned());
    if contests.len() < 2 || !(2..=MOST_NAMED).contains(&families.len()) {
        return Vec::new();
    }
    let failures = families.iter().map(|rows| {
        let trials: u64 = rows.iter().map(|row| row.trials).sum();
        let correct: u64 = rows.iter().map(|row| row.correct).sum();
        format!("{} of {trials} under {}", trials - correct, family(rows[0]))
    });
    let failures = match families.iter().flatten().all(|row| row.correct == row.trials) {
        true => "No trial failed in any comparison.".to_owned(),
        false => format!("Of the trials, {} failed.", listed(&Vec::from_iter(failures))),
    };
    let winner = |alike: &Vec<&Contest<'_>>| {
        let best = alike.iter().flat_map(|it| [it.highest_rate(), it.lowest_slowdown()]);
        let best: Vec<_> = best.collect();
        let name = family(best[0].first()?);
        let wins =
            |rows: &Vec<&Row>| !rows.is_empty() && rows.iter().all(|row| family(row) == name);
        let protocol = alike[0].rows[0].labels.protocol();
        let mut all_rows = alike.iter().flat_map(|contest| &contest.rows);
        let praise = match all_rows.all(|row| row.correct == row.trials) {
            true => "gives the best rate and the best slowdown in every case",
            false => "does best in every case, among the schemes that fail least",
        };
        best.iter().all(wins).then(|| format!("On {protocol}, {name} {praise}."))
    };
    let winners = protocols.iter().filter(|_| protocols.len() <= MOST_NAMED).filter_map(winner);
    [failures].into_iter().chain(winners).map(|sentence| printable(&sentence)).collect()
}
