//! From a request's scheme options to a simulation.

use backstitch::{
    Against, Baseline, Ending, Expander, HashForm, LinkCode, LinkCodeError, Network, Scheduled,
    Scheme, Search, Setup, Tolerance, Variant,
};
use backstitch_input::{Limit, excerpt};
use backstitch_sim::{Noise, Probability, Simulation};

use crate::by_link::{self, ByLink};
use crate::error::Blame;
use crate::interference::Interference;
use crate::settings::{SchemeName, Schemes, Setting};
use crate::{Field, Request, ScenarioError, by_name, interference, open_ended, refusal, size};

/// What a scheme is tuned for when the noise does not say.
pub(crate) const DEFAULT_TOLERANCE: Probability = Probability::OverLinks(0.001);
/// A small network bears less than that from one who knows the keys.
const DEFAULT_KNOWING_TOLERANCE: Probability = Probability::OverLinks(0.0001);

#[derive(Clone, Copy)]
pub(crate) enum Coding {
    Scheme(fn(Tolerance) -> Scheme),
    Baseline(LinkCode),
    ByLink,
}

/// Finds the mistakes that show without the network, which may take seconds to build.
pub(crate) fn check_options(request: &Request) -> Result<(), ScenarioError> {
    parse_coding(&request.scheme)?;
    request.given().try_for_each(|(setting, text)| by_name::parse(setting, &text).map(drop))?;
    interference::check_text(request)?;
    by_link::check_options(request)?;
    open_ended::check_options(request)?;
    let iterations = request.iterations.unwrap_or(0);
    request.limits.check(Limit::Iterations, iterations).blame(Field::Iterations)
}

/// `request` has [its tolerance spelt out](crate::interference::with_tolerance_spelt_out).
pub(crate) fn simulation<P>(
    mut request: Request,
    scheduled: Scheduled<P>,
    noise: &Interference,
    by_link: &ByLink<'_>,
    notes: &mut Vec<String>,
) -> Result<Simulation<P>, ScenarioError> {
    let follows_noise = Schemes::Aimed.include(&request.scheme) && request.tolerate.is_none();
    let mut likeness = noise.likeness(&scheduled, follows_noise)?;
    if let (Some(search), None) = (noise.scripted_search(), request.get("search")) {
        request.set("search", search.name())?;
    }
    let request = &request;
    let mut tuned = tuned_for(request, scheduled.clone(), likeness, by_link, notes);
    let is_too_noisy = tuned.as_ref().is_err_and(|error| error.field() == Field::Noise);
    if let Some(lighter) = noise.if_too_noisy().filter(|_| follows_noise && is_too_noisy) {
        likeness = Some(lighter);
        tuned = tuned_for(request, scheduled, likeness, by_link, notes).or(tuned);
    }
    let simulation = tuned?;
    let is_tuned = follows_noise && request.iterations.is_none() && simulation.setup().is_some();
    notes.extend(likeness.filter(|_| is_tuned).and_then(|likeness| noise.tuning_note(likeness)));
    let arena = simulation.arena();
    size::check_noise(request, noise, arena.network(), arena.rounds())?;
    Ok(simulation)
}

/// `noise` is `None` for a script.
fn tuned_for<P>(
    request: &Request,
    scheduled: Scheduled<P>,
    noise: Option<Noise>,
    by_link: &ByLink<'_>,
    notes: &mut Vec<String>,
) -> Result<Simulation<P>, ScenarioError> {
    let coding = parse_coding(&request.scheme)?;
    let tolerance = tolerance(request, scheduled.network(), noise)?;
    let checked = |baseline: Baseline<P>| {
        size::check(request, Limit::SentBits, baseline.sent_bits(), Field::Scheme, "")?;
        Ok::<_, ScenarioError>(baseline.into())
    };
    Ok(match coding {
        Coding::Baseline(code) => checked(Baseline::new(scheduled, code))?,
        Coding::ByLink => checked(by_link.baseline(request, scheduled, tolerance)?)?,
        Coding::Scheme(base) => {
            let scheme = with_own_settings(base(tolerance), request, noise)?;
            let adversary = stated_adversary(request)?;
            size::check_before_cutting(request, &scheduled, noise)?;
            let setup = by_link.setup(request, scheduled, scheme, tolerance).map_err(|error| {
                by_link.naming_links(refusal::blamed(request, tolerance, adversary, &error), &error)
            })?;
            size::check_setup(request, &setup)?;
            notes.extend(caveats(request, &setup, tolerance));
            setup.into()
        }
    })
}

