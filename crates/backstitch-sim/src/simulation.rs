//! A protocol under a scheme or a baseline, ready for any number of runs.

use std::fmt;
use std::num::NonZeroU16;
use std::ops::Range;
use std::panic::AssertUnwindSafe;

use backstitch::{
    Baseline, DirectedLink, Key, LinkCode, LinkCodes, Network, Participant, PartyId, Protocol,
    Scheduled, Scheme, Setup, SetupError,
};
use backstitch_open_ended::OpenSetup;
use backstitch_protocol::Lockstep;

use crate::Arena;
use crate::arena::AnySchedule;
use crate::run::{OpenRuns, OwnScheme};

/// A protocol on a network, and the way in which it is protected.
pub struct Simulation<P>(pub(crate) Coding<P>);

pub(crate) enum Coding<P> {
    Scheme(Setup<P>),
    Baseline(Baseline<P>),
    OpenEnded(OpenSetup<P>, AssertUnwindSafe<Box<dyn OpenRuns<P>>>),
    Own { scheduled: Scheduled<P>, rounds: u64, scheme: AssertUnwindSafe<Box<dyn OwnScheme<P>>> },
}

impl<P> Simulation<P> {
    /// The protocol under `scheme`.
    pub fn coded(scheduled: Scheduled<P>, scheme: &Scheme) -> Result<Self, SetupError> {
        Setup::new(scheduled, scheme).map(Self::from)
    }

    /// The protocol with no protection.
    pub fn uncoded(scheduled: Scheduled<P>) -> Self {
        Baseline::new(scheduled, LinkCode::None).into()
    }

    /// Each bit is sent `times` times. The majority of those heard counts, and a tie is silence.
    pub fn repeat(scheduled: Scheduled<P>, times: NonZeroU16) -> Self {
        Baseline::new(scheduled, LinkCode::Repeat(times)).into()
    }

    /// The protocol with its schedule.
    pub fn scheduled(&self) -> &Scheduled<P> {
        match &self.0 {
            Coding::Scheme(setup) => setup.scheduled(),
            Coding::Baseline(baseline) => baseline.scheduled(),
            Coding::OpenEnded(setup, _) => setup.scheduled(),
            Coding::Own { scheduled, .. } => scheduled,
        }
    }

    /// The scheme's set-up. The baselines and open-ended runs have none.
    pub fn setup(&self) -> Option<&Setup<P>> {
        if let Coding::Scheme(setup) = &self.0 { Some(setup) } else { None }
    }

    /// The baseline, if it is one.
    pub fn baseline(&self) -> Option<&Baseline<P>> {
        if let Coding::Baseline(baseline) = &self.0 { Some(baseline) } else { None }
    }

    /// The set-up, if its runs are open-ended.
    pub fn open_ended(&self) -> Option<&OpenSetup<P>> {
        if let Coding::OpenEnded(setup, _) = &self.0 { Some(setup) } else { None }
    }

    /// The codes, if each link has its own.
    pub fn link_codes(&self) -> Option<&LinkCodes> {
        self.setup().and_then(Setup::link_codes).or_else(|| self.baseline()?.link_codes())
    }

    /// What an adversary knows of its runs.
    pub fn arena(&self) -> Arena<'_> {
        let rounds = match &self.0 {
            Coding::Scheme(setup) => setup.timetable().rounds(),
            Coding::Baseline(baseline) => baseline.rounds(),
            Coding::OpenEnded(..) => OpenSetup::<P>::ROUNDS,
            Coding::Own { rounds, .. } => *rounds,
        };
        let scheme = self.setup().map(|setup| (setup.parameters(), setup.layout()));
        Arena { schedule: self, scheme, chunks: self.setup().map(Setup::chunks), rounds }
    }
}

impl<P: Protocol> Simulation<P> {
    /// The protocol under a scheme of your own, whose runs have `rounds` rounds.
    ///
    /// `party(me, input, keys)` makes one participant, with a key for each of its links by port. The
    /// simulator treats it as a baseline: it has no phases for placed noise or a script to name.
    /// A run ends sooner if all participants [leave](Participant::has_left). It panics if a participant breaks the rules of [`Participant`].
    pub fn own<T: Participant<Output = P::Output>>(
        scheduled: Scheduled<P>,
        rounds: u64,
        party: impl Fn(PartyId, &P::Input, &[Key]) -> T + Send + Sync + 'static,
    ) -> Self {
        Self(Coding::Own { scheduled, rounds, scheme: AssertUnwindSafe(Box::new(party)) })
    }
}

impl<P> AnySchedule for Simulation<P> {
    fn network(&self) -> &Network {
        self.scheduled().network()
    }

    fn lockstep(&self) -> Option<Lockstep> {
        self.setup().and_then(|setup| Lockstep::new(setup.scheduled()))
    }

    fn busiest_link(&self) -> Option<DirectedLink> {
        let links = self.network().directed_links().zip(self.scheduled().bits_by_link());
        links.min_by_key(|&(_, bits)| std::cmp::Reverse(bits)).map(|(link, _)| link)
    }

    fn busy_rounds(&self, link: DirectedLink) -> Box<dyn Iterator<Item = Range<u64>> + '_> {
        if let Some(baseline) = self.baseline() {
            return Box::new(baseline.busy_rounds(link));
        }
        // The best guess is that the run stretches the protocol evenly.
        let rounds = if self.open_ended().is_some() { 0 } else { self.arena().rounds() };
        let stretch = (rounds / self.scheduled().rounds().max(1)).max(1);
        let messages = self.scheduled().messages_on(link);
        Box::new(messages.map(move |rounds| rounds.start * stretch..rounds.end * stretch))
    }
}

impl<P> From<Setup<P>> for Simulation<P> {
    fn from(setup: Setup<P>) -> Self {
        Self(Coding::Scheme(setup))
    }
}

impl<P> From<Baseline<P>> for Simulation<P> {
    fn from(baseline: Baseline<P>) -> Self {
        Self(Coding::Baseline(baseline))
    }
}

/// Its runs have no phases for placed noise or a script to name, and refuse an adversary who watches.
/// For an endless protocol, give its parties to [`Simulation::own`].
impl<P: Protocol> From<OpenSetup<P>> for Simulation<P> {
    fn from(setup: OpenSetup<P>) -> Self {
        Self(Coding::OpenEnded(setup, AssertUnwindSafe(Box::new(()))))
    }
}

impl<P> fmt::Debug for Simulation<P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Coding::Scheme(setup) => f.debug_tuple("Simulation").field(setup).finish(),
            Coding::Baseline(baseline) => write!(f, "Simulation({})", baseline.code()),
            Coding::OpenEnded(setup, _) => f.debug_tuple("Simulation").field(setup).finish(),
            Coding::Own { rounds, .. } => write!(f, "Simulation({rounds} rounds)"),
        }
    }
}
