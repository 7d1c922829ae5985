//! A command's result, printed as a short table or as one JSON object.

use std::io::{self, Write};

use backstitch::{Against, Parameters, PartyId, Phase, Search, Variant};
use backstitch_scenario::Scenario;
use backstitch_scenario::settings::{self, Kind, Shown};
use backstitch_sim::{Commits, Outcome, Report, ratio};
use backstitch_workloads::Output;
use serde::Serializer;
use serde_json::Value;

/// The different outputs that the table shows before it counts the rest.
const OUTPUTS_SHOWN: usize = 4;

/// JSON keys and table rows, each in the order added.
#[derive(Default)]
pub(crate) struct Summary {
    keys: Vec<(String, Value)>,
    rows: Vec<(&'static str, String)>,
}

impl Summary {
    /// Everything about a simulated run.
    pub(crate) fn of_run(
        scenario: &Scenario,
        report: &Report<Output>,
        seed: u64,
        seconds: f64,
    ) -> Self {
        let outputs: Vec<_> =
            report.outputs.iter().map(|output| output.as_ref().map(Output::to_string)).collect();
        let mut summary = Self::default();
        summary.outcome(scenario, report.outcome, &outputs);
        if let Some((party, reason)) = report.why_no_output.first() {
            let name = scenario.name(*party).escape_debug();
            summary.row("no output", format!("party {name}: {reason}"));
        }
        summary.unconfirmed(scenario, report.unconfirmed).setup(scenario);
        summary.key("chunks", report.chunks).key("iterations", report.iterations);
        summary
            .key("rounds", report.rounds)
            .key("agreed", report.agreed)
            .key("lost", report.lost());
        if scenario.simulation().setup().is_some() {
            let (iterations, lost, chunks) = (report.iterations, report.lost(), report.chunks);
            summary.row("iterations", format!("{iterations} for {chunks} chunks, {lost} lost"));
        }
        summary.commits(scenario, report.open_ended);
        summary.traffic(scenario, report.outcome, report.protocol_bits, report.sent_bits);
        summary.time(report.protocol_rounds, report.rounds);
        summary.key("corruptions", report.corruptions).key("errors", report.errors);
        let (errors, corruptions) = (report.errors, report.corruptions);
        summary.row("noise", format!("{errors} errors, {corruptions} symbols changed"));
        summary.seed_and_time(seed, seconds);
        summary
    }

    pub(crate) fn key(&mut self, key: &str, value: impl Into<Value>) -> &mut Self {
        self.keys.push((key.to_owned(), value.into()));
        self
    }

    pub(crate) fn row(&mut self, label: &'static str, text: impl Into<String>) -> &mut Self {
        self.rows.push((label, text.into()));
        self
    }

    /// Adds `outcome` and `outputs`.
    pub(crate) fn outcome(
        &mut self,
        scenario: &Scenario,
        outcome: Outcome,
        outputs: &[Option<String>],
    ) -> &mut Self {
        self.key("outcome", outcome.name()).key("outputs", outputs.to_vec());
        self.row("outcome", outcome.name());
        let mut rest: Vec<_> = outputs.iter().enumerate().collect();
        for shown in 0..OUTPUTS_SHOWN {
            let Some(&(first, output)) = rest.first() else { return self };
            let before = rest.len();
            rest.retain(|(_, other)| *other != output);
            let name = scenario.name(PartyId::new(first)).escape_debug();
            let who = match before - rest.len() {
                all if all == outputs.len() => format!("all {all} parties"),
                1 => format!("party {name}"),
                count => format!("party {name} and {} more", count - 1),
            };
            let output = output.as_deref().unwrap_or("none");
            self.row(if shown == 0 { "outputs" } else { "" }, format!("{output}  ({who})"));
        }
        if !rest.is_empty() {
            self.row("", format!("and {} more; --json lists all", rest.len()));
        }
        self
    }

    /// Adds `unconfirmed`, the number of outputs that no later check has confirmed.
    pub(crate) fn unconfirmed(&mut self, scenario: &Scenario, count: u64) -> &mut Self {
        // A baseline has no checks, and its users know that.
        if count > 0 && scenario.simulation().setup().is_some() {
            let outputs = if count == 1 { "1 output" } else { &format!("{count} outputs") };
            let text = format!(
                "{outputs}: too few checks followed the protocol; --confirm withholds such"
            );
            self.row("unconfirmed", text);
        }
        self.key("unconfirmed", count)
    }

