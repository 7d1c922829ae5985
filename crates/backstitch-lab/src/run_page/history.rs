//! What is kept of a run: counts in a fixed number of bins, and a few iterations in full.

use std::collections::VecDeque;
use std::rc::Rc;

use backstitch::{
    DirectedLink, LinkView, Network, Party, PartyId, Phase, Protocol, Reported, Symbol, Symbols,
    Timetable, Variant,
};
use backstitch_sim::{Agreement, Arena};

use crate::wording::shortened;

const BINS: u64 = 140;
/// The iterations in a close-up.
const WINDOW: usize = 30;
/// Those of them that come before the first setback.
const LEAD_IN: u64 = 2;

/// What is counted for each link.
#[derive(Clone, Copy)]
pub(super) enum Event {
    Error,
    Search,
    Rewind,
}

#[derive(Clone, Default)]
pub(super) struct LinkCounts {
    /// By [`Event`].
    pub(super) totals: [u64; 3],
    /// Empty while nothing has happened.
    pub(super) bins: Vec<[u16; 3]>,
}

/// What one end of a link did in one iteration, the most remarkable last.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Step {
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
    pub(super) step: Step,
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
    agreement: Agreement,
    /// The iterations in a bin, or for a baseline the rounds.
    pub(super) bin_width: u64,
    bins: usize,
    /// At the lower of a link's two directions.
    counts: Vec<LinkCounts>,
    /// The iterations run and the chunks agreed on, at the end of each bin.
    pub(super) progress: Vec<(u64, u64)>,
    pub(super) first_error: Option<DirectedLink>,
    /// The first iteration in which some end did not simply add the right chunk.
    pub(super) first_setback: Option<u64>,
    /// The window around that setback.
    pub(super) opening: Vec<Rc<Column>>,
    /// The window that ends with the latest iteration.
    pub(super) ending: VecDeque<Rc<Column>>,
    current: Vec<Cell>,
}

impl History {
    /// A run without iterations is taken to have so many `rounds`, until it has more.
    pub(super) fn new(arena: &Arena<'_>, rounds: u64) -> Self {
        let (network, timetable) = (arena.network(), arena.timetable().copied());
        let length = timetable.map_or(rounds, |timetable| timetable.iterations()).max(1);
        let (bin_width, ends) = (length.div_ceil(BINS), network.directed_link_count());
        Self {
            network: network.clone(),
            names: Vec::new(),
            jumps: arena.parameters().is_some_and(|it| it.variant == Variant::Ripple),
            timetable,
            agreement: Agreement::new(network),
            bin_width,
            bins: length.div_ceil(bin_width) as usize,
            counts: vec![LinkCounts::default(); ends],
            progress: Vec::new(),
            first_error: None,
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
        &self.counts[link.min(self.network.reverse(link)).index()]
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
        self.first_error.get_or_insert(link);
        for offset in (0..Symbols::ROUNDS).filter(|&offset| sent.get(offset) != heard.get(offset)) {
            let round = round + u64::from(offset);
            let moment = self.timetable.and_then(|timetable| timetable.moment(round));
            self.count(link, moment.map_or(round, |moment| moment.iteration), Event::Error);
            if let Some(moment) = moment {
                let (sent, heard) = (sent.get(offset), heard.get(offset));
                let cell = &mut self.current[link.index()];
                cell.errors = cell.errors.saturating_add(1);
                cell.first_error.get_or_insert(Change { phase: moment.phase, sent, heard });
            }
        }
    }

    pub(super) fn note_iteration<P: Protocol>(&mut self, iteration: u64, parties: &[Party<P>]) {
        self.agreement.update(parties);
        let mut cells = vec![Cell::default(); self.current.len()];
        std::mem::swap(&mut cells, &mut self.current);
        for link in self.network.directed_links() {
            let (party, port) = self.network.destination(link);
            let (end, cell) = (parties[party.index()].link(port), &mut cells[link.index()]);
            (cell.length, cell.step) = (end.length() as u32, step(&end, self.agreement.on(link)));
            let reverse = self.network.reverse(link);
            if reverse < link {
                let steps = [cell.step, cells[reverse.index()].step];
                if steps.iter().any(|&step| step >= Step::Searched) {
                    self.count(link, iteration, Event::Search);
                }
                if steps.contains(&Step::Rewound) || steps.contains(&Step::Retried) {
                    self.count(link, iteration, Event::Rewind);
                }
            }
        }
        let agreed = self.agreement.everywhere() as u64;
        self.progress.truncate((iteration / self.bin_width) as usize);
        self.progress.push((iteration + 1, agreed));
        self.keep(Rc::new(Column { iteration, agreed, cells }));
    }

    fn keep(&mut self, column: Rc<Column>) {
        if self.first_setback.is_none() && column.agreed <= column.iteration {
            self.first_setback = Some(column.iteration);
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

    /// Joins the bins in pairs until one has `time`.
    fn reach(&mut self, time: u64) {
        while time / self.bin_width >= self.bins as u64 {
            self.bin_width *= 2;
            for LinkCounts { bins, .. } in self.counts.iter_mut().filter(|it| !it.bins.is_empty()) {
                let sum = |pair: &[[u16; 3]], kind: usize| {
                    pair.iter().map(|bin| bin[kind]).fold(0, u16::saturating_add)
                };
                *bins = bins.chunks(2).map(|pair| [0, 1, 2].map(|kind| sum(pair, kind))).collect();
                bins.resize(self.bins, [0; 3]);
            }
        }
    }

    fn count(&mut self, link: DirectedLink, time: u64, kind: Event) {
        self.reach(time);
        let counts = &mut self.counts[link.min(self.network.reverse(link)).index()];
        counts.totals[kind as usize] += 1;
        counts.bins.resize(self.bins, [0; 3]);
        let count = &mut counts.bins[(time / self.bin_width) as usize][kind as usize];
        *count = count.saturating_add(1);
    }
}

fn step(end: &LinkView<'_>, shared: usize) -> Step {
    let events = end.last_events();
    match events.exchange.filter(|exchange| !exchange.is_settled()) {
        Some(exchange) if exchange.truncate_to().is_some() => Step::Jumped,
        Some(_) => Step::Searched,
        None if events.report == Some(Reported::Other) => Step::Dropped,
        None if end.is_searching() && end.search().is_idle() => Step::Searched,
        None if events.rewound => Step::Rewound,
        None if !events.appended => Step::Waited,
        None if end.length() > shared => Step::Strayed,
        None if events.retried => Step::Retried,
        None => Step::Added,
    }
}
