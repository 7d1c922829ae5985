//! What noise costs `swift`. The forms follow from how it recovers; the constants are measured, and
//! for iterations rounded to the safe side. `docs/tuner.md` explains them.

use libm::{exp, exp2, expm1, log, sqrt};

use super::layout::Symbols;
use crate::closing::{self, Shape, Windows};
use crate::tuning::{DataNoise, Forecast, Profile, SymbolNoise};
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
/// The most errors of an adversary that are served.
const MOST_ERRORS: f64 = 1e6;

/// A network and a schedule, with the noise and the aim.
pub(super) struct Job<'a> {
    pub(super) profile: &'a Profile,
    pub(super) height: u64,
    pub(super) diameter: u64,
    pub(super) closing: Shape,
    pub(super) noise: Tolerance,
    pub(super) failure: f64,
}

/// A link code, and what it makes of the protocol and the noise.
#[derive(Clone, Copy)]
pub(super) struct Data {
    pub(super) code: LinkCode,
    pub(super) left: DataNoise,
    pub(super) bits: f64,
    pub(super) rounds: f64,
}

/// A code for checks and flags, what it leaves of the noise, and the closing rounds that suit that.
#[derive(Clone, Copy)]
pub(super) struct Control {
    pub(super) code: Repetition,
    pub(super) left: SymbolNoise,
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
        let closing = match faults {
            Some(faults) => self.closing.bearing(faults.into()),
            None if self.noise.adversarial => self.closing.bearing(0),
            None => {
                closing::against_chance(self.closing, code, self.noise, self.failure / SOURCES)?
            }
        };
        Some(Control { code, left: SymbolNoise::under(code, self.noise), closing })
    }

    /// `None` if the design cannot keep up with the noise. Of `design`, only the checks, the hashes
    /// and the repair's span count.
    pub(super) fn budget(
        &self,
        design: &Parameters,
        data: &Data,
        control: &Control,
        cut: Cut,
    ) -> Option<Budget> {
        let (symbols, symbol) =
            (Symbols::new(design, self.height, self.diameter), u64::from(control.code.times()));
        let body = symbols.body(symbol, cut.longest, design.repair_span.into());
        let (rounds, symbol) =
            (((symbols.check + symbols.flags) * symbol + body) as f64, symbol as f64);
        let (links, parties) = (self.profile.links, self.profile.parties);
        let bits = Bits {
            check: symbol * links / f64::from(design.deep_every),
            chunk: (cut.bits + cut.checked * symbols.check as f64 * symbol) / cut.chunks.max(1.0),
            orders: symbol * (parties - 1.0 + self.height as f64 / 2.0),
            repair: symbol
                * (2.0 * links * probe_or_fields(design) + parties + symbols.exchange as f64 * 2.0),
            wave: symbol * links,
        };
        let (iterations, extra_bits, closing) = if self.noise.adversarial {
            let (iterations, extra, errors) =
                self.against_adversary(design, (&bits, rounds), cut, symbol)?;
            (iterations, extra, self.closing.bearing(errors))
        } else {
            let (iterations, extra) =
                self.against_chance(design, (data, control), (&bits, rounds), cut)?;
            (iterations, extra, control.closing)
        };
        let iterations = libm::ceil(iterations);
        let forecast = Forecast {
            sent_bits: cut.chunks * bits.chunk
                + iterations * bits.check
                + extra_bits
                + closing.bits() * symbol,
            rounds: iterations * rounds + closing.symbols() as f64 * symbol,
        };
        Some(Budget { iterations, closing, forecast })
    }

    /// The iterations, and the bits beyond the protocol and the checks.
    fn against_chance(
        &self,
        design: &Parameters,
        (data, control): (&Data, &Control),
        (bits, rounds): (&Bits, f64),
        cut: Cut,
    ) -> Option<(f64, f64)> {
        let Profile { parties, links, .. } = *self.profile;
        let (quick, deep) = (f64::from(design.quick_bits), f64::from(design.deep_every));
        let (span, spoilt, forged) =
            (f64::from(design.repair_span), control.left.spoilt(), control.left.forged);
        let (chunk, chunks) = (self.profile.bits / cut.chunks.max(1.0), cut.chunks);
        // A burst or a lost packet does its harm to a few bits in a row once.
        let once = |bits: f64| match self.noise.packets {
            true => bits.min(1.0),
            false => {
                bits.min(1.0 + bits * f64::from(control.code.times()) / self.noise.mean_burst())
            }
        };

        let checked = cut.checked / chunks.max(1.0);
        let busy_links = (self.profile.bits / self.profile.rounds.max(1.0)).max(1.0);
        let runs = self.profile.runs / chunks.max(1.0) + busy_links;
        let (flips, clusters) =
            (chunk * data.left.flips, chunk * data.left.clusters + runs * data.left.per_run);
        let damage = chunk * data.left.erasures + flips + clusters;
        let retries =
            -expm1(-damage - checked * once(quick) * spoilt - (parties - 1.0) * forged / 2.0);
        let alarms = links * spoilt / deep + (parties - 1.0) * forged / 2.0;
        let same_link = self.profile.concentration.max(1.0 / busy_links);
        let even = flips * flips * same_link / 2.0 + flips * control.left.flipped + clusters / 2.0;
        let missed = exp2(1.0 - quick);
        let hidden = even * missed * exp(-damage * (1.0 - same_link));
        let misorders = (parties - 1.0 + self.height as f64) * spoilt;
        let splits = (parties - 1.0) * forged + (retries + alarms * span) * misorders;
        let relapses = 2.0 * links * once(probe_or_fields(design)) * spoilt
            + SPLIT_REPAIRS * (misorders + 2.0 * links * (self.diameter + 1) as f64 * forged)
            + 10.0 * f64::from(design.hash_bits) * spoilt / 4.0
            + 4.0 / exp2(f64::from(design.hash_bits));
        let is_noisy = self.noise.highest_rate() > 0.0;
        if is_noisy
            && (retries > MOST_RETRIES
                || relapses > MOST_RELAPSES
                || design.hash_bits < crate::tuning::short_hashes::LEAST_HASH_BITS)
        {
            return None;
        }

        // A long burst spoils many iterations in a row.
        let clump = 1.0 + (self.noise.burst - 1.0) / rounds;
        let working = (chunks + 1.0) / (1.0 - retries);
        let repairs = |count: f64| (span - 1.0) / 2.0 + span * count * exp(SAFE_RELAPSE * relapses);
        let redone = |chunks: f64| chunks / (1.0 - retries);
        // Until the deep bit finds hidden damage, chunks are added only if the quick bits miss it too.
        let passes = 1.0 - (1.0 - missed) * checked / self.profile.used_links.max(1.0);
        let (delay, on_top) = (1.5 * deep + 0.5, (1.5 * deep + 0.5) * passes + 0.5);
        let hidden_repairs = HIDDEN_REPAIRS + REPAIRS_PER_CHUNK * on_top;
        // A party that repairs alone goes on to order repairs, but a retry that some missed shows only
        // in the deep bit.
        let unnoticed = if spoilt + forged > 0.0 {
            (control.left.erased + forged) / (spoilt + forged)
        } else {
            0.0
        } / 2.0;
        let heavy = |count: f64, waiting: f64, repair_count: f64, chunks: f64| Setbacks {
            count: working * count,
            iterations: waiting + repairs(repair_count) + redone(chunks),
            bits: repair_count * exp(MEAN_RELAPSE * relapses) * (bits.repair + bits.wave / 2.0)
                + (waiting + redone(chunks)) * bits.chunk,
            spread: 2.0,
            tail: 1.0,
            clump,
        };
        let kinds = [
            Setbacks {
                count: chunks * retries,
                iterations: 1.0 / (1.0 - retries),
                bits: (bits.chunk + bits.orders) / (1.0 - retries),
                spread: 1.0,
                tail: 0.4,
                clump,
            },
            Setbacks { spread: 1.3, tail: 0.5, ..heavy(alarms, 0.0, ALARM_REPAIRS, 0.0) },
            heavy(
                splits,
                unnoticed * delay,
                SPLIT_REPAIRS + REPAIRS_PER_CHUNK * unnoticed * on_top,
                SPLIT_CHUNKS,
            ),
            heavy(hidden, delay, hidden_repairs, 0.5 * on_top),
            Setbacks {
                clump: 1.0,
                ..heavy(clusters * self.stranding(control, rounds), delay, ALARM_REPAIRS, 0.0)
            },
        ];
        let total =
            |of: fn(&Setbacks) -> f64| kinds.iter().map(|kind| kind.count * of(kind)).sum::<f64>();
        let lost = total(|kind| kind.iterations);
        if lost - kinds[0].count * kinds[0].iterations > MOST_REPAIRING * working {
            return None;
        }
        // The margin is mostly padding, in which only false alarms and forged orders cost bits.
        let margin = self.margin(&kinds);
        let idle = alarms * ALARM_REPAIRS + (parties - 1.0) * forged * SPLIT_REPAIRS;
        let idle = idle * exp(MEAN_RELAPSE * relapses);
        let in_padding = margin * idle / (1.0 + span * idle) * bits.repair;
        Some((chunks + lost + margin, total(|kind| kind.bits) + in_padding))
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
                kind.iterations * kind.clump * (0.7 + kind.tail * log(kind.count / aim).min(rarity))
            }
            false => 0.0,
        };
        let longest_tail = kinds.iter().map(tail).fold(0.0, f64::max);
        let variance = kinds.iter().map(variance).sum::<f64>();
        if longest_tail == 0.0 { 0.0 } else { sqrt(1.6 * rarity * variance) + longest_tail }
    }

    /// The iterations, the bits beyond the protocol and the checks, and the errors.
    fn against_adversary(
        &self,
        design: &Parameters,
        (bits, rounds): (&Bits, f64),
        cut: Cut,
        symbol: f64,
    ) -> Option<(f64, f64, u64)> {
        let unseen = ADVERSARY_CHUNKS * f64::from(design.deep_every);
        let repairs = ADVERSARY_REPAIRS + REPAIRS_PER_CHUNK * (unseen - ADVERSARY_CHUNKS) / 2.0;
        let iterations = repairs * f64::from(design.repair_span) + unseen;
        let extra = repairs * (bits.repair + bits.wave) + unseen * bits.chunk;
        // All the errors may also fall in the closing rounds.
        let closing = |bits: f64| 2.0 * self.profile.links * symbol * bits;
        let slots = 2.0 * self.profile.links * rounds;
        // The errors that so many iterations, other bits and bits of the closing rounds pay for.
        let earned = |iterations: f64, other_bits: f64, closing_bits: f64| {
            self.noise.sent * (iterations * bits.check + other_bits + closing(closing_bits))
                + self.noise.silent * iterations * slots
        };
        let feedback = earned(iterations, extra, self.diameter as f64 + 3.0);
        let calm =
            earned(cut.chunks, cut.chunks * bits.chunk, self.closing.bearing(0).word_bits as f64);
        let errors = libm::ceil((self.noise.count as f64 + calm) / (1.0 - feedback));
        if feedback > MOST_FEEDBACK || errors > MOST_ERRORS {
            return None;
        }
        // Collisions are left to chance.
        let spare = if errors > 0.0 { -log(self.failure) + sqrt(errors) } else { 0.0 };
        Some((cut.chunks + (errors + spare) * iterations, errors * extra, errors as u64))
    }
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

/// The bits that each end of an undamaged link sends in a repair.
fn probe_or_fields(design: &Parameters) -> f64 {
    f64::from(if design.probe_bits > 0 { design.probe_bits } else { 5 * design.hash_bits })
}
