//! The scheme's settings, each declared once.
//!
//! The command's options, plan keys, records, trial keys, a run's JSON and the UDP set-up are all
//! derived from these rows. This module is public for the workspace's other crates only.

mod control_code;
mod kind;
mod row;
mod schemes;

use alloc::string::{String, ToString};

pub use kind::Kind;
use kind::{Words, parsed};
pub use row::{FIRST_RELEASE, KnownTo, Setting, Shown};
pub use schemes::{Role, SCHEMES, SchemeName, Schemes};

use crate::{
    Against, Ending, Expander, HashForm, Minimise, Parameters, Randomness, Search, Variant,
};

const HASH_FORMS: Words<HashForm> = Words {
    names: &["two-level", "literal", "sha256"],
    values: &[HashForm::TwoLevel, HashForm::Literal, HashForm::Sha256],
};
const GENERATORS: Words<Expander> = Words {
    names: &["xoshiro", "chacha", "small-bias"],
    values: &[Expander::Xoshiro, Expander::ChaCha, Expander::SmallBias],
};
const SOURCES: Words<Randomness> =
    Words { names: &["shared", "exchanged"], values: &[Randomness::Shared, Randomness::Exchanged] };
const ADVERSARIES: Words<Against> = Words {
    names: &[Against::Oblivious.name(), Against::Watching.name(), Against::Knowing.name()],
    values: &[Against::Oblivious, Against::Watching, Against::Knowing],
};
const COSTS: Words<Minimise> =
    Words { names: &["bits", "rounds"], values: &[Minimise::Bits, Minimise::Rounds] };
const SEARCHES: Words<Search> = Words {
    names: &[Search::Lengths.name(), Search::MeetingPoints.name()],
    values: &[Search::Lengths, Search::MeetingPoints],
};
const ENDINGS: Words<Ending> =
    Words { names: &["proved", "unproved"], values: &[Ending::Proved, Ending::Unproved] };
const SWIFT: Setting = Setting { schemes: Schemes::Only(&["swift"]), ..Setting::TUNING };
const RIPPLE: Setting = Setting { schemes: Schemes::Only(&["ripple"]), ..Setting::TUNING };
/// What only a scheme with chunks and meeting points has.
const CHUNKED: Setting =
    Setting { schemes: Schemes::Only(&["auto", "swift", "lean", "paper"]), ..Setting::TUNING };

/// A parameter is 0 where the run has no such thing.
fn unless_zero(value: u64) -> Option<String> {
    (value > 0).then(|| value.to_string())
}

fn is_ripple(chosen: &Parameters) -> bool {
    chosen.variant == Variant::Ripple
}

