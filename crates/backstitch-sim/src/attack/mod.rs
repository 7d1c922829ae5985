//! The search for the oblivious errors that cost most.

mod climb;
pub(crate) mod doubling;
mod judge;
pub(crate) mod model;
mod motif;
mod plan;
pub(crate) mod slots;
mod stall;

use backstitch::{Protocol, Setup};
use rand_core::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::noise::to_spoil_exchange;
use crate::{NoiseError, Script, Simulation};
use judge::{Judge, TESTING, TRAINING};
use model::{ErrorPlan, LinkModel};
use motif::Motif;
use slots::{Rows, Slots};
use stall::Stall;

/// The bits that the runs of one stage may send, for each unit of effort.
const STAGE_WORK: u64 = 15_000_000;
/// The most errors that are planned one by one, and the most that are then improved one by one.
const MOST_PLANNED: usize = 24;
const MOST_CLIMBED: usize = 64;
/// The single errors tried at random, and the motifs that get a pace and a whole run.
const SINGLES: u64 = 100;
const PACED: usize = 6;

/// A search for the [`Script`] of some number of errors that loses most iterations.
///
/// It plans on a model of one link, repeats the best plans at their best pace, and improves the
/// result slot by slot. It scores real runs, on seeds derived from the one given, so it knows no
/// key of the run with that seed. What it finds is a lower bound on the worst case.
///
/// ```
/// # use backstitch::{Scheduled, Scheme};
/// # use backstitch_sim::{Attack, Simulation};
/// # let network = "line:3".parse::<backstitch_network::Generator>()?.build();
/// # let mix = backstitch_workloads::Workload::mix(20, &network, &Default::default())?;
/// # let inputs = mix.deal(&mix.random_values(1), 1);
/// let simulation = Simulation::coded(Scheduled::new(mix, &network)?, &Scheme::paper())?;
/// let found = Attack::new(1).with_effort(1).search(&simulation, &inputs, 1)?;
/// assert_eq!(simulation.trial(&inputs, &found.script, 1).run()?.lost(), 3);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub struct Attack {
    errors: u64,
    effort: u16,
}

/// What an [`Attack`] found.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Found {
    /// The errors, in the order of their rounds.
    pub script: Script,
    /// The iterations that they lose, as a mean over seeds that the search did not use.
    pub mean_lost: f64,
    /// The number of those seeds: 100, or fewer if runs are long.
    pub test_seeds: u64,
    /// The runs made.
    pub runs: u64,
}

impl Attack {
    /// The most errors that a search takes.
    pub const MAX_ERRORS: u64 = 1_000_000;
    /// The effort of a search that is given none.
    pub const DEFAULT_EFFORT: u16 = 4;

    /// A search for exactly `errors` errors.
    pub fn new(errors: u64) -> Self {
        Self { errors, effort: Self::DEFAULT_EFFORT }
    }

    /// Sets how long to search. The time grows about in proportion.
    pub fn with_effort(self, effort: u16) -> Self {
        Self { effort: effort.max(1), ..self }
    }

    /// Makes the search. The same arguments give the same result.
    ///
    /// # Panics
    /// Unless there is one input for each party.
    pub fn search<P: Protocol>(
        self,
        simulation: &Simulation<P>,
        inputs: &[P::Input],
        seed: u64,
    ) -> Result<Found, NoiseError> {
        let baseline = || NoiseError::new("an attack names phases, and the baselines have none");
        let setup = simulation.setup().ok_or_else(baseline)?;
        let errors = self.errors_within(setup)?;
        let expected = setup.scheduled().run_noiseless(inputs);
        let judge = Judge { simulation, inputs, expected, seed, work: 0, runs: 0 };
        let mut search = Search {
            setup,
            slots: Slots::new(&simulation.arena(), setup.layout()),
            judge,
            generator: Xoshiro256PlusPlus::seed_from_u64(seed),
            errors,
            effort: self.effort.into(),
        };
        let rows = match to_spoil_exchange(&simulation.arena(), self.errors) {
            _ if errors == 0 => Rows::new(),
            // Nothing mends a link whose exchange of keys is spoilt.
            Some(enough) => {
                let rounds = setup.parameters().weakest_exchange_rounds().take(enough as usize);
                search.slots.exactly(errors, search.slots.in_opening(rounds))
            }
            None => search.run(),
        };
        let losses = search.judge.losses(&rows, TESTING, search.effort * STAGE_WORK / 2);
        crate::run::check_not_aborted(setup.scheduled())?;
        Ok(Found {
            script: rows.into_iter().collect(),
            mean_lost: losses.iter().sum::<u64>() as f64 / losses.len() as f64,
            test_seeds: losses.len() as u64,
            runs: search.judge.runs,
        })
    }

