//! The parameters of `swift`: the cheapest that the model expects to survive the noise.
//!
//! A coarse grid covers every pair of codes. The best few points are refined one choice at a time,
//! and judged again on the chunks as they are really cut.

use alloc::vec::Vec;

use backstitch_flag_passing::SpanningTree;
use backstitch_protocol::{ChunkError, Chunks, Scheduled};

use super::layout::{PartLengths, lay_out};
use super::model::{Budget, Control, Cut, Data, Job};
use crate::link::{ClosingShape, Coder};
use crate::tuning::{self, DataNoise, Fitted, Profile, Sizer, Tuned};
use crate::{
    Ending, Forecast, LinkCode, Minimise, Parameters, Repetition, Scheme, SetupError, Tolerance,
    Variant,
};

const HASH_BITS: u32 = 6;
const PROBE_BITS: u32 = 3;
const QUICK_BITS: [u32; 8] = [1, 2, 3, 4, 6, 8, 12, 16];
const DEEP_EVERY: [u32; 7] = [1, 2, 3, 4, 6, 8, 16];
/// The points of the grid that are refined.
const REFINED: usize = 4;
/// Each size of chunk is so many times the one before: on the grid, and when a point is refined.
const COARSE_STEP: f64 = 1.6;
const FINE_STEP: f64 = 1.06;
/// Cutting takes time, so only designs whose estimate is within about 3% of the best are cut.
const CLOSE_SCORE: f64 = 0.03;
/// Each chunk takes memory and time to cut.
const MOST_CHUNKS: f64 = (1 << 24) as f64;

/// One choice of everything.
#[derive(Clone, Copy)]
struct Design {
    data: Data,
    control: Control,
    /// The protocol's rounds in a mean chunk.
    size: f64,
    quick_bits: u32,
    deep_every: u32,
    /// Whether a repair takes as many iterations as keep the body no longer than a chunk.
    spread: bool,
}

/// A design that serves the noise. A lower score is better.
#[derive(Clone, Copy)]
struct Judged {
    score: f64,
    design: Design,
    budget: Budget,
}

struct Search<'a> {
    job: Job<'a>,
    scheme: &'a Scheme,
    /// What the scheme fixes, with the hashes filled in.
    base: Parameters,
    tries_bch: bool,
    /// The codes by link to choose among. If there are any, no code for all links is tried.
    tables: Vec<Fitted>,
}

/// `swift` with no link code unless the scheme names one.
pub(crate) fn tune<P>(scheduled: &Scheduled<P>, scheme: &Scheme) -> Result<Tuned, SetupError> {
    let scheme = &Scheme { link_code: Some(scheme.link_code.unwrap_or_default()), ..*scheme };
    let uncoded = (scheme.link_code == Some(LinkCode::None)).then_some(Repetition::ONCE);
    let scheme = &Scheme { control_code: scheme.control_code.or(uncoded), ..*scheme };
    if scheme.iterations.is_some() {
        let choose = |tolerance| choose(scheduled, &Scheme { tolerance, ..*scheme });
        return tuning::for_most_served(scheme.tolerance, choose);
    }
    choose(scheduled, scheme)?
        .ok_or_else(|| refuse(scheduled, scheme, Variant::Swift.name(), |_| false))
}

/// The best set-up, with any codes that the scheme leaves open; `None` if none serves the noise.
pub(crate) fn choose<P>(
    scheduled: &Scheduled<P>,
    scheme: &Scheme,
) -> Result<Option<Tuned>, SetupError> {
    choose_over(scheduled, scheme, None)
}

