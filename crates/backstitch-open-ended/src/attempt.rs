//! One party's run of a segment, until all are through or it is hopeless.
//!
//! Under `swift`, all parties learn from one order that the segment is done. Under `ripple` they get
//! there at different times, so they pause for a *roll call*, in which the root says how long to go on.

use std::ops::Range;
use std::sync::Arc;
use std::task::{Poll, ready};

use backstitch::link::Sink;
use backstitch::{Key, Participant, Party, Phase, Protocol, Symbols, Variant};

use crate::design::Design;
use crate::line::Line;
use crate::relay::{Relay, Seat};
use crate::segment::{Place, Segment};

/// A party looks at its progress after about so many rounds.
const REVIEW_ROUNDS: u64 = 64;
/// It bears this many times the iterations that the tuner expects for that progress.
const SLOWEST: u64 = 2;
/// Two flips in one frame of `ripple` hide from each check half of the time. So short frames, which
/// mean heavy noise, go on for so many rounds past the end.
const GUARD_ROUNDS: u64 = 16;

pub(crate) struct Attempt<P: Protocol> {
    pub(crate) party: Party<Segment<P>>,
    pub(crate) design: Arc<Design<P>>,
    pace: Pace,
    /// The run's round less the party's own.
    shift: u64,
    /// The run's rounds that the party is in, up to its next roll call.
    rounds: Range<u64>,
    /// The iterations at which it next looks at its progress, and next pauses.
    review: u64,
    roll_call: u64,
    pause: Option<(Line, Relay)>,
}

/// What follows from the tuner's choices, in iterations.
#[derive(Clone, Copy)]
struct Pace {
    chunks: u64,
    planned: u64,
    /// The progress at which a party is through.
    goal: i64,
    /// From one review to the next.
    stride: u64,
    rounds_each: u64,
    /// The rounds of an iteration before a party may be stopped. `ripple` must hear its checks first.
    lead_in: u64,
    is_ripple: bool,
}

/// How an attempt that came through went.
pub(crate) struct Through {
    /// The iterations that added nothing, and those that the tuner allowed for.
    pub(crate) lost: u64,
    pub(crate) margin: u64,
}

impl Pace {
    fn is_hopeless(&self, iteration: u64, progress: i64) -> bool {
        let grace = (self.planned - self.chunks) + self.planned / 8 + 4 * self.stride;
        let earned =
            (SLOWEST * self.planned) as f64 * progress.min(self.goal) as f64 / self.goal as f64;
        iteration as f64 > grace as f64 + earned
    }

    /// The iterations in which a party should get through, if it goes on as it has.
    fn wait(&self, iteration: u64, progress: i64) -> u64 {
        let stretch = (iteration as f64 / progress.max(1) as f64)
            .min(self.planned as f64 / self.chunks as f64);
        (stretch * (self.goal - progress) as f64) as u64
    }
}

impl<P: Protocol> Attempt<P> {
    /// `None` if nobody speaks in the design's steps.
    pub(crate) fn new(
        design: &Arc<Design<P>>,
        seat: &Seat,
        place: &Place<P>,
        keys: &[Key],
        start: u64,
    ) -> Option<Self> {
        let tuned = design.attempt.as_ref()?;
        let (setup, chosen) = (&tuned.setup, tuned.setup.parameters());
        let (chunks, rounds_each) =
            (setup.chunks().count() as u64, setup.timetable().iteration_rounds());
        let is_ripple = chosen.variant == Variant::Ripple;
        let past_the_end = if is_ripple {
            GUARD_ROUNDS.checked_div(chosen.frame_rounds.into()).unwrap_or(0)
        } else {
            1
        };
        let pace = Pace {
            chunks,
            planned: tuned.iterations.max(chunks),
            goal: (chunks + past_the_end) as i64,
            // A repair may take several iterations, and is not to be left half done.
            stride: REVIEW_ROUNDS
                .div_ceil(rounds_each)
                .next_multiple_of(setup.layout().repair_span()),
            rounds_each,
            lead_in: if is_ripple { setup.timetable().phase(Phase::Check).end } else { 0 },
            is_ripple,
        };
        let mut attempt = Self {
            party: Party::new(setup, seat.id, place, keys).expect("the keys have been counted"),
            design: design.clone(),
            pace,
            shift: start,
            rounds: start..u64::MAX,
            review: pace.stride,
            roll_call: if is_ripple { pace.goal as u64 } else { u64::MAX },
            pause: None,
        };
        attempt.rounds.end = attempt.stop_at(attempt.roll_call);
        Some(attempt)
    }