/// `scheme` with all that `request` says about it, against the adversary that `noise` is.
pub(crate) fn with_own_settings(
    scheme: Scheme,
    request: &Request,
    noise: Option<Noise>,
) -> Result<Scheme, ScenarioError> {
    let applies = |row: &Setting| row.schemes.include(&request.scheme);
    with_settings(scheme.against(default_adversary(request, noise)), request, applies)
}

/// The stronger of the run's own noise and the one that it is told to tolerate.
fn default_adversary(request: &Request, noise: Option<Noise>) -> Against {
    noise.iter().chain(&request.tolerated_noise()).map(Noise::against).max().unwrap_or_default()
}

/// The adversary that the options ask for, whatever the noise and the scheme are.
fn stated_adversary(request: &Request) -> Result<Against, ScenarioError> {
    let is_about_it = |setting: &Setting| ["against", "randomness"].contains(&setting.name);
    Ok(with_settings(Scheme::paper(), request, is_about_it)?.adversary())
}

/// Notes on the settings that the set-up could not honour, or that undo what others ask for.
fn caveats<P>(request: &Request, setup: &Setup<P>, tolerance: Tolerance) -> Vec<String> {
    let chosen = setup.parameters();
    let has_adversary = tolerance.is_adversarial() || chosen.against > Against::Oblivious;
    let is_tuned_for_one = has_adversary && setup.forecast().is_some();
    let is_bounded = is_tuned_for_one && chosen.search == Search::Lengths;
    let is_unproved = is_tuned_for_one && !is_bounded;
    let notes = [
        is_unproved.then_some(match chosen.variant {
            Variant::Swift => "stronger attacks are known on swift's search than the tuner allows for; lean has a proved bound",
            _ => "stronger attacks are known than meeting points are tuned for; `search` lengths has a proved bound",
        }),
        (is_unproved && !chosen.closing).then_some(
            "without closing rounds, aimed noise can get a wrong output confirmed; `closing-faults` adds them",
        ),
        (chosen.ending == Ending::Unproved && (chosen.closing || chosen.exchange_errors > 0))
            .then_some("aimed noise can forge the unproved ending, and get a wrong output confirmed"),
        (is_bounded && chosen.expander == Expander::SmallBias)
            .then_some("the bound against an adversary is not proved for the small-bias generator"),
        (is_bounded && ["closing-faults", "exchange-errors"].iter().any(|it| request.get(it).is_some()))
            .then_some("the run bears no more errors than `closing-faults` and `exchange-errors` allow"),
        (request.get("exchange-errors").is_some() && chosen.exchange_errors == 0)
            .then_some("`exchange-errors` does nothing unless `randomness` is exchanged"),
        (setup.forecast().is_some() && !(chosen.flags && chosen.rewind))
            .then_some("with a phase left out, the tuner's failure aim does not hold"),
        (chosen.against == Against::Knowing && chosen.hash_form == HashForm::TwoLevel).then_some(
            "one who knows the keys can solve the two-level fingerprint, and make the outputs wrong",
        ),
    ];
    notes.into_iter().flatten().map(str::to_owned).collect()
}

pub(crate) fn is_auto(request: &Request) -> bool {
    SchemeName::of(&request.scheme).is_some_and(|scheme| scheme.name() == "auto")
}

