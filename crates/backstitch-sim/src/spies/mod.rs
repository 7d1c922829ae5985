//! The strongest adaptive adversaries that we have: `stalk` and `empty-prefix`, who watch, and
//! `forge`, who has the keys. What they achieve is a lower bound on the worst case.

mod collision;
mod empty_prefix;
mod feints;
mod forge;
mod hiding;
mod lengths;
mod lure;
mod purse;
mod sight;
mod stall;
mod stall_plan;
mod tap;

use backstitch::{DirectedLink, Layout, LinkCode, Parameters, Part, Search};
use backstitch_protocol::Chunks;

use crate::adaptive::Spy;
use crate::{Adaptive, Arena, Pattern, Scene};
use empty_prefix::EmptyPrefix;
use feints::Feints;
use forge::Forge;
use lengths::AgainstLengths;
use purse::Purse;
use stall::Stall;

/// The public facts of a run of the scheme.
#[derive(Clone, Copy)]
struct Ground<'a> {
    arena: Arena<'a>,
    parameters: &'a Parameters,
    layout: &'a Layout,
    chunks: &'a Chunks,
    busiest: DirectedLink,
}

/// A round within the iterations.
#[derive(Clone, Copy)]
struct Now {
    iteration: u64,
    offset: u64,
}

impl<'a> Ground<'a> {
    fn new(arena: &Arena<'a>) -> Option<Self> {
        let (parameters, layout) = arena.scheme?;
        let busiest = arena.schedule.busiest_link().unwrap_or(DirectedLink::new(0));
        Some(Self { arena: *arena, parameters, layout, chunks: arena.chunks?, busiest })
    }

    fn now(&self, scene: &Scene<'_>) -> Option<Now> {
        let timetable = self.layout.timetable();
        let since_start = scene.round().checked_sub(timetable.iteration_start(0))?;
        let rounds = timetable.iteration_rounds();
        let now = Now { iteration: since_start / rounds, offset: since_start % rounds };
        (now.iteration < timetable.iterations()).then_some(now)
    }

    /// The first round of `part` in `iteration`.
    fn start(&self, part: Part, iteration: u64) -> u64 {
        self.layout.timetable().iteration_start(iteration) + self.layout.part(part).start
    }

    /// Whether every iteration has a probe or an exchange on every link, as in the paper.
    fn always_exchanges(&self) -> bool {
        self.layout.part(Part::Quick).is_empty()
    }

    fn searches_by_lengths(&self) -> bool {
        self.parameters.search == Search::Lengths
    }

    /// Whether one flip damages a chunk, as no code lies under it.
    fn can_flip(&self) -> bool {
        let Parameters { link_code, control_code, .. } = self.parameters;
        *link_code == LinkCode::None && control_code.times() == 1
    }

    /// The bits of the hash that tells an idle end whether its link is in order.
    fn first_check_bits(&self) -> u32 {
        let Parameters { probe_bits, hash_bits, .. } = *self.parameters;
        if probe_bits > 0 { probe_bits } else { hash_bits }
    }

    /// `link` from its lower end, and then back.
    fn both_ways(&self, link: DirectedLink) -> [DirectedLink; 2] {
        let back = self.arena.network().reverse(link);
        [link.min(back), link.max(back)]
    }

    /// The bits of the record that `chunk` leaves on a link.
    fn record_bits(&self, link: DirectedLink, chunk: usize) -> usize {
        self.both_ways(link).iter().map(|&way| self.chunks.get(chunk).bits(way) as usize).sum()
    }
}

/// How an adversary spends his errors.
trait Tactic {
    /// Called in the first round of each iteration, and in each later one in which symbols start.
    fn plan(&mut self, scene: &Scene<'_>, now: Now, purse: &mut Purse);
}

/// A tactic with its budget.
struct Agent<'a, T> {
    ground: Ground<'a>,
    tactic: T,
    purse: Purse,
}

impl<T: Tactic> Adaptive for Agent<'_, T> {
    fn intercept(&mut self, scene: &mut Scene<'_>) {
        if self.purse.left() == 0 {
            return;
        }
        let now = self.ground.now(scene);
        if let Some(now) = now {
            self.tactic.plan(scene, now, &mut self.purse);
        }
        self.purse.spend(scene);
        let start =
            self.ground.layout.timetable().iteration_start(now.map_or(0, |it| it.iteration + 1));
        if start > scene.round() {
            scene.wake_at(start.min(self.purse.next_round()));
        }
    }
}

impl<'a, T> Agent<'a, T> {
    fn new(ground: Ground<'a>, tactic: T, errors: u64) -> Self {
        Self { ground, tactic, purse: Purse::new(errors, ground.layout.symbol_rounds()) }
    }
}

/// `stalk:E`; `None` for a baseline.
pub(crate) fn stalk<'a>(arena: &Arena<'a>, errors: u64, seed: u64) -> Option<Pattern<'a>> {
    let ground = Ground::new(arena)?;
    Some(match ground.always_exchanges() {
        _ if ground.searches_by_lengths() => {
            Spy::watching(Agent::new(ground, AgainstLengths::new(ground, errors), errors), seed)
        }
        true => Spy::watching(Agent::new(ground, Stall::new(ground), errors), seed),
        false => Spy::watching(Agent::new(ground, Feints::new(ground), errors), seed),
    })
}

/// `empty-prefix:E`, or `stalk:E` where there are not votes in every iteration; `None` for a baseline.
pub(crate) fn empty_prefix<'a>(arena: &Arena<'a>, errors: u64, seed: u64) -> Option<Pattern<'a>> {
    let ground = Ground::new(arena)?;
    match ground.always_exchanges() && !ground.searches_by_lengths() {
        true => Some(Spy::watching(Agent::new(ground, EmptyPrefix::new(ground), errors), seed)),
        false => stalk(arena, errors, seed),
    }
}

/// `forge:E`; `None` for a baseline.
pub(crate) fn forge<'a>(arena: &Arena<'a>, errors: u64, seed: u64) -> Option<Pattern<'a>> {
    let ground = Ground::new(arena)?;
    Some(Spy::knowing(Agent::new(ground, Forge::new(ground, errors), errors), seed))
}
