//! Carrying out a [plan](super::stall_plan) to keep one link's search from ending.

use backstitch::{DirectedLink, Part};
use backstitch_meeting_points::FIELDS;

use super::purse::Purse;
use super::sight::Sight;
use super::stall_plan::Plan;
use super::{Ground, Now, Tactic};
use crate::attack::model::{Errors, LinkModel, Rules};
use crate::{Op, Scene};

/// Larger scales gain under 2% more.
const LARGEST_SCALE: usize = 256;

pub(super) struct Stall<'a> {
    ground: Ground<'a>,
    pub(super) sight: Sight,
    largest_scale: usize,
    /// Whether collisions that would cause a jump are seen coming, and erased.
    foresees: bool,
    rules: Option<Rules>,
    /// The plan, and the errors that were left when it was chosen.
    plan: Option<(Plan, u64)>,
    /// Whether the link was in order at the start of this iteration, and still is.
    is_whole: bool,
    pub(super) has_opened: bool,
}

impl<'a> Stall<'a> {
    pub(super) fn new(ground: Ground<'a>) -> Self {
        let sight = Sight::new(&ground, ground.busiest);
        Self {
            ground,
            sight,
            largest_scale: LARGEST_SCALE,
            foresees: false,
            rules: None,
            plan: None,
            is_whole: true,
            has_opened: false,
        }
    }

    /// The same for one who has the keys.
    pub(super) fn foreseeing(ground: Ground<'a>) -> Self {
        Self { foresees: true, ..Self::new(ground) }
    }

    pub(super) fn limit_scale(&mut self, scale: usize) {
        if std::mem::replace(&mut self.largest_scale, scale) != scale {
            self.plan = None;
        }
    }

    /// The plan that loses most with the errors that are `left`, on the model of one link.
    pub(super) fn best_plan(&mut self, scene: &Scene<'_>, left: u64) -> Plan {
        let is_fresh = |&(_, chosen_at): &(Plan, u64)| !self.is_whole || 3 * left > chosen_at;
        if let Some((plan, _)) = self.plan.filter(is_fresh) {
            return plan;
        }
        let (rules, errors) = (self.rules(scene), left / self.ground.layout.symbol_rounds());
        let best = Plan::best(&self.ground, (rules, self.foresees), self.largest_scale, errors);
        self.plan = Some((best, left));
        best
    }

    /// It is first asked before any search.
    pub(super) fn rules(&mut self, scene: &Scene<'_>) -> Rules {
        let (idle, ground) = (self.sight.ends(scene)[0].search(), self.ground);
        *self.rules.get_or_insert(Rules::new(idle, ground.parameters, ground.arena.network()))
    }

    /// Plans the erasures of an iteration at whose start the link is as in `link`.
    pub(super) fn erase(
        &mut self,
        scene: &Scene<'_>,
        link: &LinkModel,
        iteration: u64,
        purse: &mut Purse,
    ) {
        self.is_whole = link.is_whole();
        let plan = self.best_plan(scene, purse.left());
        let erasures = plan.erasures(link, self.coming_collisions(scene, link, iteration));
        for (end, erased) in erasures.into_iter().enumerate() {
            for field in (0..FIELDS).filter(|field| erased >> field & 1 == 1) {
                let round = self.ground.start(Part::Field(field), iteration);
                purse.hit_symbol(round, self.sight.towards(end), Op::Delete);
            }
        }
        // Where no bit can be flipped, a false rewind in the wave's last round does as well.
        let (length, wave) = (link.lengths[0], self.ground.layout.part(Part::Rewind));
        if self.is_whole && plan.opens_at(length + 1) && !self.can_flip(length) && !wave.is_empty()
        {
            let last = wave.end - wave.start - self.ground.layout.symbol_rounds();
            let round = self.ground.start(Part::Rewind, iteration) + last;
            purse.hit_symbol(round, self.sight.ways[0], Op::Insert);
            self.has_opened = true;
        }
    }

    /// The fields that will match at each end by chance, if he can tell.
    fn coming_collisions(&mut self, scene: &Scene<'_>, link: &LinkModel, iteration: u64) -> Errors {
        let foreseen = self.foresees && !link.is_whole();
        let Some(hashes) = foreseen.then(|| self.sight.hashes(scene)).flatten() else {
            return [0; 2];
        };
        let rules = self.rules(scene);
        [0, 1].map(|end| {
            let sent = link.ends[1 - end].subjects(link.lengths[1 - end]);
            let own = link.ends[end].counterparts(link.lengths[end]);
            let matches = |&field: &usize| {
                hashes[1 - end].of(iteration, true, field, sent[field])
                    == hashes[end].of(iteration, false, field, own[field])
            };
            (1..FIELDS).filter(matches).map(|field| 1 << field).sum::<u16>()
                & !link.matching(end, rules)
        })
    }

    fn can_flip(&self, chunk: usize) -> bool {
        let chunk = self.ground.chunks.get(chunk);
        self.ground.can_flip() && (!chunk.rounds().is_empty() || chunk.filler_rounds() > 0)
    }

    /// Spoils the chunk that is under way, if it is the one to start at.
    pub(super) fn open(&mut self, scene: &Scene<'_>, now: Now, purse: &mut Purse) {
        if let Some((link, chunk)) = self.chunk_under_way(scene, now)
            && self.can_flip(chunk)
            && self.best_plan(scene, purse.left()).opens_at(chunk + 1)
        {
            purse.hit_slot(scene.round(), link, Op::Flip);
            self.follow(link);
            self.has_opened = true;
        }
    }

    /// A link on which bits of a chunk start now, and that chunk, unless the link in sight is damaged.
    pub(super) fn chunk_under_way(
        &self,
        scene: &Scene<'_>,
        now: Now,
    ) -> Option<(DirectedLink, usize)> {
        let is_due = self.is_whole && self.ground.layout.part(Part::Chunk).contains(&now.offset);
        let link = scene.transmissions().first().filter(|_| is_due)?.link;
        Some((link, scene.sender(link)?.length()))
    }

    /// Turns to `link`, which has just been damaged.
    pub(super) fn follow(&mut self, link: DirectedLink) {
        (self.sight, self.is_whole) = (Sight::new(&self.ground, link), false);
    }

    /// Leaves the link alone in an iteration at whose start it is as in `link`.
    pub(super) fn wait(&mut self, link: &LinkModel) {
        self.is_whole = link.is_whole();
    }
}

impl Tactic for Stall<'_> {
    fn plan(&mut self, scene: &Scene<'_>, now: Now, purse: &mut Purse) {
        if now.offset == 0 {
            let link = self.sight.look(scene);
            self.erase(scene, &link, now.iteration, purse);
        }
        self.open(scene, now, purse);
    }
}
