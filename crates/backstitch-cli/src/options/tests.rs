//! Walks the table of settings: the command, plans, records, printed commands and trial keys must
//! agree on every row.

use std::collections::HashSet;
use std::fs;

use backstitch_input::Limits;
use backstitch_lab::Plan;
use backstitch_scenario::Record;
use backstitch_scenario::command::party_arguments;
use backstitch_scenario::settings::{Role as SchemeRole, SCHEMES};
use clap::Parser;

use super::*;

#[derive(Parser)]
struct Line<R: Role> {
    #[command(flatten)]
    options: RunOptions<R>,
}

type Values = Vec<(&'static Setting, String)>;

fn parse<R: Role>(words: Vec<String>) -> Option<Request> {
    let line = Line::<R>::try_parse_from(["run".to_owned()].into_iter().chain(words));
    Some(line.ok()?.options.setup.request())
}

/// A small run under `scheme`, with `setting` at `value`.
fn values(scheme: &str, setting: &'static Setting, value: Option<&str>) -> Values {
    // The tuner needs some length to choose differently, and paper must stay quick.
    let protocol = if scheme == "paper" { "mix:2" } else { "mix:300" };
    let base = [("topology", "line:3"), ("protocol", protocol), ("scheme", scheme)];
    let needed = match (setting.name, scheme) {
        ("exchange-errors" | "ending", _) => Some(("randomness", "exchanged")),
        ("against", "swift") | ("against" | "adversarial", "ripple") => Some(("iterations", "400")),
        _ => None,
    };
    let base = base.into_iter().chain(needed);
    let base = base.map(|(name, value)| (settings::named(name).unwrap(), value.to_owned()));
    let others = base.filter(|(other, _)| value.is_none() || other.name != setting.name);
    others.chain(value.map(|value| (setting, value.to_owned()))).collect()
}

/// Each row, with each scheme that it applies to. One baseline stands for all.
fn cases() -> impl Iterator<Item = (&'static Setting, &'static str)> {
    let coded = SCHEMES.iter().filter(|scheme| scheme.role != SchemeRole::Baseline);
    let schemes = coded.map(|scheme| scheme.usage).chain(["uncoded"]);
    settings::all().flat_map(move |row| {
        schemes
            .clone()
            .filter(|scheme| row.schemes.include(scheme))
            .map(move |scheme| (row, scheme))
    })
}

fn from_command(values: &Values) -> Option<Scenario> {
    let word = |(row, value): &(&Setting, String)| match (row.kind, value.as_str()) {
        (Kind::Switch, "true") => format!("--{}", row.name),
        _ => format!("--{}={value}", row.name),
    };
    Scenario::load(&parse::<Simulator>(values.iter().map(word).collect())?).ok()
}

/// The row's own example, but `ripple` takes no block code.
fn example_value(scheme: &str, row: &Setting) -> &'static str {
    if (scheme, row.name) == ("ripple", "link-code") { "repeat:3" } else { row.example }
}

fn example(scheme: &str, row: &'static Setting) -> Scenario {
    let scenario = from_command(&values(scheme, row, Some(example_value(scheme, row))));
    scenario.unwrap_or_else(|| panic!("{scheme} refuses the example of {}", row.name))
}

/// The digest under which the plan's one combination saves its trials.
fn from_plan(values: &Values) -> Option<String> {
    let line = |(row, value): &(&Setting, String)| {
        format!("{} = '{value}'\n", row.plan_key.unwrap_or(row.name))
    };
    let plan = Plan::parse(&(String::from_iter(values.iter().map(line)) + "trials = 1"), "plan");
    let (experiment, _) = plan.ok()?.prepare(&Limits::default()).ok()?;
    let folder = tempfile::tempdir().unwrap();
    experiment.run(&folder).unwrap();
    let manifest = fs::read(folder.path().join("experiment.json")).unwrap();
    let manifest: serde_json::Value = serde_json::from_slice(&manifest).unwrap();
    Some(manifest["combinations"][0]["revision"].as_str().unwrap().to_owned())
}

fn hex(scenario: Scenario) -> String {
    scenario.digest().iter().map(|byte| format!("{byte:02x}")).collect()
}