/// The same, but over codes by link if there is a `sizer`.
pub(crate) fn choose_over<P>(
    scheduled: &Scheduled<P>,
    scheme: &Scheme,
    sizer: Option<&Sizer>,
) -> Result<Option<Tuned>, SetupError> {
    let (profile, tree) = (Profile::new(scheduled), SpanningTree::central(scheduled.network()));
    let tables = sizer.map_or(vec![], |it| it.tables(scheme.tolerance, scheme.failure / 10.0));
    let mut search = Search { tables, ..Search::new(&profile, &tree, scheme, scheme.tolerance) };
    search.job.by_link = sizer;
    let mut best: Option<(Judged, Parameters, Chunks, Coder)> = None;
    for design in search.shortlist() {
        let by_link = design.data.table.map(|table| &search.tables[table].codes);
        let (mut sizes, coder) = (search.base, Coder::either(by_link, design.data.code, scheduled));
        let chunks = search.cut_really(scheduled, &coder, &design, &mut sizes)?;
        let cut = Cut {
            chunks: chunks.count() as f64,
            longest: coder.longest(&chunks, design.control.code),
            checked: chunks.busy_links(scheduled.network()) as f64,
            bits: match design.data.code.most_data_bits() {
                Some(_) => profile.bits * coder.expansion(scheduled, &chunks),
                None => design.data.bits,
            },
        };
        let Some(judged) = search.refine(design, Some(cut)) else { continue };
        if best.as_ref().is_none_or(|(best, ..)| judged.score < best.score) {
            let Parameters { chunk_bits, chunk_rounds, .. } = sizes;
            let parameters =
                Parameters { chunk_bits, chunk_rounds, ..search.parameters(&judged.design, cut) };
            best = Some((judged, parameters, chunks, coder));
        }
        if scheme.is_in_haste {
            break;
        }
    }
    let Some((Judged { budget, .. }, parameters, chunks, coder)) = best else { return Ok(None) };
    let parameters = Parameters {
        iterations: scheme.iterations.unwrap_or(budget.iterations as u64),
        closing: true,
        closing_faults: scheme.closing_faults.unwrap_or(budget.closing.faults as u32),
        ..parameters
    };
    let expected_bits = scheme.iterations.is_none().then_some(budget.forecast.sent_bits);
    let blueprint = lay_out(tree, parameters, chunks, coder)?;
    Ok(Some(Tuned { blueprint, expected_bits, proved_errors: None }))
}

/// The refusal of the scheme's noise, where `also` tells what some other variant would serve.
pub(crate) fn refuse<P>(
    scheduled: &Scheduled<P>,
    scheme: &Scheme,
    name: &'static str,
    also: impl Fn(Tolerance) -> bool,
) -> SetupError {
    let (profile, tree) = (Profile::new(scheduled), SpanningTree::central(scheduled.network()));
    // BCH takes long to weigh, and repetition bears the heaviest noise.
    let search = |less| Search { tries_bch: false, ..Search::new(&profile, &tree, scheme, less) };
    let serves = |less| also(less) || !search(less).grid().is_empty();
    // The chunks as really cut may serve a little less than the estimate.
    let surely_serves = |less: Tolerance| also(less) || serves(less.scaled(1.1));
    tuning::refusal(name, scheduled.network().link_count(), scheme.tolerance, 6, surely_serves)
}

impl<'a> Search<'a> {
    fn new(
        profile: &'a Profile,
        tree: &SpanningTree,
        scheme: &'a Scheme,
        noise: Tolerance,
    ) -> Self {
        let (height, diameter) = (tree.height() as u64, tree.network().diameter_at_most() as u64);
        // Scripts name the iterations of an adversary's timetable, so those stay as they were released.
        // The closing rounds that the scheme asks for take the place of these afterwards.
        let ending = if noise.adversarial { Ending::Unproved } else { scheme.ending };
        let closing = ClosingShape::new(tree, ending, scheme.closing_risk_bits);
        let base = Parameters {
            probe_bits: scheme.probe_bits.unwrap_or(PROBE_BITS),
            hash_bits: scheme.hash_bits.unwrap_or(HASH_BITS),
            ending,
            ..scheme.untuned(Variant::Swift)
        };
        Self {
            job: Job {
                profile,
                height,
                diameter,
                closing,
                noise,
                by_link: None,
                failure: scheme.failure,
            },
            scheme,
            base,
            tries_bch: true,
            tables: vec![],
        }
    }

    fn data_codes(&self) -> Vec<Data> {
        let Job { profile, noise, failure, .. } = self.job;
        let codes = match self.scheme.link_code {
            _ if !self.tables.is_empty() => vec![],
            Some(code) => vec![(code, DataNoise::under(code, noise, profile))],
            // No code need be heavier than one that alone would keep a tenth of the aim.
            None => tuning::data_codes(profile, noise, failure / 10.0, self.tries_bch),
        };
        let data = |(code, left)| {
            let (bits, rounds) = profile.coded(code);
            Data { code, table: None, left, bits, rounds }
        };
        let by_link = self.tables.iter().enumerate().map(|(table, fitted)| {
            let Fitted { left, bits, rounds, .. } = *fitted;
            Data { code: fitted.codes.heaviest(), table: Some(table), left, bits, rounds }
        });
        // No design bears a code that leaves errors in most rounds.
        let usable =
            |data: &Data| noise.adversarial || data.left.in_whole(profile) <= 2.0 * profile.rounds;
        codes.into_iter().map(data).chain(by_link).filter(usable).collect()
    }

