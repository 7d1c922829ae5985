//! The options that describe a run, derived from the table of settings.

#[cfg(test)]
mod tests;

use std::marker::PhantomData;

use backstitch_scenario::settings::{self, Kind, KnownTo, Schemes, Setting};
use backstitch_scenario::{Request, Scenario};
use clap::error::ErrorKind;
use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches};

use crate::limits::LimitArgs;
use crate::summary::Style;

/// Whose settings a command takes.
pub(crate) trait Role {
    const TAKES: fn(&Setting) -> bool;
}

/// One party.
pub(crate) enum OneParty {}
/// Whoever starts all parties.
pub(crate) enum Starter {}
/// The simulator, which also makes the noise.
pub(crate) enum Simulator {}
/// Whoever weighs the schemes, and so takes only what describes the task.
pub(crate) enum Adviser {}

impl Role for OneParty {
    const TAKES: fn(&Setting) -> bool = |setting| setting.known_to == KnownTo::Parties;
}

impl Role for Starter {
    const TAKES: fn(&Setting) -> bool = |setting| setting.known_to != KnownTo::Simulator;
}

impl Role for Simulator {
    const TAKES: fn(&Setting) -> bool = |_| true;
}

impl Role for Adviser {
    const TAKES: fn(&Setting) -> bool = |setting| {
        let is_about_task = setting.schemes == Schemes::All || setting.spent_by_tuning;
        setting.name == "failure" || is_about_task && !["scheme", "inputs"].contains(&setting.name)
    };
}

/// The settings that `R` knows, and the limits.
pub(crate) struct SetupOptions<R>(Request, PhantomData<R>);

impl<R: Role> SetupOptions<R> {
    pub(crate) fn request(&self) -> Request {
        self.0.clone()
    }

    fn settings() -> impl Iterator<Item = &'static Setting> {
        settings::all().filter(|setting| (R::TAKES)(setting))
    }
}

impl<R: Role> Args for SetupOptions<R> {
    fn augment_args(command: Command) -> Command {
        LimitArgs::augment_args(command.args(Self::settings().map(argument)))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl<R: Role> FromArgMatches for SetupOptions<R> {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let mut request = Request::new("", "");
        request.limits = LimitArgs::from_arg_matches(matches)?.limits();
        for &Setting { name, kind, .. } in Self::settings() {
            let text = match kind {
                Kind::Switch => Some(matches.get_flag(name).to_string()),
                _ => matches
                    .get_many::<String>(name)
                    .map(|all| Vec::from_iter(all.cloned()).join(",")),
            };
            let set = text.map_or(Ok(()), |text| request.set(name, &text));
            set.map_err(|error| clap::Error::raw(ErrorKind::ValueValidation, error))?;
        }
        Ok(Self(request, PhantomData))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        *self = Self::from_arg_matches(matches)?;
        Ok(())
    }
}

fn argument(setting: &'static Setting) -> Arg {
    let checked = |text: &str| setting.parse(text).map(|_| text.to_owned());
    let argument = Arg::new(setting.name)
        .long(setting.name)
        .visible_aliases(setting.aliases)
        .help(setting.full_help())
        .help_heading(setting.heading)
        .required(setting.required);
    let action = match setting.kind {
        Kind::Switch => return argument.action(ArgAction::SetTrue),
        Kind::Words(_) => ArgAction::Append,
        _ => ArgAction::Set,
    };
    let argument = argument.allow_negative_numbers(true);
    argument.action(action).value_name(setting.value_name).value_parser(checked)
}

/// The set-up of a whole run, and how to print it.
#[derive(clap::Args)]
pub(crate) struct RunOptions<R: Role> {
    #[command(flatten)]
    pub(crate) setup: SetupOptions<R>,
    /// Decides the link keys, the noise and the default inputs.
    #[arg(long, default_value_t = 0)]
    pub(crate) seed: u64,
    #[command(flatten)]
    pub(crate) style: Style,
}

/// Loads `request`, and tells the user how it was read.
pub(crate) fn load(request: &Request) -> anyhow::Result<Scenario> {
    let scenario = Scenario::load(request)?;
    crate::terminal::notes(scenario.notes());
    Ok(scenario)
}
