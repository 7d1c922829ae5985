//! The names of a combination.

use std::collections::BTreeMap;
use std::fmt;

use backstitch_scenario::command::quoted_option;
use backstitch_scenario::settings::{self, Schemes};
use serde::{Deserialize, Serialize};

/// What a combination is called in tables and plots. Its trials' seeds follow from these names.
///
/// Plots read a name of the form `kind:amount`, such as `ring:8` or `flip:0.001/m`, as one member of
/// a family, and join the members with a line.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Labels {
    topology: String,
    protocol: String,
    scheme: String,
    noise: String,
    options: BTreeMap<String, String>,
}

impl Labels {
    /// The four names that every combination has.
    pub fn new(topology: &str, protocol: &str, scheme: &str, noise: &str) -> Self {
        let [topology, protocol, scheme, noise] =
            [topology, protocol, scheme, noise].map(str::to_owned);
        Self { topology, protocol, scheme, noise, options: BTreeMap::new() }
    }

    /// Adds a further setting, such as `("hash-bits", "4")`. A switch has an empty value.
    #[must_use]
    pub fn with_option(mut self, name: &str, value: &str) -> Self {
        self.options.insert(name.to_owned(), value.to_owned());
        self
    }

    /// The network's name.
    pub fn topology(&self) -> &str {
        &self.topology
    }

    /// The protocol's name.
    pub fn protocol(&self) -> &str {
        &self.protocol
    }

    /// The scheme's name.
    pub fn scheme(&self) -> &str {
        &self.scheme
    }

    /// The noise's name.
    pub fn noise(&self) -> &str {
        &self.noise
    }

    /// The further settings in one text, such as `adversarial hash-bits=4`.
    pub fn options(&self) -> String {
        let words: Vec<_> = self.settings().map(|(name, value)| setting(name, value)).collect();
        words.join(" ")
    }

    pub(crate) fn settings(&self) -> impl Iterator<Item = (&str, &str)> {
        self.options.iter().map(|(name, value)| (name.as_str(), value.as_str()))
    }

    pub(crate) fn option(&self, name: &str) -> Option<&str> {
        self.options.get(name).map(String::as_str)
    }

    /// The four names, each with its column.
    pub(crate) fn names(&self) -> [(&'static str, &str); 4] {
        [
            ("topology", &self.topology),
            ("protocol", &self.protocol),
            ("scheme", &self.scheme),
            ("noise", &self.noise),
        ]
    }

    /// What must be the same for schemes to be compared.
    pub(crate) fn case(&self) -> String {
        let Self { topology, protocol, noise, .. } = self;
        self.with_options(format!("{protocol} on {topology}, noise {noise}"), sets_task)
    }

    /// The scheme with its options.
    pub(crate) fn contestant(&self) -> String {
        self.with_options(self.scheme.clone(), |option| !sets_task(option))
    }

    fn with_options(&self, name: String, is_wanted: fn(&str) -> bool) -> String {
        let options = self.settings().filter(|&(option, _)| is_wanted(option));
        let options: Vec<_> = options.map(|(option, value)| setting(option, value)).collect();
        if options.is_empty() { name } else { format!("{name} ({})", options.join(" ")) }
    }

    /// The shell command that repeats one trial of a plan's combination.
    pub(crate) fn command(&self, seed: u64) -> String {
        let flags = self.names().into_iter().chain(self.settings());
        let flag =
            |(name, value): (_, &str)| quoted_option(name, (!value.is_empty()).then_some(value));
        let flags: Vec<_> = flags.map(flag).collect();
        format!("backstitch run {} --seed {seed}", flags.join(" "))
    }
}

impl fmt::Display for Labels {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names = self.names().map(|(_, name)| name).join(" ");
        f.write_str(printable(&format!("{names} {}", self.options())).trim_end())
    }
}

/// Whether an option is part of the task, as `inputs` is, and not of the scheme.
pub(crate) fn sets_task(option: &str) -> bool {
    settings::named(option).is_some_and(|setting| setting.schemes == Schemes::All)
}

pub(crate) fn setting(name: &str, value: &str) -> String {
    if value.is_empty() { name.to_owned() } else { format!("{name}={value}") }
}

/// Replaces the characters that XML forbids or a terminal would act on.
pub(crate) fn printable(text: &str) -> String {
    text.replace(backstitch_input::is_unprintable, "\u{fffd}")
}

/// The same for a whole page, which keeps its line ends and tabs.
pub(crate) fn printable_page(page: &str) -> String {
    let is_unprintable = |c| backstitch_input::is_unprintable(c) && !matches!(c, '\n' | '\t');
    page.replace("\r\n", "\n").replace(is_unprintable, "\u{fffd}")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_command_keeps_each_name_one_word() {
        let labels = Labels::new("-my $net.gml", "mix:10", "lean", "flip:0.1/m")
            .with_option("without", "flags")
            .with_option("adversarial", "");
        assert_eq!(
            labels.command(7),
            "backstitch run --topology='-my $net.gml' --protocol mix:10 --scheme lean \
             --noise flip:0.1/m --adversarial --without flags --seed 7"
        );
    }
}
