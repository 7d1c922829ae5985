//! The first setback in a few lines: the steps that matter, by iteration.

use super::steps::{Step, Weight};

/// The iterations that are told from the start, the turning points after them, and the sentences for one.
const OPENING: usize = 3;
const MOST_TURNS: usize = 6;
const MOST_SENTENCES: usize = 8;

/// Each line's heading and text.
pub(super) fn tell(steps: &[Step]) -> Vec<(String, String)> {
    let recovery = steps.iter().position(|step| step.weight == Weight::Recovery);
    let setback = steps[..recovery.map_or(steps.len(), |last| last + 1)].iter();
    let told: Vec<_> =
        setback.filter(|step| step.weight > Weight::Routine && step.phase != "closing").collect();
    let iterations: Vec<_> = told.chunk_by(|a, b| a.time == b.time).collect();
    let is_turn = |&index: &usize| iterations[index].iter().any(|it| it.weight > Weight::Notable);
    let turns: Vec<_> = (0..iterations.len()).rev().filter(is_turn).take(MOST_TURNS).collect();
    let is_kept = |index: usize| index < OPENING || turns.contains(&index);

    let (mut lines, indices) = (Vec::new(), Vec::from_iter(0..iterations.len()));
    for group in indices.chunk_by(|&a, &b| !is_kept(a) && !is_kept(b)) {
        let [first, last] = [group[0], group[group.len() - 1]].map(|index| iterations[index]);
        lines.push(match group.len() {
            1 => (format!("iteration {}", first[0].time), sentences(first)),
            _ => (
                format!("{} to {}", first[0].time, last[0].time),
                "These iterations are left out here. The steps above have them.".to_owned(),
            ),
        });
    }
    if recovery.is_none() {
        let text = "The recorded steps end here, before an iteration has gone by without trouble.";
        lines.push(("later".to_owned(), text.to_owned()));
    }
    lines
}

fn sentences(steps: &[&Step]) -> String {
    let first = steps.iter().take(MOST_SENTENCES).map(|step| step.sentence.as_str());
    let more = (steps.len() > MOST_SENTENCES).then_some("The steps above have more.");
    Vec::from_iter(first.chain(more)).join(" ")
}
