//! What a user asks for, and everything public about the run.

use std::fmt;
use std::sync::{Arc, Mutex};

use backstitch::{
    Minimise, Network, PartyId, Protocol, Schedule, Scheduled, Scheme, SetupError, Tolerance,
    attempts,
};
use backstitch_flag_passing::SpanningTree;

use crate::Endless;
use crate::design::{Designs, Wish};
use crate::level::Level;
use crate::rendezvous::Rendezvous;

/// The steps of the first segment, and of the first after a rendezvous.
const FIRST_STEPS: u64 = 64;
/// An attempt may always last this long. Else a heavy code could outlast its storm by far.
pub(crate) const SHORT_ATTEMPT: u64 = 20_000;
/// Without a stated patience, a party waits this many rounds, or this many of the longest step.
const PATIENT_ROUNDS: u64 = 1_000_000;
const PATIENT_STEPS: u64 = 100;
const MOST_COMMIT_EVERY: u64 = 1 << 24;
const MOST_PATIENCE: u64 = 1 << 56;

/// Why an open-ended run cannot be set up.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum OpenError {
    /// The scheme asks for something that such a run cannot give.
    #[error("an open-ended run {0}")]
    Unsuited(&'static str),
    /// A setting is out of range, or does not suit the protocol.
    #[error(transparent)]
    Setup(#[from] SetupError),
    /// A party of an endless protocol has no step after which it could have a result.
    #[error("party {0} neither sends nor hears in a lap")]
    Idle(PartyId),
}

/// The settings of an open-ended run. All parties must have the same.
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
pub struct OpenEnded {
    scheme: Scheme,
    commit_every: u64,
    patience: Option<u64>,
    risk_bits: u32,
}

impl OpenEnded {
    /// The rate of errors that the first attempt is tuned for, unless the scheme states another.
    pub const FIRST_GUESS: f64 = 3e-3;

    /// The most steps from one commit to the next, unless another number is set.
    pub const COMMIT_EVERY: u64 = 4096;

    /// Under [`Scheme::auto`], for the fewest rounds, with a commit at least every 4,096 steps.
    pub fn new() -> Self {
        let scheme = Scheme::auto(Tolerance::rate(Self::FIRST_GUESS)).minimising(Minimise::Rounds);
        Self { scheme, commit_every: Self::COMMIT_EVERY, patience: None, risk_bits: 50 }
    }

    /// Sets the scheme of the attempts: `auto`, `swift` or `ripple`. The rate of its tolerance is only
    /// a first guess. If your transport loses whole packets, say so with [`Tolerance::packets`].
    pub fn with_scheme(self, scheme: Scheme) -> Self {
        Self { scheme, ..self }
    }

    /// Sets the most steps from one commit to the next, up to 2^24. Fewer give results sooner, but
    /// each commit costs some hundred rounds.
    pub fn with_commit_every(self, steps: u64) -> Self {
        Self { commit_every: steps, ..self }
    }

    /// Sets the rounds for which a party goes on without a commit, up to 2^56. The default
    /// is a million, or a hundred times the protocol's longest step if that is more.
    pub fn with_patience(self, rounds: u64) -> Self {
        Self { patience: Some(rounds), ..self }
    }

    /// Lets noise forge a commit with probability 2^-`bits`, so that a test can count how often it does.
    #[doc(hidden)]
    pub fn with_risk_bits(self, bits: u8) -> Self {
        Self { risk_bits: bits.into(), ..self }
    }
}

impl Default for OpenEnded {
    fn default() -> Self {
        Self::new()
    }
}

/// A protocol, a network and the settings: what every party knows before an open-ended run.
///
/// Clones share their storage. Parties that share a set-up also share the work of tuning its attempts.
pub struct OpenSetup<P>(pub(crate) Arc<Public<P>>);

pub(crate) struct Public<P> {
    /// Of an endless protocol, this is one lap, and `schedule` repeats it.
    pub(crate) whole: Scheduled<P>,
    pub(crate) schedule: Schedule,
    pub(crate) steps: u64,
    /// The steps before any that are appended to the laps.
    pub(crate) repeating_steps: u64,
    /// The steps of a lap, if the protocol is endless.
    pub(crate) endless_lap: Option<u64>,
    pub(crate) tree: SpanningTree,
    pub(crate) scheme: Scheme,
    pub(crate) first_level: Level,
    pub(crate) commit_every: u64,
    pub(crate) patience: u64,
    pub(crate) risk_bits: u32,
    pub(crate) rendezvous: Rendezvous,
    pub(crate) designs: Mutex<Designs<P>>,
}

impl<P: Protocol> OpenSetup<P> {
    /// The run of a protocol that has a last step.
    pub fn new(scheduled: Scheduled<P>, settings: &OpenEnded) -> Result<Self, OpenError> {
        Self::of(scheduled, settings, false)
    }

    /// The run in which the schedule is a lap that repeats for ever. Its parties come from
    /// [`OpenParty::endless`](crate::OpenParty::endless). The lap takes the memory that
    /// [`Schedule::repeat`] says.
    pub fn endless(lap: Scheduled<P>, settings: &OpenEnded) -> Result<Self, OpenError>
    where
        P: Endless,
    {
        match lap.network().parties().find(|&party| lap.last_step_of(party).is_none()) {
            Some(idle) => Err(OpenError::Idle(idle)),
            None => Self::of(lap, settings, true),
        }
    }

    fn of(whole: Scheduled<P>, settings: &OpenEnded, is_endless: bool) -> Result<Self, OpenError> {
        let OpenEnded { scheme, commit_every, patience, risk_bits } = *settings;
        let first_guess = attempts::first_guess(&scheme).map_err(OpenError::Unsuited)?;
        attempts::check(&whole, &scheme)?;
        let longest_step = whole.steps().map(|(messages, _)| u64::from(messages[0].1)).max();
        let patience =
            patience.unwrap_or(PATIENT_ROUNDS.max(PATIENT_STEPS * longest_step.unwrap_or(0)));
        attempts::check_range("commit-every", commit_every, MOST_COMMIT_EVERY)?;
        attempts::check_range("patience", patience, MOST_PATIENCE)?;

        let mut schedule = whole.protocol().schedule(whole.network());
        let (mut steps, mut repeating_steps) =
            (schedule.step_count(), schedule.lap_steps() * whole.laps());
        let endless_lap = is_endless.then_some(steps);
        if is_endless {
            (schedule, steps, repeating_steps) = (schedule.repeat(u64::MAX), u64::MAX, u64::MAX);
        }
        let tree = SpanningTree::central(whole.network());
        let public = Public {
            rendezvous: Rendezvous::new(&tree, risk_bits),
            first_level: Level::near(first_guess),
            designs: Mutex::default(),
            whole,
            schedule,
            steps,
            repeating_steps,
            endless_lap,
            tree,
            scheme,
            commit_every,
            patience,
            risk_bits,
        };
        // Settings that do not suit the protocol show here, and not in the middle of a run.
        let mut listed =
            (0..public.schedule.lap_steps().min(repeating_steps)).chain(repeating_steps..steps);
        let first_message = listed.find(|&step| public.schedule.rounds_of(step) > 0).unwrap_or(0);
        public.design(public.wish(first_message, 0, 0, public.first_level))?;
        Ok(Self(public.into()))
    }
}

impl<P> Public<P> {
    /// The attempt from `first_step`, so many `commits` and `rounds` after the start or a rendezvous.
    pub(crate) fn wish(&self, first_step: u64, commits: u32, rounds: u64, level: Level) -> Wish {
        let most_steps =
            FIRST_STEPS.saturating_mul(4u64.saturating_pow(commits)).min(self.commit_every);
        // A quarter of those rounds, in doublings so that designs can serve again.
        let most_rounds = SHORT_ATTEMPT << (rounds / 4 / SHORT_ATTEMPT).max(1).ilog2();
        Wish { first_step, most_steps, most_rounds: most_rounds.min(self.patience / 4), level }
    }
}

impl<P> OpenSetup<P> {
    /// No run has more rounds than this. Give it to a driver that asks how long a run is.
    pub const ROUNDS: u64 = 1 << 62;

    /// The protocol with its schedule.
    pub fn scheduled(&self) -> &Scheduled<P> {
        &self.0.whole
    }

    /// The network.
    pub fn network(&self) -> &Network {
        self.0.whole.network()
    }

    /// The protocol's steps, unless it is endless.
    pub fn steps(&self) -> Option<u64> {
        self.0.endless_lap.is_none().then_some(self.0.steps)
    }

    /// The most steps from one commit to the next.
    pub fn commit_every(&self) -> u64 {
        self.0.commit_every
    }

    /// The rounds for which a party goes on without a commit.
    pub fn patience(&self) -> u64 {
        self.0.patience
    }
}

impl<P> Clone for OpenSetup<P> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<P> fmt::Debug for OpenSetup<P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("OpenSetup");
        fields.field("commit_every", &self.0.commit_every).field("patience", &self.0.patience);
        fields.field("scheme", &self.0.scheme).finish_non_exhaustive()
    }
}
