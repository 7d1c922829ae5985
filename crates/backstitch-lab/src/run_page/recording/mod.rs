//! The stretches of a run that are kept in full, so that a reader can step through them.

mod commits;
mod wire_log;

use std::rc::Rc;

use backstitch::{DirectedLink, Layout, LinkEvents, Network, Party, Protocol, Symbols, Timetable};
use backstitch_meeting_points::End;
use backstitch_scenario::memory::PAGE_RECORDING_BYTES;

use super::history::History;
pub(super) use commits::{CommitLog, Errors, Standing};
pub(super) use wire_log::{Slot, WireLog};

const MOST_SETBACKS: usize = 8;
const MOST_TAKES: usize = 300;
/// So many are kept whatever they weigh: the calm before an error, the error, and the first answer.
const FEWEST_TAKES: usize = 3;

/// One end of a link between two iterations.
#[derive(Clone, Copy, Default)]
pub(super) struct EndState {
    pub(super) length: usize,
    /// The leading chunks that the other end holds too.
    pub(super) shared: usize,
    pub(super) search: End,
    pub(super) is_searching: bool,
    pub(super) events: LinkEvents,
}

/// All ends, each at the directed link on which it sends.
pub(super) type Snapshot = Rc<[EndState]>;

/// One iteration in full, or as many as one repair of `swift` spans.
#[derive(Clone)]
pub(super) struct Take {
    pub(super) iteration: u64,
    /// The state before it, and after each of its iterations.
    pub(super) states: Vec<Snapshot>,
    pub(super) log: WireLog,
    /// Whether every end only added the right chunks.
    pub(super) is_calm: bool,
}

impl Take {
    fn new(iteration: u64, before: Snapshot) -> Self {
        Self { iteration, log: WireLog::new(before.len()), states: vec![before], is_calm: true }
    }

    /// The iteration after its last.
    pub(super) fn end(&self) -> u64 {
        self.iteration + self.states.len() as u64 - 1
    }

    pub(super) fn after(&self) -> &Snapshot {
        &self.states[self.states.len() - 1]
    }

    fn bytes(&self) -> usize {
        self.log.bytes() + (self.states.len() - 1) * size_of_val(&**self.after())
    }
}

pub(super) struct Recording {
    timetable: Timetable,
    span: u64,
    /// Each setback, from the calm take before it to the calm take after it.
    takes: Vec<Take>,
    setbacks: usize,
    bytes: usize,
    is_full: bool,
    /// What is shown of a run without a setback: its first take with an error, or else its first.
    sample: Option<Take>,
    /// The latest take, if it was calm and is not kept.
    lead_in: Option<Take>,
    /// After the last iteration, it gathers the closing rounds.
    current: Take,
}

impl Recording {
    pub(super) fn new(layout: &Layout, network: &Network) -> Self {
        let start = vec![EndState::default(); network.directed_link_count()];
        Self {
            timetable: *layout.timetable(),
            span: layout.repair_span(),
            takes: Vec::new(),
            setbacks: 0,
            bytes: 0,
            is_full: false,
            sample: None,
            lead_in: None,
            current: Take::new(0, start.into()),
        }
    }

    #[inline]
    pub(super) fn carried(&mut self, link: DirectedLink, at: u64, sent: Symbols, heard: Symbols) {
        if !self.is_full || self.current.iteration == self.timetable.iterations() {
            self.current.log.push(link, at, sent, heard);
        }
    }

    pub(super) fn note_iteration<P: Protocol>(
        &mut self,
        iteration: u64,
        is_calm: bool,
        History { network, agreement, .. }: &History,
        parties: &[Party<P>],
    ) {
        let (next, is_last) = (iteration + 1, iteration + 1 == self.timetable.iterations());
        if self.is_full && !is_last {
            return;
        }
        let state = |link| {
            let (party, port) = network.destination(network.reverse(link));
            let end = parties[party.index()].link(port);
            EndState {
                length: end.length(),
                shared: agreement.on(link),
                search: end.search(),
                is_searching: end.is_searching(),
                events: end.last_events(),
            }
        };
        let after: Snapshot = network.directed_links().map(state).collect();
        self.current.states.push(after.clone());
        self.current.is_calm &= is_calm;
        if next.is_multiple_of(self.span) || is_last {
            let take = std::mem::replace(&mut self.current, Take::new(next, after));
            if !self.is_full {
                self.consider(take);
            }
        }
    }

    fn consider(&mut self, take: Take) {
        let is_following = self.takes.last().is_some_and(|last| !last.is_calm);
        if take.is_calm && !is_following {
            let is_better = |old: &Take| take.log.has_errors && !old.log.has_errors;
            if self.takes.is_empty() && self.sample.as_ref().is_none_or(is_better) {
                self.sample.insert(take.clone()).log.sort();
            }
            self.lead_in = Some(take);
            return;
        }
        self.setbacks += usize::from(!is_following);
        self.sample = None;
        let is_last_wanted = take.is_calm && self.setbacks == MOST_SETBACKS;
        for mut take in self.lead_in.take().into_iter().chain([take]) {
            take.log.sort();
            self.bytes += take.bytes();
            self.takes.push(take);
        }
        let is_heavy = self.bytes > PAGE_RECORDING_BYTES && self.takes.len() >= FEWEST_TAKES;
        self.is_full = is_last_wanted || is_heavy || self.takes.len() >= MOST_TAKES;
    }

    /// In their order.
    pub(super) fn takes(&self) -> &[Take] {
        if self.takes.is_empty() { self.sample.as_slice() } else { &self.takes }
    }

    /// The state after the last iteration and the rounds that followed, if the run got there.
    pub(super) fn ending(&self) -> Option<Take> {
        let is_over = self.current.iteration == self.timetable.iterations();
        let mut ending = is_over.then(|| self.current.clone())?;
        ending.log.sort();
        Some(ending)
    }
}
