//! The settings of `ripple`: the cheapest whose timetable is expected to leave room for all jumps.
//! `docs/notes/ripple.md` has the reasoning.

use core::num::NonZeroU16;

use backstitch_flag_passing::SpanningTree;
use backstitch_protocol::Scheduled;

use super::layout::{data_rounds, lay_out, longest_frame, rules};
use super::model::{Design, Job};
use super::waves::Pace;
use crate::link::ClosingShape;
use crate::tuning::{self, Tuned, closing};
use crate::{
    Forecast, HashForm, LinkCode, Minimise, Parameters, Repetition, Scheme, Search, SetupError,
    Tolerance, Variant,
};

/// The share of the failure aim for the closing rounds.
const CLOSING: f64 = 0.1;
/// The signals that the model of waves may pass while rules are compared, and the most for the best.
const ROUGH_EFFORT: u64 = 1 << 20;
const FINE_EFFORT: f64 = (1 << 25) as f64;
/// A rough pace errs on the safe side, so rules that lose by less than this score may yet win.
const CLOSE_SCORE: f64 = 0.2;
/// Two more copies often save a few rounds in a hundred, at a fifth more bits. So when saving rounds,
/// more copies must save this share of what they add to the bits.
const PRICE_OF_COPIES: f64 = 0.3;
const MOST_TRIES: usize = 3;
/// Noise that needs a longer signal is better met with more copies.
const LONGEST_SIGNAL: u32 = 12;

struct Tuner<'a> {
    scheme: &'a Scheme,
    noise: Tolerance,
    tree: &'a SpanningTree,
    /// The protocol's rounds.
    rounds: f64,
}

pub(crate) fn tune<P>(scheduled: &Scheduled<P>, scheme: &Scheme) -> Result<Tuned, SetupError> {
    let (noise, tree) = (scheme.tolerance, SpanningTree::central(scheduled.network()));
    let tuner = |noise| Tuner::new(scheduled, &tree, scheme, noise);
    given_code(scheme)?;
    let design = match (unsuited(noise), scheme.iterations) {
        (Some(kind), None) => return Err(SetupError::NotIndependent(kind)),
        (None, None) => tuner(noise).best(f64::INFINITY),
        // Nothing is promised, so it is the choice for as much such noise as is served.
        (unsuited, Some(_)) => {
            let slots =
                tree.network().directed_link_count() as f64 * scheduled.rounds().max(1) as f64;
            let rate = (noise.highest_rate() + noise.count as f64 / slots).clamp(1e-9, 1.0);
            let like = unsuited.map_or(noise, |_| Tolerance::every_slot(rate));
            let shares = (0..40).map(|halvings| libm::ldexp(1.0, -halvings)).chain([0.0]);
            shares.into_iter().find_map(|share| tuner(like.scaled(share)).best(f64::INFINITY))
        }
    };
    let Some(design) = design else {
        let (links, untuned) = (scheduled.network().link_count(), tuner(noise).base());
        // Rules that are not valid serve no noise at all.
        lay_out(scheduled, tree.clone(), untuned)?;
        let serves = |less: Tolerance| tuner(less.scaled(1.1)).best(f64::INFINITY).is_some();
        return Err(tuning::refusal(Variant::Ripple.name(), links, noise, 4, serves));
    };
    finish(scheduled, tree, scheme, design)
}

/// The best set-up, if it serves the noise and has a [score](crate::Minimise::score) below `to_beat`,
/// and sends no more than `most_bits`.
pub(crate) fn choose<P>(
    scheduled: &Scheduled<P>,
    scheme: &Scheme,
    to_beat: f64,
    most_bits: f64,
) -> Result<Option<Tuned>, SetupError> {
    if scheduled.rounds() as f64 * scheduled.network().directed_link_count() as f64 > most_bits {
        return Ok(None);
    }
    let tree = SpanningTree::central(scheduled.network());
    let best = Tuner::new(scheduled, &tree, scheme, scheme.tolerance).best(to_beat);
    let best = best.filter(|design| design.forecast.sent_bits <= most_bits);
    best.map(|design| finish(scheduled, tree, scheme, design)).transpose()
}

