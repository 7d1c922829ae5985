//! Some steps of a protocol, as a protocol of their own.

use backstitch::{Inbox, Network, Outbox, PartyId, Protocol, Schedule, Scheduled};

use crate::laps::SharedLaps;

/// It does not know where it starts, so one set-up serves all segments of the same shape.
pub(crate) struct Segment<P> {
    pub(crate) whole: Scheduled<P>,
    pub(crate) schedule: Schedule,
}

/// A party between two steps.
pub(crate) struct Place<P: Protocol> {
    pub(crate) state: P::State,
    /// The steps before it. Within a segment, those before the segment.
    pub(crate) step: u64,
    pub(crate) laps: Option<LapCount<P>>,
}

/// Where a party of an endless protocol stands.
pub(crate) struct LapCount<P> {
    pub(crate) shared: SharedLaps<P>,
    /// The laps whose last step it has taken, and that step of the next lap.
    pub(crate) ended: u64,
    pub(crate) last_step: u64,
    pub(crate) lap_steps: u64,
}

impl<P: Protocol> Clone for Place<P> {
    fn clone(&self) -> Self {
        let laps = self.laps.as_ref().map(|laps| LapCount { shared: laps.shared.clone(), ..*laps });
        Self { state: self.state.clone(), step: self.step, laps }
    }
}

impl<P: Protocol> Protocol for Segment<P> {
    type Input = Place<P>;
    type State = Place<P>;
    type Output = ();

    fn schedule(&self, _: &Network) -> Schedule {
        self.schedule.clone()
    }

    fn start(&self, _: PartyId, place: &Place<P>) -> Place<P> {
        place.clone()
    }

    #[inline]
    fn send(&self, place: &Place<P>, step: u64, outbox: &mut Outbox<'_>) {
        self.whole.protocol().send(&place.state, place.step + step, outbox);
    }

    #[inline]
    fn receive(&self, place: &mut Place<P>, step: u64, inbox: &Inbox<'_>) {
        let (protocol, step) = (self.whole.protocol(), place.step + step);
        protocol.receive(&mut place.state, step, inbox);
        if let Some(laps) = place.laps.as_mut().filter(|laps| laps.last_step == step) {
            (laps.ended, laps.last_step) = (laps.ended + 1, step + laps.lap_steps);
            laps.shared.lock().begin(protocol, &mut place.state, laps.ended);
        }
    }

    fn output(&self, _: &Place<P>) {}

    #[inline(always)]
    fn abort_cause(&self) -> Option<&str> {
        self.whole.protocol().abort_cause()
    }
}
