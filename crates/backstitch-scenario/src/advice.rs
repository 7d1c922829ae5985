//! What each way to protect a protocol would cost, by calculation alone.

use backstitch::{Baseline, LinkCode, Tolerance};
use backstitch_sim::{Noise, Simulation};

use crate::coding::DEFAULT_TOLERANCE;
use crate::interference::with_tolerance_spelt_out;
use crate::memory::Work;
use crate::settings::{Kind, Schemes, Setting};
use crate::{Ready, Request, Scenario, ScenarioError, Source, coding, files};

/// One way to protect a protocol, at its cheapest setting that meets the failure aim.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Advice {
    /// What it is, in a few words.
    pub name: &'static str,
    /// The setting and its cost, or why there is none.
    pub choice: Result<Choice, String>,
}

/// A setting, and what a run under it is expected to cost.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Choice {
    /// The arguments that `backstitch run` needs beside the network, the protocol and the noise.
    pub options: Vec<String>,
    /// The variant and its link code, or the baseline.
    pub chosen: String,
    /// The protocol's bits per bit sent. Against an adversary it is the least to expect.
    pub rate: f64,
    /// The run's rounds per round of the protocol.
    pub slowdown: f64,
}

const BASELINES: [&str; 3] = ["no coding", "repetition", "BCH alone"];
/// A name, and the values of `scheme` and `minimise`.
const SCHEMES: [(&str, &str, &str); 3] = [
    ("lean", "lean", "default"),
    ("auto, fewest bits", "auto", "bits"),
    ("auto, fewest rounds", "auto", "rounds"),
];

impl Advice {
    /// Reads the files that `request` names, and weighs no coding, repetition, BCH alone, `lean` and
    /// `auto` with each aim. The request's own scheme does not count. With the advice come notes on
    /// how the files were read.
    pub fn on(request: &Request) -> Result<(Vec<Self>, Vec<String>), ScenarioError> {
        Self::on_with(request, &Ready)
    }

    /// As [`on`](Self::on), for a protocol from `source`.
    pub fn on_with(
        request: &Request,
        source: &impl Source,
    ) -> Result<(Vec<Self>, Vec<String>), ScenarioError> {
        let failure = coding::failure_aim(request)?;
        let mut bare = Request { scheme: "uncoded".to_owned(), ..request.clone() };
        bare.purpose = Work::Tune.into();
        for (setting, _) in request.given().filter(|(row, _)| row.schemes != Schemes::All) {
            bare.set(setting.name, "default")?;
        }
        let scenario = Scenario::load_with(&bare, source)?;
        let (scheduled, mut notes) = (scenario.simulation().scheduled(), scenario.notes().to_vec());
        let (tolerated, contents) = (files::tolerated(request)?, &scenario.contents);
        let request = &with_tolerance_spelt_out(
            request,
            tolerated.as_deref(),
            contents,
            scheduled,
            &mut notes,
        )?;
        let noise = &scenario.noise;
        let likeness = coding::likeness(scheduled, noise, request.tolerate.is_none())?;
        let tolerance = coding::tolerance(request, scenario.network(), likeness)?;
        notes.extend(
            likeness.filter(|_| request.tolerate.is_none()).and_then(|it| noise.tuning_note(it)),
        );
        if request.tolerate.is_none() && likeness.is_none_or(|noise| noise == Noise::None) {
            notes.push(format!(
                "the noise states no rate, so this advice is for {DEFAULT_TOLERANCE}"
            ));
        }
        let priced = |request: &Request, options: &[(&str, &str)]| {
            let mut request = Request { purpose: bare.purpose, ..request.clone() };
            options.iter().try_for_each(|(name, value)| request.set(name, value))?;
            let simulation =
                coding::simulation(&request, scheduled.clone(), noise, &mut Vec::new())?;
            Ok(Choice::new(&request, &simulation))
        };
        let baselines = baselines(scenario.simulation(), tolerance, failure).map(|code| {
            let none = || ScenarioError::new("noise", "no setting meets the failure aim");
            let scheme = code.ok_or_else(none)?.to_string().replace("none", "uncoded");
            priced(&bare, &[("scheme", &scheme)])
        });
        let schemes = SCHEMES
            .map(|(_, scheme, aim)| priced(request, &[("scheme", scheme), ("minimise", aim)]));
        let names = BASELINES.into_iter().chain(SCHEMES.map(|(name, ..)| name));
        let advice = names.zip(baselines.into_iter().chain(schemes)).map(|(name, choice)| {
            // The remedies are for `run`.
            Self { name, choice: choice.map_err(|error: ScenarioError| error.cause) }
        });
        Ok((advice.collect(), notes))
    }
}

/// The lightest code for each of `BASELINES`.
fn baselines<P>(bare: &Simulation<P>, noise: Tolerance, failure: f64) -> [Option<LinkCode>; 3] {
    let code = |baseline: Baseline<P>| baseline.code();
    let repetition = Baseline::lightest_repetition(bare.scheduled(), noise, failure).map(code);
    let bch = Baseline::lightest_bch(bare.scheduled(), noise, failure).map(code);
    [repetition.filter(|&code| code == LinkCode::None), repetition, bch]
}

impl Choice {
    fn new<P>(request: &Request, simulation: &Simulation<P>) -> Self {
        let scheduled = simulation.scheduled();
        let (chosen, sent_bits) = match (simulation.setup(), simulation.baseline()) {
            (Some(setup), _) => {
                let (variant, code) =
                    (setup.parameters().variant.name(), setup.parameters().link_code);
                let chosen = if code == LinkCode::None {
                    variant.into()
                } else {
                    format!("{variant} over {code}")
                };
                (chosen, setup.forecast().map_or(0.0, |forecast| forecast.sent_bits))
            }
            (None, baseline) => {
                (request.scheme.clone(), baseline.map_or(0, Baseline::sent_bits) as f64)
            }
        };
        let tuning =
            request.given().filter(|(row, _)| row.name == "scheme" || row.schemes != Schemes::All);
        let words = |(row, value): (&Setting, String)| {
            [Some(format!("--{}", row.name)), (row.kind != Kind::Switch).then_some(value)]
        };
        Self {
            options: tuning.flat_map(words).flatten().collect(),
            chosen,
            rate: if sent_bits > 0.0 { scheduled.bits() as f64 / sent_bits } else { 0.0 },
            slowdown: backstitch_sim::ratio(simulation.arena().rounds(), scheduled.rounds()),
        }
    }
}
