//! `cargo xtask options`: the reference of all options, from the table of settings and the help.

use std::fmt::Write;
use std::fs;

use anyhow::Context;
use backstitch_scenario::settings::{self, Kind, Schemes, Setting};
use clap::{Arg, Command};

const INTRODUCTION: &str = "\
<!-- Written by `cargo xtask options`. Change the table of settings or the help, and not this page. -->

# Options

The settings describe a run. Each is an option of `backstitch run`, a key of [a plan](plans.md), and a name
for `Request::set`. A count may be written as `1e6`, and the value `default` leaves a setting out. One that
means nothing to the scheme is ignored, with a note. [The commands](#commands) follow them.
";

const PATH: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/options.md");

pub(crate) fn write() -> anyhow::Result<()> {
    fs::write(PATH, page()?).context(PATH)
}

fn page() -> Result<String, std::fmt::Error> {
    let mut page = INTRODUCTION.to_owned();
    for (title, heading) in [("The task", None), ("Tuning", Some("Tuning"))] {
        writeln!(page, "\n## {title}\n")?;
        writeln!(page, "| Option | Meaning | For | In a plan |\n|---|---|---|---|")?;
        for setting in settings::all().filter(|setting| setting.heading == heading) {
            writeln!(page, "{}", setting_row(setting))?;
        }
    }
    page += "\n## Commands\n";
    for command in backstitch_cli::command().get_subcommands() {
        describe(&mut page, command)?;
    }
    Ok(page)
}

fn setting_row(setting: &Setting) -> String {
    let value = (setting.kind != Kind::Switch).then_some(setting.value_name);
    let names = [setting.name].into_iter().chain(setting.aliases.iter().copied());
    let names: Vec<_> = names.map(|name| option(name, value)).collect();
    let schemes = match setting.schemes {
        Schemes::All => "all".to_owned(),
        some => some.list().replace(" or ", ", "),
    };
    let key = setting.plan_key.map_or_else(|| setting.name.replace('-', "_"), str::to_owned);
    format!("| {} | {} | {schemes} | `{key}` |", names.join(", "), cell(&setting.full_help()))
}

fn describe(page: &mut String, command: &Command) -> std::fmt::Result {
    let about = command.get_long_about().or(command.get_about()).map(ToString::to_string);
    let about = about.unwrap_or_default();
    writeln!(page, "\n### {}\n\n{}.", command.get_name(), about.trim_end_matches('.'))?;
    let takes =
        |setting: &&Setting| command.get_arguments().any(|arg| arg.get_id() == setting.name);
    let (taken, left): (Vec<&Setting>, Vec<&Setting>) = settings::all().partition(takes);
    let list =
        |rows: &[&Setting]| Vec::from_iter(rows.iter().map(|it| option(it.name, None))).join(", ");
    let has_settings = taken.iter().any(|setting| setting.name == "protocol");
    match (has_settings, left.len()) {
        (false, _) => {}
        (true, 0) => writeln!(page, "\nIt takes all settings.")?,
        _ if left.len() < taken.len() => {
            writeln!(page, "\nIt takes all settings but {}.", list(&left))?
        }
        _ => writeln!(page, "\nIt takes the settings {}.", list(&taken))?,
    }
    writeln!(page, "\n| Option | Meaning |\n|---|---|")?;
    let is_own = |arg: &&Arg| !has_settings || settings::named(arg.get_id().as_str()).is_none();
    for arg in command.get_arguments().filter(|arg| !arg.is_hide_set()).filter(is_own) {
        writeln!(page, "| {} | {} |", spelling(arg).replace('|', "\\|"), cell(&help(arg)))?;
    }
    Ok(())
}

fn spelling(arg: &Arg) -> String {
    let named = arg.get_value_names().and_then(<[_]>::first).map(ToString::to_string);
    let value = named.unwrap_or_else(|| arg.get_id().as_str().to_uppercase());
    match arg.get_long() {
        Some(long) => option(long, arg.get_action().takes_values().then_some(&value)),
        None if arg.is_last_set() => format!("`-- {value}...`"),
        None => format!("`{value}`"),
    }
}

fn help(arg: &Arg) -> String {
    let help = arg.get_help().map(ToString::to_string).unwrap_or_default();
    let words = Vec::from_iter(arg.get_possible_values().iter().map(|it| it.get_name().to_owned()));
    let has_words = arg.get_action().takes_values() && !words.is_empty();
    let words = has_words.then(|| format!(": {}", words.join(", ")));
    let default =
        arg.get_default_values().first().map(|it| format!(" [default: {}]", it.display()));
    format!("{help}{}{}", words.unwrap_or_default(), default.unwrap_or_default())
}

fn option(name: &str, value: Option<&str>) -> String {
    value.map_or_else(|| format!("`--{name}`"), |value| format!("`--{name} {value}`"))
}

fn cell(help: &str) -> String {
    let help = match help.strip_suffix(']').and_then(|help| help.rsplit_once(" [default: ")) {
        Some((help, default)) => format!("{help}. Default: `{default}`"),
        None => help.to_owned(),
    };
    format!("{}.", help.replace('|', "\\|").replace('\n', " "))
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_page_is_up_to_date() {
        let stored = std::fs::read_to_string(super::PATH).unwrap().replace("\r\n", "\n");
        assert!(stored == super::page().unwrap(), "run `cargo xtask options`");
    }
}
