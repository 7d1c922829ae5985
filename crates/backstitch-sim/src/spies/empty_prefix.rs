//! A wrong output by one who only watches. The empty prefix hashes to zero under every key, so he can
//! forge votes for it.
//!
//! 1. He stalls a search until one end jumps to length 0, and makes the other miss that jump.
//! 2. Forged votes end each later search at the empty end just before the two would meet. That uses up
//!    the run's spare iterations, for far fewer errors than the tuner expects.
//! 3. He damages the last chunk. In the few iterations that are left he keeps its link from searching,
//!    and forges the flags, so that parties further away confirm what they have.

use backstitch::Part;
use backstitch_meeting_points::{FIELDS, Point};

use super::purse::Purse;
use super::sight::Sight;
use super::stall_plan::{jump_after, window};
use super::{Ground, Now, Tactic};
use crate::attack::model::{LinkModel, Rules, VOTES};
use crate::{Op, Scene};

/// The spare iterations that he leaves for the output to be confirmed, and for searches that restart.
const ENDING: u64 = 40;
const RESTARTS: u64 = 100;
/// Counting votes takes time that grows with the scale.
const LONGEST_OPENING: u64 = 4096;

pub(super) struct EmptyPrefix<'a> {
    ground: Ground<'a>,
    sight: Sight,
    /// The link at the start of this iteration, unless he has damaged it since.
    link: Option<LinkModel>,
    /// The first iteration of the search that is to empty end 0.
    opening: Option<u64>,
    has_damaged_last_chunk: bool,
}

impl<'a> EmptyPrefix<'a> {
    pub(super) fn new(ground: Ground<'a>) -> Self {
        let sight = Sight::new(&ground, ground.busiest);
        Self { ground, sight, link: None, opening: None, has_damaged_last_chunk: false }
    }

    /// The iterations that would be left over if the protocol ran on from `length` without noise.
    fn spare(&self, now: Now, length: usize) -> u64 {
        let undone = self.ground.chunks.count().saturating_sub(length) as u64;
        (self.ground.parameters.iterations - now.iteration).saturating_sub(undone)
    }

    fn erase(&self, part: Part, end: usize, now: Now, purse: &mut Purse) {
        let round = self.ground.start(part, now.iteration);
        purse.hit_symbol(round, self.sight.towards(end), Op::Delete);
    }

    /// Damages the chunk that is under way on a link in order, if it is one that he waits for.
    fn damage(&mut self, scene: &Scene<'_>, now: Now, length: usize, purse: &mut Purse) {
        let Some(first) = scene.transmissions().first() else { return };
        let (chunks, next) = (self.ground.chunks.count() as u64, length as u64 + 1);
        let spare = self.spare(now, length);
        // The longer end loses a few chunks in each search, and must last until he is done.
        let wanted = spare
            .saturating_mul(16)
            .isqrt()
            .min(chunks / 2)
            .min(purse.left() / 5)
            .min(LONGEST_OPENING);
        let opens = next.is_power_of_two() && next >= wanted;
        if next == chunks {
            purse.hit_slot(scene.round(), first.link, Op::Flip);
            (self.sight, self.has_damaged_last_chunk) =
                (Sight::new(&self.ground, first.link), true);
        } else if opens && next < chunks && 5 * next + RESTARTS < spare && 2 * next < purse.left() {
            self.opening = Some(now.iteration + 1);
            self.knock(now, purse);
        } else if next + 1 == chunks && spare > ENDING {
            self.knock(now, purse);
        }
        self.link = None;
    }

    /// Makes end 0 drop a chunk, too late for the wave to follow.
    fn knock(&self, now: Now, purse: &mut Purse) {
        let (layout, wave) = (self.ground.layout, self.ground.layout.part(Part::Rewind));
        if let Some(last) = (wave.end - wave.start).checked_sub(layout.symbol_rounds()) {
            let round = self.ground.start(Part::Rewind, now.iteration) + last;
            purse.hit_symbol(round, self.sight.towards(0), Op::Insert);
        }
    }

