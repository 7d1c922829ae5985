//! Moves symbols between machines, through the noise.
//!
//! In each round, all machines that are due act, and only then is anything delivered.

mod calendar;
mod fast;
mod hits;
mod plain;

use std::ops::ControlFlow;

use backstitch::{DirectedLink, Party, Protocol, Symbol, Symbols};
use backstitch_protocol::Lockstep;

use crate::adversary::PatternKind;
use crate::{Arena, Hit, NoiseError, Pattern};
use hits::Hits;

/// A participant, with the contract of [`Party`]'s methods of the same names. What it sends in one
/// call has no gaps.
pub(crate) trait Machine: Sized {
    fn next_round(&self) -> Option<u64>;
    fn act(&mut self, send: impl FnMut(usize, Symbols));
    fn hear(&mut self, port: usize, round: u64, symbols: Symbols);
    fn act_together(_all: &mut [Self], _lockstep: &mut Lockstep, _now: u64, _end: u64) -> u32 {
        0
    }
}

impl<P: Protocol> Machine for Party<P> {
    #[inline]
    fn next_round(&self) -> Option<u64> {
        self.next_round()
    }

    #[inline]
    fn act(&mut self, send: impl FnMut(usize, Symbols)) {
        self.act(send);
    }

    #[inline(always)]
    fn hear(&mut self, port: usize, round: u64, symbols: Symbols) {
        self.hear(port, round, symbols);
    }

    #[inline]
    fn act_together(all: &mut [Self], lockstep: &mut Lockstep, now: u64, end: u64) -> u32 {
        Self::act_together(all, lockstep, now, end)
    }
}

pub(crate) trait Watcher<M> {
    fn carried(&mut self, link: DirectedLink, round: u64, sent: Symbols, heard: Symbols);

    /// The machines have acted in `round`, and nothing of it has been delivered yet.
    fn acted(&mut self, round: u64, machines: &[M]) -> ControlFlow<()>;
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Tally {
    pub(crate) rounds: u64,
    pub(crate) sent_bits: u64,
    pub(crate) corruptions: u64,
    pub(crate) errors: u64,
}

impl Tally {
    /// Applies `hit` to `sent`, and counts it.
    fn strike(&mut self, hit: &Hit, sent: Symbol) -> Symbol {
        let Some(heard) = hit.strike(sent) else { return sent };
        self.errors += 1;
        self.corruptions += u64::from(heard != sent);
        heard
    }
}

pub(crate) fn run<M: Machine>(
    arena: &Arena<'_>,
    machines: &mut [M],
    pattern: Pattern<'_>,
    watcher: &mut impl Watcher<M>,
    every_slot: bool,
) -> Result<Tally, NoiseError> {
    let channel = match pattern.0 {
        PatternKind::Hits(hits) if !every_slot => {
            return fast::run(arena, machines, Hits::new(hits, arena)?, watcher);
        }
        PatternKind::Hits(hits) => plain::Channel::Hits(Hits::new(hits, arena)?),
        PatternKind::PerSlot(function) => plain::Channel::Function(function),
    };
    plain::run(arena, machines, channel, watcher)
}
