//! Settings as a command line. Public for the workspace's other crates only.

use backstitch_input::{Limit, Limits, is_unprintable};

use crate::settings::{Kind, KnownTo, RUN_SETTINGS, SCHEME_SETTINGS, Setting};
use crate::{Request, Scenario, Source};

impl Scenario {
    /// The `backstitch run` command that makes the run with this seed, quoted for a POSIX shell.
    ///
    /// It states every parameter as chosen, and names files as the request did. A
    /// [network that was given](Request::network) must first be saved under the name `topology`.
    pub fn command(&self, seed: u64) -> String {
        self.spelt_as_command(seed)
    }
}

impl<S: Source> Scenario<S> {
    /// That command, if `backstitch` has the protocol and can read the network.
    #[doc(hidden)]
    pub fn working_command(&self, seed: u64) -> Option<String> {
        (S::IS_READY && self.request().network.is_none()).then(|| self.spelt_as_command(seed))
    }

    fn spelt_as_command(&self, seed: u64) -> String {
        let mut request = self.resolved_request();
        let workload = self.simulation().scheduled().protocol();
        let (stated, drawn) = (self.stated_inputs(seed), S::stated_inputs(workload, None, seed));
        request.inputs = if stated == drawn { None } else { stated };

        let with_values = |rows: &'static [Setting]| {
            let rows = rows.iter().filter(|row| row.kind != Kind::Switch);
            rows.flat_map(|row| quoted_setting(&request, row))
        };
        let mut words = vec!["backstitch run".to_owned()];
        words.extend(with_values(RUN_SETTINGS));
        words.push(format!("--seed {seed}"));
        words.extend(with_values(SCHEME_SETTINGS));
        let raised = limit_values(request.limits, u64::gt);
        words.extend(raised.map(|limit| quoted_option("limit", Some(&limit))));
        let switches = request.given().filter(|(row, _)| row.kind == Kind::Switch);
        words.extend(switches.map(|(row, _)| quoted_option(row.name, None)));
        words.join(" ")
    }
}

fn quoted_setting(request: &Request, setting: &Setting) -> Vec<String> {
    let option = |value: &str| quoted_option(setting.name, Some(value));
    match (request.get(setting.name), setting.kind) {
        (None, _) => Vec::new(),
        (Some(words), Kind::Words(_)) => words.split(',').map(option).collect(),
        (Some(value), _) => vec![option(&value)],
    }
}

/// `--name value`, quoted for a POSIX shell. A switch has no value.
pub fn quoted_option(name: &str, value: Option<&str>) -> String {
    let Some(value) = value else { return format!("--{name}") };
    // A value that starts with a dash would be taken for an option.
    let separator = if value.starts_with('-') { '=' } else { ' ' };
    format!("--{name}{separator}{}", quoted_word(value))
}

/// `word` for a POSIX shell, in characters that survive being shown and copied.
pub fn quoted_word(word: &str) -> String {
    let is_unseen = |c: char| is_unprintable(c) || c.is_whitespace() && c != ' ';
    if !word.contains(is_unseen) {
        return shlex::try_quote(word).expect("only NUL cannot be quoted").into_owned();
    }
    // Older shells lack $'...', so it serves only for the final line ends, which $(...) would drop.
    let body = word.trim_end_matches('\n');
    let ending = r"$'\n'".repeat(word.len() - body.len());
    let mut format = String::new();
    for (offset, c) in body.char_indices() {
        if is_unseen(c) || r"%\'!".contains(c) || (offset, c) == (0, '-') {
            format.extend(c.to_string().bytes().map(|byte| format!("\\{byte:03o}")));
        } else {
            format.push(c);
        }
    }
    format!("\"$(printf '{format}')\"{ending}")
}

/// The arguments that give another process all that the parties know of `request`.
pub fn party_arguments(request: &Request) -> Vec<String> {
    let public = request.given().filter(|(row, _)| row.known_to == KnownTo::Parties);
    let options = public.map(|(row, value)| match row.kind {
        Kind::Switch => format!("--{}", row.name),
        _ => format!("--{}={value}", row.name),
    });
    options.chain(limit_arguments(request.limits)).collect()
}

/// The arguments that give another process the same limits.
pub fn limit_arguments(limits: Limits) -> impl Iterator<Item = String> {
    limit_values(limits, u64::ne).flat_map(|value| ["--limit".to_owned(), value])
}

/// `NAME=VALUE` for each limit whose value `differs` from the default.
fn limit_values(limits: Limits, differs: fn(&u64, &u64) -> bool) -> impl Iterator<Item = String> {
    Limit::ALL.iter().filter_map(move |&limit| {
        let allowed = limits.get(limit);
        differs(&allowed, &Limits::default().get(limit)).then(|| format!("{limit}={allowed}"))
    })
}