    /// Lets no end jump, except end 0 to the empty prefix. The search is `age` iterations old.
    fn stall(&self, link: &LinkModel, age: u64, now: Now, purse: &mut Purse) {
        let rules = Rules { idle: link.ends[0], probe: false, alone: false };
        for (end, point) in [Point::Near, Point::Far].into_iter().enumerate() {
            let target = jump_after(link.ends[end], link.lengths[end], true, |_| Some(point));
            let erased = match target {
                // At first one or two collisions are enough for a jump.
                _ if age < 8 => VOTES,
                Some(target) if end == 1 || target > 0 => link.matching(end, rules) & VOTES,
                _ => 0,
            };
            for field in (0..FIELDS).filter(|field| erased >> field & 1 == 1) {
                self.erase(Part::Field(field), end, now, purse);
            }
            if age == 0 && self.ground.parameters.probe_bits > 0 {
                self.erase(Part::Probe, end, now, purse);
            }
        }
        // Even if some counters collide, end 1 must give up before its next chance to jump.
        let (search, length) = (link.ends[1], link.lengths[1] as u64);
        let collisions = length.unbounded_shr(self.ground.parameters.hash_bits);
        if window(search) >= length && search.mismatches() < 2 * collisions + 4 {
            self.erase(Part::Field(0), 1, now, purse);
        }
    }

    /// Clears a hash on its way to the empty end 0, if that needs a vote to jump before the ends meet.
    fn forge_vote(&self, scene: &Scene<'_>, link: &LinkModel, now: Now, purse: &mut Purse) {
        let (search, scale) = (link.ends[0], window(link.ends[0]));
        let is_empty = search.point(Point::Near, link.lengths[0]) == 0;
        // End 1 searches on to twice the scale, and must not find the empty prefix there.
        let is_last = !link.meets_at(2 * scale) && link.meets_at(4 * scale);
        // If end 0 is a leaf, the other links start to rewind only when he lets go.
        let other =
            scene.arena().network().directed_links().find(|it| !self.sight.ways.contains(it));
        let rewinds = other.and_then(|it| scene.sender(it)).map_or(0, |it| it.length() as u64);
        let has_time = 6 * scale + rewinds + RESTARTS < self.spare(now, 0) + search.exchanges();
        let in_step = !search.is_idle() && search.exchanges() == link.ends[1].exchanges();
        // Whether a vote in one of every so many exchanges would still be enough.
        let suffices = |every: u64| {
            let vote = |i: u64| (i + 1).is_multiple_of(every).then_some(Point::Near);
            jump_after(search, 0, true, vote).is_some()
        };
        if !(is_empty && is_last && has_time && in_step) || suffices(u64::MAX) {
            return;
        }
        // The more time he has, the longer he waits for a hash with few ones.
        let most_ones = [(3, 1), (2, 2)].into_iter().find(|&(every, _)| suffices(every));
        let most = most_ones.map_or(u64::MAX, |(_, it)| it * self.ground.layout.symbol_rounds());
        let (way, sent) = (self.sight.towards(0), scene.sent(self.sight.towards(0)));
        // These two fields vote for the near point.
        let ones = [1, 3].into_iter().filter_map(|field| {
            let rounds = self.ground.layout.part(Part::Field(field));
            let places = rounds.start.checked_sub(now.offset)?..rounds.end - now.offset;
            let is_shown = places.end <= sent.span().into();
            is_shown.then(|| Vec::from_iter(places.filter(|place| sent.ones() >> place & 1 == 1)))
        });
        let cheapest = ones.min_by_key(Vec::len).filter(|ones| ones.len() as u64 <= most);
        for place in cheapest.unwrap_or_default() {
            purse.hit_slot(scene.round() + place, way, Op::Zero);
        }
    }

    /// Hides the damage to the last chunk: no search gets past its first step, and every flag says go.
    fn cover(&self, scene: &Scene<'_>, now: Now, purse: &mut Purse) {
        if now.offset == 0 {
            (0..2).for_each(|end| self.erase(Part::Field(0), end, now, purse));
        } else if self.ground.layout.part(Part::Flags).contains(&now.offset) {
            for flag in scene.transmissions() {
                purse.hit_symbol(scene.round(), flag.link, Op::Insert);
            }
        }
    }
}

impl Tactic for EmptyPrefix<'_> {
    fn plan(&mut self, scene: &Scene<'_>, now: Now, purse: &mut Purse) {
        if self.has_damaged_last_chunk {
            return self.cover(scene, now, purse);
        }
        if now.offset == 0 {
            let link = *self.link.insert(self.sight.look(scene));
            self.opening = self.opening.filter(|_| link.lengths[0] > 0 && !link.is_whole());
            if let Some(start) = self.opening {
                self.stall(&link, now.iteration - start, now, purse);
            }
        }
        let (Some(link), layout) = (self.link, self.ground.layout) else { return };
        if link.is_whole() && layout.part(Part::Chunk).contains(&now.offset) {
            self.damage(scene, now, link.lengths[0], purse);
        } else if self.opening.is_none() && now.offset == layout.part(Part::Field(0)).start {
            self.forge_vote(scene, &link, now, purse);
        }
    }
}
