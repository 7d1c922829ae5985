//! The rounds that `ripple` needs under one code. `docs/notes/ripple.md` has the reasoning.

use backstitch_flag_passing::SpanningTree;
use libm::{ceil, exp, expm1, log, pow, sqrt};

use super::layout::{data_rounds, rules};
use super::waves::{self, Faults, Pace};
use crate::link::Windows;
use crate::tolerance::Harm;
use crate::tuning::SymbolNoise;
use crate::{Forecast, Parameters, Repetition, Tolerance};

/// The shares of the failure aim for too many jumps, for one spike that is too large, and for a run
/// that cannot recover. The closing rounds have the rest.
const LATE: f64 = 0.4;
const HUGE_SPIKE: f64 = 0.2;
const DERAILED: f64 = 0.3;
/// Jumps may undo no more than this share of the rounds. Past it, heat may feed on itself.
const MOST_UNDONE: f64 = 0.8;
/// Two faults in one frame of a link hide from the parity, and then cost a *spike* of jumps. Their
/// number is taken to be exponential with this mean.
const SPIKE: f64 = 10.0;
/// A fault in one of the next three frames of its link costs three, two or one more jumps. Each frame
/// has two directions, so that makes this many jumps for each spike.
const HEATED: f64 = 12.0;
/// With fewer waves than this on their way at once, all are counted, and none is taken to merge.
const FEW_WAVES: f64 = 0.1;
/// What the model of waves leaves out has been seen to add less than this to the pace.
const SAFETY: f64 = 1.04;
/// A standard deviation that comes from two dozen stretches may be too low by this factor.
const SPREAD_SAFETY: f64 = 1.15;
const MOST_TRIES: usize = 40;

/// A protocol on a network, under some noise and one code.
pub(super) struct Job<'a> {
    tree: &'a SpanningTree,
    /// The protocol's rounds, and the slots in each.
    rounds: f64,
    slots: f64,
    /// What the code leaves of the noise. Errors of an unknown kind may all be deletions instead.
    left: [SymbolNoise; 2],
    closing: Windows,
    failure: f64,
}

/// Rules that serve the noise, with the iterations that they need.
#[derive(Clone, Copy)]
pub(super) struct Design {
    pub(super) parameters: Parameters,
    pub(super) forecast: Forecast,
}

impl<'a> Job<'a> {
    pub(super) fn new(
        tree: &'a SpanningTree,
        rounds: f64,
        noise: Tolerance,
        code: Repetition,
        closing: Windows,
        failure: f64,
    ) -> Self {
        let deleted = Tolerance { harm: Harm::Flipped(0.0), ..noise };
        let other = if noise.harm == Harm::Either {
            SymbolNoise::under(code, deleted)
        } else {
            SymbolNoise::default()
        };
        let (left, slots) =
            ([SymbolNoise::under(code, noise), other], tree.network().directed_link_count());
        Self { tree, rounds, slots: slots as f64, left, closing, failure }
    }

    /// A pace that the shortest frame for this signal bears.
    pub(super) fn bearable_pace(signal_rounds: u32) -> f64 {
        MOST_UNDONE / f64::from(4 * signal_rounds + 1)
    }

    fn faults(&self, chosen: &Parameters) -> [Faults; 2] {
        self.left.map(|SymbolNoise { flipped, erased, forged }| {
            // Soon after a jump, an inserted bit is stored, and a deleted one leaves an old bit in place.
            // That is the right one unless there are other faults.
            let is_outdated = chosen.frame_rounds > 0 && flipped + forged > 0.0;
            let unheeded_rounds = if is_outdated { chosen.signal_rounds } else { 0 };
            let unheeded = forged + f64::from(unheeded_rounds) * erased;
            let stale = (self.slots * (flipped + erased)).min(0.25) * unheeded / 2.0;
            Faults { flip: flipped + stale, silence: erased, false_alarm: (erased + forged) / 2.0 }
        })
    }

    /// The single jumps and the spikes that start in one round, in the whole network.
    fn starts(&self, chosen: &Parameters, faults: Faults) -> (f64, f64) {
        match f64::from(chosen.frame_rounds) {
            0.0 => (self.slots * faults.silence, 0.0),
            frame => {
                let checked = faults.flip + faults.false_alarm / (2.0 * frame);
                let pairs = self.slots * frame * checked * checked;
                (self.slots * (faults.silence + checked) + HEATED * pairs, pairs)
            }
        }
    }

    /// A party's jumps in a round, if no two waves ever met.
    pub(super) fn most_pace(&self, chosen: &Parameters) -> f64 {
        let starts = self.faults(chosen).map(|faults| self.starts(chosen, faults));
        starts.into_iter().map(|(single, spikes)| single + SPIKE * spikes).fold(0.0, f64::max)
    }

    /// The pace of `other` rules, if that of the `chosen` ones is `pace`. Most single jumps may merge,
    /// but at least half of a spike's remain.
    pub(super) fn like_pace(&self, chosen: &Parameters, pace: f64, other: &Parameters) -> f64 {
        let share = (pace / self.most_pace(chosen)).min(1.0);
        let spikes = |rules| SPIKE * self.starts(rules, self.faults(rules)[0]).1;
        let unmerged = (0.5 - share).max(0.0) * (spikes(other) - spikes(chosen));
        (share * self.most_pace(other) + unmerged).max(pace / 2.0).min(self.most_pace(other))
    }

