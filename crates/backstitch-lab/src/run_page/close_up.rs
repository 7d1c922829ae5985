//! A few iterations in full: a table with a row for each end of the most eventful links.

use std::cmp::Reverse;
use std::rc::Rc;

use backstitch::{DirectedLink, Symbol};
use backstitch_sim::Outcome;

use super::history::{Cell, Change, Column, History, Move, total_errors};
use super::layout::outwards;
use super::steps::Step;
use super::story;

const MOST_LINKS: usize = 12;

pub(super) struct CloseUp {
    pub(super) heading: &'static str,
    pub(super) columns: Vec<Rc<Column>>,
    pub(super) links: Vec<[End; 2]>,
    /// For each iteration, the errors on the links that are not shown.
    pub(super) errors_elsewhere: Vec<u64>,
    /// Iterations, each with what happened in it.
    pub(super) story: Vec<(String, String)>,
}

pub(super) struct End {
    pub(super) name: String,
    pub(super) entries: Vec<Entry>,
}

pub(super) struct Entry {
    pub(super) length: u32,
    pub(super) class: &'static str,
    pub(super) error: Option<String>,
}

impl CloseUp {
    /// The first setback, and the end of a run that had none or that failed.
    pub(super) fn all(run: &History, steps: &[Step], outcome: Outcome) -> Vec<Self> {
        let mut all = Vec::new();
        if run.first_setback.is_some() {
            let opening = Self::new(run, "The first setback", run.opening.clone());
            all.push(Self { story: story::tell(steps), ..opening });
        }
        let shown = run.opening.last().map(|column| column.iteration);
        let rest = run.ending.iter().filter(|column| Some(column.iteration) > shown);
        let rest: Vec<_> = rest.cloned().collect();
        if !rest.is_empty() && (all.is_empty() || outcome != Outcome::Correct) {
            all.push(Self::new(run, "The last iterations", rest));
        }
        all
    }

    fn new(run: &History, heading: &'static str, columns: Vec<Rc<Column>>) -> Self {
        let links = choose_links(run, &columns);
        let ends = |&link: &DirectedLink| {
            let parties: [_; 2] = run.network.ends(link).into();
            [0, 1].map(|side| End {
                name: run.name(parties[side], 16),
                entries: columns.iter().map(|it| entry(run.ends(it, link)[side])).collect(),
            })
        };
        let elsewhere = |column: &Rc<Column>| {
            let shown = links.iter().flat_map(|&link| run.ends(column, link));
            total_errors(column.cells.iter().copied()) - total_errors(shown)
        };
        let errors_elsewhere = columns.iter().map(elsewhere).collect();
        let links = links.iter().map(ends).collect();
        Self { heading, columns, links, errors_elsewhere, story: Vec::new() }
    }
}

/// Half of them are those around the first link to go wrong, so that the wave of rewinds shows. The
/// rest are those with most errors and searches.
fn choose_links(run: &History, columns: &[Rc<Column>]) -> Vec<DirectedLink> {
    let network = &run.network;
    let mut links: Vec<_> = run.links().collect();
    if links.len() <= MOST_LINKS {
        return links;
    }
    let troubled = |column: &Column, link| {
        run.ends(column, link).iter().any(|end| end.errors > 0 || end.last_move >= Move::Strayed)
    };
    let first = columns.iter().find_map(|column| run.links().find(|&link| troubled(column, link)));
    let (centre, other) = network.ends(first.unwrap_or(links[0]));
    let mut hops = vec![0; network.party_count()];
    for (party, distance) in [centre, other].into_iter().flat_map(|end| outwards(network, end)) {
        hops[party.index()] += distance;
    }
    links.sort_by_cached_key(|&link| {
        let (a, b) = network.ends(link);
        (Some(link) != first, hops[a.index()] + hops[b.index()])
    });
    let trouble = |link| columns.iter().filter(|column| troubled(column, link)).count();
    links[MOST_LINKS / 2..].sort_by_cached_key(|&link| Reverse(trouble(link)));
    links.truncate(MOST_LINKS);
    links
}

fn entry(cell: Cell) -> Entry {
    let class = match cell.last_move {
        Move::Added => "added",
        Move::Waited => "waited",
        Move::Retried => "retried",
        Move::Rewound => "rewound",
        Move::Strayed => "strayed",
        Move::Searched => "searched",
        Move::Dropped | Move::Jumped => "jumped",
    };
    let error = cell.first_error.map(|change| in_words(change, cell.errors));
    Entry { length: cell.length, class, error }
}

/// `change`, which is one of `count` errors.
fn in_words(change: Change, count: u32) -> String {
    let verb = match (change.sent, change.heard) {
        (Symbol::Silence, _) => "inserted",
        (_, Symbol::Silence) => "deleted",
        _ => "flipped",
    };
    let others = if count > 1 { format!(", one of {count} errors") } else { String::new() };
    format!("A bit was {verb} in the {} phase{others}.", change.phase)
}
