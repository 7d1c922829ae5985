//! Making one run: its participants, its engine and its report.

use backstitch::{Key, Participant, Party, PartyId, Protocol, Scheduled, Setup, keys_from_seed};
use backstitch_open_ended::{OpenParty, OpenSetup, Progress};

use crate::adversary::PatternKind;
use crate::engine::{self, Tally, Watcher};
use crate::{Adversary, Agreement, Arena, Commits, NoiseError, Observer, Outcome, Report};

type Ran<P> = Result<Report<<P as Protocol>::Output>, NoiseError>;

/// All of a run but its participants.
pub(crate) struct Run<'a, P: Protocol> {
    pub(crate) arena: Arena<'a>,
    pub(crate) scheduled: &'a Scheduled<P>,
    pub(crate) inputs: &'a [P::Input],
    pub(crate) adversary: &'a dyn Adversary,
    pub(crate) seed: u64,
    pub(crate) expected: Option<&'a [P::Output]>,
    /// Whether to make a noiseless run only to count the protocol's own bits.
    pub(crate) counts_own_bits: bool,
    pub(crate) every_slot: bool,
}

/// A maker of participants, without their type.
pub(crate) trait OwnScheme<P>: Send + Sync {
    fn run(&self, run: &Run<'_, P>, observer: &mut dyn Observer<P>) -> Ran<P>
    where
        P: Protocol;
}

impl<P: Protocol, T, F> OwnScheme<P> for F
where
    T: Participant<Output = P::Output>,
    F: Fn(PartyId, &P::Input, &[Key]) -> T + Send + Sync,
{
    fn run(&self, run: &Run<'_, P>, observer: &mut dyn Observer<P>) -> Ran<P> {
        let keys = |me| keys_from_seed(run.arena.network(), me, run.seed);
        run.of_participants(|me, input| self(me, input, &keys(me)), observer)
    }
}

/// Stands between a trial and an open-ended run, so that its code is compiled once for each protocol
/// that has such runs, and not for every protocol and observer.
pub(crate) trait OpenRuns<P>: Send + Sync {
    fn run(&self, run: &Run<'_, P>, setup: &OpenSetup<P>, observer: &mut dyn Observer<P>) -> Ran<P>
    where
        P: Protocol;
}

impl<P: Protocol> OpenRuns<P> for () {
    fn run(
        &self,
        run: &Run<'_, P>,
        setup: &OpenSetup<P>,
        observer: &mut dyn Observer<P>,
    ) -> Ran<P> {
        run.open_ended(setup, observer)
    }
}

impl<P: Protocol> Run<'_, P> {
    pub(crate) fn of_scheme(&self, setup: &Setup<P>, observer: impl Observer<P>) -> Ran<P> {
        let party = |me, input: &_| {
            let keys = setup.keys_from_seed(me, self.seed);
            Party::new(setup, me, input, &keys).expect("each link has its key")
        };
        let mut watcher = Watcher::new(observer, Some(setup.timetable()), |parties| Some(parties));
        let (report, parties) = self.drive(party, &mut watcher)?;
        let mut agreement = Agreement::new(setup.network());
        agreement.update(&parties);
        let unsure = parties.iter().zip(&report.outputs).filter(|(party, _)| !party.is_confirmed());
        Ok(Report {
            unconfirmed: unsure.filter(|(_, output)| output.is_some()).count() as u64,
            chunks: setup.chunks().count() as u64,
            iterations: watcher.iterations_ended,
            agreed: agreement.everywhere() as u64,
            ..report
        })
    }

    fn open_ended(&self, setup: &OpenSetup<P>, observer: impl Observer<P>) -> Ran<P> {
        if setup.steps().is_none() {
            return Err(NoiseError::new("an endless run has no outcome: use `Simulation::own`"));
        } else if let PatternKind::Adaptive(_) = self.adversary.pattern(&self.arena, 0)?.0 {
            let cause = "an open-ended run has no defence against an adversary who watches";
            return Err(NoiseError::new(cause));
        }
        let party = |me, input: &_| {
            let keys = keys_from_seed(setup.network(), me, self.seed);
            OpenParty::new(setup, me, input, &keys).expect("each link has its key")
        };
        let (report, parties) = self.drive(party, &mut Watcher::new(observer, None, |_| None))?;
        let all: Vec<_> = parties.iter().map(OpenParty::progress).collect();
        let last_output = all.iter().map(|it: &Progress| it.round).max();
        Ok(Report {
            unconfirmed: 0,
            rounds: last_output
                .filter(|_| report.why_no_output.is_empty())
                .unwrap_or(report.rounds),
            open_ended: Some(Commits::of(all.iter().map(|it| [it.steps, it.commits, it.attempts]))),
            ..report
        })
    }

    /// A run without iterations.
    pub(crate) fn of_participants<T: Participant<Output = P::Output>>(
        &self,
        party: impl Fn(PartyId, &P::Input) -> T,
        observer: impl Observer<P>,
    ) -> Ran<P> {
        Ok(self.drive(party, &mut Watcher::new(observer, None, |_| None))?.0)
    }

    /// The report without the counts that only the scheme has, and the participants at the end.
    fn drive<T: Participant<Output = P::Output>>(
        &self,
        party: impl Fn(PartyId, &P::Input) -> T,
        watcher: &mut Watcher<'_, T, P, impl Observer<P>>,
    ) -> Result<(Report<P::Output>, Vec<T>), NoiseError> {
        let Self { arena, scheduled, .. } = self;
        let pattern = self.adversary.pattern(arena, Key::noise_seed(self.seed))?;
        let seats = arena.network().parties().zip(self.inputs);
        let mut parties: Vec<_> = seats.map(|(me, input)| party(me, input)).collect();
        let Tally { rounds, sent_bits, corruptions, errors } =
            engine::run(arena, &mut parties, pattern, self.seed, watcher, self.every_slot)?;
        let outputs: Vec<_> = parties.iter().map(T::output).collect();
        let needs_outputs = self.expected.is_none() && outputs.iter().any(Option::is_some);
        let needs_count = self.counts_own_bits && scheduled.protocol().has_slots();
        let (noiseless, own_bits) = match needs_outputs || needs_count {
            true => scheduled.run_counting_own_bits(self.inputs),
            false => (Vec::new(), scheduled.bits()),
        };
        let outcome = Outcome::judge(&outputs, self.expected.unwrap_or(&noiseless));
        check_not_aborted(scheduled)?;
        let reason = |(id, party): (PartyId, &T)| Some((id, party.why_no_output()?));
        let report = Report {
            outcome,
            unconfirmed: outputs.iter().flatten().count() as u64,
            outputs,
            why_no_output: arena.network().parties().zip(&parties).filter_map(reason).collect(),
            chunks: 0,
            iterations: 0,
            agreed: 0,
            rounds,
            protocol_rounds: scheduled.rounds(),
            protocol_bits: scheduled.bits(),
            own_bits,
            sent_bits,
            corruptions,
            errors,
            open_ended: None,
        };
        Ok((report, parties))
    }
}

/// Nothing that was found counts once the protocol has aborted its runs.
pub(crate) fn check_not_aborted<P: Protocol>(scheduled: &Scheduled<P>) -> Result<(), NoiseError> {
    match scheduled.protocol().abort_cause() {
        Some(cause) => Err(NoiseError::new(format!("the protocol aborted the run: {cause}"))),
        None => Ok(()),
    }
}
