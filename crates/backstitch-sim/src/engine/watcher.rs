//! Shows a run to its observer, and says in which rounds an engine must stop and when the run ends.

use std::ops::ControlFlow;

use backstitch::{Participant, Party, PartyId, Protocol, Timetable};

use crate::Observer;

/// Gives the participants as the scheme's parties, if that is what they are.
pub(crate) type AsParties<M, P> = fn(&[M]) -> Option<&[Party<P>]>;

pub(crate) struct Watcher<'a, M, P: Protocol, O> {
    pub(super) observer: O,
    pub(super) as_parties: AsParties<M, P>,
    /// Only the scheme has one.
    timetable: Option<&'a Timetable>,
    pub(crate) iterations_ended: u64,
    /// The round after the iteration under way, and that of the observer's next look, or `u64::MAX`.
    next_end: u64,
    next_look: u64,
    /// All participants before this one have left.
    first_staying: usize,
}

impl<'a, M: Participant, P: Protocol, O: Observer<P>> Watcher<'a, M, P, O> {
    pub(crate) fn new(
        observer: O,
        timetable: Option<&'a Timetable>,
        as_parties: AsParties<M, P>,
    ) -> Self {
        let next_end = end_of(timetable, 0);
        Self {
            observer,
            as_parties,
            timetable,
            iterations_ended: 0,
            next_end,
            next_look: 0,
            first_staying: 0,
        }
    }

    /// The next round that the watcher must see, even if nothing happens in it.
    #[inline]
    pub(super) fn next_stop(&self) -> u64 {
        self.next_end.min(self.next_look)
    }

    /// The parties have acted in `round`, and nothing of it has been delivered yet.
    #[inline]
    pub(super) fn acted(&mut self, round: u64, parties: &[M]) -> ControlFlow<()> {
        if round == self.next_look {
            let asked =
                self.observer.look(round, &|party: PartyId| parties[party.index()].gauges());
            self.next_look = asked.map_or(u64::MAX, |asked| asked.max(round + 1));
        }
        if self.timetable.is_none() || round == self.next_end {
            self.observer.reached(round);
        }
        if round == self.next_end
            && let Some(parties) = (self.as_parties)(parties)
        {
            self.iterations_ended += 1;
            self.next_end = end_of(self.timetable, self.iterations_ended);
            self.observer.iteration_ended(self.iterations_ended - 1, parties)?;
        }
        while parties[self.first_staying].has_left() {
            self.first_staying += 1;
            if self.first_staying == parties.len() {
                return ControlFlow::Break(());
            }
        }
        ControlFlow::Continue(())
    }
}

fn end_of(timetable: Option<&Timetable>, iteration: u64) -> u64 {
    let timetable = timetable.filter(|timetable| iteration < timetable.iterations());
    timetable.map_or(u64::MAX, |timetable| timetable.iteration_start(iteration + 1))
}
