//! A fixed number of errors, aimed at one part of the scheme.

use std::collections::BTreeSet;

use backstitch::{DirectedLink, Part, Randomness, Target};
use backstitch_network::below;
use rand_core::Rng;

use super::ambush::Ambush;
use super::random::{Generator, Slot};
use crate::facts::Facts;
use crate::{Arena, Hit, Op, Pattern};

/// The errors, or why the run cannot have them.
type Placed<'a> = Result<Pattern<'a>, String>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Placement {
    /// In the chunks, on the busiest link.
    Link,
    /// In the first slot that a chunk may have there.
    FirstSlot,
    /// Spread evenly over the iterations.
    Spread(Target),
    /// One rewind in each of the last iterations.
    Tail,
    /// In the exchange of a random link's key.
    Exchange,
}

pub(super) fn pattern<'a>(
    arena: &Arena<'a>,
    target: Placement,
    count: u64,
    mut generator: Generator,
) -> Placed<'a> {
    if target == Placement::Exchange {
        return in_exchange(arena, count, generator);
    }
    let Some(facts) = Facts::new(arena) else { return on_baseline(arena, target, count) };
    let (timetable, (slots, op)) = (facts.layout.timetable(), slots(&facts, target));
    let iterations = timetable.iterations();
    let each = if target == Placement::Tail { slots.len().min(1) } else { slots.len() };
    check_room(count, iterations.saturating_mul(each as u64))?;
    let is_padding_silent = facts.chunks.get(facts.chunks.count()).filler_rounds() == 0;
    if target == Placement::Link && is_padding_silent && !slots.is_empty() {
        return Ok(Pattern::watching(Ambush::new(facts, count), 0));
    }
    let iteration_of = move |error: u64| match target {
        Placement::Tail => iterations - count + error,
        _ => {
            ((2 * u128::from(error) + 1) * u128::from(iterations) / (2 * u128::from(count))) as u64
        }
    };
    let mut errors = (0..count).map(iteration_of).peekable();
    let by_iteration = std::iter::from_fn(move || {
        let iteration = errors.next()?;
        let together = 1 + std::iter::from_fn(|| errors.next_if_eq(&iteration)).count();
        let chosen = match target {
            Placement::Link | Placement::FirstSlot => (0..together).collect(),
            _ => sample(&mut generator, slots.len(), together),
        };
        let start = timetable.iteration_start(iteration);
        let hit = |index: usize| Hit::new(start + slots[index].0, slots[index].1, op);
        Some(chosen.into_iter().map(hit).collect::<Vec<_>>())
    });
    Ok(Pattern::hits(by_iteration.flatten()))
}

fn check_room(count: u64, room: u64) -> Result<(), String> {
    if count > room {
        return Err(format!("this run has only {room} slots for such errors"));
    }
    Ok(())
}

/// The flips that spoil the exchange of a key, if there is one and they are at most `count`.
pub(crate) fn to_spoil_exchange(arena: &Arena<'_>, count: u64) -> Option<u64> {
    let borne = arena.parameters()?.exchange_errors;
    Some(borne + 2).filter(|&enough| borne > 0 && enough <= count)
}

fn in_exchange<'a>(arena: &Arena<'a>, count: u64, mut generator: Generator) -> Placed<'a> {
    let exchanging = arena.scheme.filter(|(chosen, _)| chosen.randomness == Randomness::Exchanged);
    let (parameters, layout) = exchanging
        .ok_or("no keys are exchanged: that takes a scheme with `randomness` exchanged")?;
    check_room(count, layout.timetable().iteration_start(0))?;
    let (network, draw) = (arena.network(), generator.next_u64());
    let link = DirectedLink::new(below(draw, network.directed_link_count() as u64) as usize);
    let link = link.min(network.reverse(link));
    let mut rounds: Vec<_> = parameters.weakest_exchange_rounds().take(count as usize).collect();
    rounds.sort_unstable();
    Ok(Pattern::hits(rounds.into_iter().map(move |round| Hit::new(round, link, Op::Flip))))
}

/// The slots of one iteration that may be hit, in ascending order, and what harms them.
fn slots(facts: &Facts<'_>, placement: Placement) -> (Vec<Slot>, Op) {
    let aimed = match placement {
        Placement::Link | Placement::FirstSlot => {
            // Later slots serve only when there are more errors than iterations.
            let rounds = facts.layout.part(Part::Chunk).take(1 << 16);
            return (rounds.map(|round| (round, facts.busiest)).collect(), Op::Flip);
        }
        Placement::Spread(target) => facts.layout.slots(target),
        Placement::Tail | Placement::Exchange => facts.layout.slots(Target::Rewind),
    };
    (aimed.slots, aimed.forged.map_or(Op::Flip, Op::fixing))
}

/// `count` different numbers below `bound`, by Floyd's method.
fn sample(generator: &mut Generator, bound: usize, count: usize) -> BTreeSet<usize> {
    let mut chosen = BTreeSet::new();
    for top in bound - count..bound {
        if !chosen.insert(below(generator.next_u64(), top as u64 + 1) as usize) {
            chosen.insert(top);
        }
    }
    chosen
}

fn on_baseline<'a>(arena: &Arena<'a>, target: Placement, count: u64) -> Placed<'a> {
    if matches!(target, Placement::Spread(_)) {
        let cause = "open-ended runs and the baselines have no phases; of the placed noises they take link and tail";
        return Err(cause.into());
    }
    let Some(link) = arena.schedule.busiest_link() else { return Ok(Pattern::hits([])) };
    let bits: u64 = arena.schedule.busy_rounds(link).map(|rounds| rounds.end - rounds.start).sum();
    let spared = bits.saturating_sub(count);
    let skipped = if target == Placement::Tail { spared } else { spared / 2 };
    let rounds = arena.schedule.busy_rounds(link).flatten();
    let flipped = rounds.skip(skipped as usize).take(count.min(bits) as usize);
    Ok(Pattern::hits(flipped.map(move |round| Hit::new(round, link, Op::Flip))))
}
