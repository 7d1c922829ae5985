//! The lean scheme's parameters: the cheapest that survive the noise, by the model of meeting points
//! or by the bound of the search by lengths.

use alloc::vec::Vec;

use backstitch_flag_passing::SpanningTree;
use backstitch_protocol::{Chunks, Scheduled};

use super::bound::Bound;
use super::candidates::candidates;
use super::codes::Codes;
use super::design::{Budget, Cut, Design};
use super::model::Job;
use crate::link::Coder;
use crate::tuning::{self, Fitted, Profile, Tuned, base_parameters};
use crate::variant::five_phases::{self, flags_hold_and_rewind, search_bits};
use crate::{
    Forecast, LinkCode, Minimise, Parameters, Scheme, Search, SetupError, Tolerance, Variant,
};

/// For fewest rounds, this many sizes of chunk are cut to find their longest.
const SIZES_CUT: usize = 8;

/// A design with its chunks as they are really cut, and its budget if it then serves the noise.
struct Choice {
    design: Design,
    budget: Option<Budget>,
    chunks: Chunks,
}

/// Works out what a design needs.
struct Costing {
    job: Job,
    codes: Codes,
    /// `None` under meeting points.
    bound: Option<Bound>,
}

impl Costing {
    fn new<P>(scheduled: &Scheduled<P>, scheme: &Scheme, table: Option<&Fitted>) -> Self {
        let codes = Codes::new(scheduled, scheme, table);
        let bound =
            (scheme.search() == Search::Lengths).then(|| Bound::new(scheduled, scheme, &codes));
        Self { job: job(scheduled, scheme), codes, bound }
    }

    /// Tells what a design needs under `noise`, of which the codes leave `left`.
    fn budgets(&self, noise: Tolerance, left: Tolerance) -> impl Fn(Design, Cut) -> Option<Budget> {
        move |design, cut| match &self.bound {
            Some(bound) => bound.budget(design, cut, noise),
            None => {
                let sent = left.sent + self.codes.per_chunk * cut.chunks;
                self.job.budget(design, cut, Tolerance { sent, ..left })
            }
        }
    }
}

pub(crate) fn tune<P>(scheduled: &Scheduled<P>, scheme: &Scheme) -> Result<Tuned, SetupError> {
    choose_with(scheduled, scheme, None)?.ok_or_else(|| {
        let (links, serves) = (scheduled.network().link_count(), serves(scheduled, scheme));
        // The bound takes longer to work out, and two digits of the limit are named.
        let halvings = if scheme.search() == Search::Lengths { 10 } else { 50 };
        tuning::refusal(Variant::Lean.name(), links, scheme.tolerance, halvings, serves)
    })
}

/// The best set-up over the codes of `table`; `None` if none serves the noise.
pub(crate) fn choose_over<P>(
    scheduled: &Scheduled<P>,
    scheme: &Scheme,
    table: &Fitted,
) -> Result<Option<Tuned>, SetupError> {
    choose_with(scheduled, &scheme.with_link_code(table.codes.heaviest()), Some(table))
}

fn choose_with<P>(
    scheduled: &Scheduled<P>,
    scheme: &Scheme,
    table: Option<&Fitted>,
) -> Result<Option<Tuned>, SetupError> {
    let (costing, base) =
        (Costing::new(scheduled, scheme, table), base_parameters(scheme, Variant::Lean));
    let coder = Coder::either(table.map(|it| &it.codes), base.link_code, scheduled);
    let left = costing.codes.leave(scheme.tolerance);
    let choice = choose(scheduled, scheme, &costing, &coder, left)?;
    let Some(Choice { design, budget, chunks }) = choice else { return Ok(None) };
    let budget = budget.filter(|_| scheme.iterations.is_none());
    let needed = budget.as_ref().map(|budget| libm::ceil(budget.iterations) as u64);
    let iterations = scheme.iterations.or(needed).expect("a choice without a budget was refused");
    let proof = budget.as_ref().and_then(|budget| budget.proof);
    let expected_bits = budget.map(|budget| match proof {
        Some(proof) => budget.sent_bits - proof.outer_bits,
        None => {
            let runs = if left.burst > 1.0 { Profile::new(scheduled).runs } else { 0.0 };
            let traffic = costing.job.forecast(design, chunks.count() as f64, &budget, left, runs);
            let is_coded = base.link_code != LinkCode::None;
            let expansion = if is_coded { coder.expansion(scheduled, &chunks) } else { 1.0 };
            traffic.in_chunks * expansion + traffic.signals * f64::from(base.control_code.times())
        }
    });
    let Design { probe_bits, hash_bits, chunk_bits } = design;
    let confirm = base.confirm || needed.is_some();
    let parameters = Parameters { probe_bits, hash_bits, chunk_bits, iterations, confirm, ..base };
    Ok(Some(Tuned {
        blueprint: five_phases::lay_out(scheduled.network(), parameters, chunks, coder)?,
        expected_bits,
        proved_errors: proof.map(|proof| proof.errors).filter(|_| scheme.tolerance.adversarial),
    }))
}

