//! A few iterations in full: a table with a row for each end of the most eventful links.

use std::cmp::Reverse;
use std::rc::Rc;

use backstitch::DirectedLink;
use backstitch_sim::Outcome;

use super::history::{Cell, Column, Step, total_errors};
use super::watched::WatchedRun;
use super::{layout, story};

const MOST_LINKS: usize = 12;

pub(super) struct CloseUp {
    pub(super) heading: &'static str,
    pub(super) columns: Vec<Rc<Column>>,
    pub(super) links: Vec<[End; 2]>,
    /// For each iteration, the errors on the links that are not shown.
    pub(super) errors_elsewhere: Vec<u64>,
    /// Iterations, each with what happened in it.
    pub(super) story: Vec<(u64, String)>,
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
    pub(super) fn all(run: &WatchedRun<'_>, outcome: Outcome) -> Vec<Self> {
        let (history, mut all) = (run.history, Vec::new());
        if let Some(first) = history.first_setback {
            let story =
                story::tell(run, history.opening.iter().filter(|column| column.iteration >= first));
            all.push(Self {
                story,
                ..Self::new(run, "The first setback", history.opening.clone())
            });
        }
        let shown = history.opening.last().map(|column| column.iteration);
        let rest = history.ending.iter().filter(|column| Some(column.iteration) > shown);
        let rest: Vec<_> = rest.cloned().collect();
        if !rest.is_empty() && (all.is_empty() || outcome != Outcome::Correct) {
            all.push(Self::new(run, "The last iterations", rest));
        }
        all
    }

    fn new(run: &WatchedRun<'_>, heading: &'static str, columns: Vec<Rc<Column>>) -> Self {
        let (history, network) = (run.history, run.network);
        let links = choose_links(run, &columns);
        let ends = |&link: &DirectedLink| {
            let parties: [_; 2] = network.ends(link).into();
            [0, 1].map(|side| End {
                name: run.name(parties[side], 16),
                entries: columns
                    .iter()
                    .map(|column| entry(history.ends(column, link)[side]))
                    .collect(),
            })
        };
        let elsewhere = |column: &Rc<Column>| {
            let shown = links.iter().flat_map(|&link| history.ends(column, link));
            total_errors(column.cells.iter().copied()) - total_errors(shown)
        };
        Self {
            heading,
            links: links.iter().map(ends).collect(),
            errors_elsewhere: columns.iter().map(elsewhere).collect(),
            story: Vec::new(),
            columns,
        }
    }
}

/// Half of them are those around the first link to go wrong, so that the wave of rewinds shows. The
/// rest are those with most errors and searches.
fn choose_links(run: &WatchedRun<'_>, columns: &[Rc<Column>]) -> Vec<DirectedLink> {
    let (history, network) = (run.history, run.network);
    let mut links: Vec<_> = history.links().collect();
    if links.len() <= MOST_LINKS {
        return links;
    }
    let troubled = |column: &Column, link| {
        history.ends(column, link).iter().any(|end| end.errors > 0 || end.step >= Step::Strayed)
    };
    let first =
        columns.iter().find_map(|column| history.links().find(|&link| troubled(column, link)));
    let (centre, other) = network.ends(first.unwrap_or(links[0]));
    let mut hops = vec![0; network.party_count()];
    for (party, distance) in
        layout::outwards(network, centre).chain(layout::outwards(network, other))
    {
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
    let class = match cell.step {
        Step::Added => "added",
        Step::Waited => "waited",
        Step::Retried => "retried",
        Step::Rewound => "rewound",
        Step::Strayed => "strayed",
        Step::Searched => "searched",
        Step::Dropped | Step::Jumped => "jumped",
    };
    let error = cell.first_error.map(|change| story::errors(change, "", cell.errors.into()));
    Entry { length: cell.length, class, error }
}
