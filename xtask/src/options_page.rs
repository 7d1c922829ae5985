//! `cargo xtask options`: the reference of all options, from the table of settings and the help.

use std::fmt::Write;
use std::fs;

use anyhow::Context;
use backstitch_scenario::settings::{self, Kind, Schemes, Setting};
use clap::{Arg, Command};

const INTRODUCTION: &str = "\
<!-- Written by `cargo xtask options`. Change the table of settings or the help, and not this page. -->

# Options

A *setting* describes a run. Each is an option of `backstitch run`, and also a key of [a plan](plans.md),
where `_` replaces `-`. You may write a count as `1e6`, and give the value `default` to leave a setting out.
A scheme ignores most settings that are not meant for it, and prints a note.

Other pages explain the [networks](input-formats.md), [protocols](protocols.md), [noises](noise.md) and
[schemes](choosing.md). [The scheme](scheme.md) explains terms such as chunk and iteration.
";

const PATH: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/options.md");

pub(crate) fn write() -> anyhow::Result<()> {
    fs::write(PATH, page()?).context(PATH)
}

fn page() -> Result<String, std::fmt::Error> {
    let mut page = INTRODUCTION.to_owned();
    let mut headings = Vec::from_iter(settings::all().map(|setting| setting.heading));
    headings.sort();
    headings.dedup();
    for heading in headings {
        list_settings(&mut page, heading)?;
    }
    let program = backstitch_cli::command();
    page += "\n## Commands\n";
    list_shared_options(&mut page, &program)?;
    for command in program.get_subcommands() {
        describe(&mut page, command, &program)?;
    }
    Ok(page)
}

fn list_settings(page: &mut String, heading: Option<&str>) -> std::fmt::Result {
    writeln!(page, "\n## {}\n", heading.unwrap_or("The task"))?;
    writeln!(page, "| Option | Meaning | Schemes |\n|---|---|---|")?;
    for setting in settings::all().filter(|setting| setting.heading == heading) {
        writeln!(page, "{}", setting_row(setting))?;
    }
    Ok(())
}

fn setting_row(setting: &Setting) -> String {
    let value = (setting.kind != Kind::Switch).then_some(setting.value_name);
    let names = [setting.name].into_iter().chain(setting.aliases.iter().copied());
    let names: Vec<_> = names.map(|name| option(name, value)).collect();
    let schemes = match setting.schemes {
        Schemes::All => "all".to_owned(),
        some => some.list().replace(" or ", ", "),
    };
    let mut meaning = cell(&setting.full_help());
    if let Some(key) = setting.plan_key {
        meaning += &format!(" A plan calls it `{key}`.");
    }
    format!("| {} | {meaning} | {schemes} |", names.join(", "))
}

/// Lists once each option that several commands have.
fn list_shared_options(page: &mut String, program: &Command) -> std::fmt::Result {
    writeln!(page, "\nSeveral commands share these options.\n")?;
    writeln!(page, "| Option | Meaning | Commands |\n|---|---|---|")?;
    for command in program.get_subcommands() {
        for row in option_rows(command) {
            let takers = commands_with(program, &row);
            if takers.len() > 1 && takers[0] == command.get_name() {
                writeln!(page, "{row} {} |", takers.join(", "))?;
            }
        }
    }
    Ok(())
}

fn describe(page: &mut String, command: &Command, program: &Command) -> std::fmt::Result {
    let about = command.get_long_about().or(command.get_about()).map(ToString::to_string);
    let about = about.unwrap_or_default();
    writeln!(page, "\n### {}\n\n{}.", command.get_name(), about.trim_end_matches('.'))?;
    let takes = |setting: &&Setting| {
        command.get_arguments().any(|arg| arg.get_long() == Some(setting.name))
    };
    let (taken, left): (Vec<&Setting>, Vec<&Setting>) = settings::all().partition(takes);
    let list =
        |rows: &[&Setting]| Vec::from_iter(rows.iter().map(|it| option(it.name, None))).join(", ");
    match (taken.len(), left.len()) {
        (0, _) => {}
        (_, 0) => writeln!(page, "\nIt takes all settings.")?,
        _ if left.len() < taken.len() => {
            writeln!(page, "\nIt takes all settings but {}.", list(&left))?
        }
        _ => writeln!(page, "\nIt takes the settings {}.", list(&taken))?,
    }
    let mut rows = option_rows(command);
    rows.retain(|row| commands_with(program, row).len() == 1);
    if !rows.is_empty() {
        writeln!(page, "\n| Option | Meaning |\n|---|---|\n{}", rows.join("\n"))?;
    }
    Ok(())
}

/// A table row for each option of `command` that is not a setting.
fn option_rows(command: &Command) -> Vec<String> {
    let is_setting = |arg: &Arg| arg.get_long().and_then(settings::named).is_some();
    let options = command.get_arguments().filter(|arg| !arg.is_hide_set() && !is_setting(arg));
    let row = |arg| format!("| {} | {} |", spelling(arg).replace('|', "\\|"), cell(&help(arg)));
    options.map(row).collect()
}

/// The names of the commands that have the option in `row`, with the same help.
fn commands_with<'a>(program: &'a Command, row: &str) -> Vec<&'a str> {
    let has_row = |command: &&Command| option_rows(command).iter().any(|own| own == row);
    program.get_subcommands().filter(has_row).map(Command::get_name).collect()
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

    #[test]
    fn every_setting_has_a_row_that_states_at_most_one_default() {
        let page = super::page().unwrap();
        for setting in super::settings::all() {
            let row = super::setting_row(setting);
            assert!(page.contains(&row), "{row}");
            assert!(row.to_lowercase().matches("default").count() <= 1, "{row}");
        }
    }
}