/// Whether `ripple` can serve this kind of noise, and do all that `scheme` asks for.
pub(crate) fn is_open_to(scheme: &Scheme) -> bool {
    let Scheme { probe_bits, hash_bits, quick_bits, deep_every, repair_span, .. } = *scheme;
    let sets_checks = probe_bits.or(hash_bits).or(quick_bits).or(deep_every).or(repair_span);
    let sets_chunks = scheme.chunk_bits.or(scheme.chunk_rounds).or(scheme.iterations);
    (sets_checks.is_none() && sets_chunks.is_none() && scheme.flags && scheme.rewind)
        && scheme.hash_form.is_none_or(|form| form == HashForm::TwoLevel)
        && scheme.search.is_none_or(|search| search == Search::MeetingPoints)
        && unsuited(scheme.tolerance).is_none()
        && given_code(scheme).is_ok()
}

/// A few aimed errors stop a run. A burst hides from the parity half of the time, and then costs a
/// spike of jumps, where `swift` repeats one chunk.
fn unsuited(noise: Tolerance) -> Option<&'static str> {
    let bursts = (noise.burst > 1.0).then_some("bursts");
    noise.adversarial.then_some("an adversary").or(bursts)
}

/// The code that `scheme` fixes, if it fixes one.
fn given_code(scheme: &Scheme) -> Result<Option<Repetition>, SetupError> {
    let copies = match scheme.link_code {
        None => return Ok(scheme.control_code),
        Some(code @ (LinkCode::None | LinkCode::Repeat(_))) => code.lone_bit().times(),
        Some(_) => return Err(SetupError::NotRepetition),
    };
    let code =
        scheme.control_code.unwrap_or_else(|| tuning::control_code(copies, scheme.tolerance));
    if code.times() == copies { Ok(Some(code)) } else { Err(SetupError::NotRepetition) }
}

fn finish<P>(
    scheduled: &Scheduled<P>,
    tree: SpanningTree,
    scheme: &Scheme,
    Design { parameters, forecast, .. }: Design,
) -> Result<Tuned, SetupError> {
    let iterations = scheme.iterations.unwrap_or(parameters.iterations);
    let parameters = Parameters { iterations, ..parameters };
    let expected_bits = scheme.iterations.is_none().then_some(forecast.sent_bits);
    Ok(Tuned {
        blueprint: lay_out(scheduled, tree, parameters)?,
        expected_bits,
        proved_errors: None,
    })
}

impl<'a> Tuner<'a> {
    fn new<P>(
        scheduled: &Scheduled<P>,
        tree: &'a SpanningTree,
        scheme: &'a Scheme,
        noise: Tolerance,
    ) -> Self {
        Self { scheme, noise, tree, rounds: scheduled.rounds() as f64 }
    }

    /// What the scheme fixes, and otherwise one copy, the shortest signal and no checks.
    fn base(&self) -> Parameters {
        Parameters {
            frame_rounds: self.scheme.frame_rounds.unwrap_or(0),
            signal_rounds: self.scheme.signal_rounds.unwrap_or(1),
            flags: true,
            rewind: true,
            hash_form: HashForm::TwoLevel,
            closing: true,
            ..self.scheme.untuned(Variant::Ripple)
        }
    }

