//! The best use of errors that needs no key: keeping one link's search from ending.
//!
//! One error spoils the chunk before a round length. Erased votes then drive the search to some
//! scale, where only one end is let jump. From then on every search needs that scale by itself, and
//! again the longer end misses its jump. Each time that costs a few erasures and takes twice the
//! scale in iterations. He counts the votes as they arrive, so collisions do not upset him.

use backstitch_meeting_points::{End, FIELDS, Point};
use rand_core::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::attack::model::{self, CHUNK, COUNTER, Errors, LinkModel, PROBE};
use crate::facts::Facts;

/// The fields whose matching is a vote for each point.
const NEAR: u16 = 1 << 1 | 1 << 3;
const FAR: u16 = 1 << 2 | 1 << 4;
/// The errors that one rehearsal spends at most, and that all of a plan's spend.
const MOST_REHEARSED: u64 = 1000;
const ALL_REHEARSED: u64 = 4000;
/// The iterations for each error after which a rehearsal ends.
const MOST_LOST: u64 = 100;

/// A scale to stall at, or 0 for spoiling chunks and nothing else.
#[derive(Clone, Copy)]
pub(super) struct StallPlan {
    scale: usize,
    /// The length at which the first chunk is spoilt. It is late, so that the scale has room.
    pub(super) start: usize,
    foresees: bool,
    /// The iterations that an error is expected to cost.
    pub(super) gain: f64,
}

impl StallPlan {
    /// The plan that loses most with so many `errors`, of those up to the `largest` scale.
    pub(super) fn best(facts: &Facts<'_>, foresees: bool, largest: usize, errors: u64) -> Self {
        let chunks = facts.chunks.count();
        // In the padding, an output is soon confirmed.
        let most = largest.min(chunks + 3).min(2 * errors.min(MOST_REHEARSED) as usize);
        let scales =
            [0].into_iter().chain((1..).map(|power| 1 << power).take_while(|&it| it <= most));
        let plans = scales.flat_map(|scale| {
            let last = (chunks - chunks % (2 * scale).max(1)).max(scale).max(1);
            // When a probe misses a spoilt chunk, the depth of the jump depends on the length.
            let starts = (1..=last).rev().take(if scale == 0 { 8 } else { 1 });
            starts.map(move |start| Self { scale, start, foresees, gain: 0.0 })
        });
        let plans = plans.map(|plan| plan.rehearsed(facts, errors.max(1)));
        plans.max_by(|a, b| a.gain.total_cmp(&b.gain)).expect("scale 0 is always there")
    }

    pub(super) fn opens_at(&self, length: usize) -> bool {
        length == self.start
            || length > self.start && length.is_multiple_of((2 * self.scale).max(1))
    }

    fn rehearsed(self, facts: &Facts<'_>, errors: u64) -> Self {
        let (errors, parameters) = (errors.min(MOST_REHEARSED), facts.parameters);
        let (times, mut generator) = (ALL_REHEARSED / errors, Xoshiro256PlusPlus::seed_from_u64(0));
        let mut collisions = || {
            let mut collides = |bits: u32| u16::from(generator.next_u64().trailing_zeros() >= bits);
            let fields =
                (0..FIELDS).map(|field| collides(parameters.hash_bits) << field).sum::<u16>();
            fields | (collides(parameters.probe_bits) * PROBE)
        };
        let lost = |_| self.lost(facts.fresh_link, errors, || [collisions(), collisions()]);
        let gains: Vec<_> = (0..times).map(lost).map(|lost| lost as f64 / errors as f64).collect();
        let mean = gains.iter().sum::<f64>() / times as f64;
        let squares = gains.iter().map(|gain| (gain - mean) * (gain - mean)).sum::<f64>();
        // Large scales have few searches, so one of them is often lucky.
        Self { gain: mean - 2.0 * libm::sqrt(squares) / times as f64, ..self }
    }