    fn stop_at(&self, iteration: u64) -> u64 {
        let Pace { rounds_each, lead_in, .. } = self.pace;
        iteration.saturating_mul(rounds_each).saturating_add(self.shift + lead_in)
    }

    #[inline]
    pub(crate) fn next_round(&self) -> u64 {
        match &self.pause {
            Some((line, _)) => line.next_round(),
            None => self.party.next_round().map_or(u64::MAX, |round| round + self.shift),
        }
    }

    /// The rounds that it takes symbols for.
    pub(crate) fn rounds(&self) -> &Range<u64> {
        &self.rounds
    }

    #[inline]
    pub(crate) fn hear(&mut self, port: usize, round: u64, symbols: Symbols) {
        match &mut self.pause {
            Some((line, _)) => line.wire.hear(port, round, symbols),
            None => self.party.hear(port, round - self.shift, symbols),
        }
    }

    pub(crate) fn earliest_answer(&self, round: u64) -> u64 {
        self.party.earliest_answer(round.saturating_sub(self.shift)).saturating_add(self.shift)
    }

    /// Acts in round `now`, or else changes its [`rounds`](Self::rounds) and stays due. It is ready once
    /// all seem to be through, or with nothing if this party leaves, as it does after the `deadline`.
    #[inline]
    pub(crate) fn act(
        &mut self,
        seat: &Seat,
        now: u64,
        deadline: u64,
        send: &mut impl Sink,
    ) -> Poll<Option<Through>> {
        if self.pause.is_some() {
            return self.call_roll(seat, now, send);
        }
        if now >= self.stop_at(self.review) {
            if now >= deadline || self.pace.is_hopeless(self.review, self.party.progress()) {
                return Poll::Ready(None);
            }
            self.review += self.pace.stride;
        }
        if now == self.rounds.end {
            let (plan, is_behind) = (self.design.roll_call, self.party.progress() < self.pace.goal);
            self.pause = Some((
                Line::new(seat.ports, plan.code, now),
                Relay::new(plan, seat, now, is_behind.into()),
            ));
            self.rounds = now..now + plan.rounds();
            return Poll::Pending;
        }
        self.party.act(send);
        // The order to go on past the last chunk sends nothing, so the meeting can start at once.
        let may_be_through = !self.pace.is_ripple && now >= self.stop_at(self.pace.chunks);
        if may_be_through && self.party.progress() >= self.pace.goal {
            return Poll::Ready(Some(self.through((now - self.shift) / self.pace.rounds_each + 1)));
        }
        Poll::Pending
    }

    #[inline(never)]
    fn call_roll(&mut self, seat: &Seat, now: u64, send: &mut impl Sink) -> Poll<Option<Through>> {
        let (pace, rounds) = (self.pace, self.design.roll_call.rounds());
        let (line, relay) = self.pause.as_mut().expect("the caller has seen the pause");
        let wait = pace.wait(self.roll_call, self.party.progress());
        // Asking again sooner would cost more than it could save.
        let wait = wait.max(rounds.div_ceil(pace.rounds_each)).min(pace.planned);
        let decide = |behind| if behind == 0 { 0 } else { wait };
        let wait =
            ready!(line.act(send, |wire, mut send| relay.poll(seat, wire, decide, &mut send)));
        if wait == 0 {
            return Poll::Ready(Some(self.through(self.roll_call)));
        }
        (self.pause, self.shift, self.roll_call) =
            (None, self.shift + rounds, self.roll_call + wait);
        self.rounds = now..self.stop_at(self.roll_call);
        Poll::Pending
    }

    fn through(&mut self, iterations: u64) -> Through {
        let lost = iterations.saturating_add_signed(-self.party.progress());
        Through { lost, margin: self.pace.planned - self.pace.chunks }
    }
}
