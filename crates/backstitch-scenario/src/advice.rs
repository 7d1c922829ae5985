//! What each way to protect a protocol would cost, by calculation alone.

use backstitch::{Baseline, LinkCode, Parameters, Protocol, Scheduled, Tolerance};
use backstitch_sim::{Noise, Simulation};

use crate::by_link::ByLink;
use crate::coding::DEFAULT_TOLERANCE;
use crate::interference::{Interference, with_tolerance_spelt_out};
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
    /// `ripple` and `auto` with each aim, and for rates by link also codes by link alone. The request's
    /// own scheme does not count. With the advice come notes on how the files were read.
    pub fn on(request: &Request) -> Result<(Vec<Self>, Vec<String>), ScenarioError> {
        Self::on_with(request, &Ready)
    }

    /// As [`on`](Self::on), for a protocol from `source`.
    pub fn on_with(
        request: &Request,
        source: &impl Source,
    ) -> Result<(Vec<Self>, Vec<String>), ScenarioError> {
        coding::failure_aim(request)?;
        let Scenario { mut contents, noise, simulation, .. } =
            Scenario::load_with(&bare(request, &[])?, source)?;
        let mut notes = contents.notes.clone();
        contents.tolerated = files::tolerated(request)?;
        let task = Task { request, contents: &contents };
        let case = Case::new(task, simulation.scheduled(), &noise, &mut notes)?;
        if simulation.scheduled().protocol().has_slots() {
            notes.push("these rates count unused slots as useful; a run also gives the rate of the algorithm's own bits".to_owned());
        }
        let tuned =
            |scheme, aim| case.priced(&case.request, &[("scheme", scheme), ("minimise", aim)]);
        let schemes = [
            ("lean", tuned("lean", "default")),
            ("ripple", tuned("ripple", "default")),
            ("auto, fewest bits", tuned("auto", "bits")),
            ("auto, fewest rounds", tuned("auto", "rounds")),
        ];
        // The remedies are for `run`.
        let advice = (case.baselines()?.into_iter().chain(schemes))
            .map(|(name, choice)| Self { name, choice: choice.map_err(|it| it.cause) });
        Ok((advice.collect(), notes))
    }
}

impl<S: Source> Scenario<S> {
    /// A note if its scheme is `auto`, and a baseline that keeps the same failure aim is expected to
    /// send fewer bits in fewer rounds. Of several, it names the one that saves most of what `auto` is to save.
    pub fn plain_code_note(&self) -> Option<String> {
        let (request, simulation) = (self.request(), &self.simulation);
        simulation.setup()?.forecast().filter(|_| coding::is_auto(request))?;
        let task = Task { request, contents: &self.contents };
        let case = Case::new(task, simulation.scheduled(), &self.noise, &mut Vec::new()).ok()?;
        let auto = Choice::new(request, simulation);
        let saves_rounds = request.get("minimise").is_some_and(|cost| cost == "rounds");
        let cost = |it: &Choice| match saves_rounds {
            true => (it.slowdown, -it.rate),
            false => (-it.rate, it.slowdown),
        };
        let Choice { chosen, rate, slowdown, .. } = (case.baselines().ok()?.into_iter())
            .filter_map(|(_, choice)| choice.ok())
            .filter(|plain| plain.rate > auto.rate && plain.slowdown < auto.slowdown)
            .reduce(|best, next| if cost(&next) < cost(&best) { next } else { best })?;
        Some(format!(
            "a plain code beats auto here at the same failure aim: `--scheme {chosen}` has rate \
             {rate:.3} and slowdown {slowdown:.2}, where auto expects {:.3} and {:.2}; but it cannot \
             tell when it has failed",
            auto.rate, auto.slowdown
        ))
    }
}

/// A protocol and a noise, for which ways are priced.
struct Case<'a, P> {
    /// With its tolerance spelt out.
    request: Request,
    /// The tolerance as it was typed.
    tolerate: &'a Option<String>,
    scheduled: &'a Scheduled<P>,
    noise: &'a Interference,
    by_link: ByLink<'a>,
    tolerance: Tolerance,
}

