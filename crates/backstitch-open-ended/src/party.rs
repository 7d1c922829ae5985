//! One participant in an open-ended run: its attempts, its commits and its way back after a failure.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;
use std::task::Poll;

use backstitch::link::Sink;
use backstitch::{Gauge, Key, NoOutput, Participant, PartyError, PartyId, Protocol, Symbols};

use crate::attempt::{Attempt, Through};
use crate::business::{Business, Matter};
use crate::design::Design;
use crate::estimate::{Course, Estimate, Evidence};
use crate::laps::SharedLaps;
use crate::level::Level;
use crate::meeting::{Meeting, derived_key};
use crate::relay::Seat;
use crate::segment::{LapCount, Place};
use crate::setup::Public;
use crate::{Endless, OpenSetup};

/// Symbols that come more than this many rounds before the party's next act count as deleted.
const MOST_EARLY: u64 = 1 << 12;
/// The first of the facts that a key is derived from, by what it is for.
const ATTEMPT: u64 = 0;
const RENDEZVOUS: u64 = 1;

/// How far a party has come.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// The steps that it has committed. They are those of the noiseless run.
    pub steps: u64,
    /// The round in which it got that far.
    pub round: u64,
    /// The segments that it has started, and those of them that it has committed. The empty segment
    /// at the end does not count.
    pub attempts: u64,
    /// See [`attempts`](Self::attempts).
    pub commits: u64,
}

impl Progress {
    const GAUGES: [&str; 4] = ["steps", "round", "attempts", "commits"];

    /// The progress that a party's [gauges](Participant::gauges) show, for those who drive it through
    /// the simulator or a transport.
    pub fn from_gauges(gauges: &[Gauge]) -> Self {
        let value = |name| gauges.iter().find(|gauge| gauge.name == name).map_or(0, |it| it.value);
        let [steps, round, attempts, commits] = Self::GAUGES.map(value);
        Self { steps, round, attempts, commits }
    }
}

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
    level: Level,
    estimate: Estimate,
    /// The round of the last rendezvous, and the commits since.
    calm_since: u64,
    calm_commits: u32,
    stage: Stage<P>,
    /// What has come for rounds that may belong to a later stage.
    early: Vec<(usize, u64, Symbols)>,
    progress: Progress,
    output: Option<P::Output>,
}

enum Stage<P: Protocol> {
    Running(Attempt<P>, Arc<Design<P>>, Vec<Key>),
    /// With the place after the segment, unless this is a rendezvous.
    Meeting(Meeting, Business, Option<Place<P>>),
    Gone,
}

