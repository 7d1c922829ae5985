//! The strongest adaptive adversaries that we have: `stalk` and `empty-prefix`, who watch, and
//! `forge`, who has the keys. What they achieve is a lower bound on the worst case.

mod budget;
mod collision;
mod empty_prefix;
mod facts;
mod feints;
mod forge;
mod hiding;
mod lengths;
mod lure;
mod stall;
mod stall_plan;
mod tap;
mod target;
mod turn;

use crate::{Arena, Pattern};
use empty_prefix::EmptyPrefix;
use facts::Facts;
use feints::Feints;
use forge::Forge;
use lengths::AgainstLengths;
use stall::Stall;
use turn::{Agent, Tactic};

/// `stalk:E`; `None` for a baseline.
pub(crate) fn stalk<'a>(arena: &Arena<'a>, errors: u64, seed: u64) -> Option<Pattern<'a>> {
    let facts = Facts::new(arena)?;
    let tactic: Box<dyn Tactic> = match facts.always_exchanges() {
        _ if facts.searches_by_lengths() => Box::new(AgainstLengths::new(&facts, errors)),
        true => Box::new(Stall::new(&facts, false)),
        false => Box::new(Feints::new(&facts)),
    };
    Some(Pattern::watching(Agent::new(facts, tactic, errors), seed))
}

/// `empty-prefix:E`, or `stalk:E` where there are not votes in every iteration; `None` for a baseline.
pub(crate) fn empty_prefix<'a>(arena: &Arena<'a>, errors: u64, seed: u64) -> Option<Pattern<'a>> {
    let facts = Facts::new(arena)?;
    if !facts.always_exchanges() || facts.searches_by_lengths() {
        return stalk(arena, errors, seed);
    }
    Some(Pattern::watching(Agent::new(facts, Box::new(EmptyPrefix::new(&facts)), errors), seed))
}

/// `forge:E`; `None` for a baseline.
pub(crate) fn forge<'a>(arena: &Arena<'a>, errors: u64, seed: u64) -> Option<Pattern<'a>> {
    let facts = Facts::new(arena)?;
    Some(Pattern::knowing(Agent::new(facts, Box::new(Forge::new(&facts, errors)), errors), seed))
}
