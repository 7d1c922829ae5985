//! The model that adversaries plan on, against real parties.

use backstitch::link_model::{Errors, LinkModel, PROBE, REWIND, parts_hit};
use backstitch::{Part, Party, PartyId, Setup};
use backstitch_sim::{Op, Script, ScriptRow};
use backstitch_workloads::Workload;
use rand_core::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::{Case, EachIteration, lean, paper};

const ITERATIONS: u64 = 160;
/// Every field but the counter.
const VOTES: u16 = 0b11110;

/// Each error of the model, in each iteration and at each end, with a chance of one in `rarity`.
fn random_errors(rarity: u64, seed: u64) -> Vec<Errors> {
    let mut generator = Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut at_one_end = || {
        let errors = (0..=REWIND.ilog2()).map(|bit| 1 << bit);
        errors.filter(|_| generator.next_u64().is_multiple_of(rarity)).sum()
    };
    let mut errors: Vec<Errors> = (0..ITERATIONS).map(|_| [at_one_end(), at_one_end()]).collect();
    // Chance alone makes no deep search, so the ends also get no votes for a while, end 1 for longer.
    for (end, stalled) in [seed as usize, 2 * seed as usize].into_iter().enumerate() {
        errors[40..40 + stalled].iter_mut().for_each(|errors| errors[end] |= PROBE | VOTES);
    }
    errors
}

/// The same errors for real parties, of which party i is end i.
fn script(setup: &Setup<Workload>, errors: &[Errors]) -> Script {
    let (timetable, mut rows) = (setup.timetable(), Vec::new());
    for (iteration, errors) in (0..).zip(errors) {
        for (end, part) in (0..2).flat_map(|end| parts_hit(errors[end]).map(move |it| (end, it))) {
            let mut rounds = setup.layout().part(part);
            let (offset, op) = match part {
                Part::Hold => (rounds.next(), Op::Insert),
                Part::Chunk => (rounds.next(), Op::Flip),
                Part::Rewind => (rounds.last(), Op::Insert),
                _ => (rounds.next(), Op::Delete),
            };
            // `paper` has no probe.
            let Some(offset) = offset else { continue };
            let moment = timetable.moment(timetable.iteration_start(iteration) + offset).unwrap();
            rows.push(ScriptRow { moment, from: PartyId::new(1 - end), to: PartyId::new(end), op });
        }
    }
    rows.into_iter().collect()
}

#[test]
fn on_a_lone_link_the_model_is_exact_after_every_iteration() {
    for scheme in [paper(ITERATIONS), lean(ITERATIONS)] {
        let case = Case::mix("line:2", 4000, scheme);
        let (setup, mut widest_gap) = (case.setup(), 0);
        for (rarity, seed) in
            [4, 10, 40].into_iter().flat_map(|it| (0..30).map(move |seed| (it, seed)))
        {
            let errors = random_errors(rarity, seed);
            let mut model = LinkModel::new(setup.parameters(), setup.network());
            let mut due = errors.iter().enumerate();
            let compare = |parties: &[Party<Workload>]| {
                let (iteration, &errors) = due.next().unwrap();
                model.step(errors, [0; 2]);
                let ends = [0, 1].map(|end| parties[end].link(0));
                let common = ends[0].common_prefix(&ends[1], 0) as u64;
                assert_eq!(
                    (model.ends, model.lengths, model.agreed()),
                    (ends.map(|end| end.search()), ends.map(|end| end.length()), common),
                    "iteration {iteration} of seed {seed}, rarity {rarity}, after {errors:?}"
                );
                widest_gap = widest_gap.max(model.gap());
            };
            case.watch(&script(setup, &errors), seed, EachIteration(compare));
            assert_eq!(due.len(), 0);
        }
        assert!(widest_gap >= 8, "the searches were all shallow: {widest_gap}");
    }
}