impl<P: Protocol> OpenParty<P> {
    /// Party `me` before the first round. `keys` has the key of each of its links, by port; the two
    /// ends of a link have the same key, and use it for one run only.
    pub fn new(
        setup: &OpenSetup<P>,
        me: PartyId,
        input: &P::Input,
        keys: &[Key],
    ) -> Result<Self, PartyError> {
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
            level: public.first_level,
            estimate: Estimate::new(),
            calm_since: 0,
            calm_commits: 0,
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

    /// A rendezvous does not move it, or a party could wait for ever.
    fn deadline(&self) -> u64 {
        self.progress.round + self.public.patience
    }

    /// The attempt that starts in round `now`. Parties in different attempts have unrelated keys.
    fn attempt(&mut self, now: u64) -> Stage<P> {
        let wish =
            self.public.wish(self.place.step, self.calm_commits, now - self.calm_since, self.level);
        let Some(design) = self.public.design(wish).ok().filter(|_| now < self.deadline()) else {
            return Stage::Gone;
        };
        self.progress.attempts += u64::from(design.steps > 0);
        let facts =
            [ATTEMPT, now, self.segments, self.place.step, design.steps, self.level.to_bits()];
        let keys: Vec<_> = self.keys.iter().map(|key| derived_key(key, &facts)).collect();
        match Attempt::new(&design, &self.seat, &self.place, &keys, now) {
            Some(attempt) => Stage::Running(attempt, design, keys),
            None => {
                self.meeting(&design, now, self.place.clone(), keys, Through { lost: 0, margin: 0 })
            }
        }
    }

    /// The meeting that is to commit a segment, at whose end the party has come to `place`.
    fn meeting(
        &self,
        design: &Design<P>,
        now: u64,
        place: Place<P>,
        keys: Vec<Key>,
        Through { lost, margin }: Through,
    ) -> Stage<P> {
        let is_full = design.is_cut() || 2 * design.steps > self.public.commit_every;
        let course = match lost > 2 * margin + 2 {
            true => Course::Late,
            false if is_full => Course::AsPlanned,
            false => Course::Brief,
        };
        let chances = design.attempt.as_ref().and_then(|attempt| attempt.exposure).unwrap_or(0.0);
        let setbacks = Evidence { errors: lost as f64, chances, ..Evidence::default() };
        let business = Business::new(
            Matter::Commit { course, setbacks },
            keys,
            now,
            self.level,
            self.estimate,
        );
        let place = Place { step: place.step + design.steps, ..place };
        Stage::Meeting(Meeting::new(design.meeting, &self.seat, now), business, Some(place))
    }

    /// The next window of the rendezvous, unless the party's patience is over by then.
    fn rendezvous(&self, now: u64) -> Stage<P> {
        let (plan, start) = self.public.rendezvous.window_from(now);
        if start >= self.deadline() {
            return Stage::Gone;
        }
        let matter = Matter::Rendezvous {
            segments: self.segments,
            steps: [Some(self.place.step), self.earlier.as_ref().map(|place| place.step)],
            parties: self.public.tree.network().party_count() as u64,
        };
        let keys = self.keys.iter().map(|key| derived_key(key, &[RENDEZVOUS])).collect();
        let business = Business::new(matter, keys, start, self.level, self.estimate);
        Stage::Meeting(Meeting::new(plan, &self.seat, start), business, None)
    }

    /// Everyone took part in the segment, so nobody needs a place before its start.
    fn commit(&mut self, place: Place<P>, now: u64) {
        if let Some((laps, before)) = place.laps.as_ref().zip(self.place.laps.as_ref()) {
            laps.shared.lock().commit(laps.ended, before.ended + 1);
        }
        if place.step > self.progress.steps {
            (self.progress.steps, self.progress.round) = (place.step, now);
        }
        if place.step == self.public.steps {
            self.output = Some(self.public.whole.protocol().output(&place.state));
        }
        self.earlier = Some(std::mem::replace(&mut self.place, place));
        (self.segments, self.calm_commits) =
            (self.segments + 1, self.calm_commits.saturating_add(1));
        self.progress.commits += 1;
    }

    /// What follows an attempt's iterations.
    #[inline(never)]
    fn after_attempt(&mut self, through: Option<Through>, now: u64) -> Stage<P> {
        let Stage::Running(attempt, design, keys) = &self.stage else { return Stage::Gone };
        let Some((through, (place, fingerprints))) =
            through.and_then(|it| Some((it, attempt.party.ending()?)))
        else {
            return self.rendezvous(now);
        };
        let keys = keys.iter().zip(fingerprints).map(|(key, it)| derived_key(key, &it.words()));
        self.meeting(design, now, place, keys.collect(), through)
    }

    /// What follows a meeting, with the `decision` that it has confirmed.
    #[inline(never)]
    fn after_meeting(&mut self, decision: Option<u64>, now: u64) -> Stage<P> {
        let stage = std::mem::replace(&mut self.stage, Stage::Gone);
        let (Stage::Meeting(_, business, place), Some(decision)) = (stage, decision) else {
            return self.rendezvous(now);
        };
        (self.level, self.estimate) = (Level::from_bits(decision), business.estimate);
        match place {
            // The empty segment shows that all have their outputs.
            Some(_) if self.place.step == self.public.steps => return Stage::Gone,
            Some(place) => self.commit(place, now),
            None => {
                if let Some(earlier) = self.earlier.take_if(|_| business.goes_back(decision)) {
                    (self.place, self.segments) = (earlier, self.segments - 1);
                }
                (self.calm_since, self.calm_commits) = (now, 0);
            }
        }
        self.attempt(now)
    }

    #[inline]
    fn act_in(&mut self, now: u64, send: &mut impl Sink) {
        let deadline = self.deadline();
        match &mut self.stage {
            Stage::Running(attempt, ..) => {
                if let Poll::Ready(through) = attempt.act(&self.seat, now, deadline, send) {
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

impl<P: Protocol> Stage<P> {
    #[inline]
    fn next_round(&self) -> u64 {
        match self {
            Self::Running(attempt, ..) => attempt.next_round(),
            Self::Meeting(meeting, ..) => meeting.line.next_round(),
            Self::Gone => u64::MAX,
        }
    }

    #[inline]
    fn rounds(&self) -> Range<u64> {
        match self {
            Self::Running(attempt, ..) => attempt.rounds().clone(),
            Self::Meeting(meeting, ..) => meeting.start..u64::MAX,
            Self::Gone => 0..0,
        }
    }

    /// Takes in those of the `symbols` that fall in its rounds.
    #[inline]
    fn hear(&mut self, port: usize, round: u64, symbols: Symbols) {
        let before = |end: u64| end.saturating_sub(round).min(Symbols::ROUNDS.into()) as u32;
        let Range { start, end } = self.rounds();
        let (round, symbols) = (round.max(start), symbols.take(before(end)).skip(before(start)));
        match self {
            _ if symbols.is_silent() => {}
            Self::Running(attempt, ..) => attempt.hear(port, round, symbols),
            Self::Meeting(meeting, ..) => meeting.line.wire.hear(port, round, symbols),
            Self::Gone => {}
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
        let Progress { steps, round, attempts, commits } = self.progress;
        let named = Progress::GAUGES.into_iter().zip([steps, round, attempts, commits]);
        let named = named.chain([("level", self.level.rung.into())]);
        named.map(|(name, value)| Gauge { name, port: None, value }).collect()
    }
}

impl<P: Protocol> fmt::Debug for OpenParty<P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("OpenParty");
        fields.field("id", &self.seat.id).field("progress", &self.progress).finish_non_exhaustive()
    }
}
