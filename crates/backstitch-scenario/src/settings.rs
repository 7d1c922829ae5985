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
        help: "The network: a graph file, or one of line:N, ring:N, star:N, clique:N, grid:RxC, \
               tree:N, random:N:M and random:N:M:SEED",
        required: true,
        example: "ring:3",
        ..Setting::RUN
    },
    Setting {
        name: "largest-component",
        kind: Kind::Switch,
        help: "If the graph is disconnected, keep the component with the most nodes",
        example: "true",
        ..Setting::RUN
    },
    Setting {
        name: "protocol",
        plan_key: Some("protocols"),
        kind: Kind::Spec { files: &["circuit"] },
        value_name: "P",
        help: "The protocol: mix:ROUNDS, sum:BITS, bounce:LAPS, circuit:FILE, bfs, bfs:STEPS, \
               leader or leader:STEPS",
        required: true,
        example: "sum:8",
        ..Setting::RUN
    },
    Setting {
        name: "inputs",
        value_name: "HEX,...",
        help: "One hex number for each party, or for each input of a circuit. By default they are \
               drawn from the seed",
        known_to: KnownTo::Starter,
        example: "1,2,c",
        ..Setting::RUN
    },
    Setting {
        name: "scheme",
        plan_key: Some("schemes"),
        kind: Kind::Scheme,
        value_name: "SCHEME",
        help: "How to protect the protocol. The default is lean, or auto in an open-ended run. \
               The choices are",
        default: Some("lean"),
        example: "repeat:5",
        ..Setting::RUN
    },
    Setting {
        name: "noise",
        plan_key: Some("noises"),
        kind: Kind::Spec { files: TABLES },
        value_name: "NOISE",
        help: "What happens to the bits. Random noise is flip:P, delete:P, insert:P, random:P or \
               burst:P:LEN. P is a probability such as 1e-4 or 0.01/m, where m is the number of \
               links. Join several with commas, and add @FROM..TO to limit one to those rounds. \
               Attacks with E errors are link:E, hashes:E, flags:E, rewinds:E, tail:E, \
               exchange:E, stalk:E, forge:E, doubling:E and empty-prefix:E. Noise from a file is \
               links:FILE, trace:FILE or script:FILE",
        known_to: KnownTo::Simulator,
        default: Some("none"),
        example: "delete:0.002/m",
        ..Setting::RUN
    },
    Setting {
        name: "tolerate",
        kind: Kind::Spec { files: TABLES },
        value_name: "P",
        help: "The noise to tune for: an error rate per sent bit, or a noise such as insert:1e-4 \
               or links:FILE. The default is the run's own noise, or 0.001/m if it has none \
               (0.0001/m against a knowing adversary)",
        schemes: Schemes::Aimed,
        example: "0.02/m",
        spent_by_tuning: true,
        ..Setting::TUNING
    },
    Setting {
        name: "adversarial",
        kind: Kind::Switch,
        help: "Tune for errors that an adversary places. Attacks and scripts imply this",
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
        help: "The two columns of the topology file that hold a link's ends. Give their headings, \
               or their numbers from 1",
        example: "2,3",
        changes_symbols: false,
        ..Setting::RUN
    },
    Setting {
        name: "bit-order",
        kind: Kind::Word(&["lowest-first", "highest-first"]),
        value_name: "ORDER",
        help: "Which bit of a number is on a circuit's first wire: lowest-first or highest-first. \
               The AES circuit in the old format needs highest-first",
        default: Some("lowest-first"),
        example: "highest-first",
        ..Setting::RUN
    },
    Setting {
        name: "open-ended",
        kind: Kind::Switch,
        help: "Measure the noise during the run, commit results along the way, and stop when \
               done. --tolerate is then only a first guess, 3e-3 unless given",
        example: "true",
        ..OPEN_ENDED
    },
    Setting {
        name: "commit-every",
        value_name: "STEPS",
        help: "Commit the results at least once in this many steps of the protocol",
        default: Some("4096"),
        example: "100",
        ..OPEN_ENDED
    },
    Setting {
        name: "patience",
        value_name: "ROUNDS",
        help: "Give up after this many rounds without a commit. The default is a million, or 100 \
               times the protocol's longest step if that is more",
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
