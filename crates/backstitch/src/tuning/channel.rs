//! The noise that is left above a code.

use alloc::vec::Vec;

use backstitch_link_codes::{Bch, Repetition};
use libm::exp;

use super::profile::{Cutting, Profile};
use crate::tails::{Bursts, binomial_tail, binomial_terms, burst_starts, log_choose, unsolvable};
use crate::tolerance::Harm;
use crate::{LinkCode, Tolerance};

/// How far the count of codewords below has been seen to fall short of the blocks really lost.
const ERASURE_SAFETY: f64 = 1.6;

/// What can happen to one symbol under repetition.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct SymbolNoise {
    /// A bit is read as the other.
    pub(crate) flipped: f64,
    /// A bit is read as silence.
    pub(crate) erased: f64,
    /// Silence is read as a bit.
    pub(crate) forged: f64,
}

impl SymbolNoise {
    pub(crate) fn under(code: Repetition, noise: Tolerance) -> Self {
        Self::by_quorum(code.times(), noise)(code.quorum())
    }

    /// The same for `times` copies, as a function of the quorum. What the quorums share is done once.
    pub(super) fn by_quorum(times: u32, noise: Tolerance) -> impl Fn(u32) -> Self {
        let (times, (flips, deletions)) = (u64::from(times), noise.flips_and_deletions());
        let is_plain = times == 1 || noise.packets;
        // Many deletions are rare, but then few flips suffice, so every count is taken in turn.
        let counts = match deletions > 0.0 && flips > 0.0 {
            _ if is_plain || noise.burst > 1.0 => 0,
            true => times,
            false => 1,
        };
        let flips_if_heard = (flips / (1.0 - deletions)).min(1.0);
        // The chance that so many copies are deleted and the flips among the rest win, or tie.
        let flipped_and_tied = |deleted| {
            let share = binomial_terms(times, deletions, deleted).next();
            let share = share.filter(|&(count, _)| count == deleted).map_or(0.0, |(_, term)| term);
            let heard = times - deleted;
            let outvoted = binomial_tail(heard, flips_if_heard, heard / 2 + 1);
            (
                share * outvoted,
                share * (binomial_tail(heard, flips_if_heard, heard.div_ceil(2)) - outvoted),
            )
        };
        let by_deletions: Vec<_> = (0..counts).map(flipped_and_tied).collect();
        let in_bursts =
            (!is_plain && noise.burst > 1.0).then(|| under_bursts(times, noise, times.div_ceil(2)));
        move |quorum| {
            let forged = binomial_tail(times, noise.silent, quorum.into());
            if is_plain {
                return Self { flipped: flips, erased: deletions, forged };
            }
            // So many deletions leave fewer copies than the quorum.
            let too_many = times - u64::from(quorum) + 1;
            let mut symbol =
                Self { flipped: 0.0, erased: binomial_tail(times, deletions, too_many), forged };
            if let Some(flipped) = in_bursts {
                return Self { flipped, ..symbol };
            }
            for (flipped, tied) in by_deletions.iter().take(too_many as usize) {
                symbol.flipped += flipped;
                symbol.erased += tied;
            }
            // Errors of an unknown kind may all be deletions instead.
            if noise.harm == Harm::Either {
                symbol.erased =
                    symbol.erased.max(binomial_tail(times, noise.sent, too_many) - symbol.flipped);
            }
            symbol
        }
    }

    /// A bit is not read as it was sent.
    pub(crate) fn spoilt(&self) -> f64 {
        self.flipped + self.erased
    }

    /// The probability that more than `faults` of `count` consecutive bits under `code` are spoilt.
    pub(crate) fn more_than(code: Repetition, noise: Tolerance, faults: u64, count: u64) -> f64 {
        let (times, spoilt) = (u64::from(code.times()), Self::under(code, noise).spoilt());
        if noise.burst <= 1.0 {
            return binomial_tail(count, spoilt, faults + 1);
        }
        // To the bits above the code, what is left of a burst is a shorter burst.
        let lone = Self::under(code, noise.outside_bursts()).spoilt().min(spoilt);
        let rounds = (noise.burst / times as f64).max(1.0) + 1.0;
        Bursts { covered: spoilt - lone, rounds, flips: lone, deletions: 0.0 }
            .tail(count, faults + 1)
    }
}

/// The harm per bit of the protocol that is left under a link code, by how a check can find it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct DataNoise {
    /// Silent slots, which the receiver sees.
    pub(crate) erasures: f64,
    /// Lone flips, which a parity finds.
    pub(crate) flips: f64,
    /// Several flips at once, which a parity finds half of the time.
    pub(crate) clusters: f64,
    /// Further clusters for each run of consecutive bits on a link: bursts that began before it.
    pub(crate) per_run: f64,
    /// Further erasures for each chunk, as a cut through a message makes more blocks of it.
    pub(crate) per_cut: f64,
}