    fn errors_within<P>(self, setup: &Setup<P>) -> Result<usize, NoiseError> {
        let links = setup.network().directed_link_count() as u64;
        let (errors, slots) = (self.errors, setup.timetable().rounds().saturating_mul(links));
        let cause = if errors > Self::MAX_ERRORS {
            format!("an attack has at most {} errors, not {errors}", Self::MAX_ERRORS)
        } else if errors > slots {
            format!("the run has only {slots} slots, too few for {errors} errors")
        } else {
            return Ok(errors as usize);
        };
        Err(NoiseError::new(cause))
    }
}

struct Search<'a, P: Protocol> {
    setup: &'a Setup<P>,
    slots: Slots<'a>,
    judge: Judge<'a, P>,
    generator: Xoshiro256PlusPlus,
    errors: usize,
    effort: u64,
}

impl<P: Protocol> Search<'_, P> {
    fn run(&mut self) -> Rows {
        let (errors, work) = (self.errors, self.effort * STAGE_WORK);
        let mut motifs = self.motifs();
        let best_first = |a: &Motif, b: &Motif| b.promise(errors).total_cmp(&a.promise(errors));
        motifs.sort_by(best_first);
        motifs.dedup_by(|a, b| (a.lost, a.rows.len()) == (b.lost, b.rows.len()));
        let (slots, judge) = (&self.slots, &mut self.judge);
        // A long motif may promise much and yet not bear repeating, so the best short ones stay in.
        let short = |most| motifs.iter().skip(PACED).find(move |motif| motif.rows.len() <= most);
        let chosen = motifs.iter().take(PACED).chain([1, 2, 4].into_iter().filter_map(short));
        let paced: Vec<_> =
            chosen.map(|motif| motif.paced(errors, slots, judge, work / PACED as u64)).collect();
        let scored = paced.iter().map(|motif| {
            let rows = motif.fill(&motifs, errors, slots);
            (judge.mean(&rows, TRAINING, work / PACED as u64), rows)
        });
        let best = scored.min_by(|(a, _), (b, _)| b.total_cmp(a));
        let rows = best.map_or_else(|| slots.exactly(errors, []), |(_, rows)| rows);
        match errors <= MOST_CLIMBED {
            true => climb::climb(rows, slots, judge, &mut self.generator, 2 * work),
            false => rows,
        }
    }

    /// Plans, stalls, the doubling attack and random single errors, each scored.
    fn motifs(&mut self) -> Vec<Motif> {
        let (iterations, chunks) =
            (self.setup.timetable().iterations(), self.setup.chunks().count());
        // Jumps go to multiples of powers of two, so the length at the first error matters.
        let room = (iterations / 4).min(chunks as u64 / 2);
        let start: u64 = 1 << room.min(2 * self.errors as u64 + 4).clamp(1, 64).ilog2();
        let (planned, width) = (self.errors.min(MOST_PLANNED), 4 * self.effort as usize);
        let link = LinkModel::new(self.setup.parameters(), self.setup.network());
        let mut plans = plan::worst_plans(link, start as usize, planned, width);
        plans.extend(self.stalls(link));
        let doubling = doubling::largest(self.setup.parameters(), link, self.errors as u64);
        plans.extend(Some(doubling).filter(|plan| !plan.is_empty()));
        let mut proposals: Vec<_> = plans.iter().map(|plan| self.slots.aim(plan)).collect();
        proposals.extend(self.slots.deceptions(start.min(4) - 1));
        proposals.retain(|rows| rows.len() <= self.errors);
        let work = self.effort * STAGE_WORK / 2;
        let (slots, judge, each) =
            (&self.slots, &mut self.judge, work / proposals.len().max(1) as u64);
        let mut motifs: Vec<_> =
            proposals.into_iter().filter_map(|rows| Motif::new(rows, slots, judge, each)).collect();
        let limit = judge.work + work;
        for _ in 0..SINGLES {
            let row = slots.random(start.min(4) - 1, None, &mut self.generator);
            motifs.extend(Motif::new(vec![row], slots, judge, work / SINGLES));
            if judge.work > limit {
                break;
            }
        }
        motifs
    }

    fn stalls(&self, link: LinkModel) -> Vec<ErrorPlan> {
        let hash_bits = self.setup.parameters().hash_bits;
        // No stall buys more than 5 exchanges for an error.
        let largest = (self.setup.timetable().iterations() / 2).min(5 * self.errors as u64);
        let scales = (1..20).map(|power| 1 << power).filter(|&scale| scale <= largest);
        let mut plans = Vec::new();
        for scale in scales {
            let cares = [true, false].into_iter().take(if scale < 64 { 2 } else { 1 });
            for stall in cares.map(|careful| Stall { link, scale, hash_bits, careful }) {
                plans.push(stall.deep_jump());
                if scale <= 128 {
                    plans.extend([4, 32].map(|searches| stall.repeated(searches)));
                }
            }
        }
        plans
    }
}
