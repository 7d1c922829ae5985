//! A wrong output by one who only watches. The empty prefix hashes to zero under every key, so he can
//! forge votes for it.
//!
//! 1. He stalls a search until one end jumps to length 0, and makes the other miss that jump.
//! 2. Forged votes end each later search at the empty end just before the two would meet. That uses up
//!    the run's spare iterations, for far fewer errors than the tuner expects.
//! 3. He damages the last chunk. In the few iterations that are left he keeps its link from searching,
//!    and forges the flags, so that parties further away confirm what they have.

use backstitch::Part;
use backstitch_meeting_points::Point;

use super::stall_plan::{jump_after, window};
use super::target::TargetLink;
use super::turn::{Tactic, Turn};
use crate::Op;
use crate::attack::model::{COUNTER, LinkModel, PROBE, VOTES};
use crate::facts::Facts;

/// The spare iterations that he leaves for the output to be confirmed, and for searches that restart.
const ENDING: u64 = 40;
const RESTARTS: u64 = 100;
/// Counting votes takes time that grows with the scale.
const LONGEST_OPENING: u64 = 4096;

pub(super) struct EmptyPrefix {
    target: TargetLink,
    /// The link at the start of this iteration, unless he has damaged it since.
    link: Option<LinkModel>,
    /// The first iteration of the search that is to empty end 0.
    opening: Option<u64>,
    has_damaged_last_chunk: bool,
}

impl EmptyPrefix {
    pub(super) fn new(facts: &Facts<'_>) -> Self {
        let target = TargetLink::new(facts, facts.busiest);
        Self { target, link: None, opening: None, has_damaged_last_chunk: false }
    }

    /// Damages the chunk that is under way on a link in order, if it is one that he waits for.
    fn damage(&mut self, turn: &mut Turn, length: usize) {
        let Some(first) = turn.scene.transmissions().first() else { return };
        let (chunks, next) = (turn.facts.chunks.count() as u64, length as u64 + 1);
        let (spare, left) = (spare(turn, length), turn.errors_left);
        // The longer end loses a few chunks in each search, and must last until he is done.
        let most = (chunks / 2).min(left / 5).min(LONGEST_OPENING);
        let wanted = spare.saturating_mul(16).isqrt().min(most);
        let opens = next.is_power_of_two() && next >= wanted;
        if next == chunks {
            turn.hit_slot(0, first.link, Op::Flip);
            self.target = TargetLink::new(turn.facts, first.link);
            self.has_damaged_last_chunk = true;
        } else if opens && next < chunks && 5 * next + RESTARTS < spare && 2 * next < left {
            self.opening = Some(turn.iteration + 1);
            turn.knock(self.target.towards(0));
        } else if next + 1 == chunks && spare > ENDING {
            turn.knock(self.target.towards(0));
        }
        self.link = None;
    }

    /// Lets no end jump, except end 0 to the empty prefix. The search is `age` iterations old.
    fn stall(&self, turn: &mut Turn, link: &LinkModel, age: u64) {
        let probe = if age == 0 && link.has_probe { PROBE } else { 0 };
        for (end, point) in [Point::Near, Point::Far].into_iter().enumerate() {
            let votes = match jump_after(link.ends[end], link.lengths[end], true, |_| Some(point)) {
                // At first one or two collisions are enough for a jump.
                _ if age < 8 => VOTES,
                Some(length) if end == 1 || length > 0 => link.matching(end) & VOTES,
                _ => 0,
            };
            turn.erase(self.target.towards(end), probe | votes);
        }
        // Even if some counters collide, end 1 must give up before its next chance to jump.
        let (search, length) = (link.ends[1], link.lengths[1] as u64);
        let collisions = length.unbounded_shr(turn.facts.parameters.hash_bits);
        if window(search) >= length && search.mismatches() < 2 * collisions + 4 {
            turn.erase(self.target.towards(1), COUNTER);
        }
    }

    /// Clears a hash on its way to the empty end 0, if that needs a vote to jump before the ends meet.
    fn forge_vote(&self, turn: &mut Turn, link: &LinkModel) {
        let (scene, layout) = (turn.scene, turn.facts.layout);
        let (search, scale) = (link.ends[0], window(link.ends[0]));
        let is_empty = search.point(Point::Near, link.lengths[0]) == 0;
        // End 1 searches on to twice the scale, and must not find the empty prefix there.
        let is_last = !link.meets_at(2 * scale) && link.meets_at(4 * scale);
        // If end 0 is a leaf, the other links start to rewind only when he lets go.
        let other = turn.facts.network.directed_links().find(|it| !self.target.ways.contains(it));
        let rewinds = other.and_then(|it| scene.sender(it)).map_or(0, |it| it.length() as u64);
        let has_time = 6 * scale + rewinds + RESTARTS < spare(turn, 0) + search.exchanges();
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
        let most = most_ones.map_or(u64::MAX, |(_, it)| it * layout.symbol_rounds());
        let (way, sent) = (self.target.towards(0), scene.sent(self.target.towards(0)));
        // These two fields vote for the near point.
        let ones = [1, 3].into_iter().filter_map(|field| {
            let rounds = layout.part(Part::Field(field));
            let places = rounds.start.checked_sub(turn.offset)?..rounds.end - turn.offset;
            let is_shown = places.end <= sent.span().into();
            is_shown.then(|| Vec::from_iter(places.filter(|place| sent.ones() >> place & 1 == 1)))
        });
        let cheapest = ones.min_by_key(Vec::len).filter(|ones| ones.len() as u64 <= most);
        for place in cheapest.unwrap_or_default() {
            turn.hit_slot(place, way, Op::Zero);
        }
    }

    /// Hides the damage to the last chunk: no search gets past its first step, and every flag says go.
    fn cover(&self, turn: &mut Turn) {
        if turn.offset == 0 {
            (0..2).for_each(|end| turn.erase(self.target.towards(end), COUNTER));
        } else if turn.is_in(Part::Flags) {
            for flag in turn.scene.transmissions() {
                turn.hit_symbol(turn.scene.round(), flag.link, Op::Insert);
            }
        }
    }
}

impl Tactic for EmptyPrefix {
    fn plan(&mut self, turn: &mut Turn) {
        if self.has_damaged_last_chunk {
            return self.cover(turn);
        }
        if turn.offset == 0 {
            let link = *self.link.insert(self.target.look(turn));
            self.opening = self.opening.filter(|_| link.lengths[0] > 0 && !link.is_whole());
            if let Some(start) = self.opening {
                self.stall(turn, &link, turn.iteration - start);
            }
        }
        let (Some(link), layout) = (self.link, turn.facts.layout) else { return };
        if link.is_whole() && turn.is_in(Part::Chunk) {
            self.damage(turn, link.lengths[0]);
        } else if self.opening.is_none() && turn.offset == layout.part(Part::Field(0)).start {
            self.forge_vote(turn, &link);
        }
    }
}

/// The iterations that would be left over if the protocol ran on from `length` without noise.
fn spare(turn: &Turn, length: usize) -> u64 {
    let undone = turn.facts.chunks.count().saturating_sub(length) as u64;
    (turn.facts.parameters.iterations - turn.iteration).saturating_sub(undone)
}