impl DataNoise {
    /// What is left for a scheme above the code.
    pub(crate) fn under(code: LinkCode, noise: Tolerance, profile: &Profile) -> Self {
        let busy_links = profile.bits / profile.rounds.max(1.0);
        let per_cut = busy_links * Self::of_cut(code, noise, profile);
        Self { per_cut, ..Self::in_blocks(code, noise, profile, Cutting::InChunks) }
    }

    /// The harm that a cut through one message adds. A linear code sizes each block by itself, so the
    /// two parts are each about as fragile as the whole. Under other codes they are no more so together.
    pub(super) fn of_cut(code: LinkCode, noise: Tolerance, profile: &Profile) -> f64 {
        let LinkCode::Linear { .. } = code else { return 0.0 };
        let longest = profile.longest_message().min(LinkCode::DEFAULT_DATA_BITS.into());
        let parts = [1, longest / 8, longest / 2].map(|bits| linear_block(code, bits, noise).0);
        2.0 * parts.into_iter().fold(0.0, f64::max)
    }

    pub(super) fn in_blocks(
        code: LinkCode,
        noise: Tolerance,
        profile: &Profile,
        cutting: Cutting,
    ) -> Self {
        let has_blocks = code.most_data_bits().is_some();
        let mut left = match has_blocks {
            true => Self::of_block_code(code, noise, profile, cutting),
            false => Self::repeated(code.lone_bit(), noise, profile),
        };
        // With nothing above the code, a lone bit that is lost reads as 0, which is right half of the time.
        let has_lone_bits = profile.longest_message() == 1 || !has_blocks;
        if matches!(cutting, Cutting::Whole) && has_lone_bits && !noise.packets {
            left.erasures /= 2.0;
        }
        left
    }

    fn of_block_code(
        code: LinkCode,
        noise: Tolerance,
        profile: &Profile,
        cutting: Cutting,
    ) -> Self {
        let mut total = Self::default();
        for (bits, count) in profile.blocks(code, cutting) {
            let ((lost, misread), unseen) = match code {
                LinkCode::Bch { errors, .. } => {
                    (bch_block(errors, bits, noise), unseen_by_parity(errors, bits, noise))
                }
                _ => (linear_block(code, bits, noise), 1.0),
            };
            // Counted as a hazard, this also covers a block that the chunks cut into several.
            let hazard =
                -libm::log1p(-lost.min(1.0 - 1e-15)) * if lost > 0.99 { bits as f64 } else { 1.0 };
            let (lost, misread) = (hazard, if lost > 0.0 { hazard * misread / lost } else { 0.0 });
            let unseen = misread * unseen;
            total.erasures += count * (lost - misread) / profile.bits;
            total.flips += count * (misread - unseen) / profile.bits;
            total.clusters += count * unseen / profile.bits;
        }
        total
    }

    fn repeated(code: Repetition, noise: Tolerance, profile: &Profile) -> Self {
        let (symbol, times) = (SymbolNoise::under(code, noise), f64::from(code.times()));
        if noise.packets {
            // A packet holds a word of a message, or 64 copies. Copies do not line up with words.
            let (words, copies) = (profile.words / profile.bits.max(1.0), times / 64.0);
            let per_bit = if times == 1.0 { words } else { words.max(copies) + copies };
            Self { erasures: noise.sent * per_bit, ..Self::default() }
        } else if noise.burst > 1.0 {
            let lone = Self::repeated(code, noise.outside_bursts(), profile);
            let in_bursts = (symbol.spoilt() - lone.erasures - lone.flips).max(0.0);
            // A burst does its harm once, where it starts or else where it meets a run of bits.
            let clusters = in_bursts.min(burst_starts(noise.in_bursts(), noise.burst) * times);
            Self { clusters, per_run: in_bursts - clusters, ..lone }
        } else {
            Self { erasures: symbol.erased, flips: symbol.flipped, ..Self::default() }
        }
    }

    /// The bits of the whole protocol, or its blocks, that are expected to come to harm.
    pub(crate) fn in_whole(&self, profile: &Profile) -> f64 {
        (self.erasures + self.flips + self.clusters) * profile.bits + self.per_run * profile.runs
    }
}

