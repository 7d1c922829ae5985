//! What each way to protect a protocol would cost, by calculation alone.

use backstitch::{Baseline, LinkCode, Parameters};
use backstitch_sim::{Noise, Simulation};

use crate::coding::DEFAULT_TOLERANCE;
use crate::interference::with_tolerance_spelt_out;
use crate::memory::Work;
use crate::settings::{Kind, Schemes, Setting};
use crate::{Ready, Request, Scenario, ScenarioError, Source, Task, coding, files};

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

impl Advice {
    /// Reads the files that `request` names, and weighs no coding, repetition, BCH alone, `lean`,
    /// `ripple` and `auto` with each aim. The request's own scheme does not count. With the advice come notes on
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
        let Scenario { mut contents, noise, simulation, .. } = Scenario::load_with(&bare, source)?;
        let (scheduled, mut notes) = (simulation.scheduled(), contents.notes.clone());
        contents.tolerated = files::tolerated(request)?;
        let task = Task { request, contents: &contents };
        let request = &with_tolerance_spelt_out(task, scheduled, &mut notes)?;
        let follows_noise = request.tolerate.is_none();
        let likeness = noise.likeness(scheduled, follows_noise)?;
        let tolerance = coding::tolerance(request, &contents.network, likeness)?;
        notes.extend(likeness.filter(|_| follows_noise).and_then(|it| noise.tuning_note(it)));
        if follows_noise && likeness.is_none_or(|noise| noise == Noise::None) {
            let note =
                format!("the noise states no rate, so this advice is for {DEFAULT_TOLERANCE}");
            notes.push(note);
        }
        let priced = |request: &Request, options: &[(&str, &str)]| {
            let mut request = Request { purpose: bare.purpose, ..request.clone() };
            options.iter().try_for_each(|(name, value)| request.set(name, value))?;
            let run =
                coding::simulation(request.clone(), scheduled.clone(), &noise, &mut Vec::new())?;
            Ok(Choice::new(&request, &run))
        };
        let baseline = |code: Option<LinkCode>| {
            let none = || ScenarioError::new("noise", "no setting meets the failure aim");
            let scheme = code.ok_or_else(none)?.to_string().replace("none", "uncoded");
            priced(&bare, &[("scheme", &scheme)])
        };
        let repetition =
            Baseline::lightest_repetition(scheduled, tolerance, failure).map(|it| it.code());
        let bch = Baseline::lightest_bch(scheduled, tolerance, failure).map(|it| it.code());
        let tuned = |scheme, aim| priced(request, &[("scheme", scheme), ("minimise", aim)]);
        let choices: [(_, Result<_, ScenarioError>); _] = [
            ("no coding", baseline(repetition.filter(|&code| code == LinkCode::None))),
            ("repetition", baseline(repetition)),
            ("BCH alone", baseline(bch)),
            ("lean", tuned("lean", "default")),
            ("ripple", tuned("ripple", "default")),
            ("auto, fewest bits", tuned("auto", "bits")),
            ("auto, fewest rounds", tuned("auto", "rounds")),
        ];
        // The remedies are for `run`.
        let advice =
            choices.map(|(name, choice)| Self { name, choice: choice.map_err(|it| it.cause) });
        Ok((advice.into(), notes))
    }
}

impl Choice {
    fn new<P>(request: &Request, simulation: &Simulation<P>) -> Self {
        let scheduled = simulation.scheduled();
        let (chosen, sent_bits) = match (simulation.setup(), simulation.baseline()) {
            (Some(setup), _) => {
                let Parameters { variant, link_code, .. } = *setup.parameters();
                let chosen = match link_code {
                    LinkCode::None => variant.name().to_owned(),
                    code => format!("{} over {code}", variant.name()),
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
