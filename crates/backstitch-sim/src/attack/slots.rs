//! Where errors can go in a real run.

use std::collections::BTreeMap;

use backstitch::link_model::parts_hit;
use backstitch::{DirectedLink, Layout, Moment, Network, Part, Phase, Target, Timetable};
use backstitch_meeting_points::FIELDS;
use rand_core::Rng;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::model::ErrorPlan;
use crate::facts::Facts;
use crate::{Op, ScriptRow};

pub(crate) type Rows = Vec<ScriptRow>;

/// A number below `bound`. The search's results for a seed are promised, so this keeps its remainder
/// where the noises scale.
pub(super) fn pick(generator: &mut Xoshiro256PlusPlus, bound: usize) -> usize {
    (generator.next_u64() % bound as u64) as usize
}

pub(crate) struct Slots<'a> {
    network: &'a Network,
    layout: &'a Layout,
    pub(super) timetable: &'a Timetable,
    /// The link that plans are carried out on, towards the model's end 1.
    target: DirectedLink,
}

impl<'a> Slots<'a> {
    pub(crate) fn new(facts: &Facts<'a>) -> Self {
        let Facts { network, layout, busiest, .. } = *facts;
        Self { network, layout, timetable: layout.timetable(), target: busiest }
    }

    /// The model's errors, on the target.
    pub(super) fn aim(&self, plan: &ErrorPlan) -> Rows {
        let links = [self.network.reverse(self.target), self.target];
        let mut rows = Rows::new();
        // Where exchanges must be ordered, a missing deep bit orders the first.
        let first = plan.first().map_or(0, |&(first, _)| first);
        if let Some(deep) = self.layout.part(Part::Deep).next() {
            rows.push(self.row(self.moment(first, Some(deep)), links[0].max(links[1])));
        }
        let span = self.layout.repair_span();
        for &(iteration, errors) in plan {
            let stretched = || first.next_multiple_of(span) + (iteration - first) * span;
            let iteration = if span > 1 { stretched() } else { iteration };
            for (link, errors) in links.into_iter().zip(errors) {
                for part in parts_hit(errors) {
                    let mut rounds = self.layout.part(part);
                    let round = if part == Part::Rewind { rounds.last() } else { rounds.next() };
                    rows.push(self.row(self.moment(iteration, round), link));
                }
            }
        }
        rows
    }

    /// The round, link and op of each of `rows` that the run has.
    pub(crate) fn locate(&self, rows: Rows) -> impl Iterator<Item = (u64, DirectedLink, Op)> {
        rows.into_iter().filter_map(|ScriptRow { moment, from, to, op }| {
            Some((self.timetable.round(moment)?, self.network.link(from, to)?, op))
        })
    }

    /// Errors from `iteration` on that the model of meeting points does not know. Against quick checks
    /// and silent flags they are damage that a parity misses, and orders that nobody gave.
    pub(crate) fn deceptions(&self, iteration: u64) -> Vec<Rows> {
        if !self.layout.part(Part::Report).is_empty() {
            return self.against_lengths(iteration);
        }
        let Some(quick) = self.layout.part(Part::Quick).next() else { return Vec::new() };
        let (forth, back) = (self.target, self.network.reverse(self.target));
        let chunk = self.moment(iteration, Some(self.layout.part(Part::Chunk).start));
        let damage = |link| self.row_with(chunk, link, Op::Flip);
        let cover =
            self.row_with(self.moment(iteration + 1, Some(quick)), forth.min(back), Op::Flip);
        let mut deceptions = vec![vec![damage(forth), cover], vec![damage(forth), damage(back)]];
        for target in [Target::Flag, Target::Rewind] {
            let aimed = self.layout.slots(target);
            let op = aimed.forged.map_or(Op::Flip, Op::fixing);
            let spread = aimed.slots.iter().rev().step_by(aimed.slots.len().div_ceil(12).max(1));
            let row = |round, link| self.row_with(self.moment(iteration, Some(round)), link, op);
            deceptions.extend(spread.map(|&(round, link)| vec![row(round, link)]));
        }
        deceptions
    }

    /// Errors that set the lengths of a link's ends apart, alone and with a second that keeps them so.
    ///
    /// A false hold does most where the link lies on a cycle, as the rewind wave then comes round to
    /// it. So links all over the network are tried.
    fn against_lengths(&self, iteration: u64) -> Vec<Rows> {
        let first = |part| self.layout.part(part).next();
        let last_rewind =
            self.layout.part(Part::Rewind).end.checked_sub(self.layout.symbol_rounds());
        let row =
            |later, round, link, op| self.row_with(self.moment(iteration + later, round), link, op);
        let spread =
            self.network.directed_links().step_by(self.network.directed_link_count().div_ceil(8));
        let holds = spread.map(|link| vec![row(0, first(Part::Hold), link, Op::Insert)]);
        let (forth, back) = (self.target, self.network.reverse(self.target));
        let openings = [
            row(0, first(Part::Hold), forth, Op::Insert),
            row(0, first(Part::Chunk), forth, Op::Flip),
            row(0, last_rewind, forth, Op::Insert),
        ];
        let sequels = [
            None,
            Some(row(1, first(Part::Field(0)), back, Op::Flip)),
            Some(row(1, first(Part::Field(0)), forth, Op::Flip)),
            Some(row(0, last_rewind, back, Op::Insert)),
        ];
        let pair = |opening, sequel| [opening].into_iter().chain(sequel).collect();
        let pairs = openings.into_iter().flat_map(|opening| sequels.map(|it| pair(opening, it)));
        holds.chain(pairs).collect()
    }