    fn control_codes(&self) -> Vec<Control> {
        let Job { profile, noise, failure, .. } = self.job;
        // The same for signals, of which a link has at most about one in each round and 100 at the end.
        let harm = failure / (10.0 * profile.links * (profile.rounds + 100.0));
        let codes = self
            .scheme
            .control_code
            .map_or_else(|| tuning::control_codes(noise, harm), |code| vec![code]);
        // No design bears a code that spoils most checks.
        let usable = |&code: &Repetition| {
            let left = tuning::SymbolNoise::under(code, noise);
            noise.adversarial || profile.links * (left.spoilt() + left.forged) < 1.0
        };
        let controls = codes.into_iter().filter(usable);
        controls.filter_map(|code| self.job.control(code, self.scheme.closing_faults)).collect()
    }

    /// Chunk sizes in the protocol's rounds, each about `step` times the one before.
    fn sizes(&self, data: &Data, step: f64) -> Vec<f64> {
        let profile = self.job.profile;
        let by_bits =
            self.scheme.chunk_bits.map(|bits| bits as f64 * profile.rounds / profile.bits);
        let by_rounds =
            self.scheme.chunk_rounds.map(|rounds| rounds as f64 * profile.rounds / data.rounds);
        if let Some(size) = by_bits.into_iter().chain(by_rounds).reduce(f64::min) {
            return vec![size.max(1.0)];
        }
        let least = libm::ceil(profile.rounds / MOST_CHUNKS).max(1.0);
        let most =
            profile.rounds.min(Chunks::MAX_BITS as f64 / 2.0 / (2.0 * profile.links)).max(least);
        let larger = |&size: &f64| (size < most).then(|| libm::ceil(size * step).min(most));
        core::iter::successors(Some(least), larger).collect()
    }

    /// The best point of the coarse grid for each pair of codes that serves the noise, best first.
    fn grid(&self) -> Vec<Design> {
        let quick: &[u32] = &self.scheme.quick_bits.map_or(vec![1, 3, 8], |bits| vec![bits]);
        let deep_every = self.scheme.deep_every.unwrap_or(1);
        let (controls, mut found) = (self.control_codes(), Vec::<Judged>::new());
        for data in self.data_codes() {
            let alone = Forecast { sent_bits: data.bits, rounds: data.rounds };
            let least = self.scheme.minimise.score(alone, data.rounds);
            if self.scheme.is_in_haste && found.iter().any(|it| it.score < least) {
                continue;
            }
            let (sizes, first) = (self.sizes(&data, COARSE_STEP), found.len());
            for &control in &controls {
                let designs =
                    sizes.iter().flat_map(|&size| quick.iter().map(move |&bits| (size, bits)));
                let designs = designs.flat_map(|(size, quick_bits)| {
                    [false, true].map(|spread| Design {
                        data,
                        control,
                        size,
                        quick_bits,
                        deep_every,
                        spread,
                    })
                });
                found.extend(self.best(designs, None));
                let got_worse =
                    matches!(found[first..], [.., before, last] if before.score < last.score);
                if self.scheme.is_in_haste && got_worse {
                    break;
                }
            }
        }
        found.sort_by(|a, b| a.score.total_cmp(&b.score));
        found.into_iter().map(|it| it.design).collect()
    }

    fn shortlist(&self) -> Vec<Design> {
        let coarse =
            self.grid().into_iter().take(if self.scheme.is_in_haste { 2 } else { 3 * REFINED });
        let mut refined: Vec<_> = coarse.filter_map(|design| self.refine(design, None)).collect();
        refined.sort_by(|a, b| a.score.total_cmp(&b.score));
        let close = refined.first().map_or(0.0, |best| best.score + CLOSE_SCORE);
        let kept = refined.into_iter().take(REFINED).filter(|it| it.score <= close);
        let kept: Vec<_> = kept.map(|it| it.design).collect();
        // If the longest chunk is far above the mean, smaller ones may be all that is served.
        let smaller =
            kept.first().map(|&best| Design { size: libm::ceil(best.size / 2.0), ..best });
        kept.into_iter().chain(smaller).collect()
    }

    /// Improves one choice at a time. With `cut`, the size stays.
    fn refine(&self, mut design: Design, cut: Option<Cut>) -> Option<Judged> {
        let sizes = if cut.is_some() { Vec::new() } else { self.sizes(&design.data, FINE_STEP) };
        let quick: &[u32] = &self.scheme.quick_bits.map_or(QUICK_BITS.into(), |bits| vec![bits]);
        let deep: &[u32] = &self.scheme.deep_every.map_or(DEEP_EVERY.into(), |every| vec![every]);
        let either = |design: Design| [false, true].map(|spread| Design { spread, ..design });
        let mut best = None;
        for _ in 0..if self.scheme.is_in_haste { 1 } else { 3 } {
            let checks = quick.iter().flat_map(|&quick_bits| {
                deep.iter().map(move |&deep_every| Design { quick_bits, deep_every, ..design })
            });
            design = self.best(checks.flat_map(either), cut)?.design;
            let sized = sizes.iter().map(|&size| Design { size, ..design });
            best = self.best(sized.chain([design]).flat_map(either), cut);
            design = best?.design;
        }
        best
    }

