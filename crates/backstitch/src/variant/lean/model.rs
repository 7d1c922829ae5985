//! What noise costs `lean` with meeting points. The forms follow from how it recovers; the constants
//! are measured, and rounded to the safe side.

use libm::{exp, exp2, expm1, sqrt};

use super::design::{Budget, Cut, Design};
use super::prices::{Price, steering_variance};
use crate::Tolerance;
use crate::variant::five_phases::confirming_passes;

/// The margin covers this many standard deviations; 3.1 would be one run in 1,000 if losses were
/// normally distributed.
const DEVIATIONS: f64 = 3.5;
/// A further margin, in repairs, for the long tail that a few errors have.
const SPARE_REPAIRS: f64 = 7.0;
/// The part of them that is left after the checks that confirm the output.
const LEAST_SPARE_REPAIRS: f64 = 4.0;
/// The variance of the loss, per iteration lost, in repairs.
const SPREAD: f64 = 1.6;
/// With fewer chunks gained per iteration than this, the model has not been checked.
const LEAST_PROGRESS: f64 = 0.15;
/// Past these errors per iteration and per exchange, a repair is too often undone before it ends.
const MOST_INSERTIONS: f64 = 0.7;
const MOST_HASH_ERRORS: f64 = 2.0;
/// The two packets of an exchange are as fragile as this many of its bits.
const LOST_EXCHANGE: f64 = 10.0;
/// The iterations that a repair takes beyond 2 are measured as 2.3x + 4x², where x is the mean number of
/// times that one end's check misses the damage.
const PER_MISS: f64 = 2.3;
const PER_MISS_SQUARED: f64 = 4.0;
/// Each error in the five hashes makes a repair e to this power as long.
const PROLONGING: f64 = 0.5;
/// Of harmful insertions, this share starts a repair. Those in one iteration share their cost, so x of
/// them count as x/(1 + 1.55x). Both are measured.
const REPAIRING_INSERTIONS: f64 = 0.72;
const INSERTION_OVERLAP: f64 = 1.55;
/// Errors cause traffic, which pays for more errors. Past this gain the total is too sensitive.
const MOST_FEEDBACK: f64 = 0.85;

/// The sizes of a network and a protocol.
pub(super) struct Job {
    pub(super) parties: f64,
    pub(super) links: f64,
    pub(super) diameter: f64,
    pub(super) bits: f64,
    pub(super) rounds: f64,
    pub(super) words: f64,
    /// The logarithm of the failure aim over that of one in 1,000, for which the margins were set.
    pub(super) caution: f64,
    /// The iterations that news takes to reach every party: none, unless the flags are left out.
    pub(super) delay: usize,
}

/// The bits that a run is expected to send, before any code.
pub(super) struct Traffic {
    pub(super) in_chunks: f64,
    pub(super) signals: f64,
}

/// What one design costs on one job.
struct Costs {
    chunks: f64,
    chunk_bits: f64,
    chunk_rounds: f64,
    /// The bits of check and flags that every iteration sends.
    overhead: f64,
    /// The bits of five hashes both ways on one link.
    exchange: f64,
    /// The iterations that one damaged chunk costs, and the chunks simulated in vain meanwhile.
    repair: f64,
    wasted: f64,
    /// The iterations of padding that confirm an output.
    confirming: f64,
}

impl Job {
    /// The number of chunks, if each is full.
    pub(super) fn chunks(&self, design: Design) -> f64 {
        libm::ceil(self.bits / design.chunk_bits.max(1) as f64).min(self.rounds)
    }

    /// The cut, if every chunk is full and they are equally long.
    pub(super) fn even_cut(&self, design: Design) -> Cut {
        let chunks = self.chunks(design);
        Cut { chunks, longest: self.rounds / chunks.max(1.0), largest: self.bits / chunks.max(1.0) }
    }

    /// `None` if the design cannot keep up with the noise.
    pub(super) fn budget(&self, design: Design, cut: Cut, noise: Tolerance) -> Option<Budget> {
        let costs = self.costs(design, cut.chunks);
        if cut.chunks == 0.0 || (noise.highest_rate() == 0.0 && noise.count == 0) {
            let iterations = cut.chunks + if cut.chunks > 0.0 { costs.confirming } else { 0.0 };
            Some(Budget {
                iterations,
                sent_bits: self.bits + iterations * costs.overhead,
                proof: None,
            })
        } else if noise.adversarial {
            // The flags take at most twice the diameter, the hold 1, and the rewind the diameter and 1.
            let check = f64::from(design.probe_bits + 5 * design.hash_bits);
            let slots = 2.0 * self.links * (check + 3.0 * self.diameter + 2.0 + cut.longest);
            self.against_adversary(design, &costs, noise, slots)
        } else {
            self.against_chance(&costs, noise)
        }
    }

