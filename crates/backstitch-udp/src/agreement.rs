//! The set-up as a few lines of text, so that two ends can say where theirs differ.

use std::collections::{BTreeMap, BTreeSet};

use backstitch::settings::{SCHEME_SETTINGS, Setting};
use backstitch::{LinkCodes, Scheduled, Setup};

use crate::wire::digest;

/// A longer name is cut, so that a hello fits in one datagram.
const NAME_CHARS: usize = 100;
const SCHEME_LINES: [&str; 10] = [
    "scheme",
    "probe bits",
    "hash bits",
    "chunk bits",
    "iterations",
    "rounds per iteration",
    "flag phase",
    "rewind phase",
    "hash form",
    "generator",
];

/// Everything public that neighbours must have in common, as named values.
#[derive(Clone, Debug)]
pub(crate) struct Terms {
    /// The lines of the first release, which are known by their place. They never change.
    placed: Vec<(&'static str, String)>,
    /// Newer settings that are not at their defaults. Each is a line `name=value`.
    named: BTreeMap<&'static str, String>,
    /// The rounds in the run, which follow from those lines.
    pub(crate) rounds: u64,
}

impl Terms {
    pub(crate) fn new<P>(setup: &Setup<P>) -> Self {
        let mut terms = Self::of_schedule(setup.scheduled(), setup.timetable().rounds());
        let chosen = setup.parameters();
        let presence = |present| if present { "on" } else { "off" }.to_owned();
        let word = |name| {
            let row = SCHEME_SETTINGS.iter().find(|row| row.name == name);
            row.and_then(|row| row.value_in(chosen)).unwrap_or_default().replace('-', "")
        };
        terms.placed.extend(SCHEME_LINES.into_iter().zip([
            chosen.variant.name().to_owned(),
            chosen.probe_bits.to_string(),
            chosen.hash_bits.to_string(),
            chosen.chunk_bits.to_string(),
            chosen.iterations.to_string(),
            setup.timetable().iteration_rounds().to_string(),
            presence(chosen.flags),
            presence(chosen.rewind),
            word("hash-form"),
            word("generator"),
        ]));
        let agreed = |row: &Setting| {
            Some((row.name, row.value_in(chosen).filter(|it| row.is_agreed_by_name(it))?))
        };
        terms.named.extend(SCHEME_SETTINGS.iter().filter_map(agreed));
        terms.named.extend(setup.link_codes().map(|codes| ("link-codes", codes_digest(codes))));
        terms
    }

    /// For a participant other than the scheme's, whose own lines are then empty.
    pub(crate) fn of_own<P>(scheduled: &Scheduled<P>, scheme: &str, rounds: u64) -> Self {
        let mut terms = Self::of_schedule(scheduled, rounds);
        terms.placed.push(("scheme", shorten(scheme)));
        terms.placed.extend(SCHEME_LINES[1..].iter().map(|&name| (name, String::new())));
        terms.named.insert("rounds", rounds.to_string());
        terms
    }

    pub(crate) fn name_protocol(&mut self, name: &str) {
        self.placed[1].1 = shorten(name);
    }

    fn of_schedule<P>(scheduled: &Scheduled<P>, run_rounds: u64) -> Self {
        let network = scheduled.network();
        let (parties, links) = (network.party_count(), network.link_count());
        let ends = network.links().flat_map(|(a, b)| [a.index() as u64, b.index() as u64]);
        let (bits, rounds) = (scheduled.bits(), scheduled.rounds());
        let (shape, load) = (digest(ends, &[]), digest(scheduled.bits_by_link(), &[]));
        let placed = vec![
            ("network", format!("{parties} parties, {links} links, digest {shape:016x}")),
            ("protocol", String::new()),
            ("schedule", format!("{bits} bits, {rounds} rounds, digest {load:016x}")),
        ];
        Self { placed, named: BTreeMap::new(), rounds: run_rounds }
    }

    /// The values, one on each line.
    pub(crate) fn text(&self) -> String {
        let placed = self.placed.iter().map(|(_, value)| format!("{value}\n"));
        placed.chain(self.named.iter().map(|(name, value)| format!("{name}={value}\n"))).collect()
    }

    /// Where the [`text`](Self::text) of a neighbour's terms differs from these.
    pub(crate) fn differences(&self, text: &str) -> Vec<String> {
        let mut lines = text.split('\n');
        let mut differences = Vec::new();
        for (name, ours) in &self.placed {
            differences.extend(difference(name, Some(lines.next().unwrap_or("")), Some(ours)));
        }
        let named = lines.filter(|line| !line.is_empty());
        let theirs: BTreeMap<_, _> =
            named.map(|line| line.split_once('=').unwrap_or((line, ""))).collect();
        for name in BTreeSet::from_iter(theirs.keys().chain(self.named.keys())) {
            let ours = self.named.get(name).map(String::as_str);
            differences.extend(difference(name, theirs.get(name).copied(), ours));
        }
        differences
    }
}

/// Stands for `codes`, whose text may not fit in a hello.
pub(crate) fn codes_digest(codes: &LinkCodes) -> String {
    format!("digest {:016x}", digest([], codes.to_string().as_bytes()))
}

fn difference(name: &str, theirs: Option<&str>, ours: Option<&str>) -> Option<String> {
    // Quoting escapes whatever a neighbour's text could do to a terminal.
    let shown = |value: Option<&str>| value.map_or("not set".into(), |value| format!("{value:?}"));
    let name = name.escape_debug();
    (theirs != ours).then(|| format!("{name} {} there, {} here", shown(theirs), shown(ours)))
}

fn shorten(name: &str) -> String {
    let short: String = name.chars().filter(|&c| c != '\n').take(NAME_CHARS).collect();
    match short == name {
        true => short,
        false => format!("{short}..., digest {:016x}", digest([], name.as_bytes())),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn terms(named: &[(&'static str, &str)]) -> Terms {
        let named = named.iter().map(|&(name, value)| (name, value.to_owned())).collect();
        Terms { placed: vec![("scheme", "lean".to_owned())], named, rounds: 0 }
    }

    #[test]
    fn newer_settings_follow_by_name_and_differ_whichever_end_has_them() {
        let ours = terms(&[("both", "1"), ("mine", "a=b"), ("same", "3")]);
        assert_eq!(ours.text(), "lean\nboth=1\nmine=a=b\nsame=3\n");
        assert!(ours.differences(&ours.text()).is_empty());
        assert_eq!(
            ours.differences("lean\nsame=3\nyours\u{1b}=4\nboth=2\n"),
            [
                r#"both "2" there, "1" here"#,
                r#"mine not set there, "a=b" here"#,
                r#"yours\u{1b} "4" there, not set here"#
            ]
        );
    }
}
