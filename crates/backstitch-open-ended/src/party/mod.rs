//! One participant in an open-ended run.

mod stage;
mod transitions;

use std::fmt;
use std::sync::Arc;
use std::task::Poll;

use backstitch::link::Sink;
use backstitch::{Gauge, Key, NoOutput, Participant, PartyError, PartyId, Protocol, Symbols};

use crate::estimate::Estimate;
use crate::laps::SharedLaps;
use crate::level::Level;
use crate::relay::Seat;
use crate::segment::{LapCount, Place};
use crate::setup::Public;
use crate::{Endless, OpenSetup, Progress};
use stage::Stage;

/// Symbols that come more than this many rounds before the party's next act count as deleted.
const MOST_EARLY: u64 = 1 << 12;
/// One [`Participant`] in an open-ended run. It does no I/O and has no clock, but it tunes each attempt
/// as it comes to it, so an act now and then takes some milliseconds.
pub struct OpenParty<P: Protocol> {
    public: Arc<Public<P>>,
    seat: Seat,
    keys: Box<[Key]>,
    /// Where its next attempt starts, and the segments before that place.
    place: Place<P>,
    segments: u64,
    /// The place one segment earlier, which others may not have got past.
    earlier: Option<Place<P>>,
    /// The steps before the furthest segment that it has committed, and when its patience ends.
    settled_steps: u64,
    deadline: u64,
    level: Level,
    estimate: Estimate,
    /// The round of the last rendezvous, and the commits since.
    calm_since: u64,
    calm_commits: u32,
    /// The round in which it went to the rendezvous, while it is there.
    waiting_since: Option<u64>,
    stage: Stage<P>,
    /// What has come for rounds that may belong to a later stage.
    early: Vec<(usize, u64, Symbols)>,
    progress: Progress,
    output: Option<P::Output>,
}

impl<P: Protocol> OpenParty<P> {
    /// Party `me` before the first round. `keys` has the key of each of its links, by port; the two
    /// ends of a link have the same key, and use it for one run only.
    ///
    /// # Panics
    /// If the set-up is endless.
    pub fn new(
        setup: &OpenSetup<P>,
        me: PartyId,
        input: &P::Input,
        keys: &[Key],
    ) -> Result<Self, PartyError> {
        assert!(setup.steps().is_some(), "an endless set-up needs `OpenParty::endless`");
        Self::with_laps(setup, me, input, keys, None)
    }

    /// As [`new`](Self::new), for an [endless](OpenSetup::endless) set-up.
    ///
    /// `read(lap)` is called once for each lap, when the party first gets there. `deliver(lap, result)`
    /// is called once for each lap, in order, when that is committed. Laps count from 0.
    ///
    /// # Panics
    /// If the set-up is not endless.
    pub fn endless(
        setup: &OpenSetup<P>,
        me: PartyId,
        input: &P::Input,
        keys: &[Key],
        read: impl FnMut(u64) -> P::Reading + Send + 'static,
        deliver: impl FnMut(u64, P::Output) + Send + 'static,
    ) -> Result<Self, PartyError>
    where
        P: Endless<Reading: Send + 'static, Output: Send + 'static>,
    {
        Self::with_laps(setup, me, input, keys, Some(SharedLaps::new(read, deliver)))
    }

    fn with_laps(
        setup: &OpenSetup<P>,
        me: PartyId,
        input: &P::Input,
        keys: &[Key],
        laps: Option<SharedLaps<P>>,
    ) -> Result<Self, PartyError> {
        let (public, network) = (setup.0.clone(), setup.network());
        PartyError::check(network, me, keys)?;
        let mut state = public.whole.protocol().start_in(network, me, input);
        let laps = laps.map(|shared| {
            let lap_steps = public.endless_lap.expect("the set-up must be endless");
            let last_step = public.whole.last_step_of(me).expect("the set-up has no idle party");
            shared.lock().begin(public.whole.protocol(), &mut state, 0);
            LapCount { shared, ended: 0, last_step, lap_steps }
        });
        let mut party = Self {
            seat: Seat::new(&public.tree, me),
            keys: keys.into(),
            output: (public.steps == 0).then(|| public.whole.protocol().output(&state)),
            place: Place { state, step: 0, laps },
            segments: 0,
            earlier: None,
            settled_steps: 0,
            deadline: public.patience,
            level: public.first_level,
            estimate: Estimate::new(),
            calm_since: 0,
            calm_commits: 0,
            waiting_since: None,
            stage: Stage::Gone,
            early: Vec::new(),
            progress: Progress::default(),
            public,
        };
        party.stage = party.attempt(0);
        Ok(party)
    }

