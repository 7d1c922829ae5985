//! The scheme's settings, each declared once.
//!
//! The command's options, plan keys, records, trial keys, a run's JSON and the UDP set-up are all
//! derived from these rows. This module is public for the workspace's other crates only.

mod kind;
mod row;
mod schemes;

pub use kind::Kind;
use kind::{Words, parsed};
pub use row::{FIRST_RELEASE, KnownTo, Setting, Shown};
pub use schemes::{Role, SCHEMES, SchemeName, Schemes};

use crate::{Expander, HashForm};

const HASH_FORMS: Words<HashForm> =
    Words { names: &["two-level", "literal"], values: &[HashForm::TwoLevel, HashForm::Literal] };
const GENERATORS: Words<Expander> =
    Words { names: &["xoshiro", "chacha"], values: &[Expander::Xoshiro, Expander::ChaCha] };

/// In the order of the help and of a printed command. Add new rows at the end.
pub const SCHEME_SETTINGS: &[Setting] = &[
    Setting {
        name: "chunk-bits",
        value_name: "BITS",
        help: "Override the size of a chunk, for the whole network. For paper, a multiple of 5m",
        example: "60",
        apply: Some(|scheme, text| Ok(scheme.with_chunk_bits(parsed(text)?))),
        chosen: Some(|chosen| Some(chosen.chunk_bits.to_string())),
        ..Setting::TUNING
    },
    Setting {
        name: "probe-bits",
        value_name: "BITS",
        help: "Override the length of the probe, 0 to 64",
        example: "13",
        apply: Some(|scheme, text| Ok(scheme.with_probe_bits(parsed(text)?))),
        chosen: Some(|chosen| Some(chosen.probe_bits.to_string())),
        ..Setting::TUNING
    },
    Setting {
        name: "hash-bits",
        value_name: "BITS",
        help: "Override the length of each of the five hashes, 1 to 64",
        example: "21",
        apply: Some(|scheme, text| Ok(scheme.with_hash_bits(parsed(text)?))),
        chosen: Some(|chosen| Some(chosen.hash_bits.to_string())),
        ..Setting::TUNING
    },
    Setting {
        name: "iterations",
        help: "Override the number of iterations",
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
        help: "two-level, or literal: seeds as long as the transcript, in quadratic time",
        default: Some("two-level"),
        example: "literal",
        apply: Some(|scheme, text| Ok(scheme.with_hash_form(HASH_FORMS.value(text)?))),
        chosen: Some(|chosen| HASH_FORMS.name(chosen.hash_form)),
        shown: Shown::Never,
        ..Setting::TUNING
    },
    Setting {
        name: "generator",
        kind: Kind::Word(GENERATORS.names),
        value_name: "NAME",
        help: "What expands link keys into seeds: xoshiro or chacha",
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
        help: "Leave out a phase: flags or rewind",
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
        ..Setting::TUNING
    },
];
