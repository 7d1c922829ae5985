//! The doubling attack, which needs no key and no view of the traffic.
//!
//! End 1 is made to miss a jump that end 0 takes. While end 1 searches on in vain, an inserted rewind
//! knocks one more chunk off end 0. The ends then have no point in common below twice the scale, and
//! there it all repeats. After the last miss, the deepest search and its jump come for free.

use backstitch::Parameters;

use super::model::{self, COUNTER, CROSSED, ErrorPlan, LinkModel, PROBE, REWIND, VOTES};
use super::slots::Slots;
use super::stall::Stall;
use crate::facts::Facts;
use crate::{Hit, Pattern};

/// Below this scale, erasing both ends' votes is cheaper than a miss with its rewinds.
const FIRST_SCALE: u64 = 256;
/// A rewind is obeyed only behind a probe that collides. He inserts enough for so many collisions.
const KNOCKS: u64 = 8;

/// `doubling:E`.
pub(crate) fn pattern(facts: Facts<'_>, errors: u64, _seed: u64) -> Pattern<'_> {
    let slots = Slots::new(&facts);
    let located = slots.locate(slots.aim(&largest(&facts, errors)));
    let mut hits: Vec<_> = located.map(|(round, link, op)| Hit::new(round, link, op)).collect();
    hits.sort_unstable();
    hits.dedup_by_key(|hit| (hit.round, hit.link));
    Pattern::hits(hits.into_iter().take(errors.try_into().unwrap_or(usize::MAX)))
}

/// The plan with the largest scale that `errors` pay for and the run has time for. It may be empty.
pub(super) fn largest(facts: &Facts<'_>, errors: u64) -> ErrorPlan {
    let Facts { parameters, fresh_link, .. } = *facts;
    let scales = (1..20).map(|power| 1 << power).take_while(|it| 8 * it <= parameters.iterations);
    let cost = |plan: &ErrorPlan| plan.iter().map(|&(_, errors)| model::cost(errors)).sum::<u64>();
    let plans = scales.map(|scale| up_to(scale, parameters, fresh_link));
    plans.take_while(|plan| cost(plan) <= errors).last().unwrap_or_default()
}

/// The plan whose last missed jump is at the scale `last`.
fn up_to(last: u64, parameters: &Parameters, link: LinkModel) -> ErrorPlan {
    let Parameters { probe_bits, hash_bits, .. } = *parameters;
    let allowed = |scale| Stall { link, scale, hash_bits, careful: true }.allowed(scale);
    let probe = if link.has_probe { PROBE } else { 0 };
    let knocks = if link.has_probe { KNOCKS.saturating_mul(1 << probe_bits.min(32)) } else { 0 };
    // Without rewinds that are obeyed in time, nothing doubles.
    let obeyed_from = FIRST_SCALE.max(2 * knocks).next_power_of_two();
    let first = if link.has_probe { obeyed_from.min(last) } else { last };
    // Just below a round length, every jump drops twice its scale, and the last one drops all.
    let mut start = 4 * last - first;
    let mut plan = vec![(start - 1, [REWIND, 0])];
    for missed in (first.ilog2()..=last.ilog2()).map(|power| 1u64 << power) {
        for scale in (0..=missed.ilog2()).map(|power| 1 << power) {
            let [near, far] = match scale {
                // At first one or two collisions are enough for a jump.
                1 => [probe | VOTES; 2],
                2..=8 => [VOTES; 2],
                _ if missed == first || scale == missed => [CROSSED << 1, CROSSED],
                _ => continue,
            };
            // In the middle of the votes, it does no harm if the search is a little late.
            let (erased, spared) = ([if scale < missed { near } else { 0 }, far], allowed(scale));
            let votes = scale / 2 + spared / 2..scale - spared.div_ceil(2);
            plan.extend(votes.map(|exchange| (start + exchange, erased)));
        }
        // Until it is knocked, end 0 offers a point that end 1 votes for.
        let waiting = start + missed + missed / 16;
        plan.extend((0..knocks.min(missed / 2)).map(|knock| (waiting + knock, [REWIND, 0])));
        if missed < last {
            // End 1 gives up after as long again, and two iterations later for each counter that
            // collides. Erased counters hold it back until the latest such time, so that he knows
            // when the next search starts. The first time, it must not lose a chunk meanwhile.
            let collisions = missed.unbounded_shr(hash_bits);
            let (mean, doubt) = (start + 2 * (missed + collisions), 6 * collisions.isqrt().max(1));
            let held = COUNTER | if missed == first { probe } else { 0 };
            start = mean + doubt + 1;
            plan.extend((mean - doubt..start - 1).map(|iteration| (iteration, [0, held])));
            plan.push((start - 1, [COUNTER, held]));
        }
    }
    plan
}
