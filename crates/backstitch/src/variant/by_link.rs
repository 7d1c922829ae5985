//! Tuning for noise that is given by link, and over codes by link.

use alloc::vec::Vec;

use backstitch_network::DirectedLink;
use backstitch_protocol::Scheduled;

use super::{lean, swift, tune_iterations, tune_with};
use crate::tuning::{self, Fitted, Sizer, SymbolNoise, Tuned, check_rates};
use crate::{
    Against, Ending, Forecast, LinkCode, LinkCodes, Repetition, Scheme, Search, SetupError,
    Tolerance, Variant,
};

/// Sums of rates may differ in their last digits.
const ROUNDING: f64 = 1.0 + 1e-9;

/// As [`tune`](super::tune), where each directed link has its own `rates`, and perhaps a `given` code.
pub(crate) fn tune<P>(
    scheduled: &Scheduled<P>,
    scheme: &Scheme,
    rates: &[Tolerance],
    given: Option<&LinkCodes>,
) -> Result<Tuned, SetupError> {
    let (network, worst) = (scheduled.network(), scheme.tolerance);
    check_rates(network, rates)?;
    given.map_or(Ok(()), |codes| codes.check_network(network))?;
    if rates.iter().any(|it| it.sent > worst.sent * ROUNDING || it.silent > worst.silent * ROUNDING)
    {
        return Err(SetupError::ByLink("the scheme's tolerance must cover every link's".into()));
    }
    let mut tuned = tune_unblamed(scheduled, scheme, rates, given);
    if let Err(SetupError::TooNoisy { links, .. }) = &mut tuned {
        let culprits = culprits(scheduled, scheme, rates, given);
        *links = culprits.into_iter().map(|link| network.ends(link)).collect();
    }
    tuned
}

fn tune_unblamed<P>(
    scheduled: &Scheduled<P>,
    scheme: &Scheme,
    rates: &[Tolerance],
    given: Option<&LinkCodes>,
) -> Result<Tuned, SetupError> {
    if given.is_none() && (scheme.link_code.is_some() || scheme.variant == Some(Variant::Ripple)) {
        return super::tune(scheduled, scheme);
    }
    let sizer = Sizer::new(scheduled, scheme.tolerance, rates, given);
    let unfit = |cause: &str| Err(SetupError::ByLink(cause.into()));
    tune_with(scheduled, scheme, |scheme| match (scheme.variant, given, scheme.adversary()) {
        (Some(Variant::Paper | Variant::Ripple), ..) => {
            unfit("paper and ripple have one code for all links")
        }
        (None, None, _) => auto(scheduled, scheme, &sizer),
        (_, None, _) if scheme.tolerance.adversarial => {
            unfit("they are fitted only to random noise")
        }
        (Some(Variant::Swift), _, adaptive @ (Against::Watching | Against::Knowing))
            if scheme.iterations.is_none() =>
        {
            Err(SetupError::NoDefence(adaptive))
        }
        _ => insist(scheduled, scheme, &sizer),
    })
}

/// What `auto` would choose for the worst rates, unless `swift` over codes by link costs less.
fn auto<P>(scheduled: &Scheduled<P>, scheme: &Scheme, sizer: &Sizer) -> Result<Tuned, SetupError> {
    // The unproved ending is there to repeat the runs of a release that had no codes by link.
    if needs_lean(scheme) || scheme.ending == Ending::Unproved {
        return tune_iterations(scheduled, scheme);
    }
    let open = &Scheme { iterations: None, ..*scheme };
    let uniform = tune_iterations(scheduled, open);
    let is_better = |fitted: &Tuned| match &uniform {
        Ok(uniform) => {
            fitted.blueprint.parameters.link_code != LinkCode::None
                && score(fitted, scheduled, scheme) < score(uniform, scheduled, scheme)
        }
        Err(refusal) => matches!(refusal, SetupError::TooNoisy { .. }),
    };
    match (swift::choose_over(scheduled, open, Some(sizer))?.filter(is_better), scheme.iterations) {
        (Some(fitted), None) => Ok(fitted),
        (Some(_), Some(_)) => insist(scheduled, scheme, sizer),
        (None, None) => uniform,
        (None, Some(_)) => tune_iterations(scheduled, scheme),
    }
}