    /// Flips of what the target's lower end sends in these `rounds` of the opening.
    pub(super) fn in_opening(&self, rounds: impl Iterator<Item = u64>) -> Rows {
        let link = self.target.min(self.network.reverse(self.target));
        let moment = |round| Moment { iteration: 0, phase: Phase::Opening, round };
        rounds.map(|round| self.row_with(moment(round), link, Op::Flip)).collect()
    }

    /// The moment `offset` rounds after the start of `iteration`; without one, a moment of no run.
    fn moment(&self, iteration: u64, offset: Option<u64>) -> Moment {
        let Some(offset) = offset else {
            return Moment { iteration, phase: Phase::Rewind, round: u64::MAX };
        };
        let rounds = self.timetable.iteration_rounds();
        let (iteration, offset) = (iteration + offset / rounds, offset % rounds);
        let has = |phase: &&Phase| self.timetable.phase(**phase).contains(&offset);
        let phase = *Phase::ALL.iter().find(has).expect("the phases fill an iteration");
        Moment { iteration, phase, round: offset - self.timetable.phase(phase).start }
    }

    /// An error in `iteration`, in any phase, and as often as not on a link that meets `near`'s.
    pub(super) fn random(
        &self,
        iteration: u64,
        near: Option<&ScriptRow>,
        generator: &mut Xoshiro256PlusPlus,
    ) -> ScriptRow {
        let mut below = |bound: usize| pick(generator, bound);
        let link = match near.filter(|_| below(2) == 0) {
            Some(row) => {
                let party = [row.from, row.to][below(2)];
                let link =
                    self.network.outgoing(party, below(self.network.neighbours(party).len()));
                [link, self.network.reverse(link)][below(2)]
            }
            None => DirectedLink::new(below(self.network.directed_link_count())),
        };
        let phases: Vec<_> = Phase::ALL.iter().filter(|&&phase| self.rounds(phase) > 0).collect();
        let phase = *phases[below(phases.len())];
        let rounds = self.rounds(phase);
        let round = match phase {
            // One missing bit spoils a hash.
            Phase::Check => match below(FIELDS + 1) {
                FIELDS => 0,
                field => {
                    let first = self.layout.part(Part::Field(field)).start;
                    return self.row(self.moment(iteration, Some(first)), link);
                }
            },
            _ => [0, rounds - 1, below(rounds as usize) as u64][below(3)],
        };
        self.row(Moment { iteration, phase, round }, link)
    }

    /// The first `count` of `rows` that name different slots of the run, in order. If there are too
    /// few, the run's last free slots make up the number.
    pub(super) fn exactly(&self, count: usize, rows: impl IntoIterator<Item = ScriptRow>) -> Rows {
        let rounds = (0..self.timetable.rounds()).rev().filter_map(|at| self.timetable.moment(at));
        let rows_at = |moment| self.network.directed_links().map(move |it| self.row(moment, it));
        let existing = rows.into_iter().filter(|row| self.timetable.round(row.moment).is_some());
        let mut chosen = BTreeMap::new();
        for row in existing.chain(rounds.flat_map(rows_at)) {
            if chosen.len() == count {
                break;
            }
            chosen.entry((row.moment, row.from, row.to)).or_insert(row);
        }
        chosen.into_values().collect()
    }

    /// An error that harms whatever the slot holds. Adding changes any symbol, but may turn a hash
    /// that differs into one that matches.
    fn row(&self, moment: Moment, link: DirectedLink) -> ScriptRow {
        let round = self.timetable.round(moment);
        let is_hash = round.is_some_and(|round| self.layout.hash_in(round).is_some());
        let op = if is_hash || moment.phase == Phase::Check { Op::Delete } else { Op::Add1 };
        self.row_with(moment, link, op)
    }

    fn row_with(&self, moment: Moment, link: DirectedLink, op: Op) -> ScriptRow {
        let (from, to) = self.network.ends(link);
        ScriptRow { moment, from, to, op }
    }

    fn rounds(&self, phase: Phase) -> u64 {
        let rounds = self.timetable.phase(phase);
        rounds.end - rounds.start
    }
}
