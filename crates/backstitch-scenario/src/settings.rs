//! The run's settings, followed by the scheme's. Public for the workspace's other crates only.

pub use backstitch::settings::*;

/// The noises that name a file.
pub const TABLES: &[&str] = &["script", "links", "trace"];

const OPEN_ENDED: Setting = Setting {
    heading: Some("Open-ended runs"),
    schemes: Schemes::Only(&["auto", "swift", "ripple"]),
    shown: Shown::Never,
    ..Setting::TUNING
};

/// In the order of the help and of a printed command. Add new rows at the end.
pub const RUN_SETTINGS: &[Setting] = &[
    Setting {
        name: "topology",
        plan_key: Some("topologies"),
        kind: Kind::Verbatim,
        value_name: "T",
        help: "A file (GraphML, GML, DOT, node-link JSON, Matrix Market, KONECT, METIS or an edge \
               list), or one of line:N, ring:N, star:N, clique:N, grid:RxC, tree:N, random:N:M, random:N:M:SEED",
        required: true,
        example: "ring:3",
        ..Setting::RUN
    },
    Setting {
        name: "largest-component",
        kind: Kind::Switch,
        help: "Of a disconnected graph, keep the component with most nodes",
        example: "true",
        ..Setting::RUN
    },
    Setting {
        name: "protocol",
        plan_key: Some("protocols"),
        kind: Kind::Spec { files: &["circuit"] },
        value_name: "P",
        help: "mix:ROUNDS, sum:BITS, bounce:LAPS, circuit:FILE, or bfs or leader with an optional :STEPS",
        required: true,
        example: "sum:8",
        ..Setting::RUN
    },
    Setting {
        name: "inputs",
        value_name: "HEX,...",
        help: "Hex numbers joined by commas: one per party, or one per circuit input. Default: \
               random, as the seed decides",
        known_to: KnownTo::Starter,
        example: "1,2,c",
        ..Setting::RUN
    },
    Setting {
        name: "scheme",
        plan_key: Some("schemes"),
        kind: Kind::Scheme,
        value_name: "SCHEME",
        help: "The scheme or a baseline (bch:T:BITS also sets the data bits of a block)",
        default: Some("lean"),
        example: "repeat:5",
        ..Setting::RUN
    },
    Setting {
        name: "noise",
        plan_key: Some("noises"),
        kind: Kind::Spec { files: TABLES },
        value_name: "NOISE",
        help: "none; flip:P, delete:P, insert:P, random:P or burst:P:LEN, with P such as 1e-4 or \
               0.01/m, or several joined by commas, each with @FROM..TO if it strikes only in those rounds; links:FILE for rates by link; link:E, hashes:E, flags:E, rewinds:E or tail:E for E placed errors; exchange:E \
               on a key's exchange; stalk:E or forge:E by an adversary who watches, or knows the \
               keys; doubling:E or empty-prefix:E against meeting points, by one who is oblivious, \
               or watches; or the errors listed in trace:FILE or script:FILE",
        known_to: KnownTo::Simulator,
        default: Some("none"),
        example: "delete:0.002/m",
        ..Setting::RUN
    },
    Setting {
        name: "tolerate",
        kind: Kind::Spec { files: TABLES },
        value_name: "P",
        help: "What auto, swift, lean and by-link are tuned for: an error rate per sent bit such as 0.01/m, or a noise such \
               as insert:1e-4 or links:FILE. Default: the run's own noise, or else 0.001/m",
        schemes: Schemes::Aimed,
        example: "0.02/m",
        spent_by_tuning: true,
        ..Setting::TUNING
    },
    Setting {
        name: "adversarial",
        kind: Kind::Switch,
        help: "Tune for errors placed by an adversary. Default for placed noise, scripts and attacks",
        schemes: Schemes::Tuned,
        example: "true",
        spent_by_tuning: true,
        ..Setting::TUNING
    },
    Setting {
        name: "format",
        // A plan's own `format` is its version.
        plan_key: Some("topology_format"),
        kind: Kind::Verbatim,
        value_name: "NAME",
        help: "Read the topology file as graphml, gml, dot, json, edge-list, counted-edge-list, \
               adjacency-list, matrix-market, konect or metis",
        example: "edge-list",
        changes_symbols: false,
        ..Setting::RUN
    },
    Setting {
        name: "columns",
        kind: Kind::Verbatim,
        value_name: "A,B",
        help: "The topology file's columns that hold the ends of links: headings, or numbers from 1",
        example: "2,3",
        changes_symbols: false,
        ..Setting::RUN
    },
    Setting {
        name: "bit-order",
        kind: Kind::Word(&["lowest-first", "highest-first"]),
        value_name: "ORDER",
        help: "Which bit of each input and output is on a circuit's first wire: lowest-first, or \
               highest-first as in the old-format AES",
        default: Some("lowest-first"),
        example: "highest-first",
        ..Setting::RUN
    },
    Setting {
        name: "open-ended",
        kind: Kind::Switch,
        help: "Follow the noise without being told it, commit results as the run goes, and stop when \
               done. The scheme is then auto, for fewest rounds, and `tolerate` is only a first guess",
        example: "true",
        ..OPEN_ENDED
    },
    Setting {
        name: "commit-every",
        value_name: "STEPS",
        help: "The most steps of the protocol from one commit to the next",
        default: Some("4096"),
        example: "100",
        ..OPEN_ENDED
    },
    Setting {
        name: "patience",
        value_name: "ROUNDS",
        help: "How long a party goes on without a commit. Default: a million, or a \
               hundred times the protocol's longest step if that is more",
        example: "50000",
        ..OPEN_ENDED
    },
];

/// Every setting.
pub fn all() -> impl Iterator<Item = &'static Setting> {
    RUN_SETTINGS.iter().chain(SCHEME_SETTINGS)
}

/// The setting with this name or alias.
pub fn named(name: &str) -> Option<&'static Setting> {
    all().find(|setting| setting.name == name || setting.aliases.contains(&name))
}
