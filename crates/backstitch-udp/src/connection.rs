//! One end of a link: what to send and when, and whether the other end still lives.

use std::time::Duration;

use backstitch::Symbols;

use crate::agreement::Terms;
use crate::greeting::Greeting;
use crate::inflow::Inflow;
use crate::wire::{Datagram, Rejected, State, Step};
use crate::{Cause, Fault};

/// The pause before a datagram's news is first repeated. It then doubles.
const FIRST_PAUSE: Duration = Duration::from_millis(4);
const LONGEST_PAUSE: Duration = Duration::from_millis(200);
/// A neighbour is given up only after it could have been heard this many times.
const REPEATS_PER_TIMEOUT: u32 = 32;

/// How long a party waits for what.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Timeouts {
    pub(crate) start: Duration,
    pub(crate) silence: Duration,
    pub(crate) reorder: Duration,
}

impl Default for Timeouts {
    fn default() -> Self {
        let (start, silence) = (Duration::from_secs(60), Duration::from_secs(10));
        Self { start, silence, reorder: Duration::from_millis(4) }
    }
}

/// What a party has to say on every link.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Progress {
    pub(crate) promise: u64,
    pub(crate) state: State,
}

/// A datagram that does not belong on this link.
pub(crate) struct Stray;

#[derive(Debug)]
pub(crate) struct Connection {
    pub(crate) greeting: Greeting,
    pub(crate) inflow: Inflow,
    pub(crate) their_state: State,
    last_heard: Duration,
    other_version: bool,
    runs_sent: u64,
    told: Progress,
    /// When to send again even without news, and the pause that led there.
    due: Duration,
    pause: Duration,
}

impl Connection {
    pub(crate) fn new(greeting: Greeting) -> Self {
        Self {
            greeting,
            inflow: Inflow::default(),
            their_state: State::Running,
            last_heard: Duration::ZERO,
            other_version: false,
            runs_sent: 0,
            told: Progress { promise: 0, state: State::Running },
            due: Duration::ZERO,
            pause: FIRST_PAUSE,
        }
    }

    /// Takes in a datagram, and returns its symbols and their round if the party should hear them.
    pub(crate) fn receive(
        &mut self,
        bytes: &[u8],
        terms: &Terms,
        now: Duration,
    ) -> Result<Option<(u64, Symbols)>, Stray> {
        let heard = match Datagram::decode(bytes, self.greeting.incoming()) {
            Ok(Datagram::Hello(hello)) if self.greeting.hear_hello(&hello, terms) => {
                self.hurry(now);
                None
            }
            Ok(Datagram::Step(step)) => {
                // A valid step shows that the neighbour is sure too.
                self.greeting.is_open = true;
                if step.state != State::Running {
                    self.their_state = step.state;
                }
                self.inflow.admit(&step).then_some((step.round, step.symbols))
            }
            rest => {
                self.other_version |= rest == Err(Rejected::Version);
                return Err(Stray);
            }
        };
        self.last_heard = now;
        Ok(heard)
    }

    /// When the link next needs a poll, if nothing arrives.
    pub(crate) fn next_timer(&self, timeouts: &Timeouts) -> Duration {
        self.due.min(self.inflow.deadline(timeouts.reorder))
    }

    /// Makes the next signal due at once.
    pub(crate) fn hurry(&mut self, now: Duration) {
        (self.due, self.pause) = (now, FIRST_PAUSE);
    }

    /// The datagram for a run of symbols, which is sent this once.
    pub(crate) fn run(
        &mut self,
        round: u64,
        symbols: Symbols,
        progress: Progress,
        now: Duration,
    ) -> Vec<u8> {
        self.runs_sent += 1;
        (self.due, self.pause) = (now + FIRST_PAUSE, FIRST_PAUSE);
        self.step(round, symbols, progress)
    }

    /// A datagram without symbols, if the neighbour needs `progress` or it is time to repeat.
    pub(crate) fn signal(
        &mut self,
        progress: Progress,
        terms: &Terms,
        timeouts: &Timeouts,
        now: Duration,
    ) -> Option<Vec<u8>> {
        let open = self.greeting.is_open;
        if now < self.due && !(open && self.is_awaited(progress)) {
            return None;
        }
        let longest = LONGEST_PAUSE.min(timeouts.silence / REPEATS_PER_TIMEOUT);
        self.pause = match (open && progress != self.told, progress.state) {
            (true, _) => FIRST_PAUSE,
            // A party that is about to leave has little time to be heard.
            (false, State::Finished | State::Stopped(_)) if self.greeting.is_sure => {
                (4 * FIRST_PAUSE).min(longest)
            }
            (false, _) => (2 * self.pause).min(longest),
        };
        self.due = now + self.pause;
        Some(match open {
            true => self.step(0, Symbols::SILENCE, progress),
            false => self.greeting.hello(terms).encode(),
        })
    }

    /// A neighbour cannot move until our promise reaches its own, and says so when it has moved
    /// past ours. Promises at other times would only fill its socket's buffer.
    fn is_awaited(&self, progress: Progress) -> bool {
        let (told, theirs) = (self.told.promise, self.inflow.promise);
        progress.state != self.told.state
            || (told < progress.promise && (told..=progress.promise).contains(&theirs))
    }

    fn step(&mut self, round: u64, symbols: Symbols, progress: Progress) -> Vec<u8> {
        self.told = progress;
        let Progress { promise, state } = progress;
        Step { promise, runs: self.runs_sent, round, symbols, state }
            .encode(self.greeting.outgoing())
    }

    pub(crate) fn silent_for(&self, now: Duration) -> Duration {
        now - self.last_heard
    }

    /// What keeps this link from reaching `last_round`, if anything does.
    pub(crate) fn fault(
        &self,
        last_round: u64,
        timeouts: &Timeouts,
        now: Duration,
    ) -> Option<Fault> {
        let blame = |cause| Fault { party: self.greeting.neighbour, cause };
        if !self.greeting.is_sure {
            let cause = if self.other_version { Cause::Version } else { Cause::Absent };
            return (now >= timeouts.start).then(|| blame(cause));
        }
        match self.their_state {
            _ if !self.greeting.differences.is_empty() => Some(blame(Cause::Mismatch)),
            _ if self.has_promised(last_round) => None,
            State::Stopped(fault) => Some(fault),
            _ => (self.silent_for(now) >= timeouts.silence).then(|| blame(Cause::Silent)),
        }
    }

    pub(crate) fn has_promised(&self, round: u64) -> bool {
        self.greeting.is_open && self.inflow.promise >= round
    }
}
