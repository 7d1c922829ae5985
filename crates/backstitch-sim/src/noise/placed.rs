//! A fixed number of errors, aimed at one part of the scheme.

use std::collections::BTreeSet;

use backstitch::{DirectedLink, Phase, Timetable};
use backstitch_flag_passing::SpanningTree;

use super::{Generator, below};
use crate::{Arena, Hit, Op, Pattern};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Target {
    Link,
    Hashes,
    Flags,
    Rewinds,
    Tail,
}

pub(super) fn pattern<'a>(
    arena: &Arena<'a>,
    target: Target,
    count: u64,
    mut generator: Generator,
) -> Result<Pattern<'a>, String> {
    let Some(timetable) = arena.timetable() else { return on_baseline(arena, target, count) };
    let slots = slots(arena, timetable, target);
    let iterations = timetable.iterations();
    let each = if target == Target::Tail { slots.len().min(1) } else { slots.len() };
    let room = iterations.saturating_mul(each as u64);
    if count > room {
        return Err(format!("this run has only {room} slots for such errors"));
    }
    let iteration_of = move |error: u64| match target {
        Target::Tail => iterations - count + error,
        _ => {
            ((2 * u128::from(error) + 1) * u128::from(iterations) / (2 * u128::from(count))) as u64
        }
    };
    let op = if matches!(target, Target::Rewinds | Target::Tail) { Op::Insert } else { Op::Flip };
    let (rounds, mut errors) =
        (timetable.iteration_rounds(), (0..count).map(iteration_of).peekable());
    let by_iteration = std::iter::from_fn(move || {
        let iteration = errors.next()?;
        let together = 1 + std::iter::from_fn(|| errors.next_if_eq(&iteration)).count();
        let chosen = match target {
            Target::Link => (0..together).collect(),
            _ => sample(&mut generator, slots.len(), together),
        };
        let hit = |index: usize| Hit::new(iteration * rounds + slots[index].0, slots[index].1, op);
        Some(chosen.into_iter().map(hit).collect::<Vec<_>>())
    });
    Ok(Pattern::hits(by_iteration.flatten()))
}

/// The slots of one iteration that `target` may hit, in ascending order.
fn slots(arena: &Arena<'_>, timetable: &Timetable, target: Target) -> Vec<(u64, DirectedLink)> {
    let network = arena.network();
    let every_link = |round| network.directed_links().map(move |link| (round, link));
    match target {
        Target::Link => {
            let link = arena.traffic.busiest_link().map(|(link, _)| link);
            // Later slots serve only when there are more errors than iterations.
            let rounds = timetable.phase(Phase::Simulate).take(1 << 16);
            rounds.filter_map(|round| Some((round, link?))).collect()
        }
        Target::Hashes => {
            let field_1 = arena.parameters().filter(|chosen| chosen.probe_bits == 0);
            every_link(field_1.map_or(0, |chosen| chosen.hash_bits.into())).collect()
        }
        Target::Flags if timetable.phase(Phase::Flag).is_empty() => Vec::new(),
        Target::Flags => {
            let tree = SpanningTree::new(network);
            let middle = timetable.phase(Phase::Flag).start + tree.height() as u64;
            let both_flags = network.parties().filter_map(|child| {
                let up = network.link(child, tree.parent(child)?)?;
                let depth = tree.depth(child) as u64;
                Some([(middle - depth, up), (middle + depth - 1, network.reverse(up))])
            });
            both_flags.flatten().collect::<BTreeSet<_>>().into_iter().collect()
        }
        Target::Rewinds | Target::Tail => {
            timetable.phase(Phase::Rewind).take(1).flat_map(every_link).collect()
        }
    }
}

/// `count` different numbers below `bound`, by Floyd's method.
fn sample(generator: &mut Generator, bound: usize, count: usize) -> BTreeSet<usize> {
    let mut chosen = BTreeSet::new();
    for top in bound - count..bound {
        if !chosen.insert(below(generator, top as u64 + 1) as usize) {
            chosen.insert(top);
        }
    }
    chosen
}

fn on_baseline<'a>(arena: &Arena<'a>, target: Target, count: u64) -> Result<Pattern<'a>, String> {
    if !matches!(target, Target::Link | Target::Tail) {
        return Err(
            "the baselines have no phases; of the placed noises they take link and tail".into()
        );
    }
    let Some((link, bits)) = arena.traffic.busiest_link() else { return Ok(Pattern::hits([])) };
    let repeats = arena.repeats;
    let bits = bits.saturating_mul(repeats);
    let spared = bits.saturating_sub(count);
    let skipped = if target == Target::Tail { spared } else { spared / 2 };
    let messages = arena.traffic.messages_on(link);
    let rounds = messages.flat_map(move |rounds| rounds.start * repeats..rounds.end * repeats);
    let flipped = rounds.skip(skipped as usize).take(count.min(bits) as usize);
    Ok(Pattern::hits(flipped.map(move |round| Hit::new(round, link, Op::Flip))))
}
