//! A command's result, printed as a short table or as one JSON object.

use std::io::{self, Write};

use backstitch::{Against, Parameters, PartyId, Phase, Protocol, Search, Variant};
use backstitch_scenario::settings::{self, Kind, Shown};
use backstitch_scenario::{Scenario, Source};
use backstitch_sim::{Commits, Outcome, Report, ratio};
use serde::{Serialize, Serializer};
use serde_json::Value;

/// The different outputs that the table shows before it counts the rest.
const OUTPUTS_SHOWN: usize = 4;

/// How to print a summary.
#[derive(Clone, Copy, clap::Args)]
pub(crate) struct Style {
    /// Print one JSON object.
    #[arg(long)]
    pub(crate) json: bool,
    /// Also list the scheme's inner settings, such as the sizes of its chunks and hashes.
    #[arg(long)]
    pub(crate) verbose: bool,
}

/// JSON keys and table rows, each in the order added.
#[derive(Default)]
pub(crate) struct Summary {
    keys: Vec<(String, Value)>,
    rows: Vec<Row>,
}

struct Row {
    label: &'static str,
    text: String,
    /// What `--verbose` shows in place of `text`, if that differs.
    in_full: Option<String>,
}

impl Summary {
    /// Everything about a simulated run.
    pub(crate) fn of_run<S: Source>(
        scenario: &Scenario<S>,
        report: &Report<<S::Protocol as Protocol>::Output>,
        seed: u64,
        seconds: f64,
    ) -> Self {
        let text = |output: &Option<_>| output.as_ref().map(|it| scenario.output_text(it));
        let outputs: Vec<_> = report.outputs.iter().map(text).collect();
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
            let spare = report.agreed.saturating_sub(chunks);
            let text = format!("{iterations} for {chunks} chunks, {lost} lost, {spare} spare");
            summary.row("iterations", text);
        }
        summary.commits(scenario, report.open_ended);
        summary.traffic(scenario, report.outcome, report.own_bits, report.sent_bits);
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
        self.rows.push(Row { label, text: text.into(), in_full: None });
        self
    }

    /// Adds `outcome` and `outputs`.
    pub(crate) fn outcome(
        &mut self,
        scenario: &Scenario<impl Source>,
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
    pub(crate) fn unconfirmed(
        &mut self,
        scenario: &Scenario<impl Source>,
        count: u64,
    ) -> &mut Self {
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
    pub(crate) fn setup(&mut self, scenario: &Scenario<impl Source>) -> &mut Self {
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
        let is_ripple = name == Variant::Ripple.name();
        // Only the `phrases` mean something to a reader who does not know the scheme's parts.
        let (mut phrases, mut details) = (Vec::new(), Vec::new());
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
                _ if setting.name == "link-code" => phrases.push(format!("{words} {value}")),
                Kind::Count => details.push(format!("{value} {words}")),
                _ => details.push(format!("{words} {value}")),
            }
        }
        if let Some(&Parameters { against, search, .. }) = parameters {
            self.key("against", against.name()).key("search", search.name());
            details.extend((search == Search::Lengths).then(|| "search by lengths".to_owned()));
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
            phrases.push("open-ended".to_owned());
            details.push(format!("commit every {steps} steps, patience {rounds} rounds"));
        }
        let line = |phrases: &[String]| match phrases {
            [] => name.clone(),
            _ => format!("{name}: {}", phrases.join(", ")),
        };
        let text = line(&phrases);
        phrases.extend(details);
        self.rows.push(Row { label: "scheme", text, in_full: Some(line(&phrases)) });
        let proved = scenario.simulation().setup().and_then(|setup| setup.proved_errors());
        if let Some(errors) = proved {
            let noun = if errors == 1 { "error" } else { "errors" };
            self.row("proved", format!("meets its failure aim under any {errors} {noun}"));
        }
        self.key("proved_errors", proved)
    }

    /// Adds `commits`, `attempts`, `committed_steps` and `protocol_steps`, if the run is open-ended.
    pub(crate) fn commits(
        &mut self,
        scenario: &Scenario<impl Source>,
        counts: Option<Commits>,
    ) -> &mut Self {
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

    /// Adds `protocol_bits`, `own_bits`, `sent_bits` and the rates. The table shows no rate for a run that failed.
    pub(crate) fn traffic(
        &mut self,
        scenario: &Scenario<impl Source>,
        outcome: Outcome,
        own_bits: u64,
        sent_bits: u64,
    ) -> &mut Self {
        let scheduled = scenario.simulation().scheduled();
        let protocol_bits = scheduled.bits();
        let [rate, own_rate] = [protocol_bits, own_bits].map(|bits| ratio(bits, sent_bits));
        self.key("protocol_bits", protocol_bits).key("sent_bits", sent_bits).key("rate", rate);
        self.key("own_bits", own_bits).key("own_rate", own_rate);
        let quotient = |rate, bits, kind| {
            format!("{} = {bits} {kind} bits / {sent_bits} sent", rate_text(rate))
        };
        match (outcome, scheduled.protocol().has_slots()) {
            (Outcome::Correct, false) => {
                self.row("rate", quotient(rate, protocol_bits, "protocol"))
            }
            (Outcome::Correct, true) => self
                .row("rate", quotient(rate, protocol_bits, "scheduled"))
                .row("own rate", quotient(own_rate, own_bits, "own")),
            _ => self.row("rate", format!("none, as the run failed; {sent_bits} bits sent")),
        };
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

    /// The keys in their order, which a [`Value`] would not keep.
    pub(crate) fn to_json(&self) -> String {
        serde_json::to_string(self).expect("the keys are text")
    }

    pub(crate) fn to_text(&self, verbose: bool) -> String {
        let line = |Row { label, text, in_full }: &Row| {
            let text = in_full.as_ref().filter(|_| verbose).unwrap_or(text);
            format!("{label:<12}{}\n", crate::terminal::one_line(text))
        };
        self.rows.iter().map(line).collect()
    }

    pub(crate) fn print(&self, Style { json, verbose }: Style) -> io::Result<()> {
        let text = if json { self.to_json() + "\n" } else { self.to_text(verbose) };
        crate::terminal::stdout().write_all(text.as_bytes())
    }
}

impl Serialize for Summary {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.keys.iter().map(|(key, value)| (key, value)))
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
