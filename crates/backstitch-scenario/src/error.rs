//! Why a request cannot run.

use std::fmt;

/// A part of a [`Request`](crate::Request).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Field {
    /// `topology`
    Topology,
    /// `protocol`
    Protocol,
    /// `inputs`
    Inputs,
    /// `scheme`
    Scheme,
    /// `without`
    Without,
    /// `noise`
    Noise,
    /// `tolerate`
    Tolerate,
    /// `hash_bits`
    HashBits,
    /// `probe_bits`
    ProbeBits,
    /// `chunk_bits`
    ChunkBits,
    /// `iterations`
    Iterations,
    /// `hash_form`
    HashForm,
    /// `generator`
    Generator,
}

impl Field {
    pub(crate) fn error(self, cause: impl fmt::Display) -> ScenarioError {
        ScenarioError { field: self, cause: cause.to_string() }
    }
}

/// Why a request cannot run. It shows as its cause, with the file and the line where there is one.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{cause}")]
pub struct ScenarioError {
    field: Field,
    cause: String,
}

impl ScenarioError {
    /// The part of the request that is at fault.
    pub fn field(&self) -> Field {
        self.field
    }
}

/// Names the field that is to blame for an error.
pub(crate) trait Blame<T> {
    fn blame(self, field: Field) -> Result<T, ScenarioError>;
}

impl<T, E: fmt::Display> Blame<T> for Result<T, E> {
    fn blame(self, field: Field) -> Result<T, ScenarioError> {
        self.map_err(|cause| field.error(cause))
    }
}
