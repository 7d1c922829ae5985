//! The part of a set-up that does not depend on the protocol's type.

use backstitch_protocol::Chunks;

use crate::key_exchange::KeyCode;
use crate::link::{ClosingShape, Coder};
use crate::{Layout, Parameters, SetupError};

/// The parameters of a run, and all that follows from them and the schedule.
#[derive(Clone, Debug)]
pub(crate) struct Blueprint {
    pub(crate) parameters: Parameters,
    pub(crate) layout: Layout,
    pub(crate) chunks: Chunks,
    pub(crate) coder: Coder,
}

impl Blueprint {
    /// Gives the layout the opening and the closing rounds that the parameters now call for.
    pub(crate) fn with_opening_and_closing(mut self) -> Result<Self, SetupError> {
        let (chosen, layout) = (&self.parameters, &mut self.layout);
        let opening = match chosen.exchange_errors {
            0 => 0,
            errors => KeyCode::bearing(errors).bits(),
        };
        layout.closing = chosen.closing.then(|| {
            let shape = ClosingShape::new(&layout.tree, chosen.ending, chosen.closing_risk_bits);
            shape.bearing(chosen.closing_faults.into())
        });
        let closing =
            layout.closing.map_or(0, |it| it.symbols().saturating_mul(layout.symbol_rounds));
        let timetable = layout.timetable.with_opening(opening).with_closing(closing);
        layout.timetable = timetable.ok_or(SetupError::TooLong(chosen.iterations))?;
        Ok(self)
    }
}
