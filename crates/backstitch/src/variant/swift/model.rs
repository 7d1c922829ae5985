//! What noise costs `swift`. The forms follow from how it recovers; the constants are measured, and
//! for iterations rounded to the safe side. `docs/notes/tuner.md` gives an outline.

use libm::{exp, exp2, expm1, log, sqrt};

use super::layout::PartLengths;
use crate::link::{ClosingShape, Windows};
use crate::tuning::short_hashes::LEAST_HASH_BITS;
use crate::tuning::{DataNoise, Forecast, Profile, Sizer, SymbolNoise, closing};
use crate::{LinkCode, Parameters, Repetition, Tolerance};

/// The repairs that one false alarm causes.
const ALARM_REPAIRS: f64 = 1.1;
/// The repairs, and the chunks run in vain, when parties have followed different orders.
const SPLIT_REPAIRS: f64 = 3.0;
const SPLIT_CHUNKS: f64 = 2.0;
/// Hidden damage takes this many repairs, and more for each chunk that was added on top of it.
const HIDDEN_REPAIRS: f64 = 1.5;
const REPAIRS_PER_CHUNK: f64 = 2.2;
/// Of the bursts that damage a chunk and last into its orders, the share that leaves older damage behind.
const STRANDING_BURSTS: f64 = 0.2;
/// Each error in a repair makes e to this power as many of them: at most, and on average.
const SAFE_RELAPSE: f64 = 1.2;
const MEAN_RELAPSE: f64 = 0.4;
/// Past these figures the model has not been checked: the share of the chunks that are retried, the
/// errors in one repair, and the iterations of repair for each other one.
const MOST_RETRIES: f64 = 0.6;
const MOST_RELAPSES: f64 = 1.2;
const MOST_REPAIRING: f64 = 0.8;
/// The repairs, and the chunks run in vain, that one well-placed error causes.
const ADVERSARY_REPAIRS: f64 = 7.0;
const ADVERSARY_CHUNKS: f64 = 3.0;
/// Errors cause traffic, which pays for more errors. Past this gain the total is too sensitive.
const MOST_FEEDBACK: f64 = 0.7;
/// The failure aim is shared among retries, false alarms, deeper damage and the closing rounds.
const SOURCES: f64 = 4.0;
/// The margin has √(1.6·ln(1/F)) standard deviations for the aim F. A normal loss would need less than
/// √(2·ln(1/F)), and the tail is added apart: at least this many of the worst kind's setbacks.
const DEVIATIONS_SQUARED: f64 = 1.6;
const LEAST_TAIL: f64 = 0.7;
/// The most errors of an adversary that are served.
const MOST_ERRORS: f64 = 1e6;

/// A network and a schedule, with the noise and the aim.
pub(super) struct Job<'a> {
    pub(super) profile: &'a Profile,
    pub(super) height: u64,
    pub(super) diameter: u64,
    pub(super) closing: ClosingShape,
    pub(super) noise: Tolerance,
    /// The noise of each link, where `noise` is only that of the worst.
    pub(super) by_link: Option<&'a Sizer<'a>>,
    pub(super) failure: f64,
}

/// A link code, and what it makes of the protocol and the noise.
#[derive(Clone, Copy)]
pub(super) struct Data {
    pub(super) code: LinkCode,
    /// For codes by link, their place in the tuner's list. `code` is then the heaviest.
    pub(super) table: Option<usize>,
    pub(super) left: DataNoise,
    pub(super) bits: f64,
    pub(super) rounds: f64,
}

/// A code for checks and flags, what it leaves of the noise, and the closing rounds that suit that.
#[derive(Clone, Copy)]
pub(super) struct Control {
    pub(super) code: Repetition,
    pub(super) left: SymbolNoise,
    /// How many links as bad as the worst would spoil as many signals as all directed links do.
    bad_links: f64,
    pub(super) closing: Windows,
}

/// How the protocol is cut.
#[derive(Clone, Copy)]
pub(super) struct Cut {
    pub(super) chunks: f64,
    /// The rounds of the longest chunk on the wire.
    pub(super) longest: u64,
    /// The links with a quick check, summed over the chunks.
    pub(super) checked: f64,
    /// The bits on the wire in all chunks.
    pub(super) bits: f64,
}

