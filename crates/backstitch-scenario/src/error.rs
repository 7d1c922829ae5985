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
    /// An option with no field of its own. [`ScenarioError::option`] names it.
    Other,
}

const OPTIONS: [(Field, &str); 13] = [
    (Field::Topology, "topology"),
    (Field::Protocol, "protocol"),
    (Field::Inputs, "inputs"),
    (Field::Scheme, "scheme"),
    (Field::Without, "without"),
    (Field::Noise, "noise"),
    (Field::Tolerate, "tolerate"),
    (Field::HashBits, "hash-bits"),
    (Field::ProbeBits, "probe-bits"),
    (Field::ChunkBits, "chunk-bits"),
    (Field::Iterations, "iterations"),
    (Field::HashForm, "hash-form"),
    (Field::Generator, "generator"),
];

impl Field {
    pub(crate) fn error(self, cause: impl fmt::Display) -> ScenarioError {
        let option = OPTIONS.iter().find(|(field, _)| *field == self);
        ScenarioError::new(option.map_or("", |(_, option)| option), cause)
    }
}

/// Why a request cannot run. It shows as its cause, with the file and the line where there is one.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{cause}{remedies}")]
pub struct ScenarioError {
    option: String,
    pub(crate) cause: String,
    /// What a user of `run` can do about it, each after a semicolon.
    remedies: String,
    /// Whether the request is sound, and only the tuner cannot keep its aim.
    pub(crate) is_tuners: bool,
}

impl ScenarioError {
    /// An error that blames `option`.
    #[doc(hidden)]
    pub fn new(option: &str, cause: impl fmt::Display) -> Self {
        let (option, cause) = (option.to_owned(), cause.to_string());
        Self { option, cause, remedies: String::new(), is_tuners: false }
    }

    /// The cause without its remedies, if it is the tuner that refuses the request.
    #[doc(hidden)]
    pub fn tuners_refusal(&self) -> Option<&str> {
        self.is_tuners.then_some(&self.cause)
    }

    pub(crate) fn without_remedies(self) -> Self {
        Self { remedies: String::new(), ..self }
    }

    pub(crate) fn with_remedy(mut self, remedy: &str) -> Self {
        self.remedies.extend(["; ", remedy]);
        self
    }

    /// Sets apart the `remedy` with which another crate's message ends.
    pub(crate) fn ending_in(mut self, remedy: &str) -> Self {
        let Some(cause) = self.cause.strip_suffix(&format!("; {remedy}")) else { return self };
        self.cause.truncate(cause.len());
        self.with_remedy(remedy)
    }

    /// The part of the request that is at fault.
    pub fn field(&self) -> Field {
        let field = OPTIONS.iter().find(|(_, option)| *option == self.option);
        field.map_or(Field::Other, |&(field, _)| field)
    }

    /// The name of the option that is at fault, such as `hash-bits`.
    pub fn option(&self) -> &str {
        &self.option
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