    /// Adds the network's size and what the scheme chose.
    pub(crate) fn setup(&mut self, scenario: &Scenario) -> &mut Self {
        let (nodes, links) = (scenario.network().party_count(), scenario.network().link_count());
        self.key("nodes", nodes).key("links", links);
        self.row("network", format!("{nodes} nodes, {links} links"));
        let parameters = scenario.simulation().setup().map(|setup| setup.parameters());
        let name = match parameters {
            Some(parameters) => parameters.variant.name().to_owned(),
            None => scenario.request().scheme.trim().to_ascii_lowercase(),
        };
        let timetable = scenario.simulation().arena().timetable();
        let rounds = |phase| timetable.map_or(0, |timetable| timetable.phase(phase).end);
        self.key("exchange_rounds", rounds(Phase::Opening))
            .key("closing_rounds", rounds(Phase::Closing));
        self.key("scheme", name.clone());
        let (mut phrases, is_ripple) = (Vec::new(), name == Variant::Ripple.name());
        for setting in settings::all().filter(|setting| setting.shown != Shown::Never) {
            let chosen = parameters.and_then(|parameters| setting.value_in(parameters));
            let default = setting.default.filter(|_| setting.shown == Shown::Always);
            let key = setting.name.replace('-', "_");
            let Some(value) = chosen.as_deref().or(default) else {
                // Scripts read these keys after `auto`, whichever variant it picks.
                if is_ripple && !setting.schemes.include(&name) && setting.kind == Kind::Count {
                    self.key(&key, 0);
                }
                continue;
            };
            self.key(&key, json_value(setting.kind, value));
            let words = setting.name.replace('-', " ");
            match setting.kind {
                _ if setting.is_default(value) => {}
                Kind::Count => phrases.push(format!("{value} {words}")),
                _ => phrases.push(format!("{words} {value}")),
            }
        }
        if let Some(&Parameters { against, search, .. }) = parameters {
            self.key("against", against.name()).key("search", search.name());
            phrases.extend((search == Search::Lengths).then(|| "search by lengths".to_owned()));
            phrases.extend(
                (against > Against::Oblivious).then(|| format!("against {}", against.name())),
            );
        }
        if let Some(codes) = scenario.simulation().link_codes() {
            self.key("link_codes", codes.to_string());
            phrases.retain(|phrase| !phrase.starts_with("link code "));
            phrases.push(format!("codes by link up to {}", codes.heaviest()));
        }
        if let Some(setup) = scenario.simulation().open_ended() {
            let (steps, rounds) = (setup.commit_every(), setup.patience());
            self.key("open_ended", true).key("commit_every", steps).key("patience", rounds);
            phrases
                .push(format!("open-ended, commit every {steps} steps, patience {rounds} rounds"));
        }
        let colon = if phrases.is_empty() { "" } else { ": " };
        self.row("scheme", format!("{name}{colon}{}", phrases.join(", ")));
        let proved = scenario.simulation().setup().and_then(|setup| setup.proved_errors());
        if let Some(errors) = proved {
            self.row("proved", format!("bears any {errors} errors, but for the failure aim"));
        }
        self.key("proved_errors", proved)
    }

    /// Adds `commits`, `attempts`, `committed_steps` and `protocol_steps`, if the run is open-ended.
    pub(crate) fn commits(&mut self, scenario: &Scenario, counts: Option<Commits>) -> &mut Self {
        let steps = scenario.simulation().open_ended().and_then(|setup| setup.steps());
        let Some((Commits { committed_steps, commits, attempts, .. }, steps)) = counts.zip(steps)
        else {
            return self;
        };
        self.key("commits", commits).key("attempts", attempts);
        self.key("committed_steps", committed_steps).key("protocol_steps", steps);
        let text =
            format!("{committed_steps} of {steps} steps, in {commits} of {attempts} attempts");
        self.row("committed", text)
    }

    /// Adds `protocol_bits`, `sent_bits` and `rate`. The table shows no rate for a run that failed.
    pub(crate) fn traffic(
        &mut self,
        scenario: &Scenario,
        outcome: Outcome,
        protocol_bits: u64,
        sent_bits: u64,
    ) -> &mut Self {
        let rate = ratio(protocol_bits, sent_bits);
        self.key("protocol_bits", protocol_bits).key("sent_bits", sent_bits).key("rate", rate);
        let text = match outcome {
            Outcome::Correct => {
                format!("{} = {protocol_bits} protocol bits / {sent_bits} sent", rate_text(rate))
            }
            _ => format!("none, as the run failed; {sent_bits} bits sent"),
        };
        self.row("rate", text);
        let variant = scenario.simulation().setup().map(|setup| setup.parameters().variant);
        if variant == Some(Variant::Ripple) { self.row("", FREE_SILENCE) } else { self }
    }

    /// Adds `protocol_rounds` and `slowdown`.
    pub(crate) fn time(&mut self, protocol_rounds: u64, rounds: u64) -> &mut Self {
        let slowdown = ratio(rounds, protocol_rounds);
        self.key("protocol_rounds", protocol_rounds).key("slowdown", slowdown);
        self.row(
            "slowdown",
            format!("{slowdown:.2} = {rounds} rounds / {protocol_rounds} of the protocol"),
        )
    }

    /// Adds `seed` and `seconds`.
    pub(crate) fn seed_and_time(&mut self, seed: u64, seconds: f64) -> &mut Self {
        self.key("seed", seed).key("seconds", seconds);
        self.row("seed", seed.to_string()).row("seconds", format!("{seconds:.2}"))
    }

    pub(crate) fn print(&self, json: bool) -> io::Result<()> {
        let mut out = crate::terminal::stdout();
        if json {
            let entries = self.keys.iter().map(|(key, value)| (key, value));
            serde_json::Serializer::new(&mut out).collect_map(entries)?;
            return writeln!(out);
        }
        let mut rows =
            self.rows.iter().map(|(label, text)| (label, crate::terminal::one_line(text)));
        rows.try_for_each(|(label, text)| writeln!(out, "{label:<12}{text}"))
    }
}

/// What stands beside a rate of `ripple`.
pub(crate) const FREE_SILENCE: &str =
    "ripple's checks and signals use silence, which the rate counts as free";

/// To four significant digits.
pub(crate) fn rate_text(rate: f64) -> String {
    let digits = if rate > 0.0 { (3.0 - rate.log10().floor()).max(3.0) as usize } else { 0 };
    format!("{rate:.digits$}")
}

fn json_value(kind: Kind, value: &str) -> Value {
    let is_bare = matches!(kind, Kind::Count | Kind::Number | Kind::Switch);
    value.parse().ok().filter(|_| is_bare).unwrap_or_else(|| value.into())
}
