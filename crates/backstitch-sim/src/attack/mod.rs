//! The search for the oblivious errors that cost most.

mod climb;
pub(crate) mod doubling;
mod judge;
pub(crate) mod model;
mod motif;
mod plan;
pub(crate) mod slots;
mod stall;

use backstitch::Protocol;
use rand_core::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::facts::Facts;
use crate::noise::to_spoil_exchange;
use crate::{Arena, NoiseError, Script, Simulation};
use judge::{Judge, TESTING, TRAINING, mean};
use model::ErrorPlan;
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
        let baseline = || {
            NoiseError::new(
                "an attack names phases, and open-ended runs and the baselines have none",
            )
        };
        let (arena, scheduled) = (simulation.arena(), simulation.scheduled());
        let facts = Facts::new(&arena).ok_or_else(baseline)?;
        let errors = self.errors_within(&arena).map_err(NoiseError::new)?;
        let (slots, expected) = (Slots::new(&facts), scheduled.run_noiseless(inputs));
        let generator = Xoshiro256PlusPlus::seed_from_u64(seed);
        let mut judge =
            Judge { simulation, slots, inputs, expected, seed, generator, work: 0, runs: 0 };
        let rows = match to_spoil_exchange(&arena, self.errors) {
            _ if errors == 0 => Rows::new(),
            // Nothing mends a link whose exchange of keys is spoilt.
            Some(enough) => {
                let rounds = facts.parameters.weakest_exchange_rounds().take(enough as usize);
                judge.slots.exactly(errors, judge.slots.in_opening(rounds))
            }
            None => self.worst_rows(&facts, &mut judge),
        };
        let losses = judge.losses(&rows, TESTING, u64::from(self.effort) * STAGE_WORK / 2);
        crate::run::check_not_aborted(scheduled)?;
        Ok(Found {
            script: rows.into_iter().collect(),
            mean_lost: mean(&losses),
            test_seeds: losses.len() as u64,
            runs: judge.runs,
        })
    }

    fn errors_within(self, arena: &Arena<'_>) -> Result<usize, String> {
        let links = arena.network().directed_link_count() as u64;
        let (errors, slots) = (self.errors, arena.rounds().saturating_mul(links));
        if errors > Self::MAX_ERRORS {
            Err(format!("an attack has at most {} errors, not {errors}", Self::MAX_ERRORS))
        } else if errors > slots {
            Err(format!("the run has only {slots} slots, too few for {errors} errors"))
        } else {
            Ok(errors as usize)
        }
    }

    fn worst_rows<P: Protocol>(self, facts: &Facts<'_>, judge: &mut Judge<'_, P>) -> Rows {
        let (errors, work) = (self.errors as usize, u64::from(self.effort) * STAGE_WORK);
        let mut motifs = self.motifs(facts, judge);
        motifs.sort_by(|a, b| b.promise(errors).total_cmp(&a.promise(errors)));
        motifs.dedup_by(|a, b| (a.lost, a.rows.len()) == (b.lost, b.rows.len()));
        // A long motif may promise much and yet not bear repeating, so the best short ones stay in.
        let short = |most| motifs.iter().skip(PACED).find(move |motif| motif.rows.len() <= most);
        let chosen = motifs.iter().take(PACED).chain([1, 2, 4].into_iter().filter_map(short));
        let each = work / PACED as u64;
        let paced: Vec<_> = chosen.map(|motif| judge.paced(motif, errors, each)).collect();
        let scored = paced.iter().map(|motif| {
            let rows = motif.fill(&motifs, errors, &judge.slots);
            (mean(&judge.losses(&rows, TRAINING, each)), rows)
        });
        let best = scored.min_by(|(a, _), (b, _)| b.total_cmp(a));
        let rows = best.map_or_else(|| judge.slots.exactly(errors, []), |(_, rows)| rows);
        if errors <= MOST_CLIMBED { climb::climb(rows, judge, 2 * work) } else { rows }
    }

    /// Plans, stalls, the doubling attack and random single errors, each scored.
    fn motifs<P: Protocol>(self, facts: &Facts<'_>, judge: &mut Judge<'_, P>) -> Vec<Motif> {
        let (errors, work) = (self.errors as usize, u64::from(self.effort) * STAGE_WORK / 2);
        // Jumps go to multiples of powers of two, so the length at the first error matters.
        let room = (judge.slots.timetable.iterations() / 4).min(facts.chunks.count() as u64 / 2);
        let start: u64 = 1 << room.min(2 * self.errors + 4).clamp(1, 64).ilog2();
        let (planned, width) = (errors.min(MOST_PLANNED), 4 * usize::from(self.effort));
        let mut plans = plan::worst_plans(facts.fresh_link, start as usize, planned, width);
        plans.extend(self.stalls(facts));
        plans.extend(Some(doubling::largest(facts, self.errors)).filter(|plan| !plan.is_empty()));
        let mut proposals: Vec<_> = plans.iter().map(|plan| judge.slots.aim(plan)).collect();
        proposals.extend(judge.slots.deceptions(start.min(4) - 1));
        proposals.retain(|rows| rows.len() <= errors);
        let each = work / proposals.len().max(1) as u64;
        let mut motifs: Vec<_> =
            proposals.into_iter().filter_map(|rows| judge.motif(rows, each)).collect();
        let limit = judge.work + work;
        for _ in 0..SINGLES {
            let row = judge.slots.random(start.min(4) - 1, None, &mut judge.generator);
            motifs.extend(judge.motif(vec![row], work / SINGLES));
            if judge.work > limit {
                break;
            }
        }
        motifs
    }

    fn stalls(self, facts: &Facts<'_>) -> Vec<ErrorPlan> {
        let (link, hash_bits) = (facts.fresh_link, facts.parameters.hash_bits);
        // No stall buys more than 5 exchanges for an error.
        let largest = (facts.layout.timetable().iterations() / 2).min(5 * self.errors);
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