    /// How far it has come.
    pub fn progress(&self) -> Progress {
        self.progress
    }

    #[inline]
    fn act_in(&mut self, now: u64, send: &mut impl Sink) {
        match &mut self.stage {
            Stage::Running(attempt, ..) => {
                if let Poll::Ready(through) = attempt.act(&self.seat, now, self.deadline, send) {
                    self.stage = self.after_attempt(through, now);
                }
            }
            Stage::Meeting(meeting, business, _) => {
                if let Poll::Ready(decision) =
                    meeting.act(&self.public.tree, &self.seat, business, send)
                {
                    self.stage = self.after_meeting(decision, now);
                }
            }
            Stage::Gone => {}
        }
    }
}

impl<P: Protocol> Participant for OpenParty<P> {
    type Output = P::Output;

    #[inline]
    fn next_round(&self) -> Option<u64> {
        Some(self.stage.next_round()).filter(|&round| round != u64::MAX && !self.has_left())
    }

    #[inline]
    fn act(&mut self, mut send: impl FnMut(usize, Symbols)) {
        let Some(now) = self.next_round() else { return };
        // A stage that ends sends nothing in that round, and the next may start in it.
        while self.stage.next_round() == now {
            let first = self.stage.rounds().start;
            self.act_in(now, &mut send);
            if self.stage.rounds().start != first {
                self.early.iter().for_each(|&(port, round, it)| self.stage.hear(port, round, it));
            }
        }
        let next = self.stage.next_round();
        self.early.retain(|&(_, round, symbols)| round + u64::from(symbols.span()) > next);
    }

    #[inline]
    fn hear(&mut self, port: usize, round: u64, symbols: Symbols) {
        let next = self.stage.next_round();
        if round.saturating_add(symbols.span().into()) > next {
            if round.saturating_sub(next) > MOST_EARLY {
                return;
            }
            self.early.push((port, round, symbols));
        }
        self.stage.hear(port, round, symbols);
    }

    fn output(&self) -> Option<P::Output> {
        self.output.clone().filter(|_| self.public.whole.protocol().abort_cause().is_none())
    }

    /// An output is committed before it is given, so it holds even if the run is cut short.
    fn early_output(&self) -> Option<P::Output> {
        self.output()
    }

    fn earliest_answer(&self, round: u64) -> u64 {
        match &self.stage {
            Stage::Running(attempt, ..) => attempt.earliest_answer(round),
            _ => u64::MAX,
        }
    }

    fn why_no_output(&self) -> Option<NoOutput> {
        match self.public.whole.protocol().abort_cause() {
            Some(_) => Some(NoOutput::Aborted),
            None => self
                .output
                .is_none()
                .then_some(NoOutput::Uncommitted { steps: self.progress.steps }),
        }
    }

    #[inline]
    fn has_left(&self) -> bool {
        matches!(self.stage, Stage::Gone) || self.public.whole.protocol().abort_cause().is_some()
    }

    /// The fields of its [`Progress`], and its `level`, at which the rate of errors is 0.1 / √2^level.
    fn gauges(&self) -> Vec<Gauge> {
        let level = Gauge { name: "level", port: None, value: self.level.rung.into() };
        self.progress.to_gauges().chain([level]).collect()
    }
}

impl<P: Protocol> fmt::Debug for OpenParty<P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("OpenParty");
        fields.field("id", &self.seat.id).field("progress", &self.progress).finish_non_exhaustive()
    }
}
