//! Forged votes, which make the shorter end of a link jump to a point that the other does not hold.
//!
//! Both ends then start afresh, further apart. The next search goes to a larger scale, and so the
//! next jump is deeper.

use backstitch::{Part, Symbols};
use backstitch_meeting_points::{Point, Subject};

use super::stall_plan::window;
use super::target::TargetLink;
use super::turn::Turn;
use crate::attack::model::{LinkModel, harmless_votes};
use crate::facts::Facts;

/// The iterations that each dropped chunk costs in the end: it is run again, and the last search, its
/// jump and the rewinds all grow with the gap.
const PER_DROPPED_CHUNK: f64 = 4.0;

/// The iterations that a forged bit is expected to cost, in searches of some length.
pub(super) fn expected_gain(facts: &Facts<'_>) -> f64 {
    let scale = (facts.chunks.count() as u64 / 4).clamp(4, 64).next_power_of_two();
    let votes = harmless_votes(&facts.fresh_link, scale) + 1;
    // He picks the exchanges whose hashes are nearest to what he needs.
    let bits = f64::from(facts.parameters.hash_bits);
    let price =
        (bits / 2.0 - 0.7 * libm::sqrt(bits)).max(0.1) * facts.layout.symbol_rounds() as f64;
    PER_DROPPED_CHUNK * scale as f64 / (votes as f64 * price)
}

/// Plans the votes of the window that starts now, if it is the last in which the ends have no point
/// in common and an error gains more than `least_gain` iterations.
pub(super) fn plan(
    turn: &mut Turn,
    target: &TargetLink,
    link: &LinkModel,
    least_gain: f64,
) -> Option<()> {
    let (long, short) = (link.longer_end(), 1 - link.longer_end());
    let (search, length) = (link.ends[short], link.lengths[short]);
    let scale = window(search);
    let starts =
        scale > 1 && search.exchanges() == scale / 2 && link.ends[long].exchanges() == scale / 2;
    if !starts || link.meets_at(scale) {
        return None;
    }
    let (hashes, far) = (target.hashes(turn.scene)?, search.point(Point::Far, length));
    let mut offers: Vec<_> = (turn.iteration..turn.iteration + scale / 2)
        .filter_map(|iteration| {
            let fields = [(2, Point::Near), (4, Point::Far)].map(|(field, point)| {
                let offered = link.ends[long].point(point, link.lengths[long]);
                let sent = hashes[long].of(iteration, true, field, Subject::Prefix(offered));
                let wanted = hashes[short].of(iteration, false, field, Subject::Prefix(far));
                ((sent ^ wanted).count_ones(), iteration, field, wanted)
            });
            fields.into_iter().min()
        })
        .collect();
    offers.sort_unstable();
    offers.truncate(harmless_votes(&turn.facts.fresh_link, scale) as usize + 1);
    let bits: u64 = offers.iter().map(|offer| u64::from(offer.0)).sum();
    let (cost, left) = (bits * turn.facts.layout.symbol_rounds(), turn.errors_left);
    let gain = 2.0 * scale as f64 + PER_DROPPED_CHUNK * (length - far) as f64;
    let is_last = link.meets_at(2 * scale) || 2 * cost > left;
    if !is_last || cost > left || gain < least_gain * cost as f64 {
        return None;
    }
    for (_, iteration, field, wanted) in offers {
        let bits = Symbols::bits(wanted, turn.facts.parameters.hash_bits);
        turn.forge(target.towards(short), Part::Field(field), iteration, bits);
    }
    Some(())
}
