//! From a request's rates and codes by link to a set-up or a baseline.

use backstitch::{
    Baseline, LinkCode, LinkCodes, Network, PartyId, Scheduled, Scheme, Setup, SetupError,
    Tolerance,
};
use backstitch_input::excerpt;

use crate::settings::Schemes;
use crate::{Field, Request, ScenarioError, coding, settings};

/// The setting, and its value that leaves the codes to the tuner.
const SETTING: &str = "link-codes";
const FITTED: &str = "fitted";

/// What a run is tuned for on each link.
pub(crate) struct ByLink<'a> {
    /// For each directed link. It is `None` unless a table gives the rates.
    pub(crate) rates: Option<Vec<Tolerance>>,
    pub(crate) names: &'a [String],
}

/// Refuses one code for all links beside one for each.
pub(crate) fn check_options(request: &Request) -> Result<(), ScenarioError> {
    if asked_for(request).is_some() && request.get("link-code").is_some() {
        return Err(ScenarioError::new(SETTING, "give `link-code` or `link-codes`, but not both"));
    }
    Ok(())
}

impl ByLink<'_> {
    /// The set-up of `scheme`, which is for the `worst` rates.
    pub(crate) fn setup<P>(
        &self,
        request: &Request,
        scheduled: Scheduled<P>,
        scheme: Scheme,
        worst: Tolerance,
    ) -> Result<Setup<P>, SetupError> {
        let network = scheduled.network();
        let scheme = match asked_for(request).as_deref() {
            None if self.rates.is_none() => return Setup::new(scheduled, &scheme),
            // These two take no code that was not asked for.
            None if Schemes::Only(&["lean", "swift"]).include(&request.scheme)
                && request.get("link-code").is_none() =>
            {
                scheme.with_link_code(LinkCode::None)
            }
            None | Some(FITTED) => scheme,
            Some(text) => {
                let (codes, rates) = (LinkCodes::parse(network, text)?, self.or(worst, network));
                return Setup::with_link_codes(scheduled, &scheme, &rates, &codes);
            }
        };
        let rates = self.or(worst, network);
        Setup::by_link(scheduled, &scheme, &rates)
    }

    /// The baseline `by-link`.
    pub(crate) fn baseline<P>(
        &self,
        request: &Request,
        scheduled: Scheduled<P>,
        worst: Tolerance,
    ) -> Result<Baseline<P>, ScenarioError> {
        let network = scheduled.network();
        let baseline = match asked_for(request).as_deref() {
            None | Some(FITTED) => {
                let failure = coding::failure_aim(request)?;
                Baseline::lightest_by_link(&scheduled, &self.or(worst, network), failure)
            }
            Some(text) => LinkCodes::parse(network, text)
                .and_then(|codes| Baseline::with_link_codes(scheduled, &codes)),
        };
        baseline.map_err(|error| match error {
            SetupError::NoCode { .. } => {
                let field = if request.tolerate.is_some() { Field::Tolerate } else { Field::Noise };
                let mut refusal = field.error("no code by link meets the failure aim");
                refusal.is_tuners = true;
                self.naming_links(refusal, &error)
            }
            _ => ScenarioError::new(SETTING, error),
        })
    }

    /// `refusal`, followed by the links that `error` blames if a table gives their rates.
    pub(crate) fn naming_links(
        &self,
        mut refusal: ScenarioError,
        error: &SetupError,
    ) -> ScenarioError {
        if self.rates.is_some() {
            let name = |party: &PartyId| format!("`{}`", excerpt(&self.names[party.index()]));
            refusal.cause += &error.blame(name);
        }
        refusal
    }

    /// The table's rates, or else `worst` on every link. An adversary keeps to no table.
    fn or(&self, worst: Tolerance, network: &Network) -> Vec<Tolerance> {
        let placed =
            |&own: &Tolerance| if worst.is_adversarial() { own.adversarial() } else { own };
        match &self.rates {
            Some(rates) => rates.iter().map(placed).collect(),
            None => vec![worst; network.directed_link_count()],
        }
    }
}

/// The value of the setting, if it means something to the request's scheme.
fn asked_for(request: &Request) -> Option<String> {
    let applies = settings::named(SETTING).is_some_and(|row| row.schemes.include(&request.scheme));
    request.get(SETTING).filter(|_| applies)
}
