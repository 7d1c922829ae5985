//! The lean scheme's parameters: the cheapest that survive the noise, by the model of meeting points
//! or by the bound of the search by lengths.

use backstitch_flag_passing::SpanningTree;
use backstitch_protocol::{Chunks, Scheduled};

use super::bound::Bound;
use super::candidates::candidates;
use super::codes::Codes;
use super::model::{Budget, Cut, Design, Job};
use crate::tuning::{self, Profile};
use crate::variant::five_phases::{flags_hold_and_rewind, search_bits};
use crate::wire::Coder;
use crate::{
    Forecast, LinkCode, Minimise, Parameters, Scheme, Search, SetupError, Tolerance, Variant,
};

/// For fewest rounds, this many sizes of chunk are cut to find their longest.
const SIZES_CUT: usize = 8;

pub(super) struct Tuned {
    pub(super) parameters: Parameters,
    pub(super) chunks: Chunks,
    pub(super) coder: Coder,
    pub(super) expected_bits: Option<f64>,
    pub(super) proved_errors: Option<u64>,
}

/// Works out what a design needs.
struct Costing {
    job: Job,
    codes: Codes,
    /// `None` under meeting points.
    bound: Option<Bound>,
}

impl Costing {
    fn new<P>(scheduled: &Scheduled<P>, scheme: &Scheme) -> Self {
        let codes = Codes::new(scheduled, &scheme.untuned(Variant::Lean));
        let bound =
            (scheme.search() == Search::Lengths).then(|| Bound::new(scheduled, scheme, &codes));
        Self { job: job(scheduled, scheme), codes, bound }
    }

    fn under(&self, noise: Tolerance) -> impl Fn(Design, Cut) -> Option<Budget> {
        let left = self.codes.leave(noise);
        move |design, cut| match &self.bound {
            Some(bound) => bound.budget(design, cut, noise),
            None => self.job.budget(design, cut, left),
        }
    }
}