/// A set-up over codes by link, or the refusal of the noise.
fn insist<P>(
    scheduled: &Scheduled<P>,
    scheme: &Scheme,
    sizer: &Sizer,
) -> Result<Tuned, SetupError> {
    let attempt = |tolerance| {
        let scheme = &Scheme { tolerance, ..*scheme };
        if needs_lean(scheme) {
            return choose_lean(scheduled, scheme, sizer);
        }
        swift::choose_over(scheduled, scheme, Some(sizer))
    };
    if scheme.iterations.is_some() {
        return tuning::for_most_served(scheme.tolerance, attempt);
    }
    attempt(scheme.tolerance)?.ok_or_else(|| {
        let name = scheme.variant.map_or("auto", Variant::name);
        let serves = |less| matches!(attempt(less), Ok(Some(_)));
        tuning::refusal(name, scheduled.network().link_count(), scheme.tolerance, 4, serves)
    })
}

fn needs_lean(scheme: &Scheme) -> bool {
    let auto_needs_it = scheme.tolerance.adversarial || scheme.search() == Search::Lengths;
    scheme.variant.map_or(auto_needs_it, |variant| variant == Variant::Lean)
}

/// `lean` over the table that suits it best; `None` if none serves the noise.
fn choose_lean<P>(
    scheduled: &Scheduled<P>,
    scheme: &Scheme,
    sizer: &Sizer,
) -> Result<Option<Tuned>, SetupError> {
    let (noise, bits) = (scheme.tolerance, scheduled.bits().max(1) as f64);
    let tables = sizer.tables(noise, scheme.failure / 10.0);
    if sizer.given.is_some() && scheme.iterations.is_some() {
        return lean::choose_over(scheduled, scheme, &tables[0]);
    }
    let controls = tuning::control_codes(noise, scheme.failure / (10.0 * bits));
    // The model takes every bit to be as fragile as the most fragile, so signals should match the data.
    let matching = |Fitted { left, .. }: &Fitted| {
        let matches = |code: &&Repetition| {
            let symbol = SymbolNoise::under(**code, noise);
            symbol.spoilt() + symbol.forged <= left.erasures + left.flips + left.clusters
        };
        controls.iter().find(matches).or(controls.last()).copied().filter(|_| !noise.adversarial)
    };
    let mut best: Option<(f64, Scheme, &Fitted)> = None;
    for table in &tables {
        let coded = Scheme { control_code: scheme.control_code.or(matching(table)), ..*scheme };
        let open = lean::choose_over(scheduled, &Scheme { iterations: None, ..coded }, table)?;
        let Some(score) = open.map(|tuned| score(&tuned, scheduled, scheme)) else { continue };
        if best.is_none_or(|(best, ..)| score < best) {
            best = Some((score, coded, table));
        }
    }
    best.map_or(Ok(None), |(_, coded, table)| lean::choose_over(scheduled, &coded, table))
}

/// Lower is better.
fn score<P>(tuned: &Tuned, scheduled: &Scheduled<P>, scheme: &Scheme) -> f64 {
    let sent_bits = tuned.expected_bits.unwrap_or(f64::INFINITY);
    let rounds = tuned.blueprint.layout.timetable.rounds() as f64;
    scheme.minimise.score(Forecast { sent_bits, rounds }, scheduled.rounds() as f64)
}

/// The links to blame for a refusal. Those with the most flips, deletions and insertions are the suspects.
/// It is the one whose rates alone are furthest from being served, or all of them if each alone is served.
fn culprits<P>(
    scheduled: &Scheduled<P>,
    scheme: &Scheme,
    rates: &[Tolerance],
    given: Option<&LinkCodes>,
) -> Vec<DirectedLink> {
    let kinds: [fn(&Tolerance) -> f64; 3] =
        [|it| it.flips_and_deletions().0, |it| it.flips_and_deletions().1, |it| it.silent];
    let highest = |kind: fn(&Tolerance) -> f64| {
        let harmed = (0..rates.len()).rev().filter(|&link| kind(&rates[link]) > 0.0);
        harmed.max_by(|&a, &b| kind(&rates[a]).total_cmp(&kind(&rates[b]))).map(DirectedLink::new)
    };
    let mut suspects: Vec<_> = kinds.into_iter().filter_map(highest).collect();
    suspects.sort();
    suspects.dedup();
    if suspects.len() < 2 {
        return suspects;
    }
    let served_share = |&link: &DirectedLink| {
        let (own, worst) = (rates[link.index()], scheme.tolerance);
        let tolerance = if worst.adversarial { own.placed_by(worst.against) } else { own };
        let alone = Scheme { tolerance, ..*scheme };
        match tune_unblamed(scheduled, &alone, &vec![own; rates.len()], given) {
            Err(SetupError::TooNoisy { asked, limit, .. }) => Some((limit / asked, link)),
            _ => None,
        }
    };
    let furthest = suspects.iter().filter_map(served_share).min_by(|a, b| a.0.total_cmp(&b.0));
    furthest.map_or(suspects, |(_, link)| vec![link])
}