type Priced = Result<Choice, ScenarioError>;

impl<'a, P> Case<'a, P> {
    fn new(
        task: Task<'a>,
        scheduled: &'a Scheduled<P>,
        noise: &'a Interference,
        notes: &mut Vec<String>,
    ) -> Result<Self, ScenarioError> {
        let (request, by_link) = with_tolerance_spelt_out(task, noise, scheduled, notes)?;
        let follows_noise = request.tolerate.is_none();
        let likeness = noise.likeness(scheduled, follows_noise)?;
        let tolerance = coding::tolerance(&request, scheduled.network(), likeness)?;
        notes.extend(likeness.filter(|_| follows_noise).and_then(|it| noise.tuning_note(it)));
        if follows_noise && likeness.is_none_or(|noise| noise == Noise::None) {
            let note =
                format!("the noise states no rate, so this advice is for {DEFAULT_TOLERANCE}");
            notes.push(note);
        }
        Ok(Self { request, tolerate: &task.request.tolerate, scheduled, noise, by_link, tolerance })
    }

    fn priced(&self, request: &Request, options: &[(&str, &str)]) -> Priced {
        let mut request = Request { purpose: Work::Tune.into(), ..request.clone() };
        options.iter().try_for_each(|(name, value)| request.set(name, value))?;
        let Self { scheduled, noise, by_link, .. } = self;
        let run = coding::simulation(
            request.clone(),
            (*scheduled).clone(),
            noise,
            by_link,
            &mut Vec::new(),
        )?;
        if by_link.rates.is_some() && request.tolerate.is_some() {
            // The worst rates cannot stand for a table.
            request.tolerate.clone_from(self.tolerate);
        }
        Ok(Choice::new(&request, &run))
    }

    /// Each kind of baseline, at its lightest setting that meets the failure aim.
    fn baselines(&self) -> Result<Vec<(&'static str, Priced)>, ScenarioError> {
        let Self { request, scheduled, tolerance, .. } = self;
        let failure = coding::failure_aim(request)?;
        let baseline = |code: Option<LinkCode>| {
            let none = || ScenarioError::new("noise", "no setting meets the failure aim");
            let scheme = code.ok_or_else(none)?.to_string().replace("none", "uncoded");
            self.priced(&bare(request, &[])?, &[("scheme", &scheme)])
        };
        let repetition =
            Baseline::lightest_repetition(scheduled, *tolerance, failure).map(|it| it.code());
        let bch = Baseline::lightest_bch(scheduled, *tolerance, failure).map(|it| it.code());
        let mut baselines = vec![
            ("no coding", baseline(repetition.filter(|&code| code == LinkCode::None))),
            ("repetition", baseline(repetition)),
            ("BCH alone", baseline(bch)),
        ];
        if self.by_link.rates.is_some() {
            let aimed = bare(request, &["tolerate", "adversarial", "failure"])?;
            baselines.push(("codes by link alone", self.priced(&aimed, &[("scheme", "by-link")])));
        }
        Ok(baselines)
    }
}

/// `request` under no code, and without the settings of a scheme but for those to be `kept`.
fn bare(request: &Request, kept: &[&str]) -> Result<Request, ScenarioError> {
    let mut bare = Request { scheme: "uncoded".to_owned(), ..request.clone() };
    bare.purpose = Work::Tune.into();
    for (row, _) in request.given() {
        if row.schemes != Schemes::All && !kept.contains(&row.name) {
            bare.set(row.name, "default")?;
        }
    }
    Ok(bare)
}

impl Choice {
    fn new<P>(request: &Request, simulation: &Simulation<P>) -> Self {
        let scheduled = simulation.scheduled();
        let (chosen, sent_bits) = match (simulation.setup(), simulation.baseline()) {
            (Some(setup), _) => {
                let Parameters { variant, link_code, .. } = *setup.parameters();
                let chosen = match link_code {
                    _ if setup.link_codes().is_some() => {
                        format!("{} over codes by link", variant.name())
                    }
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
