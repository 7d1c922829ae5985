//! What a user asks for, and the parameters that come of it.

use backstitch_hash::Expander;
use backstitch_link_codes::Repetition;

use crate::{LinkCode, Tolerance};

/// The forms of the one machine.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Variant {
    /// The paper's constants: chunks filled up to 5K bits, n rounds to rewind, 100·|Π| iterations.
    Paper,
    /// A probe before the hashes, chunks sized for the noise, short phases and empty padding.
    Lean,
}

/// How a transcript is hashed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum HashForm {
    /// The inner product of a fresh seed with a 128-bit fingerprint of the transcript.
    #[default]
    TwoLevel,
    /// The inner product of a fresh seed with the whole transcript. A run takes quadratic time.
    Literal,
}

/// A variant of the scheme, with any of its choices overridden.
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
pub struct Scheme {
    pub(crate) variant: Variant,
    pub(crate) tolerance: Tolerance,
    pub(crate) probe_bits: Option<u32>,
    pub(crate) hash_bits: Option<u32>,
    pub(crate) chunk_bits: Option<u64>,
    pub(crate) iterations: Option<u64>,
    pub(crate) flags: bool,
    pub(crate) rewind: bool,
    pub(crate) hash_form: HashForm,
    pub(crate) expander: Expander,
}

impl Scheme {
    /// The scheme with the paper's constants. It sends thousands of bits per useful bit.
    pub fn paper() -> Self {
        Self {
            variant: Variant::Paper,
            tolerance: Tolerance::rate(0.0),
            probe_bits: None,
            hash_bits: None,
            chunk_bits: None,
            iterations: None,
            flags: true,
            rewind: true,
            hash_form: HashForm::default(),
            expander: Expander::default(),
        }
    }

    /// The practical scheme, tuned to fail at most one run in 1,000 under `tolerance`.
    pub fn lean(tolerance: Tolerance) -> Self {
        Self { variant: Variant::Lean, tolerance, ..Self::paper() }
    }

    /// Sets the length of the probe, from 0 (no probe) to 64.
    pub fn with_probe_bits(self, bits: u32) -> Self {
        Self { probe_bits: Some(bits), ..self }
    }

    /// Sets τ, the length of each of the five hashes, from 1 to 64.
    pub fn with_hash_bits(self, bits: u32) -> Self {
        Self { hash_bits: Some(bits), ..self }
    }

    /// Sets the bits in a chunk, for the whole network. For `paper` it is 5K, a multiple of 5m.
    pub fn with_chunk_bits(self, bits: u64) -> Self {
        Self { chunk_bits: Some(bits), ..self }
    }

    /// Sets the number of iterations. The tuner then refuses no tolerance, and promises nothing.
    pub fn with_iterations(self, iterations: u64) -> Self {
        Self { iterations: Some(iterations), ..self }
    }

    /// Sets how transcripts are hashed.
    pub fn with_hash_form(self, hash_form: HashForm) -> Self {
        Self { hash_form, ..self }
    }

    /// Sets the generator that expands link keys into seeds.
    pub fn with_expander(self, expander: Expander) -> Self {
        Self { expander, ..self }
    }

    /// Leaves out flag passing, to show why it is needed. A party's verdict is then its own status.
    pub fn without_flags(self) -> Self {
        Self { flags: false, ..self }
    }

    /// Leaves out the rewind phase, to show why it is needed.
    pub fn without_rewind(self) -> Self {
        Self { rewind: false, ..self }
    }

    /// The parameters that no tuner chooses. The caller fills in the sizes, which are 0 here.
    pub(crate) fn untuned(&self, variant: Variant) -> Parameters {
        let Self { flags, rewind, hash_form, expander, .. } = *self;
        Parameters {
            variant,
            probe_bits: 0,
            hash_bits: 0,
            chunk_bits: 0,
            iterations: 0,
            flags,
            rewind,
            hash_form,
            expander,
            link_code: LinkCode::None,
            control_code: Repetition::ONCE,
        }
    }
}

/// Every choice that shapes a run. All parties must have the same.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Parameters {
    /// The variant.
    pub variant: Variant,
    /// The length of the probe; 0 if there is none.
    pub probe_bits: u32,
    /// τ, the length of each of the five hashes.
    pub hash_bits: u32,
    /// The size of a chunk, for the whole network.
    pub chunk_bits: u64,
    /// The number of iterations.
    pub iterations: u64,
    /// Whether there is a flag phase.
    pub flags: bool,
    /// Whether there is a rewind phase.
    pub rewind: bool,
    /// How transcripts are hashed.
    pub hash_form: HashForm,
    /// The generator that expands link keys into seeds.
    pub expander: Expander,
    /// The code of the protocol's bits.
    pub link_code: LinkCode,
    /// The code of all other symbols: checks, flags, rewinds and filler.
    pub control_code: Repetition,
}