    /// The mean traffic, if links carry the protocol's bits in so many `runs`. The budget's own figure
    /// errs on the safe side, and stays as it is because the choice of a design rests on it.
    pub(super) fn forecast(
        &self,
        design: Design,
        chunks: f64,
        budget: &Budget,
        noise: Tolerance,
        runs: f64,
    ) -> Traffic {
        let (costs, both_ways) = (self.costs(design, chunks), 2.0 * self.links);
        if noise.adversarial || noise.packets {
            let in_chunks = (budget.sent_bits - budget.iterations * (costs.overhead + both_ways))
                .max(self.bits);
            return Traffic { in_chunks, signals: budget.sent_bits - in_chunks };
        }
        // The runs in one chunk: its share, and one for each link that is busy where it starts.
        let runs = runs / chunks.max(1.0) + self.bits / self.rounds.max(1.0);
        // The errors that meet so many bits. A burst counts once, where it starts or meets a run.
        let once = |bits: f64, runs: f64| {
            let burst = noise.mean_burst();
            noise.sent * bits.min(bits / burst + runs * (1.0 - 1.0 / burst))
        };
        // With a errors in a chunk on average, it is spoilt e^a − 1 times before it gets through.
        let spoiled = chunks * expm1(once(costs.chunk_bits, runs));
        // A harmful insertion undoes a chunk, which the next may undo again.
        let insertions = self.harmful_insertions(noise);
        let undone = chunks * insertions * (1.0 + insertions);
        let repair = costs.repair * exp(PROLONGING * once(costs.exchange, 2.0));
        // Errors in the checks and insertions stall iterations in the padding too.
        let stalls = budget.iterations
            * -expm1(-once(costs.overhead, both_ways + 2.0 * self.parties) - insertions);
        // In an iteration without a chunk everyone holds. One link sends hashes, but in half the stalls.
        let waiting = spoiled * (repair - costs.wasted) + stalls;
        Traffic {
            in_chunks: self.bits + (spoiled * costs.wasted + undone) * costs.chunk_bits,
            signals: budget.iterations * costs.overhead
                + waiting * both_ways
                + (waiting - stalls / 2.0) * costs.exchange,
        }
    }

    /// Those in one iteration. A silent slot is harmful in the hold and in the diameter + 1 rounds of rewind.
    fn harmful_insertions(&self, noise: Tolerance) -> f64 {
        noise.silent * (2.0 * self.links) * (self.diameter + 2.0)
    }

    fn costs(&self, design: Design, chunks: f64) -> Costs {
        let hash = f64::from(design.hash_bits);
        let (check, detector) = match f64::from(design.probe_bits) {
            0.0 => (5.0 * hash, hash),
            probe => (probe, probe),
        };
        // A repair takes the bad chunk and one exchange, once both ends have noticed together.
        let miss = 1.0 / (exp2(detector) - 1.0);
        let collisions = 2.0 / (exp2(hash) - 1.0);
        let repair = (2.0 + PER_MISS * miss + PER_MISS_SQUARED * miss * miss) * (1.0 + collisions);
        Costs {
            chunks,
            chunk_bits: self.bits / chunks.max(1.0),
            chunk_rounds: self.rounds / chunks.max(1.0),
            overhead: 2.0 * self.links * check + 2.0 * (self.parties - 1.0),
            exchange: 10.0 * hash,
            repair,
            // In about a quarter of the iterations beyond 2, both ends have missed, and a chunk runs.
            wasted: 1.0 + (repair - 2.0) / 4.0,
            confirming: confirming_passes(design.probe_bits, design.hash_bits, self.delay).into(),
        }
    }

    /// The margin that does not grow with the run, if a repair takes `repair` iterations.
    fn spare(&self, costs: &Costs, repair: f64) -> f64 {
        (SPARE_REPAIRS * self.caution * repair)
            .max(costs.confirming + LEAST_SPARE_REPAIRS * self.caution * repair)
    }

    /// The bits that a repair sends on top of the overhead: chunks, holds and hashes.
    fn repair_bits(&self, costs: &Costs, iterations: f64, wasted: f64) -> f64 {
        wasted * costs.chunk_bits + (iterations - wasted) * (2.0 * self.links + costs.exchange)
    }

