//! A protocol under a scheme or a baseline, ready for any number of runs.

use std::fmt;
use std::num::NonZeroU16;
use std::ops::ControlFlow;

use backstitch::{
    DirectedLink, Key, Party, Protocol, Scheduled, Scheme, Setup, SetupError, Symbols,
};

use crate::engine::{self, Tally, Watcher};
use crate::repeater::Repeater;
use crate::{Adversary, Agreement, Arena, NoiseError, Observer, Outcome, Report};

/// A protocol on a network, and the way in which it is protected.
pub struct Simulation<P>(Coding<P>);

enum Coding<P> {
    Scheme(Setup<P>),
    Repeat(Scheduled<P>, u64),
}

impl<P> Simulation<P> {
    /// The protocol under `scheme`.
    pub fn coded(scheduled: Scheduled<P>, scheme: &Scheme) -> Result<Self, SetupError> {
        Setup::new(scheduled, scheme).map(Self::from)
    }

    /// The protocol with no protection.
    pub fn uncoded(scheduled: Scheduled<P>) -> Self {
        Self::repeat(scheduled, NonZeroU16::MIN)
    }

    /// Each bit is sent `times` times. The majority of those heard counts, and a tie is silence.
    pub fn repeat(scheduled: Scheduled<P>, times: NonZeroU16) -> Self {
        Self(Coding::Repeat(scheduled, times.get().into()))
    }

    /// The protocol with its schedule.
    pub fn scheduled(&self) -> &Scheduled<P> {
        match &self.0 {
            Coding::Scheme(setup) => setup.scheduled(),
            Coding::Repeat(scheduled, _) => scheduled,
        }
    }

    /// The scheme's set-up. The baselines have none.
    pub fn setup(&self) -> Option<&Setup<P>> {
        match &self.0 {
            Coding::Scheme(setup) => Some(setup),
            Coding::Repeat(..) => None,
        }
    }

    /// What an adversary knows of its runs.
    pub fn arena(&self) -> Arena<'_> {
        let (repeats, rounds) = match &self.0 {
            Coding::Scheme(setup) => (1, setup.timetable().rounds()),
            Coding::Repeat(scheduled, times) => (*times, scheduled.rounds().saturating_mul(*times)),
        };
        let scheme = self.setup().map(|setup| (setup.parameters(), setup.timetable()));
        Arena { traffic: self.scheduled(), scheme, repeats, rounds }
    }
}

impl<P: Protocol> Simulation<P> {
    /// One run. The link keys and the adversary's own seed follow from `seed`, independently.
    ///
    /// # Panics
    /// Unless there is one input for each party.
    pub fn trial<'a>(
        &'a self,
        inputs: &'a [P::Input],
        adversary: &'a dyn Adversary,
        seed: u64,
    ) -> Trial<'a, P> {
        let parties = self.scheduled().network().party_count();
        assert_eq!(inputs.len(), parties, "there must be one input for each party");
        Trial { simulation: self, inputs, adversary, seed, expected: None, every_slot: false }
    }
}

impl<P> From<Setup<P>> for Simulation<P> {
    fn from(setup: Setup<P>) -> Self {
        Self(Coding::Scheme(setup))
    }
}

impl<P> fmt::Debug for Simulation<P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Coding::Scheme(setup) => f.debug_tuple("Simulation").field(setup).finish(),
            Coding::Repeat(_, times) => write!(f, "Simulation(repeat:{times})"),
        }
    }
}

/// One run, not yet made.
#[must_use = "a trial does nothing until it is run"]
pub struct Trial<'a, P: Protocol> {
    simulation: &'a Simulation<P>,
    inputs: &'a [P::Input],
    adversary: &'a dyn Adversary,
    seed: u64,
    expected: Option<&'a [P::Output]>,
    every_slot: bool,
}

impl<'a, P: Protocol> Trial<'a, P> {
    /// Judges the run by these outputs, which saves the noiseless run that would find them.
    ///
    /// # Panics
    /// Unless there is one output for each party.
    pub fn expecting(self, outputs: &'a [P::Output]) -> Self {
        assert_eq!(outputs.len(), self.inputs.len(), "there must be one output for each party");
        Self { expected: Some(outputs), ..self }
    }

    /// Uses the plain engine, which visits every slot. It is slow, and gives the same report.
    pub fn visiting_every_slot(self) -> Self {
        Self { every_slot: true, ..self }
    }

