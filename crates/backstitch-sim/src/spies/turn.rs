//! How a tactic takes part in a run: round by round, within a budget.

use backstitch::link_model::parts_hit;
use backstitch::{DirectedLink, Part, Symbols};

use super::budget::Budget;
use super::facts::Facts;
use crate::{Adaptive, Op, Scene};

/// How an adversary spends his errors.
pub(super) trait Tactic {
    /// Called in the first round of each iteration, and in each later one in which symbols start.
    fn plan(&mut self, turn: &mut Turn);
}

/// What a tactic sees in one round of an iteration, and the errors that it can plan.
pub(super) struct Turn<'t, 'a> {
    pub(super) facts: &'t Facts<'t>,
    pub(super) scene: &'t Scene<'a>,
    pub(super) iteration: u64,
    /// The rounds since the iteration's start.
    pub(super) offset: u64,
    pub(super) budget: &'t mut Budget,
}

impl Turn<'_, '_> {
    pub(super) fn is_in(&self, part: Part) -> bool {
        self.facts.layout.part(part).contains(&self.offset)
    }

    /// Plans `op` on the slot that is so many rounds `later`.
    pub(super) fn hit_slot(&mut self, later: u64, link: DirectedLink, op: Op) {
        self.budget.plan(self.scene.round() + later, link, op);
    }

    /// Plans `op` on every copy of the symbol that starts in `round` of the run.
    pub(super) fn hit_symbol(&mut self, round: u64, link: DirectedLink, op: Op) {
        let copies = round..round + self.facts.layout.symbol_rounds();
        copies.for_each(|round| self.budget.plan(round, link, op));
    }

    /// Erases these `hashes` of the model in this iteration.
    pub(super) fn erase(&mut self, link: DirectedLink, hashes: u16) {
        for part in parts_hit(hashes) {
            self.hit_symbol(self.start(part, self.iteration), link, Op::Delete);
        }
    }

    /// Plans that `bits` arrive as `part` of `iteration`.
    pub(super) fn forge(&mut self, link: DirectedLink, part: Part, iteration: u64, bits: Symbols) {
        let (start, copies) = (self.start(part, iteration), self.facts.layout.symbol_rounds());
        for place in 0..bits.span() {
            self.hit_symbol(start + u64::from(place) * copies, link, Op::fixing(bits.get(place)));
        }
    }

    /// Makes the receiver drop a chunk, too late for the wave to follow. Tells whether there is a wave.
    pub(super) fn knock(&mut self, link: DirectedLink) -> bool {
        let (layout, wave) = (self.facts.layout, self.facts.layout.part(Part::Rewind));
        let Some(last) = (wave.end - wave.start).checked_sub(layout.symbol_rounds()) else {
            return false;
        };
        self.hit_symbol(self.start(Part::Rewind, self.iteration) + last, link, Op::Insert);
        true
    }

    /// The first round of `part` in `iteration`.
    fn start(&self, part: Part, iteration: u64) -> u64 {
        let layout = self.facts.layout;
        layout.timetable().iteration_start(iteration) + layout.part(part).start
    }
}

/// A tactic with its budget.
pub(super) struct Agent<'a> {
    facts: Facts<'a>,
    tactic: Box<dyn Tactic>,
    budget: Budget,
}

impl<'a> Agent<'a> {
    pub(super) fn new(facts: Facts<'a>, tactic: Box<dyn Tactic>, errors: u64) -> Self {
        Self { facts, tactic, budget: Budget::new(errors) }
    }
}

impl Adaptive for Agent<'_> {
    fn intercept(&mut self, scene: &mut Scene<'_>) {
        let Self { facts, tactic, budget } = self;
        if budget.left() == 0 {
            return;
        }
        let mut next_iteration = 0;
        if let Some((iteration, offset)) = scene.iteration_and_offset() {
            tactic.plan(&mut Turn { facts, scene, iteration, offset, budget });
            next_iteration = iteration + 1;
        }
        budget.spend(scene);
        let start = facts.layout.timetable().iteration_start(next_iteration);
        if start > scene.round() {
            scene.wake_at(start.min(budget.next_round()));
        }
    }
}
