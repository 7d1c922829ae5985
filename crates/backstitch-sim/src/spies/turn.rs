//! How a tactic takes part in a run: round by round, within a budget.

use std::collections::BTreeMap;

use backstitch::link_model::parts_hit;
use backstitch::{DirectedLink, Part, Symbols};

use crate::facts::Facts;
use crate::{Adaptive, Op, Scene};

/// A planned error is made when its slot comes, and costs nothing unless it changes the symbol.
type Planned = BTreeMap<(u64, DirectedLink), Op>;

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
    pub(super) errors_left: u64,
    planned: &'t mut Planned,
}

impl Turn<'_, '_> {
    pub(super) fn is_in(&self, part: Part) -> bool {
        self.facts.layout.part(part).contains(&self.offset)
    }

    /// Plans `op` on the slot that is so many rounds `later`.
    pub(super) fn hit_slot(&mut self, later: u64, link: DirectedLink, op: Op) {
        self.planned.insert((self.scene.round() + later, link), op);
    }

    /// Plans `op` on every copy of the symbol that starts in `round` of the run.
    pub(super) fn hit_symbol(&mut self, round: u64, link: DirectedLink, op: Op) {
        let copies = round..round + self.facts.layout.symbol_rounds();
        self.planned.extend(copies.map(|round| ((round, link), op)));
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
    errors_left: u64,
    planned: Planned,
}

impl<'a> Agent<'a> {
    pub(super) fn new(facts: Facts<'a>, tactic: Box<dyn Tactic>, errors: u64) -> Self {
        Self { facts, tactic, errors_left: errors, planned: Planned::new() }
    }

    /// Makes the planned errors that must be decided now.
    fn spend(&mut self, scene: &mut Scene<'_>) {
        let now = scene.round();
        let horizon = (now + u64::from(Symbols::ROUNDS), DirectedLink::new(0));
        let is_due = |&(round, link): &(u64, _), _: &mut _| {
            round < now + u64::from(scene.sent(link).span().max(1))
        };
        let due: Vec<_> = self.planned.extract_if(..horizon, is_due).collect();
        for ((round, link), op) in due.into_iter().filter(|&((round, _), _)| round >= now) {
            let offset = (round - now) as u32;
            let sent = scene.sent(link).get(offset);
            if self.errors_left > 0 && op.apply(sent) != sent {
                self.errors_left -= u64::from(scene.deliver(link, offset, op.apply(sent)));
            }
        }
    }
}

impl Adaptive for Agent<'_> {
    fn intercept(&mut self, scene: &mut Scene<'_>) {
        let Self { ref facts, errors_left, ref mut planned, .. } = *self;
        if errors_left == 0 {
            return;
        }
        let mut next_iteration = 0;
        if let Some((iteration, offset)) = scene.iteration_and_offset() {
            self.tactic.plan(&mut Turn { facts, scene, iteration, offset, errors_left, planned });
            next_iteration = iteration + 1;
        }
        self.spend(scene);
        let start = self.facts.layout.timetable().iteration_start(next_iteration);
        if start > scene.round() {
            scene.wake_at(self.planned.keys().next().map_or(start, |&(round, _)| start.min(round)));
        }
    }
}