#[test]
fn plans_and_the_command_take_the_same_values_for_the_same_run() {
    for (row, scheme) in cases() {
        let untidy = row.example.to_uppercase().replace(',', " , ").replace(':', ": ");
        let others = [&untidy, "default", "none", "2e1", "-1", "?"];
        let others = others.into_iter().filter(|_| row.kind != Kind::Switch);
        for value in others.chain([row.example]).chain(row.default) {
            let values = values(scheme, row, Some(value));
            assert_eq!(from_plan(&values), from_command(&values).map(hex), "{} {value}", row.name);
        }
    }
}

#[test]
fn every_setting_reaches_the_run_and_its_digest() {
    for (row, scheme) in cases() {
        let (with, without) =
            (example(scheme, row), from_command(&values(scheme, row, None)).unwrap());
        let value = row.parse(example_value(scheme, row));
        assert_eq!(Ok(with.request().get(row.name)), value);
        if row.chosen.is_some() {
            let chosen =
                with.simulation().setup().and_then(|setup| row.value_in(setup.parameters()));
            assert_eq!(Ok(chosen), value, "{} under {scheme}", row.name);
        }
        // The digest covers the network, and this one is connected.
        let matters = row.name != "largest-component" && row.changes_symbols;
        assert_eq!(with.digest() != without.digest(), matters, "{} under {scheme}", row.name);
        if let Some(default) = row.default.filter(|_| row.name != "scheme" && scheme == "lean") {
            let at_default = from_command(&values(scheme, row, Some(default))).unwrap();
            assert_eq!(at_default.digest(), without.digest(), "{}", row.name);
        }
    }
}

#[test]
fn a_record_and_a_printed_command_keep_every_setting() {
    for (row, scheme) in cases() {
        let scenario = example(scheme, row);
        let report = scenario.run(0).unwrap();
        let bytes = Record::new(&scenario, 0, &report).to_bytes();
        let recorded = Record::read(&bytes[..], &Limits::default()).unwrap().scenario().unwrap();
        let words = shlex::split(&scenario.command(0)).unwrap().split_off(2);
        let printed = Scenario::load(&parse::<Simulator>(words).unwrap()).unwrap();
        assert_eq!(printed.digest(), scenario.digest(), "{} under {scheme}", row.name);
        for again in [recorded, printed] {
            let kept = scenario.request().get(row.name).filter(|_| !row.spent_by_tuning);
            // These two are spelt anew, and the report shows that they are kept.
            if !["scheme", "inputs"].contains(&row.name) {
                assert_eq!(again.request().get(row.name), kept, "{} under {scheme}", row.name);
            }
            assert_eq!(again.run(0).unwrap(), report, "{} under {scheme}", row.name);
        }
    }
}

#[test]
fn live_tells_its_parties_what_they_may_know_and_no_more() {
    for row in settings::all() {
        let mut request = Request::new("line:3", "mix:5");
        request.set(row.name, row.example).unwrap();
        request.limits.set(backstitch_input::Limit::Links, 9);
        let told = parse::<OneParty>(party_arguments(&request)).unwrap();
        let is_public = !["inputs", "noise"].contains(&row.name);
        assert_eq!(told.get(row.name) == request.get(row.name), is_public, "{}", row.name);
        assert_eq!(told.limits, request.limits);
    }
}

#[test]
fn no_two_rows_share_a_name_and_aliases_work_everywhere() {
    let mut names = HashSet::new();
    for row in settings::all() {
        for name in row.aliases.iter().chain([&row.name]) {
            assert!(names.insert(name), "{name}");
            let spelt = Box::leak(Box::new(Setting { name, plan_key: None, ..*row }));
            let (_, scheme) = cases().find(|(other, _)| other.name == row.name).unwrap();
            let (values, expected) =
                (values(scheme, spelt, Some(row.example)), Some(hex(example(scheme, row))));
            assert_eq!(from_command(&values).map(hex), expected, "{name}");
            assert!(row.plan_key.is_some() || from_plan(&values) == expected, "{name}");
        }
    }
}