pub(super) fn tune<P>(scheduled: &Scheduled<P>, scheme: &Scheme) -> Result<Tuned, SetupError> {
    let (costing, base) = (Costing::new(scheduled, scheme), scheme.untuned(Variant::Lean));
    let (Costing { job, codes, .. }, coder) = (&costing, Coder::new(base.link_code, scheduled));
    let (budget, candidates) = (costing.under(scheme.tolerance), candidates(job, scheme));
    let mut served: Vec<_> = candidates
        .iter()
        .filter_map(|&design| Some((design, budget(design, job.even_cut(design))?)))
        .collect();
    served.sort_by(|(_, a), (_, b)| a.sent_bits.total_cmp(&b.sent_bits));
    let cut = |design: Design| -> Result<_, SetupError> {
        // Chunks hold whole rounds, so there may be more of them than was estimated.
        let chunks = coder.cut_by_bits(scheduled, design.chunk_bits)?;
        let (longest, largest) = (chunks.longest() as f64, chunks.largest() as f64);
        let cut = Cut { chunks: chunks.count() as f64, longest, largest };
        Ok((design, budget(design, cut), chunks))
    };
    let mut feasible = served.iter().map(|&(design, _)| cut(design));
    let mut chosen = match scheme.iterations {
        Some(iterations) => {
            // If none serves the noise, take the smallest chunks that leave room for repairs.
            let roomy = candidates.iter().find(|&&it| 2.0 * job.chunks(it) <= iterations as f64);
            let fallback = *roomy.unwrap_or(&candidates[candidates.len() - 1]);
            feasible.next().unwrap_or_else(|| cut(fallback))?
        }
        None => feasible.find(|it| !matches!(it, Ok((_, None, _)))).unwrap_or_else(|| {
            let refused = (Variant::Lean.name(), scheduled.network().link_count());
            // The bound takes longer to work out, and two digits of the limit are named.
            let halvings = if costing.bound.is_some() { 10 } else { 50 };
            Err(tuning::refusal(refused, scheme.tolerance, halvings, serves(scheduled, scheme)))
        })?,
    };
    if scheme.minimise == Minimise::Rounds && scheme.iterations.is_none() {
        let rounds = rounds(scheduled, &base);
        let score = |design, budget: &Budget, longest| {
            let rounds = rounds(design, budget, longest);
            Minimise::Rounds.score(Forecast { sent_bits: budget.sent_bits, rounds }, job.rounds)
        };
        let mean = |design| codes.stretch * job.rounds / job.chunks(design).max(1.0);
        served.sort_by(|(a, x), (b, y)| score(*a, x, mean(*a)).total_cmp(&score(*b, y, mean(*b))));
        let really = |(design, budget, chunks): &(Design, Option<Budget>, Chunks)| {
            let longest = coder.longest(chunks, base.control_code) as f64;
            budget.as_ref().map_or(f64::INFINITY, |budget| rounds(*design, budget, longest))
        };
        for &(design, _) in served.iter().take(SIZES_CUT) {
            let other = cut(design)?;
            chosen = if really(&other) < really(&chosen) { other } else { chosen };
        }
    }
    let (design @ Design { probe_bits, hash_bits, chunk_bits }, budget, chunks) = chosen;
    let expansion =
        if base.link_code == LinkCode::None { 1.0 } else { coder.expansion(scheduled, &chunks) };
    let tolerance = codes.leave(scheme.tolerance);
    let runs = if tolerance.burst > 1.0 { Profile::new(scheduled).runs } else { 0.0 };
    let budget = budget.filter(|_| scheme.iterations.is_none());
    let tuned = budget.as_ref().map(|budget| libm::ceil(budget.iterations) as u64);
    let iterations = scheme.iterations.or(tuned).expect("a choice without a budget was refused");
    let confirm = base.confirm || tuned.is_some();
    let proof = budget.as_ref().and_then(|budget| budget.proof);
    Ok(Tuned {
        parameters: Parameters { probe_bits, hash_bits, chunk_bits, iterations, confirm, ..base },
        proved_errors: proof.map(|proof| proof.errors).filter(|_| scheme.tolerance.adversarial),
        expected_bits: budget.map(|budget| match proof {
            Some(proof) => budget.sent_bits - proof.outer_bits,
            None => codes.sent_bits(
                expansion,
                job.forecast(design, chunks.count() as f64, &budget, (tolerance, runs)),
            ),
        }),
        chunks,
        coder,
    })
}

/// Tells whether some design is expected to survive a given noise.
pub(crate) fn serves<P>(
    scheduled: &Scheduled<P>,
    scheme: &Scheme,
) -> impl Fn(Tolerance) -> bool + use<P> {
    let costing = Costing::new(scheduled, scheme);
    let candidates = candidates(&costing.job, scheme);
    move |noise| {
        let budget = costing.under(noise);
        candidates.iter().any(|&design| budget(design, costing.job.even_cut(design)).is_some())
    }
}

fn job<P>(scheduled: &Scheduled<P>, scheme: &Scheme) -> Job {
    let network = scheduled.network();
    Job {
        parties: network.party_count() as f64,
        links: network.link_count() as f64,
        // Only insertions depend on the diameter, which is slow to find in a huge network.
        diameter: if scheme.tolerance.silent > 0.0 {
            network.diameter_at_most() as f64
        } else {
            0.0
        },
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
    base: &Parameters,
) -> impl Fn(Design, &Budget, f64) -> f64 + use<P> {
    let (network, symbol) = (scheduled.network(), f64::from(base.control_code.times()));
    let other_symbols = flags_hold_and_rewind(&SpanningTree::new(network));
    let base = *base;
    move |Design { probe_bits, hash_bits, .. }, budget, longest| {
        let iterations = libm::ceil(budget.iterations);
        let chosen = Parameters { hash_bits, iterations: iterations as u64, ..base };
        let check = f64::from(probe_bits + search_bits(&chosen));
        iterations * ((check + other_symbols) * symbol + longest)
            + budget.proof.map_or(0.0, |proof| proof.outer_rounds)
    }
}
