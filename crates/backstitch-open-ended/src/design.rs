//! All that is public about one attempt, and a store of the latest, so that few need tuning.

use std::collections::VecDeque;
use std::sync::{Arc, PoisonError};

use backstitch::attempts::{self, Attempt};
use backstitch::{Protocol, Schedule, SetupError};

use crate::level::Level;
use crate::meeting::{MeetingPlan, Strength};
use crate::relay::{RelayPlan, width};
use crate::segment::Segment;
use crate::setup::{Public, SHORT_ATTEMPT};

/// A meeting that fails loses its whole attempt. So it is sized for more than the level's noise, and
/// to fail this rarely even then.
const MEETING_MARGIN: f64 = 1.5;
const MEETING_FAILURE: f64 = 0.003;
/// The share of an attempt's bits that its pilot may always take.
const PILOT_SHARE: f64 = 0.004;
/// The store keeps the newest designs, up to this many, and up to this many messages in their schedules.
const MOST_DESIGNS: usize = 256;
const MOST_MESSAGES: usize = 1 << 16;
/// It keeps this many whatever their size, as parties may be an attempt apart.
const LEAST_DESIGNS: usize = 4;

/// What a party asks for. Parties that ask for the same get the same design.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Wish {
    pub(crate) first_step: u64,
    pub(crate) most_steps: u64,
    pub(crate) most_rounds: u64,
    pub(crate) level: Level,
}

/// There is nothing to tune if nobody speaks in a segment.
type Tuned<P> = Option<Attempt<Segment<P>>>;

pub(crate) struct Design<P> {
    wish: Wish,
    pub(crate) steps: u64,
    pub(crate) attempt: Tuned<P>,
    /// For `ripple`: the parties that are not through, and how long the root tells all to go on.
    pub(crate) roll_call: RelayPlan,
    pub(crate) meeting: MeetingPlan,
    messages: usize,
}

pub(crate) type Designs<P> = VecDeque<Arc<Design<P>>>;

impl<P> Design<P> {
    /// Whether it has fewer steps than were asked for, to keep to the rounds.
    pub(crate) fn is_cut(&self) -> bool {
        self.steps < self.wish.most_steps
    }

    fn grants(&self, wish: Wish) -> bool {
        let needs_no_more = !self.is_cut() && self.wish.most_rounds < wish.most_rounds;
        let most_rounds = if needs_no_more { self.wish.most_rounds } else { wish.most_rounds };
        self.wish == Wish { most_rounds, ..wish }
    }
}

impl<P: Protocol> Public<P> {
    pub(crate) fn design(&self, wish: Wish) -> Result<Arc<Design<P>>, SetupError> {
        let (first, left) = (wish.first_step, self.steps - wish.first_step);
        let most_steps =
            if left > wish.most_steps { self.to_end_of_lap(first, wish.most_steps) } else { left };
        let repeats = first + most_steps <= self.repeating_steps;
        let first_step = if repeats { first % self.schedule.lap_steps().max(1) } else { first };
        let wish = Wish { first_step, most_steps, ..wish };

        let store = || self.designs.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = store().iter().find(|known| known.grants(wish)) {
            return Ok(known.clone());
        }
        let (design, mut store) = (Arc::new(self.tune(wish)?), store());
        store.push_front(design.clone());
        let is_full = |store: &Designs<P>| {
            let messages: usize = store.iter().map(|design| design.messages).sum();
            store.len() > MOST_DESIGNS || store.len() > LEAST_DESIGNS && messages > MOST_MESSAGES
        };
        while is_full(&store) {
            store.pop_back();
        }
        Ok(design)
    }

    /// Up to half of the `steps` are given up to end with a lap, so that later segments repeat.
    fn to_end_of_lap(&self, first: u64, steps: u64) -> u64 {
        let excess = (first + steps) % self.schedule.lap_steps().max(1);
        if excess <= steps / 2 { steps - excess } else { steps }
    }

    fn tune(&self, wish: Wish) -> Result<Design<P>, SetupError> {
        let (level, tree) = (wish.level, &self.tree);
        let (steps, attempt) = self.longest_attempt(wish)?;
        let (iterations, bits, needs_pilot) = match &attempt {
            Some(attempt) => (attempt.iterations, attempt.bits, attempt.exposure.is_none()),
            None => (1, 0.0, steps > 0),
        };
        let sized_for = |noise| {
            let strength =
                Strength { tree, noise, failure: MEETING_FAILURE, risk_bits: self.risk_bits };
            (strength, strength.commit(level.rate(), PILOT_SHARE * bits, needs_pilot))
        };
        // A meeting that bears long bursts may outlast anyone's patience. A short one mostly misses them.
        let (strength, meeting) = match sized_for(level.noise(&self.scheme, MEETING_MARGIN)) {
            (_, meeting) if meeting.rounds() > SHORT_ATTEMPT => {
                sized_for(level.independent(MEETING_MARGIN))
            }
            sized => sized,
        };
        let parties = tree.network().party_count();
        let roll_call = strength.relay(width(parties as u64), width(iterations));
        let listed = attempt.iter().flat_map(|attempt| attempt.setup.scheduled().steps());
        let messages = parties + listed.map(|(messages, _)| messages.len()).sum::<usize>();
        Ok(Design { wish, steps, attempt, roll_call, meeting, messages })
    }

    fn longest_attempt(&self, wish: Wish) -> Result<(u64, Tuned<P>), SetupError> {
        let first = wish.first_step;
        // The protocol's own rounds get two thirds of the time at first, so that one tuning mostly does.
        let mut own_rounds = wish.most_rounds / 3 * 2;
        loop {
            let (schedule, steps) = self.slice(first, wish.most_steps, own_rounds);
            let segment = Segment { whole: self.whole.clone(), schedule };
            let scheduled = self
                .whole
                .with_protocol(segment)
                .expect("the whole schedule has been checked, and the steps are limited");
            own_rounds = scheduled.rounds();
            if own_rounds == 0 {
                return Ok((steps, None));
            }
            let attempt =
                attempts::tune(scheduled, &self.scheme, wish.level.noise(&self.scheme, 1.0))?;
            let rounds = attempt.setup.timetable().iteration_start(attempt.iterations);
            if rounds <= wish.most_rounds || steps == 1 {
                return Ok((steps, Some(attempt)));
            }
            own_rounds = (0.9 * own_rounds as f64 * wish.most_rounds as f64 / rounds as f64) as u64;
        }
    }

    /// Up to `most_steps` from the `first`, with their number. Unless it is 1, they fit into `rounds`.
    fn slice(&self, first: u64, most_steps: u64, mut rounds: u64) -> (Schedule, u64) {
        let fits = |&step: &u64| {
            rounds.checked_sub(self.schedule.rounds_of(step)).map(|left| rounds = left).is_some()
        };
        let steps = match (first..first + most_steps).take_while(fits).count() as u64 {
            all if all == most_steps => all,
            fitting => self.to_end_of_lap(first, fitting.max(1)),
        };
        (self.schedule.slice(first..first + steps), steps)
    }
}
