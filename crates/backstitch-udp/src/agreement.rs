//! The set-up as a few lines of text, so that two ends can say where theirs differ.

use backstitch::Setup;

use crate::wire::digest;

/// A longer name is cut, so that a hello fits in one datagram.
const NAME_CHARS: usize = 100;

/// Everything public that neighbours must have in common, as named values.
#[derive(Clone, Debug)]
pub(crate) struct Terms(Vec<(&'static str, String)>);

impl Terms {
    pub(crate) fn new<P>(setup: &Setup<P>, protocol: &str) -> Self {
        let (network, scheduled, chosen) = (setup.network(), setup.scheduled(), setup.parameters());
        let (parties, links) = (network.party_count(), network.link_count());
        let ends = network.links().flat_map(|(a, b)| [a.index() as u64, b.index() as u64]);
        let (bits, rounds) = (scheduled.bits(), scheduled.rounds());
        let (shape, load) = (digest(ends, &[]), digest(scheduled.bits_by_link(), &[]));
        let presence = |present| if present { "on" } else { "off" }.to_owned();
        Self(vec![
            ("network", format!("{parties} parties, {links} links, digest {shape:016x}")),
            ("protocol", shorten(protocol)),
            ("schedule", format!("{bits} bits, {rounds} rounds, digest {load:016x}")),
            ("scheme", format!("{:?}", chosen.variant).to_lowercase()),
            ("probe bits", chosen.probe_bits.to_string()),
            ("hash bits", chosen.hash_bits.to_string()),
            ("chunk bits", chosen.chunk_bits.to_string()),
            ("iterations", chosen.iterations.to_string()),
            ("rounds per iteration", setup.timetable().iteration_rounds().to_string()),
            ("flag phase", presence(chosen.flags)),
            ("rewind phase", presence(chosen.rewind)),
            ("hash form", format!("{:?}", chosen.hash_form).to_lowercase()),
            ("generator", format!("{:?}", chosen.expander).to_lowercase()),
        ])
    }

    /// The values, one on each line.
    pub(crate) fn text(&self) -> String {
        self.0.iter().flat_map(|(_, value)| [value, "\n"]).collect()
    }

    /// Where the [`text`](Self::text) of a neighbour's terms differs from these.
    pub(crate) fn differences(&self, text: &str) -> Vec<String> {
        let theirs = text.split('\n').chain(std::iter::repeat(""));
        let differing = self.0.iter().zip(theirs).filter(|((_, ours), theirs)| ours != theirs);
        // Quoting escapes whatever a neighbour's text could do to a terminal.
        differing
            .map(|((name, ours), theirs)| format!("{name} {theirs:?} there, {ours:?} here"))
            .collect()
    }
}

fn shorten(name: &str) -> String {
    let short: String = name.chars().filter(|&c| c != '\n').take(NAME_CHARS).collect();
    match short == name {
        true => short,
        false => format!("{short}..., digest {:016x}", digest([], name.as_bytes())),
    }
}
