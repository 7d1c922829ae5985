//! What the links carried in some rounds.

use std::ops::Range;

use backstitch::{DirectedLink, Symbol, Symbols};

/// A slot that was not silent at both ends.
#[derive(Clone, Copy)]
pub(crate) struct Slot {
    pub(crate) round: u64,
    pub(crate) sent: Symbol,
    pub(crate) heard: Symbol,
}

impl Slot {
    pub(crate) fn is_error(&self) -> bool {
        self.sent != self.heard
    }
}

/// Up to 64 slots of one link.
#[derive(Clone, Copy)]
struct Run {
    link: DirectedLink,
    round: u64,
    sent: Symbols,
    heard: Symbols,
}

impl Run {
    fn span(&self) -> u32 {
        self.sent.span().max(self.heard.span())
    }

    fn slots(&self, rounds: Range<u64>) -> impl Iterator<Item = Slot> + '_ {
        let end = rounds.end.min(self.round + u64::from(self.span()));
        let slots = (rounds.start.max(self.round)..end).map(|round| {
            let offset = (round - self.round) as u32;
            Slot { round, sent: self.sent.get(offset), heard: self.heard.get(offset) }
        });
        slots.filter(|slot| (slot.sent, slot.heard) != (Symbol::Silence, Symbol::Silence))
    }
}

/// Fill it, [`sort`](Self::sort) it, and then read it.
#[derive(Clone)]
pub(crate) struct WireLog {
    runs: Vec<Run>,
    /// By link, where its latest run is, unless a run of another link or none is there.
    latest: Vec<u32>,
    pub(super) has_errors: bool,
}

impl WireLog {
    pub(super) fn new(directed_links: usize) -> Self {
        Self { runs: Vec::new(), latest: vec![0; directed_links], has_errors: false }
    }

    #[inline]
    pub(super) fn push(&mut self, link: DirectedLink, round: u64, sent: Symbols, heard: Symbols) {
        self.has_errors |= sent != heard;
        let (new, latest) = (Run { link, round, sent, heard }, &mut self.latest[link.index()]);
        // Parties often send a bit at a time, and each would otherwise take a run's memory.
        if let Some(old) = self.runs.get_mut(*latest as usize).filter(|old| old.link == link)
            && let Some(delay) = round.checked_sub(old.round)
            && delay + u64::from(new.span()) <= Symbols::ROUNDS.into()
        {
            old.sent = old.sent.merge(sent.delay(delay as u32));
            old.heard = old.heard.merge(heard.delay(delay as u32));
        } else {
            *latest = self.runs.len() as u32;
            self.runs.push(new);
        }
    }

    pub(super) fn sort(&mut self) {
        self.runs.sort_by_key(|run| (run.link, run.round));
    }

    pub(super) fn bytes(&self) -> usize {
        self.runs.capacity() * size_of::<Run>() + size_of_val(&self.latest[..])
    }

    /// The slots of `link` in these `rounds`, in their order.
    pub(crate) fn slots(
        &self,
        link: DirectedLink,
        rounds: Range<u64>,
    ) -> impl Iterator<Item = Slot> + '_ {
        self.runs_in(link, rounds.clone()).flat_map(move |run| run.slots(rounds.clone()))
    }

    /// Those of them that noise has changed.
    pub(crate) fn errors(
        &self,
        link: DirectedLink,
        rounds: Range<u64>,
    ) -> impl Iterator<Item = Slot> + '_ {
        let damaged = self.runs_in(link, rounds.clone()).filter(|run| run.sent != run.heard);
        damaged.flat_map(move |run| run.slots(rounds.clone())).filter(Slot::is_error)
    }

    fn runs_in(&self, link: DirectedLink, rounds: Range<u64>) -> impl Iterator<Item = &Run> {
        let earliest = rounds.start.saturating_sub(Symbols::ROUNDS.into());
        let first = self.runs.partition_point(|run| (run.link, run.round) < (link, earliest));
        self.runs[first..].iter().take_while(move |run| run.link == link && run.round < rounds.end)
    }

    pub(crate) fn is_damaged(&self, link: DirectedLink, rounds: Range<u64>) -> bool {
        self.errors(link, rounds).next().is_some()
    }
}
