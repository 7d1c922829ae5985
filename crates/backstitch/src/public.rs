//! The part of a set-up that does not depend on the protocol's type.

use backstitch_protocol::Chunks;

use crate::layout::Layout;
use crate::scheme::Parameters;
use crate::wire::Coder;

/// What a variant makes of a scheme and a schedule.
#[derive(Debug)]
pub(crate) struct Public {
    pub(crate) parameters: Parameters,
    pub(crate) layout: Layout,
    pub(crate) chunks: Chunks,
    pub(crate) coder: Coder,
}
