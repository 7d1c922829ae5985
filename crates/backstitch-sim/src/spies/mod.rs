//! The strongest adaptive adversaries that we have: `stalk` and `empty-prefix`, who watch, and
//! `forge`, who has the keys. What they achieve is a lower bound on the worst case.

mod collision;
mod empty_prefix;
mod feints;
mod forge;
mod hiding;
mod lure;
mod stall;
mod stall_plan;
mod tap;
mod target;
mod turn;

use crate::Pattern;
use crate::facts::Facts;
use empty_prefix::EmptyPrefix;
use feints::Feints;
use forge::Forge;
use stall::Stall;
use turn::{Agent, Tactic};

/// `stalk:E`.
pub(crate) fn stalk(facts: Facts<'_>, errors: u64, seed: u64) -> Pattern<'_> {
    let tactic: Box<dyn Tactic> = match facts.can_stall() {
        true => Box::new(Stall::new(&facts, false)),
        false => Box::new(Feints::new(&facts, errors)),
    };
    Pattern::watching(Agent::new(facts, tactic, errors), seed)
}

/// `empty-prefix:E`, or `stalk:E` where there are not votes in every iteration.
pub(crate) fn empty_prefix(facts: Facts<'_>, errors: u64, seed: u64) -> Pattern<'_> {
    if !facts.can_stall() {
        return stalk(facts, errors, seed);
    }
    Pattern::watching(Agent::new(facts, Box::new(EmptyPrefix::new(&facts)), errors), seed)
}

/// `forge:E`.
pub(crate) fn forge(facts: Facts<'_>, errors: u64, seed: u64) -> Pattern<'_> {
    Pattern::knowing(Agent::new(facts, Box::new(Forge::new(&facts, errors)), errors), seed)
}
