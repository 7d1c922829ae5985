//! What an adversary knows.

use std::fmt;
use std::ops::Range;

use backstitch::{DirectedLink, Network, Parameters, Scheduled, Timetable};
use backstitch_protocol::Lockstep;

/// The public facts of a run.
#[derive(Clone, Copy)]
pub struct Arena<'a> {
    pub(crate) traffic: &'a dyn Traffic,
    pub(crate) scheme: Option<(&'a Parameters, &'a Timetable)>,
    /// How often a baseline sends each bit.
    pub(crate) repeats: u64,
    pub(crate) rounds: u64,
}

impl<'a> Arena<'a> {
    /// The network.
    pub fn network(&self) -> &'a Network {
        self.traffic.network()
    }

    /// The rounds in the run.
    pub fn rounds(&self) -> u64 {
        self.rounds
    }

    /// The scheme's timetable. The baselines have none.
    pub fn timetable(&self) -> Option<&'a Timetable> {
        self.scheme.map(|(_, timetable)| timetable)
    }

    /// The scheme's parameters. The baselines have none.
    pub fn parameters(&self) -> Option<&'a Parameters> {
        self.scheme.map(|(parameters, _)| parameters)
    }
}

impl fmt::Debug for Arena<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Arena").field("rounds", &self.rounds).finish_non_exhaustive()
    }
}

/// A schedule without its protocol's type.
pub(crate) trait Traffic {
    fn network(&self) -> &Network;

    fn lockstep(&self) -> Option<Lockstep>;

    /// The first of the links that carry most bits, and how many that is.
    fn busiest_link(&self) -> Option<(DirectedLink, u64)>;

    fn messages_on(&self, link: DirectedLink) -> Box<dyn Iterator<Item = Range<u64>> + '_>;
}

impl<P> Traffic for Scheduled<P> {
    fn network(&self) -> &Network {
        self.network()
    }

    fn lockstep(&self) -> Option<Lockstep> {
        Lockstep::new(self)
    }

    fn busiest_link(&self) -> Option<(DirectedLink, u64)> {
        let links = self.network().directed_links().zip(self.bits_by_link());
        links.min_by_key(|&(_, bits)| std::cmp::Reverse(bits))
    }

    fn messages_on(&self, link: DirectedLink) -> Box<dyn Iterator<Item = Range<u64>> + '_> {
        Box::new(self.messages_on(link))
    }
}
