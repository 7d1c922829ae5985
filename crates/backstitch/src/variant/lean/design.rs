//! What the tuner of `lean` chooses, and what the model or the bound says of it.

#[derive(Clone, Copy)]
pub(super) struct Design {
    pub(super) probe_bits: u32,
    pub(super) hash_bits: u32,
    pub(super) chunk_bits: u64,
}

/// The number of chunks, the rounds of the longest and the bits of the largest.
#[derive(Clone, Copy)]
pub(super) struct Cut {
    pub(super) chunks: f64,
    pub(super) longest: f64,
    pub(super) largest: f64,
}

/// The iterations to run, and about how many bits they will send.
pub(super) struct Budget {
    pub(super) iterations: f64,
    pub(super) sent_bits: f64,
    /// `None` unless it comes from the bound.
    pub(super) proof: Option<Proof>,
}

/// What the bound adds to a budget.
#[derive(Clone, Copy)]
pub(super) struct Proof {
    pub(super) errors: u64,
    /// The bits and the rounds outside the iterations.
    pub(super) outer_bits: f64,
    pub(super) outer_rounds: f64,
}
