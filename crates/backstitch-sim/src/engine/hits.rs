//! An adversary's hits, checked as they are drawn and counted as they strike.

use backstitch::Symbol;

use crate::{Arena, Hit, NoiseError};

/// The counts of a run.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Tally {
    pub(crate) rounds: u64,
    pub(crate) sent_bits: u64,
    pub(crate) corruptions: u64,
    pub(crate) errors: u64,
}

impl Tally {
    /// Applies `hit` to `sent`, and counts it.
    pub(super) fn strike(&mut self, hit: &Hit, sent: Symbol) -> Symbol {
        let Some(heard) = hit.strike(sent) else { return sent };
        self.errors += 1;
        self.corruptions += u64::from(heard != sent);
        heard
    }
}

pub(super) struct Hits<'a> {
    source: Box<dyn Iterator<Item = Hit> + 'a>,
    next: Option<Hit>,
    rounds: u64,
    links: usize,
}

impl<'a> Hits<'a> {
    pub(super) fn new(
        source: Box<dyn Iterator<Item = Hit> + 'a>,
        arena: &Arena<'_>,
    ) -> Result<Self, NoiseError> {
        let links = arena.network().directed_link_count();
        let mut hits = Self { source, next: None, rounds: arena.rounds(), links };
        hits.advance()?;
        Ok(hits)
    }

    #[inline]
    pub(super) fn peek(&self) -> Option<Hit> {
        self.next
    }

    pub(super) fn advance(&mut self) -> Result<(), NoiseError> {
        let previous = self.next.map(|hit| (hit.round, hit.link));
        self.next = self.source.next().filter(|hit| hit.round < self.rounds);
        let Some(Hit { round, link, .. }) = self.next else { return Ok(()) };
        let fault = if link.index() >= self.links {
            "is on a link that does not exist"
        } else if Some((round, link)) <= previous {
            "is out of order: hits must ascend by round, then by link, with one for each slot"
        } else {
            return Ok(());
        };
        let link = link.index();
        Err(NoiseError::new(format!("the hit in round {round} on directed link {link} {fault}")))
    }
}