    fn against_chance(&self, costs: &Costs, noise: Tolerance) -> Option<Budget> {
        // How many targets an error has in a chunk, the overhead and an exchange. However many bits a
        // burst or a lost packet takes, it does its harm once.
        let both_ways = 2.0 * self.links;
        let (chunk, overhead, exchange) = match noise.packets {
            true => {
                let flags = 2.0 * (self.parties - 1.0);
                (self.words / costs.chunks + both_ways, both_ways + flags, LOST_EXCHANGE)
            }
            false => (
                both_ways * (costs.chunk_rounds / noise.mean_burst() + 1.0),
                costs.overhead,
                costs.exchange,
            ),
        };
        let repair = costs.repair * exp(PROLONGING * noise.sent * exchange);
        // For each chunk that gets through: the times it is spoilt, and the tries that a check takes.
        let spoiled = expm1(noise.sent * costs.chunk_bits.min(chunk));
        let stalls = exp(noise.sent * overhead);
        let insertions = self.harmful_insertions(noise);
        let undone = (1.0 + REPAIRING_INSERTIONS * repair) * insertions
            / (1.0 + INSERTION_OVERLAP * insertions);
        // The chunks gained in an iteration, on average.
        let progress = (1.0 - undone) / (stalls * (1.0 + repair * spoiled));
        let overwhelmed = insertions > MOST_INSERTIONS || noise.sent * exchange > MOST_HASH_ERRORS;
        if overwhelmed || progress < LEAST_PROGRESS {
            return None;
        }

        // A long burst spoils many iterations in a row.
        let clump =
            repair * (1.0 + (noise.burst - 1.0) / (costs.chunk_rounds + costs.exchange / 2.0));
        let needed = costs.chunks + self.spare(costs, clump);
        // Solves progress * iterations - doubt * sqrt(iterations) = needed.
        let doubt = DEVIATIONS * sqrt(SPREAD * clump * (1.0 - progress) * self.caution);
        let root = (doubt + sqrt(doubt * doubt + 4.0 * progress * needed)) / (2.0 * progress);
        let iterations = root * root;
        // The iterations that neither gain a chunk nor are stalled belong to repairs.
        let repairs = costs.chunks * (1.0 / (progress * stalls) - 1.0) / repair;
        let repair_bits = repairs * self.repair_bits(costs, repair, costs.wasted);
        Some(Budget {
            iterations,
            sent_bits: self.bits + iterations * costs.overhead + repair_bits,
            proof: None,
        })
    }

    /// An iteration has so many `slots`.
    fn against_adversary(
        &self,
        design: Design,
        costs: &Costs,
        noise: Tolerance,
        slots: f64,
    ) -> Option<Budget> {
        // An error is charged the worst of the attacks, in iterations and in bits.
        let places = 1.0 / (noise.sent + noise.silent + noise.count as f64 / self.bits);
        let random = Price { iterations: costs.repair, chunks: costs.wasted };
        let prices = Price::of_attacks(noise.against, design, random, places);
        let worst = |cost: &dyn Fn(&Price) -> f64| prices.iter().map(cost).fold(0.0, f64::max);
        let repair = worst(&|price| price.iterations);
        let repair_bits = worst(&|price| self.repair_bits(costs, price.iterations, price.chunks));
        // The further errors that the traffic of one error pays for.
        let feedback = noise.sent * (repair_bits + repair * costs.overhead);
        if feedback + noise.silent * repair * slots > MOST_FEEDBACK {
            return None;
        }
        // Only collisions are left to chance, and they add all of a repair beyond 2 iterations.
        let variance = 2.0 * SPREAD * costs.repair * (costs.repair - 2.0)
            + steering_variance(noise.against, design);
        let mut budget = Budget { iterations: 0.0, sent_bits: 0.0, proof: None };
        // The errors allowed and the bits sent depend on each other; this converges from below.
        for _ in 0..100 {
            let silent_slots = (budget.iterations * slots - self.bits).max(0.0);
            let errors =
                noise.count as f64 + noise.sent * budget.sent_bits + noise.silent * silent_slots;
            let margin = repair * errors
                + self.spare(costs, repair)
                + DEVIATIONS * sqrt(variance * errors * self.caution);
            budget.iterations = costs.chunks + margin;
            budget.sent_bits =
                self.bits + budget.iterations * costs.overhead + errors * repair_bits;
        }
        Some(budget)
    }
}