/// In the order of the help and of a printed command. Add new rows at the end.
pub const SCHEME_SETTINGS: &[Setting] = &[
    Setting {
        name: "chunk-bits",
        value_name: "BITS",
        help: "The bits in one chunk of the protocol, over all links. Under paper, it must be a \
               multiple of five times the number of links",
        example: "60",
        apply: Some(|scheme, text| Ok(scheme.with_chunk_bits(parsed(text)?))),
        chosen: Some(|chosen| (!is_ripple(chosen)).then(|| chosen.chunk_bits.to_string())),
        ..CHUNKED
    },
    Setting {
        name: "probe-bits",
        value_name: "BITS",
        help: "The length of the probe, a short hash that starts each check, from 0 to 64",
        example: "13",
        apply: Some(|scheme, text| Ok(scheme.with_probe_bits(parsed(text)?))),
        chosen: Some(|chosen| (!is_ripple(chosen)).then(|| chosen.probe_bits.to_string())),
        ..CHUNKED
    },
    Setting {
        name: "hash-bits",
        value_name: "BITS",
        help: "The length of the hashes that search for an error, from 1 to 64. The tuner needs \
               at least 4",
        example: "21",
        apply: Some(|scheme, text| Ok(scheme.with_hash_bits(parsed(text)?))),
        chosen: Some(|chosen| (!is_ripple(chosen)).then(|| chosen.hash_bits.to_string())),
        ..CHUNKED
    },
    Setting {
        name: "iterations",
        help: "The number of iterations in the run. The failure aim then no longer holds",
        example: "77",
        apply: Some(|scheme, text| Ok(scheme.with_iterations(parsed(text)?))),
        chosen: Some(|chosen| Some(chosen.iterations.to_string())),
        // A run's JSON has this key among its counts.
        shown: Shown::Never,
        ..Setting::TUNING
    },
    Setting {
        name: "hash-form",
        kind: Kind::Word(HASH_FORMS.names),
        value_name: "FORM",
        help: "How transcripts are hashed: two-level, sha256, or literal, which is the paper's \
               form and takes quadratic time. The default is sha256 against a knowing adversary, \
               and two-level otherwise",
        default: Some("two-level"),
        example: "literal",
        apply: Some(|scheme, text| Ok(scheme.with_hash_form(HASH_FORMS.value(text)?))),
        chosen: Some(|chosen| HASH_FORMS.name(chosen.hash_form)),
        shown: Shown::Never,
        ..CHUNKED
    },
    Setting {
        name: "generator",
        kind: Kind::Word(GENERATORS.names),
        value_name: "NAME",
        help: "The generator that expands link keys into seeds: xoshiro, chacha or small-bias",
        default: Some("xoshiro"),
        example: "chacha",
        apply: Some(|scheme, text| Ok(scheme.with_expander(GENERATORS.value(text)?))),
        chosen: Some(|chosen| GENERATORS.name(chosen.expander)),
        shown: Shown::Never,
        ..Setting::TUNING
    },
    Setting {
        name: "without",
        kind: Kind::Words(&["flags", "rewind"]),
        value_name: "PHASE",
        help: "Leave out a phase to see why it is needed: flags or rewind",
        default: Some("none"),
        example: "flags,rewind",
        apply: Some(|scheme, text| {
            Ok(text.split(',').fold(scheme, |scheme, phase| match phase {
                "flags" => scheme.without_flags(),
                _ => scheme.without_rewind(),
            }))
        }),
        chosen: Some(|chosen| match (chosen.flags, chosen.rewind) {
            (true, true) => None,
            (false, true) => Some("flags".into()),
            (true, false) => Some("rewind".into()),
            (false, false) => Some("flags,rewind".into()),
        }),
        shown: Shown::Never,
        ..CHUNKED
    },
    Setting {
        name: "minimise",
        aliases: &["minimize"],
        kind: Kind::Word(COSTS.names),
        value_name: "COST",
        help: "What the tuner saves: bits or rounds. The default is bits, or rounds in an \
               open-ended run",
        schemes: Schemes::Tuned,
        default: Some("bits"),
        example: "rounds",
        apply: Some(|scheme, text| Ok(scheme.minimising(COSTS.value(text)?))),
        ..Setting::TUNING
    },
    Setting {
        name: "failure",
        kind: Kind::Number,
        value_name: "F",
        help: "The failure aim: the share of runs that may fail, from 1e-15 to 0.5",
        schemes: Schemes::Aimed,
        default: Some("1e-3"),
        example: "1e-9",
        apply: Some(|scheme, text| Ok(scheme.with_failure(parsed(text)?))),
        ..Setting::TUNING
    },
    Setting {
        name: "link-code",
        kind: Kind::Spec { files: &[] },
        value_name: "CODE",
        help: "An error-correcting code for the protocol's bits: none, repeat:R, bch:T, \
               bch:T:BITS or linear:P:M. By default auto and ripple choose one, and the others \
               use none",
        default: Some("none"),
        example: "bch:4:900",
        apply: Some(|scheme, text| Ok(scheme.with_link_code(parsed(text)?))),
        chosen: Some(|chosen| Some(chosen.link_code.to_string())),
        shown: Shown::Always,
        ..Setting::TUNING
    },
    // A scheme cannot hold a table, so whoever makes the set-up reads this row and states its value.
    Setting {
        name: "link-codes",
        kind: Kind::Spec { files: &[] },
        value_name: "CODES",
        help: "A separate code for each direction of each link. Give a list as in the JSON of a \
               run, or the word fitted, which sizes each code for its link's noise. by-link uses \
               fitted by default, and auto tries it under links:FILE",
        schemes: Schemes::Only(&["auto", "swift", "lean", "by-link"]),
        example: "none*2,repeat:3,linear:0.1:12",
        ..Setting::TUNING
    },
    Setting {
        name: "control-code",
        kind: Kind::Spec { files: &[] },
        value_name: "CODE",
        help: "The code for checks and flags: none, repeat:R or repeat:R:Q. The last reads fewer \
               than Q copies as silence",
        example: "repeat:5:2",
        apply: Some(|scheme, text| Ok(scheme.with_control_code(control_code::parse(text)?))),
        chosen: Some(control_code::chosen),
        ..Setting::TUNING
    },
    Setting {
        name: "chunk-rounds",
        value_name: "ROUNDS",
        help: "The most rounds that one of swift's chunks may take to send",
        example: "17",
        apply: Some(|scheme, text| Ok(scheme.with_chunk_rounds(parsed(text)?))),
        chosen: Some(|chosen| unless_zero(chosen.chunk_rounds)),
        ..SWIFT
    },
    Setting {
        name: "quick-bits",
        value_name: "BITS",
        help: "The number of bits with which swift checks the newest chunk, from 1 to 64",
        example: "5",
        apply: Some(|scheme, text| Ok(scheme.with_quick_bits(parsed(text)?))),
        chosen: Some(|chosen| unless_zero(chosen.quick_bits.into())),
        ..SWIFT
    },
    Setting {
        name: "deep-every",
        value_name: "N",
        help: "Make swift check the older chunks once in this many iterations",
        example: "5",
        apply: Some(|scheme, text| Ok(scheme.with_deep_every(parsed(text)?))),
        chosen: Some(|chosen| unless_zero(chosen.deep_every.into())),
        ..SWIFT
    },
    Setting {
        name: "repair-span",
        value_name: "N",
        help: "The number of iterations that one of swift's repairs takes",
        example: "7",
        apply: Some(|scheme, text| Ok(scheme.with_repair_span(parsed(text)?))),
        chosen: Some(|chosen| unless_zero(chosen.repair_span.into())),
        ..SWIFT
    },
    Setting {
        name: "closing-faults",
        value_name: "N",
        help: "End with closing rounds, which confirm the outputs and survive this many errors on \
               a link. Only paper and lean can run without closing rounds",
        example: "11",
        apply: Some(|scheme, text| Ok(scheme.with_closing_faults(parsed(text)?))),
        chosen: Some(|chosen| chosen.closing.then(|| chosen.closing_faults.to_string())),
        ..Setting::TUNING
    },
    Setting {
        name: "confirm",
        kind: Kind::Switch,
        help: "Withhold any output that is not confirmed. Runs with closing rounds or tuned \
               iterations always do this",
        example: "true",
        apply: Some(|scheme, _| Ok(scheme.confirming())),
        chosen: Some(|chosen| chosen.confirm.then(|| true.to_string())),
        shown: Shown::Never,
        changes_symbols: false,
        ..Setting::TUNING
    },
    Setting {
        name: "randomness",
        kind: Kind::Word(SOURCES.names),
        value_name: "SOURCE",
        help: "Whether the links' keys are shared beforehand, or exchanged over the noisy links",
        default: Some("shared"),
        example: "exchanged",
        apply: Some(|scheme, text| Ok(scheme.with_randomness(SOURCES.value(text)?))),
        chosen: Some(|chosen| SOURCES.name(chosen.randomness)),
        ..Setting::TUNING
    },
    Setting {
        name: "exchange-errors",
        value_name: "E",
        help: "The number of errors that the exchange of one link's key must survive",
        example: "23",
        apply: Some(|scheme, text| Ok(scheme.with_exchange_errors(parsed(text)?))),
        chosen: Some(|chosen| unless_zero(chosen.exchange_errors)),
        ..Setting::TUNING
    },
    Setting {
        name: "against",
        kind: Kind::Word(ADVERSARIES.names),
        value_name: "ADVERSARY",
        help: "The adversary to prepare for: oblivious (sees nothing), watching (sees the \
               traffic) or knowing (also has the keys). The default follows from the noise",
        example: "watching",
        apply: Some(|scheme, text| Ok(scheme.against(ADVERSARIES.value(text)?))),
        ..Setting::TUNING
    },
    Setting {
        name: "search",
        kind: Kind::Word(SEARCHES.names),
        value_name: "SEARCH",
        help: "How lean finds where the ends of a link disagree: lengths or meeting-points. The \
               default is lengths if the tuner chooses the iterations for an adversary, and \
               meeting-points otherwise. A noise script selects the search that it was made for",
        schemes: Schemes::Only(&["auto", "lean"]),
        example: "lengths",
        apply: Some(|scheme, text| Ok(scheme.with_search(SEARCHES.value(text)?))),
        // Whatever states the chosen values gives the iterations, and so implies meeting points.
        chosen: Some(|chosen| {
            SEARCHES.name(chosen.search).filter(|_| chosen.search == Search::Lengths)
        }),
        shown: Shown::Never,
        ..Setting::TUNING
    },
    Setting {
        name: "ending",
        kind: Kind::Word(ENDINGS.names),
        value_name: "FORM",
        help: "The form of the closing rounds and the key exchange. The default is proved. Use \
               unproved only to repeat a run of an earlier release, since an attacker can forge \
               it",
        released: Some("unproved"),
        example: "unproved",
        apply: Some(|scheme, text| Ok(scheme.with_ending(ENDINGS.value(text)?))),
        chosen: Some(|chosen| {
            let matters = chosen.closing || chosen.randomness == Randomness::Exchanged;
            ENDINGS.name(chosen.ending).filter(|_| matters)
        }),
        shown: Shown::Never,
        ..Setting::TUNING
    },
    Setting {
        name: "frame-rounds",
        value_name: "ROUNDS",
        help: "The data rounds between two of ripple's checks. Give at least twice \
               --signal-rounds, or 0 for no checks",
        example: "14",
        apply: Some(|scheme, text| Ok(scheme.with_frame_rounds(parsed(text)?))),
        chosen: Some(|chosen| is_ripple(chosen).then(|| chosen.frame_rounds.to_string())),
        ..RIPPLE
    },
    Setting {
        name: "signal-rounds",
        value_name: "ROUNDS",
        help: "The rounds of silence with which ripple signals that a party goes back, from 1 to \
               64",
        example: "4",
        apply: Some(|scheme, text| Ok(scheme.with_signal_rounds(parsed(text)?))),
        chosen: Some(|chosen| unless_zero(chosen.signal_rounds.into())),
        ..RIPPLE
    },
];