/// What a design needs and costs.
#[derive(Clone, Copy)]
pub(super) struct Budget {
    pub(super) iterations: f64,
    pub(super) closing: Windows,
    pub(super) forecast: Forecast,
}

/// A design's iteration.
struct Iteration<'a> {
    /// Of this, only the checks, the hashes and the repair's span count.
    design: &'a Parameters,
    control: &'a Control,
    cut: Cut,
    rounds: f64,
    bits: Bits,
}

/// What the whole network sends for each thing that an iteration can hold.
struct Bits {
    /// The deep bits, on average.
    check: f64,
    /// With its quick bits.
    chunk: f64,
    orders: f64,
    repair: f64,
    wave: f64,
}

/// What noise adds to a run.
struct Need {
    /// All the iterations, and the bits beyond the chunks and the checks.
    iterations: f64,
    extra_bits: f64,
    closing: Windows,
}

/// What random noise does in one iteration, on average.
struct Hazards {
    /// The chance that the chunk is run again.
    retries: f64,
    /// Repairs that are ordered without cause.
    alarms: f64,
    /// Orders that reach only some of the parties.
    splits: f64,
    /// Damage that the quick bits miss, and damage of several flips at once.
    hidden: f64,
    clusters: f64,
    /// The errors that a repair meets, if there is one.
    relapses: f64,
}

/// Setbacks of one kind, which come independently.
#[derive(Clone, Copy)]
struct Setbacks {
    count: f64,
    /// The mean iterations and bits that one costs.
    iterations: f64,
    bits: f64,
    /// The mean square of its iterations, over the square of their mean.
    spread: f64,
    /// The mean iterations that make it e times rarer to exceed a margin, in such setbacks.
    tail: f64,
    /// How many of them one long burst causes in a row.
    clump: f64,
}