pub(crate) fn parse_coding(text: &str) -> Result<Coding, ScenarioError> {
    let cause = match (text.trim().to_ascii_lowercase().as_str(), text.parse()) {
        ("auto", _) => return Ok(Coding::Scheme(Scheme::auto)),
        ("swift", _) => return Ok(Coding::Scheme(Scheme::swift)),
        ("ripple", _) => return Ok(Coding::Scheme(Scheme::ripple)),
        ("lean", _) => return Ok(Coding::Scheme(Scheme::lean)),
        ("paper", _) => return Ok(Coding::Scheme(|_| Scheme::paper())),
        ("by-link", _) => return Ok(Coding::ByLink),
        ("uncoded", _) => return Ok(Coding::Baseline(LinkCode::None)),
        (_, Ok(LinkCode::None) | Err(LinkCodeError::Unknown)) => {
            format!("is not a scheme: use {}", SchemeName::usages())
        }
        (_, Ok(code)) => return Ok(Coding::Baseline(code)),
        (_, Err(error)) => error.to_string(),
    };
    Err(Field::Scheme.error(format!("`{}` {cause}", excerpt(text))))
}

/// Notes on the settings that mean nothing to the request's scheme.
pub(crate) fn idle_settings(request: &Request) -> Vec<String> {
    let scheme = &request.scheme;
    let idle =
        request.given().filter(|(row, text)| !row.schemes.include(scheme) && !row.is_default(text));
    let notes = idle.map(|(row, _)| match (row.schemes, row.name, row.schemes.list()) {
        (schemes, ..) if schemes.include("paper") && !Schemes::Coded.include(scheme) => {
            format!("{scheme} has no phases, hashes or chunks to set")
        }
        (Schemes::Tuned | Schemes::Aimed, name, tuned) => {
            format!("only {tuned} can be tuned: `{name}` does nothing for {scheme}")
        }
        (_, name, others) => format!("`{name}` is only for {others}: it does nothing for {scheme}"),
    });
    let mut notes: Vec<_> = notes.chain(open_ended::idle_settings(request)).collect();
    notes.dedup();
    notes
}

pub(crate) fn tolerance(
    request: &Request,
    network: &Network,
    noise: Option<Noise>,
) -> Result<Tolerance, ScenarioError> {
    let own = noise.map(|noise| noise.tolerance(network)).transpose().blame(Field::Noise)?;
    let rate = |rate: Probability| rate.on(network).map(Tolerance::rate).blame(Field::Tolerate);
    let tolerance = match (&request.tolerate, own) {
        (None, Some(Some(own))) => own,
        (None, _) if stated_adversary(request)? == Against::Knowing => {
            rate(DEFAULT_KNOWING_TOLERANCE)?
        }
        (None, _) => rate(DEFAULT_TOLERANCE)?,
        (Some(text), _) if let Some(("loss", rate)) = text.to_ascii_lowercase().split_once(':') => {
            let rate = rate.parse().and_then(|rate: Probability| rate.on(network));
            Tolerance::packets(rate.blame(Field::Tolerate)?)
        }
        (Some(text), _) if text.contains(':') || text.trim().eq_ignore_ascii_case("none") => {
            let noise: Noise = text.parse().blame(Field::Tolerate)?;
            noise.tolerance(network).blame(Field::Tolerate)?.unwrap_or(Tolerance::rate(0.0))
        }
        (Some(text), _) => rate(text.parse().blame(Field::Tolerate)?)?,
    };
    let placed = own.is_none_or(|own| own.is_some_and(|own| own.is_adversarial()));
    Ok(if request.adversarial || placed { tolerance.adversarial() } else { tolerance })
}

pub(crate) fn failure_aim(request: &Request) -> Result<f64, ScenarioError> {
    let aim = request.get("failure").map_or(Ok(Scheme::DEFAULT_FAILURE), |text| text.parse());
    let valid = aim.ok().filter(|aim| Scheme::FAILURES.contains(aim));
    valid.ok_or_else(|| ScenarioError::new("failure", backstitch::SetupError::BadFailure))
}

fn with_settings(
    mut scheme: Scheme,
    request: &Request,
    applies: impl Fn(&Setting) -> bool,
) -> Result<Scheme, ScenarioError> {
    for (row, text) in request.given().filter(|(row, _)| applies(row)) {
        if let (Some(apply), Some(value)) = (row.apply, by_name::parse(row, &text)?) {
            scheme = apply(scheme, &value).map_err(|cause| ScenarioError::new(row.name, cause))?;
        }
    }
    Ok(scheme)
}
