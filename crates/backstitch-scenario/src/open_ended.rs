//! From a request's options to an open-ended run.

use backstitch::{Minimise, Protocol, Scheduled, SetupError, Tolerance};
use backstitch_open_ended::{OpenEnded, OpenError, OpenSetup};
use backstitch_sim::{Noise, Simulation};

use crate::coding::{self, Coding};
use crate::interference::Interference;
use crate::settings::{self, Schemes};
use crate::{Field, Request, ScenarioError, refusal, size};

const SETTING: &str = "open-ended";
/// The limit on noisy slots counts no more of a party's patience than this, as few runs need it.
const COUNTED_PATIENCE: u64 = 1_000_000;

fn schemes() -> Schemes {
    settings::named(SETTING).expect("it has a row").schemes
}

/// Refuses the options that the library never gets to see.
pub(crate) fn check_options(request: &Request) -> Result<(), ScenarioError> {
    let cause = match request.is_open_ended() {
        true if !schemes().include(&request.scheme) => {
            format!("works only over {}", schemes().list())
        }
        true if request.get("link-codes").is_some() => "has one code for all links".to_owned(),
        true if request.tolerated_table().is_some() => {
            "takes a rate as its first guess, not a table".to_owned()
        }
        _ => return Ok(()),
    };
    Err(ScenarioError::new(SETTING, format!("an open-ended run {cause}")))
}

/// Notes on its settings, where the run is not open-ended but could be.
pub(crate) fn idle_settings(request: &Request) -> impl Iterator<Item = String> {
    let is_idle = !request.is_open_ended() && schemes().include(&request.scheme);
    let given = ["commit-every", "patience"]
        .into_iter()
        .filter(move |name| is_idle && request.get(name).is_some());
    given.map(|name| format!("`{name}` does nothing unless the run is `open-ended`"))
}

/// The parties learn nothing of `noise`. It is only refused if it watches them.
pub(crate) fn simulation<P: Protocol>(
    request: &Request,
    scheduled: Scheduled<P>,
    noise: &Interference,
) -> Result<Simulation<P>, ScenarioError> {
    let Coding::Scheme(base) = coding::parse_coding(&request.scheme)? else {
        return Err(Field::Scheme.error("a baseline cannot be open-ended"));
    };
    let guess = match request.tolerate {
        Some(_) => coding::tolerance(request, scheduled.network(), Some(Noise::None))?,
        None if request.adversarial => Tolerance::rate(0.0).adversarial(),
        None => Tolerance::rate(OpenEnded::FIRST_GUESS),
    };
    let scheme = base(guess).minimising(Minimise::Rounds);
    let scheme = coding::with_own_settings(scheme, request, noise.likeness(&scheduled, false)?)?;
    let mut settings = OpenEnded::new().with_scheme(scheme);
    settings =
        request.parsed("commit-every")?.map_or(settings, |steps| settings.with_commit_every(steps));
    settings =
        request.parsed("patience")?.map_or(settings, |rounds| settings.with_patience(rounds));
    let setup = OpenSetup::new(scheduled, &settings).map_err(|error| match error {
        OpenError::Setup(SetupError::OutOfRange { name, .. }) => ScenarioError::new(name, error),
        OpenError::Setup(error) => {
            // The remedies are for runs with a timetable.
            refusal::blamed(request, guess, scheme.adversary(), &error).without_remedies()
        }
        _ => ScenarioError::new(SETTING, error),
    })?;
    let rounds = 2 * setup.scheduled().rounds() + setup.patience().min(COUNTED_PATIENCE);
    size::check_noise(request, noise, setup.network(), rounds)?;
    Ok(setup.into())
}