    fn lost(&self, fresh: LinkModel, errors: u64, mut collisions: impl FnMut() -> Errors) -> u64 {
        let mut link = fresh.with_lengths([self.start - 1; 2], self.start - 1);
        let (mut iteration, mut left) = (link.agreed(), errors);
        // With very short hashes a search may never end.
        let end = iteration + MOST_LOST * errors;
        while (left > 0 || !link.is_recovered()) && iteration < end {
            let opens = link.is_recovered() && self.opens_at(link.lengths[0] + 1);
            let collisions = collisions();
            let foreseen = if self.foresees { collisions } else { [0; 2] };
            let planned = if opens { [CHUNK, 0] } else { self.erasures(&link, foreseen) };
            let cost = model::cost(planned);
            link.step(if cost <= left { planned } else { [0; 2] }, collisions);
            (iteration, left) = (iteration + 1, left.saturating_sub(cost));
        }
        iteration - link.agreed()
    }

    /// Whether collisions have led the search where it is cheaper to let it end and start anew: to a
    /// much larger scale, or to the empty prefix, which two fields vote for.
    fn is_too_dear(&self, link: &LinkModel) -> bool {
        let matching = link.matching(link.longer_end());
        let is_large = matching & COUNTER != 0 && window(link.ends[0]) > 2 * self.scale as u64;
        is_large || matching & NEAR == NEAR || matching & FAR == FAR
    }

    /// The fields to erase in the coming exchange, in which these `collisions` are foreseen.
    pub(super) fn erasures(&self, link: &LinkModel, collisions: Errors) -> Errors {
        if self.scale == 0 || link.is_whole() || self.is_too_dear(link) {
            return [0; 2];
        }
        [0, 1].map(|end| self.true_votes(link, end) | self.false_votes(link, end, collisions[end]))
    }

    /// Those of the true votes at `end` that must go.
    fn true_votes(&self, link: &LinkModel, end: usize) -> u16 {
        let (search, length) = (link.ends[end], link.lengths[end]);
        let matching = link.matching(end);
        let (in_step, [near, far]) = (matching & COUNTER != 0, [NEAR, FAR].map(|it| matching & it));
        if near | far == 0 {
            return 0;
        }
        let jump = |vote| jump_after(search, length, in_step, |_| vote);
        let is_early = in_step && window(search) < self.scale as u64 && link.gap() <= 2;
        if end == link.longer_end() || is_early {
            let erased = |fields, point| if jump(Some(point)).is_some() { fields } else { 0 };
            let is_useless = jump(None).is_some() || erased(near, Point::Near) != near;
            return if is_useless { 0 } else { near | erased(far, Point::Far) };
        }
        // A jump to a point that both ends call near would leave too small a gap.
        let deep = Some(search.point(Point::Far, length));
        let is_forced = jump(Some(Point::Near)) != deep && jump(Some(Point::Far)) == deep;
        if far != 0 && is_forced { near } else { 0 }
    }

    /// Those of the `collisions` at `end` that would make it jump before the scale is reached. A jump
    /// of the shorter end only widens the gap.
    fn false_votes(&self, link: &LinkModel, end: usize, collisions: u16) -> u16 {
        let (search, matching) = (link.ends[end], link.matching(end));
        let is_harmful = end == link.longer_end() || link.gap() <= 2;
        let jumps = |point| {
            let vote = |exchange| (exchange == 0).then_some(point);
            jump_after(search, link.lengths[end], matching & COUNTER != 0, vote).is_some()
        };
        let harmful = |fields: u16, point| {
            let cast = fields & collisions & !matching;
            if is_harmful && cast != 0 && jumps(point) { cast } else { 0 }
        };
        harmful(NEAR, Point::Near) | harmful(FAR, Point::Far)
    }
}

/// The exchange in which `search` may next jump.
pub(super) fn window(search: End) -> u64 {
    (search.exchanges() + 1).next_power_of_two()
}

/// Where `search` jumps in that exchange, if the one that is `i` from now casts `vote(i)`.
pub(super) fn jump_after(
    mut search: End,
    length: usize,
    in_step: bool,
    vote: impl Fn(u64) -> Option<Point>,
) -> Option<usize> {
    for exchange in 0..window(search) - search.exchanges() {
        let voting = vote(exchange).map(|point| if point == Point::Near { 3 } else { 4 });
        let result = search
            .receive(length, |field, _| if field == 0 { in_step } else { Some(field) == voting });
        if search.is_idle() {
            return result.truncate_to();
        }
    }
    None
}
