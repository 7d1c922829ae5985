//! Watching a run.

use std::ops::ControlFlow;

use backstitch::{DirectedLink, Gauge, Party, PartyId, Protocol, Symbols};

/// Sees everything in a run and changes nothing. A pair of observers is an observer, and so are an
/// optional one and `()`.
#[allow(unused_variables)]
pub trait Observer<P: Protocol> {
    /// From `round` on, `link` was given `sent` and delivered `heard`. Each slot that was not silent
    /// at both ends is reported once, before its iteration ends. In a repair that takes several
    /// iterations, the symbols of one call may reach into the next.
    #[inline]
    fn carried(&mut self, link: DirectedLink, round: u64, sent: Symbols, heard: Symbols) {}

    /// The iteration has ended at all `parties`, which are in ascending order. `Break` ends the run
    /// there. The baselines have no iterations.
    #[inline]
    fn iteration_ended(&mut self, iteration: u64, parties: &[Party<P>]) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }

    /// The run has reached `round`. Called now and then, often enough for a progress bar.
    #[inline]
    fn reached(&mut self, round: u64) {}

    /// A look at the participants of any scheme, once they have acted in `round`: `gauges` gives what
    /// each [shows](backstitch::Participant::gauges). It returns the round of the next look, if any.
    ///
    /// The first is in round 0. There may be more than were asked for, if another observer asks.
    #[inline]
    fn look(&mut self, round: u64, gauges: &dyn Fn(PartyId) -> Vec<Gauge>) -> Option<u64> {
        None
    }
}

impl<P: Protocol> Observer<P> for () {}

impl<P: Protocol, O: Observer<P> + ?Sized> Observer<P> for &mut O {
    #[inline]
    fn carried(&mut self, link: DirectedLink, round: u64, sent: Symbols, heard: Symbols) {
        (**self).carried(link, round, sent, heard);
    }

    fn iteration_ended(&mut self, iteration: u64, parties: &[Party<P>]) -> ControlFlow<()> {
        (**self).iteration_ended(iteration, parties)
    }

    fn reached(&mut self, round: u64) {
        (**self).reached(round);
    }

    fn look(&mut self, round: u64, gauges: &dyn Fn(PartyId) -> Vec<Gauge>) -> Option<u64> {
        (**self).look(round, gauges)
    }
}

impl<P: Protocol, O: Observer<P>> Observer<P> for Option<O> {
    #[inline]
    fn carried(&mut self, link: DirectedLink, round: u64, sent: Symbols, heard: Symbols) {
        if let Some(observer) = self {
            observer.carried(link, round, sent, heard);
        }
    }

    fn iteration_ended(&mut self, iteration: u64, parties: &[Party<P>]) -> ControlFlow<()> {
        self.as_mut().map_or(ControlFlow::Continue(()), |it| it.iteration_ended(iteration, parties))
    }

    fn reached(&mut self, round: u64) {
        if let Some(observer) = self {
            observer.reached(round);
        }
    }

    fn look(&mut self, round: u64, gauges: &dyn Fn(PartyId) -> Vec<Gauge>) -> Option<u64> {
        self.as_mut()?.look(round, gauges)
    }
}

impl<P: Protocol, A: Observer<P>, B: Observer<P>> Observer<P> for (A, B) {
    #[inline]
    fn carried(&mut self, link: DirectedLink, round: u64, sent: Symbols, heard: Symbols) {
        self.0.carried(link, round, sent, heard);
        self.1.carried(link, round, sent, heard);
    }

    fn iteration_ended(&mut self, iteration: u64, parties: &[Party<P>]) -> ControlFlow<()> {
        // Both see the iteration, even if the first ends the run.
        let first = self.0.iteration_ended(iteration, parties);
        self.1.iteration_ended(iteration, parties)?;
        first
    }

    fn reached(&mut self, round: u64) {
        self.0.reached(round);
        self.1.reached(round);
    }

    fn look(&mut self, round: u64, gauges: &dyn Fn(PartyId) -> Vec<Gauge>) -> Option<u64> {
        self.0.look(round, gauges).into_iter().chain(self.1.look(round, gauges)).min()
    }
}