    fn best(&self, designs: impl Iterator<Item = Design>, cut: Option<Cut>) -> Option<Judged> {
        let judged = designs.filter_map(|design| {
            let cut = cut.unwrap_or_else(|| self.cut(&design));
            let parameters = self.parameters(&design, cut);
            let budget = self.job.budget(&parameters, &design.data, &design.control, cut)?;
            // Given iterations should leave room for repairs, so lacking 1% of them weighs as 10% of the cost.
            let beyond = |given: u64| (budget.iterations / given as f64 - 1.0).max(0.0);
            let lacking = self.scheme.iterations.map_or(0.0, beyond);
            let cost = self.scheme.minimise.score(budget.forecast, design.data.rounds);
            Some(Judged { score: cost + 10.0 * lacking.min(1e12), design, budget })
        });
        judged.min_by(|a, b| a.score.total_cmp(&b.score))
    }

    /// The parameters but for the cut, the iterations and the closing rounds.
    fn parameters(&self, design: &Design, cut: Cut) -> Parameters {
        let Design { data, control, quick_bits, deep_every, spread, .. } = *design;
        let (link_code, control_code) = (data.code, control.code);
        let parameters =
            Parameters { link_code, control_code, quick_bits, deep_every, ..self.base };
        let symbols = PartLengths::new(&parameters, self.job.height, self.job.diameter);
        let span =
            if spread { symbols.span_for(control_code.times().into(), cut.longest) } else { 1 };
        Parameters { repair_span: self.scheme.repair_span.unwrap_or(span as u32), ..parameters }
    }

    /// An estimate of the cut.
    fn cut(&self, design: &Design) -> Cut {
        let (profile, Data { code, bits, rounds, .. }) = (self.job.profile, design.data);
        let chunks = libm::ceil(profile.rounds / design.size);
        // A chunk that ends inside a step makes one more block of each of its messages.
        let block = design.size.min(profile.longest_message() as f64) as u64;
        let parity = match code.most_data_bits() {
            Some(_) if block > 1 => (code.rounds(block / 2) - block / 2) as f64,
            _ => 0.0,
        };
        // The share of the cuts that go through a step. A cut by bits spares steps that are short enough.
        let splits = match self.cuts_by_rounds() {
            true => 1.0,
            false => (1.0 - design.size / (2.0 * profile.longest_message() as f64)).max(0.0),
        };
        let longest = design.size * rounds / profile.rounds.max(1.0) + parity;
        // The further blocks, as a share of all that is sent.
        let more = splits * parity * (chunks - 1.0).max(0.0) / rounds.max(1.0);
        // A link is checked once for each time that it comes into use, and again if it is busy at a cut.
        let busy_at_cuts = splits.max(0.5) * chunks * profile.bits / profile.rounds.max(1.0);
        let checked = (chunks * profile.used_links).min(profile.visits + busy_at_cuts);
        Cut { chunks, checked, longest: libm::ceil(longest) as u64, bits: bits * (1.0 + more) }
    }

    /// Chunks of equal bits differ widely in rounds, and every body is as long as the longest.
    fn cuts_by_rounds(&self) -> bool {
        self.scheme.chunk_rounds.is_some()
            || self.scheme.chunk_bits.is_none() && self.scheme.minimise == Minimise::Rounds
    }

    /// Cuts the protocol, and notes in `parameters` what cuts it in the same way again.
    fn cut_really<P>(
        &self,
        scheduled: &Scheduled<P>,
        coder: &Coder,
        design: &Design,
        parameters: &mut Parameters,
    ) -> Result<Chunks, ChunkError> {
        let profile = self.job.profile;
        if !self.cuts_by_rounds() {
            let bits = libm::ceil(design.size * profile.bits / profile.rounds.max(1.0)) as u64;
            parameters.chunk_bits = self.scheme.chunk_bits.unwrap_or(bits.max(1));
            return coder.cut_by_bits(scheduled, parameters.chunk_bits);
        }
        parameters.chunk_rounds =
            self.scheme.chunk_rounds.unwrap_or(self.cut(design).longest.max(1));
        let bits = self.scheme.chunk_bits.unwrap_or(Chunks::MAX_BITS);
        let chunks = coder.cut_by_rounds(scheduled, bits, parameters.chunk_rounds)?;
        parameters.chunk_bits = self.scheme.chunk_bits.unwrap_or(chunks.largest().max(1));
        Ok(chunks)
    }
}
