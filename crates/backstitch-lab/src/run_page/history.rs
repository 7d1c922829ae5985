//! What is kept of every link: its counts over time, and its two ends' moves in a few iterations.

use std::collections::VecDeque;
use std::rc::Rc;

use backstitch::{
    DirectedLink, LinkView, Network, Party, PartyId, Phase, Protocol, Reported, Symbol, Symbols,
    Timetable, Variant,
};
use backstitch_sim::{Agreement, Arena};

use super::bins::{Bins, Event, LinkCounts};
use crate::wording::shortened;

/// The iterations in a close-up.
const WINDOW: usize = 30;
/// Those of them that come before the first setback.
const LEAD_IN: u64 = 2;

/// What one end of a link did in one iteration, the most remarkable last.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Move {
    Added,
    #[default]
    Waited,
    /// Ran the newest chunk again.
    Retried,
    Rewound,
    /// Added a chunk, and has some that the other end does not share.
    Strayed,
    Searched,
    /// Dropped a chunk in a search by lengths.
    Dropped,
    Jumped,
}

#[derive(Clone, Copy)]
pub(super) struct Change {
    pub(super) phase: Phase,
    pub(super) sent: Symbol,
    pub(super) heard: Symbol,
}

/// One end of one link after one iteration.
#[derive(Clone, Copy, Default)]
pub(super) struct Cell {
    pub(super) length: u32,
    pub(super) last_move: Move,
    /// The symbols that were changed on their way to this end, and the first of them.
    pub(super) errors: u32,
    pub(super) first_error: Option<Change>,
}

pub(super) fn total_errors(cells: impl Iterator<Item = Cell>) -> u64 {
    cells.map(|cell| u64::from(cell.errors)).sum()
}

pub(super) struct Column {
    pub(super) iteration: u64,
    pub(super) agreed: u64,
    /// Each end, at the directed link on which it hears.
    pub(super) cells: Vec<Cell>,
}

pub(super) struct History {
    pub(super) network: Network,
    /// Empty if the parties go by their numbers.
    pub(super) names: Vec<String>,
    /// Whether it is a run of `ripple`, whose jumps count as retries.
    pub(super) jumps: bool,
    timetable: Option<Timetable>,
    chunks: u64,
    pub(super) agreement: Agreement,
    pub(super) bins: Bins,
    /// The bins as they stood a while after all links agreed on the whole protocol, if they still do.
    pub(super) before_padding: Option<Bins>,
    /// The iterations up to the last after which some link lacked a part of the protocol.
    unfinished: u64,
    pub(super) closing_errors: u64,
    /// The links whose exchange of keys has failed.
    pub(super) unequal_keys: Vec<DirectedLink>,
    /// The link on which the first setback began, or until then the first with an error.
    pub(super) first_trouble: Option<DirectedLink>,
    /// The first iteration in which some end did not simply add the right chunk.
    pub(super) first_setback: Option<u64>,
    /// The window around that setback.
    pub(super) opening: Vec<Rc<Column>>,
    /// The window that ends with the latest iteration.
    pub(super) ending: VecDeque<Rc<Column>>,
    current: Vec<Cell>,
}

impl History {
    pub(super) fn new(arena: &Arena<'_>) -> Self {
        let (network, ends) = (arena.network(), arena.network().directed_link_count());
        Self {
            network: network.clone(),
            names: Vec::new(),
            jumps: arena.parameters().is_some_and(|it| it.variant == Variant::Ripple),
            timetable: arena.timetable().copied(),
            chunks: arena.chunks().map_or(0, |chunks| chunks.count() as u64),
            agreement: Agreement::new(network),
            bins: Bins::new(ends),
            before_padding: None,
            unfinished: 0,
            closing_errors: 0,
            unequal_keys: Vec::new(),
            first_trouble: None,
            first_setback: None,
            opening: Vec::new(),
            ending: VecDeque::new(),
            current: vec![Cell::default(); ends],
        }
    }

