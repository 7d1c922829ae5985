//! Hill climbing over all slots, which finds what the model of one link cannot.

use backstitch::Protocol;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::judge::{Judge, TRAINING};
use super::slots::{Rows, Slots, pick};

/// The changes in a row, for each error, that may bring no gain before the climb ends.
const PATIENCE: usize = 150;

/// Changes `rows` a little at a time, and keeps each change that loses no less.
pub(super) fn climb<P: Protocol>(mut rows: Rows, judge: &mut Judge<'_, P>, allowance: u64) -> Rows {
    let limit = judge.work.saturating_add(allowance);
    let mut losses = judge.losses(&rows, TRAINING, allowance / 20);
    // On too few seeds a climb would learn their collisions.
    if losses.len() < TRAINING.count() / 4 {
        return rows;
    }
    let mut fruitless = 0;
    while judge.work < limit && fruitless < PATIENCE * rows.len() {
        let changed = change(rows.clone(), &judge.slots, &mut judge.generator);
        fruitless += 1;
        if let Some(theirs) = race(&changed, &losses, judge) {
            if theirs.iter().sum::<u64>() > losses.iter().sum() {
                fruitless = 0;
            }
            (rows, losses) = (changed, theirs);
        }
    }
    rows
}

/// The losses of `rows` on the same seeds, unless they fall behind `rival`'s after 2, 4, 8… of them.
fn race<P: Protocol>(rows: &Rows, rival: &[u64], judge: &mut Judge<'_, P>) -> Option<Vec<u64>> {
    let (mut losses, mut lead) = (Vec::new(), 0);
    for (index, &theirs) in TRAINING.zip(rival) {
        let lost = judge.lost(rows, index);
        losses.push(lost);
        lead += i128::from(lost) - i128::from(theirs);
        if lead < 0 && index > 0 && losses.len().is_power_of_two() {
            return None;
        }
    }
    (lead >= 0).then_some(losses)
}

fn change(mut rows: Rows, slots: &Slots<'_>, generator: &mut Xoshiro256PlusPlus) -> Rows {
    let mut below = |bound: usize| pick(generator, bound);
    let (chosen, other, count) = (below(rows.len()), rows[below(rows.len())], rows.len());
    let (kind, shift) = (below(6), [-4, -2, -1, 1, 2, 4][below(6)]);
    let shifted = match kind {
        0 => chosen..count,
        1 => chosen..chosen + 1,
        2 => {
            rows[chosen] = other;
            chosen..chosen + 1
        }
        _ => {
            rows[chosen] = slots.random(other.moment.iteration, Some(&other), generator);
            chosen..chosen + usize::from(kind > 3)
        }
    };
    for row in &mut rows[shifted] {
        row.moment.iteration = row.moment.iteration.saturating_add_signed(shift);
    }
    slots.exactly(count, rows)
}