impl Job<'_> {
    /// `None` if the closing rounds cannot be passed under this code. `faults` overrides their choice.
    pub(super) fn control(&self, code: Repetition, faults: Option<u32>) -> Option<Control> {
        let left = SymbolNoise::under(code, self.noise);
        let by_link = self.by_link.filter(|_| left.spoilt() > 0.0);
        let bad_links =
            by_link.map_or(f64::INFINITY, |it| it.spoilt_signals(code, self.noise) / left.spoilt());
        let closing = match faults {
            Some(faults) => self.closing.bearing(faults.into()),
            None if self.noise.adversarial => self.closing.bearing(0),
            None => {
                // That takes every word to cross the worst link, and a link carries at most one.
                let overcount =
                    (self.closing.bearing(0).words() as f64 / bad_links.max(1.0)).max(1.0);
                let aim = overcount * self.failure / SOURCES;
                closing::against_chance(self.closing, code, self.noise, aim)?
            }
        };
        Some(Control { code, left, bad_links, closing })
    }

    /// `None` if the design cannot keep up with the noise.
    pub(super) fn budget(
        &self,
        design: &Parameters,
        data: &Data,
        control: &Control,
        cut: Cut,
    ) -> Option<Budget> {
        let (parts, copies) =
            (PartLengths::new(design, self.height, self.diameter), control.code.times());
        let body = parts.body(copies.into(), cut.longest, design.repair_span.into());
        let rounds = ((parts.check + parts.flags) * u64::from(copies) + body) as f64;
        let (links, parties, copies) =
            (self.profile.links, self.profile.parties, f64::from(copies));
        let bits = Bits {
            check: copies * links / f64::from(design.deep_every),
            chunk: (cut.bits + cut.checked * parts.check as f64 * copies) / cut.chunks.max(1.0),
            // A request goes up half the tree's height on average, and the order reaches everyone.
            orders: copies * (parties - 1.0 + self.height as f64 / 2.0),
            // Every end probes, the order goes out, and one link exchanges hashes both ways.
            repair: copies
                * (2.0 * links * probe_or_fields(design) + parties + parts.exchange as f64 * 2.0),
            wave: copies * links,
        };
        let iteration = Iteration { design, control, cut, rounds, bits };
        let Need { iterations, extra_bits, closing } = match self.noise.adversarial {
            true => self.against_adversary(&iteration),
            false => self.against_chance(&iteration, self.hazards(&iteration, data.left)),
        }?;
        let (iterations, Bits { chunk, check, .. }) = (libm::ceil(iterations), iteration.bits);
        let forecast = Forecast {
            sent_bits: cut.chunks * chunk
                + iterations * check
                + extra_bits
                + closing.bits() * copies,
            rounds: iterations * rounds + closing.symbols() as f64 * copies,
        };
        Some(Budget { iterations, closing, forecast })
    }

    /// `left` is the noise that the link code leaves.
    fn hazards(&self, iteration: &Iteration<'_>, left: DataNoise) -> Hazards {
        let (Iteration { design, control, cut, .. }, profile) = (iteration, self.profile);
        let (links, tree_links, chunks) =
            (profile.links, profile.parties - 1.0, cut.chunks.max(1.0));
        let (quick, hash) = (f64::from(design.quick_bits), f64::from(design.hash_bits));
        let (spoilt, forged) = (control.left.spoilt(), control.left.forged);
        // Of so many directed links, those that count as the worst.
        let bad = |links: f64| links.min(control.bad_links);
        // A burst or a lost packet does its harm to a few signals in a row once.
        let once = |bits: f64| match self.noise.packets {
            true => bits.min(1.0),
            false => {
                bits.min(1.0 + bits * f64::from(control.code.times()) / self.noise.mean_burst())
            }
        };

        // A chunk has its share of the runs of bits, and one for each link that is busy where it starts.
        let (bits, busy_links) =
            (profile.bits / chunks, (profile.bits / profile.rounds.max(1.0)).max(1.0));
        let runs = profile.runs / chunks + busy_links;
        let (flips, clusters) = (bits * left.flips, bits * left.clusters + runs * left.per_run);
        let damage = bits * left.erasures + left.per_cut + flips + clusters;
        // A request that is forged on its way up the tree reads as a retry or a repair, equally often.
        let forged_requests = tree_links * forged / 2.0;
        let retries =
            -expm1(-damage - bad(cut.checked / chunks) * once(quick) * spoilt - forged_requests);
        let alarms = bad(links) * spoilt / f64::from(design.deep_every) + forged_requests;

        // The parity misses two flips on one link, a flip along with its own, and half the clusters.
        let same_link = profile.concentration.max(1.0 / busy_links);
        let even = flips * flips * same_link / 2.0 + flips * control.left.flipped + clusters / 2.0;
        // The hash bits must miss it too, and no other link may ask for a retry.
        let hidden = even * exp2(1.0 - quick) * exp(-damage * (1.0 - same_link));

        // An order is forged on its way down, or a real one is spoilt on its way up or down.
        let misorders = bad(tree_links + self.height as f64) * spoilt;
        let splits =
            tree_links * forged + (retries + alarms * f64::from(design.repair_span)) * misorders;

        // A repair meets errors in its probes, in its order and its wave, and in the ten hashes of the
        // damaged link, of which about a quarter matter. Four of its comparisons may also collide.
        let relapses = bad(2.0 * links) * once(probe_or_fields(design)) * spoilt
            + SPLIT_REPAIRS * (misorders + 2.0 * links * (self.diameter + 1) as f64 * forged)
            + 10.0 * hash * spoilt / 4.0
            + 4.0 / exp2(hash);
        Hazards { retries, alarms, splits, hidden, clusters, relapses }
    }

    fn against_chance(&self, iteration: &Iteration<'_>, hazards: Hazards) -> Option<Need> {
        let Iteration { design, control, cut, bits, .. } = iteration;
        let Hazards { retries, alarms, relapses, .. } = hazards;
        let is_past_model = retries > MOST_RETRIES
            || relapses > MOST_RELAPSES
            || design.hash_bits < LEAST_HASH_BITS;
        if is_past_model && self.noise.highest_rate() > 0.0 {
            return None;
        }
        // The iterations that run a chunk. The last chunk needs one more for its check.
        let working = (cut.chunks + 1.0) / (1.0 - retries);
        let kinds = self.setbacks(iteration, &hazards, working);
        let total =
            |of: fn(&Setbacks) -> f64| kinds.iter().map(|it| it.count * of(it)).sum::<f64>();
        let (lost, lost_to_retries) =
            (total(|kind| kind.iterations), kinds[0].count * kinds[0].iterations);
        if lost - lost_to_retries > MOST_REPAIRING * working {
            return None;
        }
        // The margin is mostly padding, in which only false alarms and forged orders cost bits.
        let (margin, span) = (self.margin(&kinds), f64::from(design.repair_span));
        let forged_orders = (self.profile.parties - 1.0) * control.left.forged;
        let repairs =
            (alarms * ALARM_REPAIRS + forged_orders * SPLIT_REPAIRS) * exp(MEAN_RELAPSE * relapses);
        let in_padding = margin * repairs / (1.0 + span * repairs) * bits.repair;
        let extra_bits = total(|kind| kind.bits) + in_padding;
        Some(Need { iterations: cut.chunks + lost + margin, extra_bits, closing: control.closing })
    }

    /// Retries, false alarms, split orders, hidden damage, and bursts that outlast their chunk.
    fn setbacks(
        &self,
        iteration: &Iteration<'_>,
        hazards: &Hazards,
        working: f64,
    ) -> [Setbacks; 5] {
        let Iteration { design, control, cut, rounds, bits } = iteration;
        let Hazards { retries, alarms, splits, hidden, clusters, relapses } = *hazards;
        let span = f64::from(design.repair_span);
        // A long burst spoils many iterations in a row.
        let clump = 1.0 + (self.noise.burst - 1.0) / rounds;
        // A setback that `waits` to be noticed, and takes so many `repairs` and `chunks` run again. The
        // first repair waits for half a span, and each chunk may be retried.
        let repaired = |hazard: f64, waits: f64, repairs: f64, chunks: f64| Setbacks {
            count: working * hazard,
            iterations: waits
                + ((span - 1.0) / 2.0 + span * repairs * exp(SAFE_RELAPSE * relapses))
                + chunks / (1.0 - retries),
            // About every other repair has a rewind wave.
            bits: repairs * exp(MEAN_RELAPSE * relapses) * (bits.repair + bits.wave / 2.0)
                + (waits + chunks / (1.0 - retries)) * bits.chunk,
            spread: 2.0,
            tail: 1.0,
            clump,
        };
        // Each deep bit finds older damage half of the time, and the first comes after half its period.
        let delay = 1.5 * f64::from(design.deep_every) + 0.5;
        // Until then chunks are added on top of it, but only if the quick bits miss it too.
        let (missed, checked) =
            (exp2(1.0 - f64::from(design.quick_bits)), cut.checked / cut.chunks.max(1.0));
        let on_top =
            delay * (1.0 - (1.0 - missed) * checked / self.profile.used_links.max(1.0)) + 0.5;
        // A party that repairs alone goes on to order repairs, but a retry that some missed shows only
        // in the deep bit. That is half of the orders that are erased or forged.
        let (SymbolNoise { erased, forged, .. }, spoilt) = (control.left, control.left.spoilt());
        let unnoticed =
            if spoilt + forged > 0.0 { (erased + forged) / (spoilt + forged) / 2.0 } else { 0.0 };
        let split_repairs = SPLIT_REPAIRS + REPAIRS_PER_CHUNK * unnoticed * on_top;
        let stranded = clusters * self.stranding(control, *rounds);
        [
            Setbacks {
                count: cut.chunks * retries,
                iterations: 1.0 / (1.0 - retries),
                bits: (bits.chunk + bits.orders) / (1.0 - retries),
                spread: 1.0,
                tail: 0.4,
                clump,
            },
            Setbacks { spread: 1.3, tail: 0.5, ..repaired(alarms, 0.0, ALARM_REPAIRS, 0.0) },
            repaired(splits, unnoticed * delay, split_repairs, SPLIT_CHUNKS),
            repaired(hidden, delay, HIDDEN_REPAIRS + REPAIRS_PER_CHUNK * on_top, 0.5 * on_top),
            Setbacks { clump: 1.0, ..repaired(stranded, delay, ALARM_REPAIRS, 0.0) },
        ]
    }

    /// The chance that a burst which damages a chunk also spoils the order to run it again. The damage
    /// then waits for the deep bit. Independent errors would hardly ever do both.
    fn stranding(&self, control: &Control, iteration_rounds: f64) -> f64 {
        if self.noise.burst <= 1.0 || self.noise.in_bursts() == 0.0 {
            return 0.0;
        }
        let lasts = self.noise.burst / iteration_rounds;
        let carries_order =
            (self.profile.parties - 1.0 + self.height as f64) / (2.0 * self.profile.links);
        let beats_code = control.left.spoilt() / self.noise.in_bursts();
        STRANDING_BURSTS * lasts.min(1.0) * carries_order.min(1.0) * beats_code.min(1.0)
    }

    /// The iterations beyond the mean loss. A kind that is rarer than the aim gets none for its tail.
    fn margin(&self, kinds: &[Setbacks]) -> f64 {
        let (aim, rarity) = (self.failure / SOURCES, -log(self.failure));
        let variance = |kind: &Setbacks| {
            kind.count * kind.spread * kind.iterations * kind.iterations * kind.clump
        };
        let tail = |kind: &Setbacks| match kind.count > aim {
            true => {
                kind.iterations
                    * kind.clump
                    * (LEAST_TAIL + kind.tail * log(kind.count / aim).min(rarity))
            }
            false => 0.0,
        };
        let longest_tail = kinds.iter().map(tail).fold(0.0, f64::max);
        let variance = kinds.iter().map(variance).sum::<f64>();
        if longest_tail == 0.0 {
            0.0
        } else {
            sqrt(DEVIATIONS_SQUARED * rarity * variance) + longest_tail
        }
    }

    fn against_adversary(&self, iteration: &Iteration<'_>) -> Option<Need> {
        let Iteration { design, control, cut, rounds, bits } = iteration;
        // What one error costs: chunks until a deep bit finds it, and repairs that grow with them.
        let unseen = ADVERSARY_CHUNKS * f64::from(design.deep_every);
        let repairs = ADVERSARY_REPAIRS + REPAIRS_PER_CHUNK * (unseen - ADVERSARY_CHUNKS) / 2.0;
        let iterations = repairs * f64::from(design.repair_span) + unseen;
        let extra_bits = repairs * (bits.repair + bits.wave) + unseen * bits.chunk;
        // The errors that so many iterations, other bits and bits of each closing word pay for.
        let (ends, copies) = (2.0 * self.profile.links, f64::from(control.code.times()));
        let earned = |iterations: f64, other_bits: f64, word_bits: f64| {
            self.noise.sent * (iterations * bits.check + other_bits + ends * copies * word_bits)
                + self.noise.silent * iterations * (ends * rounds)
        };
        // All the errors may also fall in the closing rounds, where each adds about diameter + 3 bits.
        let feedback = earned(iterations, extra_bits, self.diameter as f64 + 3.0);
        let calm =
            earned(cut.chunks, cut.chunks * bits.chunk, self.closing.bearing(0).word_bits as f64);
        let errors = libm::ceil((self.noise.count as f64 + calm) / (1.0 - feedback));
        if feedback > MOST_FEEDBACK || errors > MOST_ERRORS {
            return None;
        }
        // Collisions are left to chance.
        let spare = if errors > 0.0 { -log(self.failure) + sqrt(errors) } else { 0.0 };
        Some(Need {
            iterations: cut.chunks + (errors + spare) * iterations,
            extra_bits: errors * extra_bits,
            closing: self.closing.bearing(errors as u64),
        })
    }
}

/// The bits that each end of an undamaged link sends in a repair.
fn probe_or_fields(design: &Parameters) -> f64 {
    f64::from(if design.probe_bits > 0 { design.probe_bits } else { 5 * design.hash_bits })
}