    /// Each link once, in the direction away from its lower party.
    pub(super) fn links(&self) -> impl Iterator<Item = DirectedLink> + '_ {
        self.network.upward_links()
    }

    pub(super) fn counts(&self, link: DirectedLink) -> &LinkCounts {
        &self.bins.links[link.min(self.network.reverse(link)).index()]
    }

    /// The lower party's end of `link`, then the other.
    pub(super) fn ends(&self, column: &Column, link: DirectedLink) -> [Cell; 2] {
        [self.network.reverse(link), link].map(|incoming| column.cells[incoming.index()])
    }

    pub(super) fn name(&self, party: PartyId, room: usize) -> String {
        shortened(self.names.get(party.index()).unwrap_or(&party.to_string()), room)
    }

    /// The names of both ends, each in `room` characters.
    pub(super) fn link_name(&self, link: DirectedLink, room: usize) -> String {
        let (from, to) = self.network.ends(link);
        format!("{} – {}", self.name(from, room), self.name(to, room))
    }

    /// A link's ends in a sentence, where bare numbers would read as values or as a range.
    pub(super) fn ends_in_words(&self, link: DirectedLink, room: usize) -> String {
        let (from, to) = self.network.ends(link);
        format!("parties {} and {}", self.name(from, room), self.name(to, room))
    }

    #[cold]
    pub(super) fn note_errors(
        &mut self,
        link: DirectedLink,
        round: u64,
        sent: Symbols,
        heard: Symbols,
    ) {
        self.first_trouble.get_or_insert(link);
        for offset in (0..Symbols::ROUNDS).filter(|&offset| sent.get(offset) != heard.get(offset)) {
            let round = round + u64::from(offset);
            let moment = self.timetable.and_then(|timetable| timetable.moment(round));
            self.count(link, moment.map_or(round, |moment| moment.iteration), Event::Error);
            if let Some(moment) = moment {
                self.closing_errors += u64::from(moment.phase == Phase::Closing);
                let (sent, heard) = (sent.get(offset), heard.get(offset));
                let cell = &mut self.current[link.index()];
                cell.errors = cell.errors.saturating_add(1);
                cell.first_error.get_or_insert(Change { phase: moment.phase, sent, heard });
            }
        }
    }

    /// Tells whether every end has only added a chunk, and all links agree.
    pub(super) fn note_iteration<P: Protocol>(
        &mut self,
        iteration: u64,
        parties: &[Party<P>],
    ) -> bool {
        self.agreement.update(parties);
        let mut cells = vec![Cell::default(); self.current.len()];
        std::mem::swap(&mut cells, &mut self.current);
        for link in self.network.directed_links() {
            let (party, port) = self.network.destination(link);
            let (end, cell) = (parties[party.index()].link(port), &mut cells[link.index()]);
            (cell.length, cell.last_move) =
                (end.length() as u32, last_move(&end, self.agreement.on(link)));
            let reverse = self.network.reverse(link);
            if reverse < link {
                let (other, port) = self.network.destination(reverse);
                if iteration == 0 && !end.shares_key(&parties[other.index()].link(port)) {
                    self.unequal_keys.push(reverse);
                }
                let moves = [cell.last_move, cells[reverse.index()].last_move];
                if moves.iter().any(|&it| it >= Move::Searched) {
                    self.count(link, iteration, Event::Search);
                }
                if moves.contains(&Move::Rewound) || moves.contains(&Move::Retried) {
                    self.count(link, iteration, Event::Rewind);
                }
            }
        }
        let agreed = self.agreement.everywhere() as u64;
        self.bins.note_progress(iteration, agreed);
        if agreed < self.chunks {
            (self.unfinished, self.before_padding) = (iteration + 1, None);
        } else if iteration == self.unfinished + self.unfinished / 4 + 4 {
            self.before_padding = Some(self.bins.clone());
        }
        let is_well =
            |cell: &Cell| cell.last_move == Move::Added && u64::from(cell.length) == agreed;
        let is_calm = cells.iter().all(is_well);
        self.keep(Rc::new(Column { iteration, agreed, cells }));
        is_calm
    }

    fn keep(&mut self, column: Rc<Column>) {
        if self.first_setback.is_none() && column.agreed <= column.iteration {
            self.first_setback = Some(column.iteration);
            let cell = |link: &DirectedLink| column.cells[link.index()];
            let troubled = self.network.directed_links().filter(|link| cell(link).errors > 0);
            let worst = troubled.max_by_key(|link| cell(link).last_move);
            let first = self.first_trouble.filter(|link| cell(link).last_move != Move::Added);
            self.first_trouble = first.or(worst).or(self.first_trouble);
            let lead_in =
                self.ending.iter().filter(|old| old.iteration + LEAD_IN >= column.iteration);
            self.opening = lead_in.cloned().collect();
        }
        if self.first_setback.is_some() && self.opening.len() < WINDOW {
            self.opening.push(column.clone());
        }
        if self.ending.len() == WINDOW {
            self.ending.pop_front();
        }
        self.ending.push_back(column);
    }

    fn count(&mut self, link: DirectedLink, time: u64, kind: Event) {
        self.bins.count(link.min(self.network.reverse(link)), time, kind);
    }
}

fn last_move(end: &LinkView<'_>, shared: usize) -> Move {
    let events = end.last_events();
    match events.exchange.filter(|exchange| !exchange.is_settled()) {
        Some(exchange) if exchange.truncate_to().is_some() => Move::Jumped,
        Some(_) => Move::Searched,
        None if events.report == Some(Reported::Other) => Move::Dropped,
        None if end.is_searching() && end.search().is_idle() => Move::Searched,
        None if events.rewound => Move::Rewound,
        None if !events.appended => Move::Waited,
        None if end.length() > shared => Move::Strayed,
        None if events.retried => Move::Retried,
        None => Move::Added,
    }
}