    /// Makes the run.
    pub fn run(self) -> Result<Report<P::Output>, NoiseError> {
        self.run_observed(())
    }

    /// Makes the run, and shows it to `observer`.
    pub fn run_observed(self, observer: impl Observer<P>) -> Result<Report<P::Output>, NoiseError> {
        let arena = self.simulation.arena();
        let pattern = self.adversary.pattern(&arena, adversary_seed(self.seed))?;
        let (network, mut watcher) = (arena.network(), Watch::new(observer, &arena));
        let seats = network.parties().zip(self.inputs);
        match &self.simulation.0 {
            Coding::Scheme(setup) => {
                let party = |(me, input)| {
                    let keys = setup.keys_from_seed(me, self.seed);
                    Party::new(setup, me, input, &keys).expect("each link has its key")
                };
                let mut parties: Vec<_> = seats.map(party).collect();
                let tally =
                    engine::run(&arena, &mut parties, pattern, &mut watcher, self.every_slot)?;
                let mut agreement = Agreement::new(network);
                agreement.update(&parties);
                Ok(Report {
                    chunks: setup.chunks().count() as u64,
                    iterations: watcher.iterations,
                    agreed: agreement.everywhere() as u64,
                    ..self.report(parties.iter().map(Party::output).collect(), &tally)
                })
            }
            Coding::Repeat(scheduled, times) => {
                let repeater = |(me, input)| Repeater::new(scheduled, me, input, *times);
                let mut parties: Vec<_> = seats.map(repeater).collect();
                let tally =
                    engine::run(&arena, &mut parties, pattern, &mut watcher, self.every_slot)?;
                Ok(self.report(parties.iter().map(Repeater::output).collect(), &tally))
            }
        }
    }

    fn report(&self, outputs: Vec<Option<P::Output>>, tally: &Tally) -> Report<P::Output> {
        let scheduled = self.simulation.scheduled();
        let outcome = match self.expected {
            Some(expected) => Outcome::judge(&outputs, expected),
            None if outputs.iter().all(Option::is_none) => Outcome::Incomplete,
            None => Outcome::judge(&outputs, &scheduled.run_noiseless(self.inputs)),
        };
        let Tally { rounds, sent_bits, corruptions, errors } = *tally;
        let protocol_bits = scheduled.bits();
        Report {
            outcome,
            outputs,
            chunks: 0,
            iterations: 0,
            agreed: 0,
            rounds,
            protocol_bits,
            sent_bits,
            corruptions,
            errors,
        }
    }
}

/// A seed from which the link keys cannot be worked out. No link has this key index.
fn adversary_seed(seed: u64) -> u64 {
    u64::from_le_bytes(Key::from_seed(seed, u64::MAX).as_bytes().as_chunks().0[0])
}

/// Turns the engine's rounds into an observer's iterations.
struct Watch<O, P> {
    observer: O,
    iteration_rounds: u64,
    iterations: u64,
    protocol: std::marker::PhantomData<P>,
}

impl<O: Observer<P>, P: Protocol> Watch<O, P> {
    fn new(observer: O, arena: &Arena<'_>) -> Self {
        let iteration_rounds =
            arena.timetable().map_or(0, |timetable| timetable.iteration_rounds());
        Self { observer, iteration_rounds, iterations: 0, protocol: std::marker::PhantomData }
    }
}

impl<O: Observer<P>, P: Protocol> Watcher<Party<P>> for Watch<O, P> {
    #[inline]
    fn carried(&mut self, link: DirectedLink, round: u64, sent: Symbols, heard: Symbols) {
        self.observer.carried(link, round, sent, heard);
    }

    #[inline]
    fn acted(&mut self, round: u64, parties: &[Party<P>]) -> ControlFlow<()> {
        if round != (self.iterations + 1) * self.iteration_rounds {
            return ControlFlow::Continue(());
        }
        self.iterations += 1;
        self.observer.reached(round);
        self.observer.iteration_ended(self.iterations - 1, parties)
    }
}

impl<O: Observer<P>, P: Protocol> Watcher<Repeater<P>> for Watch<O, P> {
    #[inline]
    fn carried(&mut self, link: DirectedLink, round: u64, sent: Symbols, heard: Symbols) {
        self.observer.carried(link, round, sent, heard);
    }

    #[inline]
    fn acted(&mut self, round: u64, _: &[Repeater<P>]) -> ControlFlow<()> {
        self.observer.reached(round);
        ControlFlow::Continue(())
    }
}