    /// The pace where waves do meet, in each case. The model of waves may pass about `effort` signals.
    pub(super) fn paces(&self, chosen: &Parameters, effort: u64) -> [Pace; 2] {
        let jump = rules(chosen).expect("only valid rules are tried").jump();
        let lifetime = (self.tree.height() as u64 + jump) as f64;
        // Far more precision than the run's own jumps have would gain nothing.
        let wanted = (8.0 * self.most_pace(chosen).min(0.25) * self.rounds) as u64;
        let jumps = (effort / (self.slots as u64).max(1024)).min(wanted.max(500));
        let pace = |faults: Faults, jumps: u64| {
            let (single, spikes) = self.starts(chosen, faults);
            let counted = Pace::counted(single + SPIKE * spikes);
            let flip = if chosen.frame_rounds > 0 { faults.flip } else { 0.0 };
            let modelled = (counted.mean * lifetime > FEW_WAVES).then(|| {
                waves::pace(self.tree.network(), chosen, Faults { flip, ..faults }, jumps.max(48))
            });
            let modelled = modelled.map(|pace| Pace { mean: SAFETY * pace.mean, ..pace });
            modelled.filter(|it| it.high() < counted.mean).unwrap_or(counted)
        };
        // Deletions alone make few spikes, so their pace shows sooner.
        let [stated, deleted] = self.faults(chosen);
        [pace(stated, jumps), pace(deleted, jumps / 3)]
    }

    /// The design with these rules at these `paces`, unless it cannot keep the aim.
    pub(super) fn judge(&self, chosen: Parameters, paces: [Pace; 2]) -> Option<Design> {
        let (jump, frame) =
            (rules(&chosen)?.jump() as f64, data_rounds(chosen.frame_rounds) as f64);
        let (needed, [pace, _]) = (frame * ceil(self.rounds / frame), paces);
        let (faults, signal) = (self.faults(&chosen), f64::from(chosen.signal_rounds));
        // A signal may be hidden on any link, and without checks no flip is ever found.
        let hidden = pace.mean * pow(self.left[0].forged, signal);
        let unfound = if chosen.frame_rounds == 0 { faults[0].flip } else { 0.0 };
        let derails = |rounds| self.slots * rounds * (hidden + unfound) > DERAILED * self.failure;
        if paces.iter().any(|it| jump * it.high() > MOST_UNDONE) || derails(needed) {
            return None;
        }
        let rounds_at = |pace: Pace, faults: Faults| {
            let spikes = self.starts(&chosen, faults).1.min(pace.mean / SPIKE);
            let kept = 1.0 - jump * pace.mean;
            // The spare rounds meet noise too, so each try asks for a few more.
            let mut rounds = needed / kept;
            for _ in 0..MOST_TRIES {
                let last = rounds;
                rounds = (needed + jump * self.spare_jumps(pace, spikes, last)) / kept;
                if rounds < 1.001 * last {
                    break;
                }
            }
            rounds
        };
        let rounds = rounds_at(pace, faults[0]).max(rounds_at(paces[1], faults[1]));
        let iterations = ceil(rounds / frame);
        let (rounds, checks) =
            (iterations * frame, if chosen.frame_rounds > 0 { iterations } else { 0.0 });
        // Half of the checks are silent, and only one direction has any.
        let bits = self.slots * (rounds * (1.0 - signal * pace.mean) + checks / 4.0);
        let copies = f64::from(chosen.control_code.times());
        let forecast = Forecast {
            sent_bits: copies * (bits + self.closing.bits()),
            rounds: copies * (rounds + checks + self.closing.symbols() as f64),
        };
        let (iterations, closing_faults) = (iterations as u64, self.closing.faults as u32);
        let parameters = Parameters { iterations, closing_faults, ..chosen };
        (!derails(rounds)).then_some(Design { parameters, forecast })
    }

    /// The jumps beyond the mean that a party rarely exceeds in so many `rounds`. The `pace` includes
    /// that of so many `spikes` in each round.
    fn spare_jumps(&self, pace: Pace, spikes: f64, rounds: f64) -> f64 {
        let (mean, spikes, error) = (pace.mean * rounds, spikes * rounds, pace.error * rounds);
        if mean <= LATE * self.failure {
            return 0.0;
        }
        let (single, rarity) = (mean - SPIKE * spikes, -log(LATE * self.failure));
        let largest = SPIKE * log((spikes / (HUGE_SPIKE * self.failure)).max(1.0));
        // Chernoff's bound for Poisson counts of single jumps and of spikes, and a normal error.
        let bound = |tilt: f64| {
            let growth = tilt - 1.0 / SPIKE;
            let spike = expm1(growth * largest) / (growth * SPIKE) + exp(-largest / SPIKE) - 1.0;
            (single * expm1(tilt) + spikes * spike + pow(error * tilt, 2.0) / 2.0 + rarity) / tilt
        };
        // Every tilt gives a bound, and they fall to one least value.
        let mut least = f64::INFINITY;
        for next in core::iter::successors(Some(7.0), |tilt| Some(0.75 * tilt)).map(bound).take(80)
        {
            if next > least {
                break;
            }
            least = next.min(least);
        }
        // Where many waves merge, their number varies far less than a Poisson count. This is
        // Bernstein's bound for the measured variance.
        let measured = pace.variance.map_or(f64::INFINITY, |variance| {
            let spread = SPREAD_SAFETY * sqrt(variance * rounds + error * error);
            sqrt(2.0 * rarity) * spread + largest.clamp(rarity, SPIKE * rarity)
        });
        (least - mean).clamp(0.0, measured)
    }
}
