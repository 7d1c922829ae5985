//! The first setback, in words.

use backstitch::Symbol;

use super::history::{Cell, Change, Column, History, Step, total_errors};
use crate::wording::counted;

const MOST_ITERATIONS: usize = 6;
/// More links than this are counted and not named.
const MOST_NAMED: usize = 2;

/// What happened in each iteration from `first`, until all is well again.
pub(super) fn tell(run: &History, first: u64) -> Vec<(u64, String)> {
    let mut story = Vec::new();
    for column in run.opening.iter().filter(|it| it.iteration >= first).take(MOST_ITERATIONS) {
        let mut sentences: Vec<_> = first_error(run, column).into_iter().collect();
        let well =
            |&cell: &Cell| cell.step == Step::Added && u64::from(cell.length) == column.agreed;
        let recovered = column.cells.iter().all(well);
        match recovered {
            true => sentences.push("All links agree again, and each adds a chunk.".to_owned()),
            false => sentences.extend(steps(run, column)),
        }
        story.push((column.iteration, sentences.join(" ")));
        if recovered {
            break;
        }
    }
    story
}

/// `change`, which happened at `place` and is one of `count` errors.
pub(super) fn errors(change: Change, place: &str, count: u64) -> String {
    let verb = match (change.sent, change.heard) {
        (Symbol::Silence, _) => "inserted",
        (_, Symbol::Silence) => "deleted",
        _ => "flipped",
    };
    let others = if count > 1 { format!(", one of {count} errors") } else { String::new() };
    format!("A bit{place} was {verb} in the {} phase{others}.", change.phase)
}

fn first_error(run: &History, column: &Column) -> Option<String> {
    let network = &run.network;
    let hit = network.directed_links().zip(&column.cells);
    let changes = hit.filter_map(|(link, cell)| Some((link, cell.first_error?)));
    let (link, change) = changes.min_by_key(|(_, change)| change.phase)?;
    let (from, to) = network.ends(link);
    let place =
        format!(" on its way from party {} to party {}", run.name(from, 30), run.name(to, 30));
    Some(errors(change, &place, total_errors(column.cells.iter().copied())))
}

/// A sentence for each kind of step, a link counting under the more remarkable of its ends' two.
fn steps(run: &History, column: &Column) -> impl Iterator<Item = String> {
    let jump = "an end jumps back, and runs those rounds again";
    let phrases = [
        (Step::Strayed, "the two ends now hold different transcripts"),
        (Step::Jumped, "the hashes differ, and the search goes back to a meeting point"),
        (Step::Dropped, "the reports differ, and an end that is not the shorter drops a chunk"),
        (Step::Searched, "the hashes differ, and the search goes on"),
        (Step::Rewound, "a rewind drops a chunk"),
        (Step::Retried, if run.jumps { jump } else { "the newest chunk is dropped and run again" }),
        (Step::Waited, "both ends wait"),
        (Step::Added, "a chunk is added as if nothing had happened"),
    ];
    phrases.into_iter().filter_map(move |(step, phrase)| {
        let took =
            |&link: &_| run.ends(column, link).iter().map(|end| end.step).max() == Some(step);
        let links: Vec<_> = run.links().filter(took).collect();
        let place = match links.len() {
            0 => return None,
            1..=MOST_NAMED => {
                let pairs: Vec<_> = links.iter().map(|&link| run.ends_in_words(link, 30)).collect();
                format!("Between {}", pairs.join(", and between "))
            }
            count => format!("On {}", counted(count, "link")),
        };
        Some(format!("{place}, {phrase}."))
    })
}