/// The probability that `noise`, which has bursts, does `least` errors' harm to `bits` in a row.
fn under_bursts(bits: u64, noise: Tolerance, least: u64) -> f64 {
    let (flips, deletions) = noise.outside_bursts().flips_and_deletions();
    Bursts { covered: noise.in_bursts(), rounds: noise.burst, flips, deletions }.tail(bits, least)
}

/// The share of the misread blocks in which the parity of the data is as good as random.
///
/// Under lone flips a misread block is nearly always wrong in 2T + 1 places, an odd number, unless
/// some of them are among its checks.
fn unseen_by_parity(errors: u32, bits: u64, noise: Tolerance) -> f64 {
    if noise.burst > 1.0 || noise.harm != Harm::Either {
        return 1.0;
    }
    let (len, weight) = (Bch::block_bits(errors, bits as usize) as f64, f64::from(2 * errors + 1));
    // Each wrong place is a data bit with probability q, so their parity has a bias of (2q − 1)^weight.
    let bias = libm::pow((2.0 * bits as f64 / len - 1.0).max(0.0), weight);
    // Twice the odds of T + 2 flips against T + 1. Such a block may be wrong in an even number of places.
    let heavier = 2.0 * len * noise.sent / f64::from(errors + 2);
    (1.0 - bias + heavier).min(1.0)
}

/// Bounds on the probability that a linear `code` loses a block of `bits` data bits, and that it also
/// takes it for another. They are means over the code's seeds.
fn linear_block(code: LinkCode, bits: u64, noise: Tolerance) -> (f64, f64) {
    let (len, (flips, deletions)) = (code.block_rounds(bits), noise.flips_and_deletions());
    if noise.packets {
        return ((noise.sent * len.div_ceil(64) as f64).min(1.0), 0.0);
    }
    let (unsolved, flipped) =
        (unsolvable(len, deletions, len - bits), (flips * len as f64).min(1.0));
    // A flip goes unnoticed only if the checks that the erasures leave over all agree by chance.
    let unnoticed = (unsolved + libm::exp2(bits as f64 - len as f64)).min(1.0);
    ((unsolved + flipped).min(1.0), flipped * unnoticed)
}

/// The probability that a block of `bits` data bits is lost, and that it is also taken for another.
fn bch_block(errors: u32, bits: u64, noise: Tolerance) -> (f64, f64) {
    let (len, errors) = (Bch::block_bits(errors, bits as usize) as u64, u64::from(errors));
    if noise.packets {
        return ((noise.sent * len.div_ceil(64) as f64).min(1.0), 0.0);
    }
    // A block this short is sent by repetition.
    if len == bits * (2 * errors + 1) && noise.burst <= 1.0 {
        let copies = Repetition::new(2 * errors as u32 + 1).expect("T is at most 255");
        let (symbol, bits) = (SymbolNoise::under(copies, noise), bits as f64);
        return ((bits * symbol.spoilt()).min(1.0), (bits * symbol.flipped).min(1.0));
    }
    // A word is taken for a codeword about as often as such balls around codewords fill the space.
    let log_checks = (len - bits) as f64 * core::f64::consts::LN_2;
    let misread = (2.0 * exp(log_choose(len, errors) - log_checks)).min(1.0);
    let lost = match noise.flips_and_deletions() {
        _ if noise.burst > 1.0 => under_bursts(len, noise, errors + 1),
        (0.0, 0.0) => 0.0,
        (flips, 0.0) => binomial_tail(len, flips, errors + 1),
        (0.0, deletions) => {
            // Solving the parity equations fails if a codeword lies within the erased places.
            let within = |erased: u64| {
                let share = binomial_tail(erased, 0.5, 2 * errors + 1);
                (ERASURE_SAFETY * share * exp(erased as f64 * core::f64::consts::LN_2 - log_checks))
                    .min(1.0)
            };
            let terms = binomial_terms(len, deletions, 2 * errors + 1);
            let (lost, last) = terms
                .fold((0.0, len), |(sum, _), (erased, term)| (sum + term * within(erased), erased));
            return (lost + binomial_tail(len, deletions, last + 1), 0.0);
        }
        (flips, deletions) => {
            // A block is lost once twice its flips and its erasures come to more than 2T.
            let beyond =
                |erased: u64| binomial_tail(len - erased, flips, errors + 1 - erased.div_ceil(2));
            let terms =
                binomial_terms(len, deletions, 0).take_while(|&(erased, _)| erased <= 2 * errors);
            let too_many = binomial_tail(len, deletions, 2 * errors + 1);
            let lost = too_many + terms.map(|(erased, term)| term * beyond(erased)).sum::<f64>();
            // Erasures use up the checks that would have shown a wrong decoding.
            return (lost, lost * misread.max(0.5));
        }
    };
    (lost, lost * misread)
}
