//! Carrying out a [plan](super::stall_plan) to keep one link's search from ending.

use backstitch::{DirectedLink, Part};
use backstitch_meeting_points::FIELDS;

use super::stall_plan::StallPlan;
use super::target::TargetLink;
use super::turn::{Tactic, Turn};
use crate::Op;
use crate::attack::model::{Errors, LinkModel};
use crate::facts::Facts;

/// Larger scales gain under 2% more.
const LARGEST_SCALE: usize = 256;

pub(super) struct Stall {
    pub(super) target: TargetLink,
    largest_scale: usize,
    /// Whether collisions that would cause a jump are seen coming, and erased.
    foresees: bool,
    /// The plan, and the errors that were left when it was chosen.
    plan: Option<(StallPlan, u64)>,
    /// Whether the link was in order at the start of this iteration, and still is.
    is_whole: bool,
    pub(super) has_opened: bool,
}

impl Stall {
    /// It takes the keys to foresee collisions.
    pub(super) fn new(facts: &Facts<'_>, foresees: bool) -> Self {
        let (target, largest_scale) = (TargetLink::new(facts, facts.busiest), LARGEST_SCALE);
        Self { target, largest_scale, foresees, plan: None, is_whole: true, has_opened: false }
    }

    pub(super) fn limit_scale(&mut self, scale: usize) {
        if std::mem::replace(&mut self.largest_scale, scale) != scale {
            self.plan = None;
        }
    }

    /// The plan that loses most with the errors that are `left`, on the model of one link.
    pub(super) fn best_plan(&mut self, facts: &Facts<'_>, left: u64) -> StallPlan {
        let is_fresh = |&(_, chosen_at): &(StallPlan, u64)| !self.is_whole || 3 * left > chosen_at;
        if let Some((plan, _)) = self.plan.filter(is_fresh) {
            return plan;
        }
        let errors = left / facts.layout.symbol_rounds();
        let best = StallPlan::best(facts, self.foresees, self.largest_scale, errors);
        self.plan = Some((best, left));
        best
    }

    /// Plans the erasures of an iteration at whose start the link is as in `link`.
    pub(super) fn erase(&mut self, turn: &mut Turn, link: &LinkModel) {
        self.is_whole = link.is_whole();
        let plan = self.best_plan(turn.facts, turn.errors_left);
        let erasures = plan.erasures(link, self.coming_collisions(turn, link));
        (0..2).for_each(|end| turn.erase(self.target.towards(end), erasures[end]));
        // Where no bit can be flipped, a false rewind in the wave's last round does as well.
        let length = link.lengths[0];
        if self.is_whole && plan.opens_at(length + 1) && !can_flip(turn.facts, length) {
            self.has_opened |= turn.knock(self.target.towards(1));
        }
    }

    /// The fields that will match at each end by chance, if he can tell.
    fn coming_collisions(&self, turn: &Turn, link: &LinkModel) -> Errors {
        let foreseen = self.foresees && !link.is_whole();
        let Some(hashes) = foreseen.then(|| self.target.hashes(turn.scene)).flatten() else {
            return [0; 2];
        };
        [0, 1].map(|end| {
            let sent = link.ends[1 - end].subjects(link.lengths[1 - end]);
            let own = link.ends[end].counterparts(link.lengths[end]);
            let matches = |&field: &usize| {
                hashes[1 - end].of(turn.iteration, true, field, sent[field])
                    == hashes[end].of(turn.iteration, false, field, own[field])
            };
            (1..FIELDS).filter(matches).map(|field| 1 << field).sum::<u16>() & !link.matching(end)
        })
    }

    /// Spoils the chunk that is under way, if it is the one to start at.
    pub(super) fn open(&mut self, turn: &mut Turn) {
        if let Some((link, chunk)) = self.chunk_under_way(turn)
            && can_flip(turn.facts, chunk)
            && self.best_plan(turn.facts, turn.errors_left).opens_at(chunk + 1)
        {
            turn.hit_slot(0, link, Op::Flip);
            self.follow(turn.facts, link);
            self.has_opened = true;
        }
    }

    /// A link on which bits of a chunk start now, and that chunk, unless the target is damaged.
    pub(super) fn chunk_under_way(&self, turn: &Turn) -> Option<(DirectedLink, usize)> {
        let is_due = self.is_whole && turn.is_in(Part::Chunk);
        let link = turn.scene.transmissions().first().filter(|_| is_due)?.link;
        Some((link, turn.scene.sender(link)?.length()))
    }

    /// Turns to `link`, which has just been damaged.
    pub(super) fn follow(&mut self, facts: &Facts<'_>, link: DirectedLink) {
        (self.target, self.is_whole) = (TargetLink::new(facts, link), false);
    }

    /// Leaves the link alone in an iteration at whose start it is as in `link`.
    pub(super) fn wait(&mut self, link: &LinkModel) {
        self.is_whole = link.is_whole();
    }
}

impl Tactic for Stall {
    fn plan(&mut self, turn: &mut Turn) {
        if turn.offset == 0 {
            let link = self.target.look(turn);
            self.erase(turn, &link);
        }
        self.open(turn);
    }
}

fn can_flip(facts: &Facts<'_>, chunk: usize) -> bool {
    let chunk = facts.chunks.get(chunk);
    facts.can_flip() && (!chunk.rounds().is_empty() || chunk.filler_rounds() > 0)
}