    /// Tries ever more copies, until those alone cost more than the best so far.
    fn best(&self, to_beat: f64) -> Option<Design> {
        let Self { scheme, noise, tree, rounds } = *self;
        let slots = tree.network().directed_link_count() as f64;
        let harmless = scheme.failure / (10.0 * slots * (rounds + 100.0));
        let (given, mut best) = (given_code(scheme).ok()?, None::<Design>);
        let price = if scheme.minimise == Minimise::Rounds { PRICE_OF_COPIES } else { 0.0 };
        let weighed = |cost: Forecast| self.score(cost) + price * libm::log1p(cost.sent_bits);
        let wins = |cost: Forecast, best: Option<Design>, by: f64| {
            self.score(cost) + by < to_beat
                && best.is_none_or(|best| weighed(cost) + by < weighed(best.forecast))
        };
        let shape = ClosingShape::new(tree, scheme.ending, scheme.closing_risk_bits);
        for code in given.map_or_else(|| tuning::control_codes(noise, harmless), |it| vec![it]) {
            let coded = rounds * f64::from(code.times());
            if !wins(Forecast { sent_bits: slots * coded, rounds: coded }, best, 0.0) {
                break;
            }
            let Some(closing) = (match scheme.closing_faults {
                Some(faults) => Some(shape.bearing(faults.into())),
                None => closing::against_chance(shape, code, noise, CLOSING * scheme.failure),
            }) else {
                continue;
            };
            let job = Job::new(tree, rounds, noise, code, closing, scheme.failure);
            let rough = self.roughly_best(&job, code);
            let fine = rough.filter(|it| wins(it.forecast, best, -CLOSE_SCORE)).and_then(|it| {
                // The more rounds are undone, the more an error in the pace costs.
                let data = it.parameters.iterations * data_rounds(it.parameters.frame_rounds);
                let undone = (data as f64 / rounds.max(1.0) - 1.0).clamp(0.25, 1.0);
                let effort = (undone * undone * FINE_EFFORT) as u64;
                job.judge(it.parameters, job.paces(&it.parameters, effort))
            });
            best = fine.filter(|it| wins(it.forecast, best, 0.0)).or(best);
        }
        best
    }

    /// The best rules, as far as a rough pace for each that it tries says about the others.
    fn roughly_best(&self, job: &Job<'_>, code: Repetition) -> Option<Design> {
        let best_for = |pace: &dyn Fn(&Parameters) -> f64| {
            let judge = |rules| job.judge(rules, [Pace::counted(pace(&rules)); 2]);
            // A longer signal than is needed gains nothing.
            let served = self.frames().filter_map(|it| self.all_rules(code, it).find_map(judge));
            served.min_by(|a, b| self.score(a.forecast).total_cmp(&self.score(b.forecast)))
        };
        let mut best =
            best_for(&|rules| job.most_pace(rules).min(Job::bearable_pace(rules.signal_rounds)))?;
        for _ in 0..MOST_TRIES {
            let tried = best.parameters;
            let [stated, deleted] = job.paces(&tried, ROUGH_EFFORT);
            best = best_for(&|other| job.like_pace(&tried, stated.mean.max(deleted.mean), other))?;
            if rules(&best.parameters) == rules(&tried) {
                break;
            }
        }
        Some(best)
    }

    fn frames(&self) -> impl Iterator<Item = u32> + use<> {
        let (given, longest) = (self.scheme.frame_rounds, longest_frame(self.tree.network()));
        let ladder = core::iter::successors(Some(2), |&frame| Some(frame + 1 + frame / 16));
        let open = ladder.take_while(move |&frame| u64::from(frame) <= longest).chain([0]);
        let frames = given.into_iter().chain(open.filter(move |_| given.is_none()));
        frames.filter(move |&frame| data_rounds(frame) <= longest)
    }

    /// The valid rules with this code and frame, from the shortest signal on.
    fn all_rules(&self, code: Repetition, frame_rounds: u32) -> impl Iterator<Item = Parameters> {
        let copies = NonZeroU16::new(code.times() as u16).filter(|copies| copies.get() > 1);
        let link_code = copies.map_or(LinkCode::None, LinkCode::Repeat);
        let base = Parameters { link_code, control_code: code, frame_rounds, ..self.base() };
        let signals = self.scheme.signal_rounds.map_or(1..=LONGEST_SIGNAL, |given| given..=given);
        let all = signals.map(move |signal_rounds| Parameters { signal_rounds, ..base });
        all.filter(|it| rules(it).is_some())
    }

    fn score(&self, forecast: Forecast) -> f64 {
        self.scheme.minimise.score(forecast, self.rounds)
    }
}
