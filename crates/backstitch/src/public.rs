//! The part of a set-up that does not depend on the protocol's type.

use backstitch_protocol::Chunks;

use crate::layout::Layout;
use crate::parameters::Parameters;
use crate::wire::Coder;

/// What a variant makes of a scheme and a schedule.
#[derive(Debug)]
pub(crate) struct Public {
    pub(crate) parameters: Parameters,
    pub(crate) layout: Layout,
    pub(crate) chunks: Chunks,
    pub(crate) coder: Coder,
    /// The bits that a tuner expects a run to send, if one chose the iterations.
    pub(crate) expected_bits: Option<f64>,
    /// The errors that the bound allows an adversary, if it chose the iterations.
    pub(crate) proved_errors: Option<u64>,
}