fn choose<P>(
    scheduled: &Scheduled<P>,
    scheme: &Scheme,
    costing: &Costing,
    coder: &Coder,
    left: Tolerance,
) -> Result<Option<Choice>, SetupError> {
    let (job, candidates) = (&costing.job, candidates(&costing.job, scheme));
    let budget = costing.budgets(scheme.tolerance, left);
    let estimate = |&design: &Design| Some((design, budget(design, job.even_cut(design))?));
    let mut served: Vec<_> = candidates.iter().filter_map(estimate).collect();
    served.sort_by(|(_, a), (_, b)| a.sent_bits.total_cmp(&b.sent_bits));
    let cut = |design: Design| -> Result<_, SetupError> {
        // Chunks hold whole rounds, so there may be more of them than was estimated.
        let chunks = coder.cut_by_bits(scheduled, design.chunk_bits)?;
        let (longest, largest) = (chunks.longest() as f64, chunks.largest() as f64);
        let cut = Cut { chunks: chunks.count() as f64, longest, largest };
        Ok(Choice { design, budget: budget(design, cut), chunks })
    };
    let mut cheapest_first = served.iter().map(|&(design, _)| cut(design));
    if let Some(iterations) = scheme.iterations {
        // If none serves the noise, take the smallest chunks that leave room for repairs.
        let roomy = candidates.iter().find(|&&it| 2.0 * job.chunks(it) <= iterations as f64);
        let fallback = *roomy.unwrap_or(&candidates[candidates.len() - 1]);
        return cheapest_first.next().unwrap_or_else(|| cut(fallback)).map(Some);
    }
    let cheapest = cheapest_first.find(|it| !matches!(it, Ok(Choice { budget: None, .. })));
    let Some(mut chosen) = cheapest.transpose()? else { return Ok(None) };
    if scheme.minimise == Minimise::Rounds {
        let base = base_parameters(scheme, Variant::Lean);
        let rounds = rounds(scheduled, base);
        let score = |(design, budget): &(Design, Budget)| {
            let mean_chunk = costing.codes.stretch * job.rounds / job.chunks(*design).max(1.0);
            let rounds = rounds(*design, budget, mean_chunk);
            Minimise::Rounds.score(Forecast { sent_bits: budget.sent_bits, rounds }, job.rounds)
        };
        served.sort_by(|a, b| score(a).total_cmp(&score(b)));
        let real_rounds = |choice: &Choice| {
            let longest = coder.longest(&choice.chunks, base.control_code) as f64;
            choice.budget.as_ref().map_or(f64::INFINITY, |it| rounds(choice.design, it, longest))
        };
        for &(design, _) in served.iter().take(SIZES_CUT) {
            let other = cut(design)?;
            chosen = if real_rounds(&other) < real_rounds(&chosen) { other } else { chosen };
        }
    }
    Ok(Some(chosen))
}

/// Tells whether some design is expected to survive a given noise.
pub(crate) fn serves<P>(
    scheduled: &Scheduled<P>,
    scheme: &Scheme,
) -> impl Fn(Tolerance) -> bool + use<P> {
    let costing = Costing::new(scheduled, scheme, None);
    let candidates = candidates(&costing.job, scheme);
    move |noise| {
        let budget = costing.budgets(noise, costing.codes.leave(noise));
        candidates.iter().any(|&it| budget(it, costing.job.even_cut(it)).is_some())
    }
}

fn job<P>(scheduled: &Scheduled<P>, scheme: &Scheme) -> Job {
    let network = scheduled.network();
    // Only insertions depend on the diameter, which is slow to find in a huge network.
    let diameter = if scheme.tolerance.silent > 0.0 { network.diameter_at_most() } else { 0 };
    Job {
        parties: network.party_count() as f64,
        links: network.link_count() as f64,
        diameter: diameter as f64,
        bits: scheduled.bits() as f64,
        rounds: scheduled.rounds() as f64,
        words: scheduled.words() as f64,
        caution: libm::log(scheme.failure) / libm::log(Scheme::DEFAULT_FAILURE),
        delay: if scheme.flags { 0 } else { network.diameter_at_most() },
    }
}

/// Gives the rounds of a run from its design, its budget and its longest chunk.
fn rounds<P>(
    scheduled: &Scheduled<P>,
    base: Parameters,
) -> impl Fn(Design, &Budget, f64) -> f64 + use<P> {
    let (network, symbol) = (scheduled.network(), f64::from(base.control_code.times()));
    let other_symbols = flags_hold_and_rewind(&SpanningTree::new(network));
    move |Design { probe_bits, hash_bits, .. }, budget, longest| {
        let iterations = libm::ceil(budget.iterations);
        let chosen = Parameters { hash_bits, iterations: iterations as u64, ..base };
        let check = f64::from(probe_bits + search_bits(&chosen));
        iterations * ((check + other_symbols) * symbol + longest)
            + budget.proof.map_or(0.0, |proof| proof.outer_rounds)
    }
}
