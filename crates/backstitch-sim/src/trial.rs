//! One run, as a user asks for it.

use backstitch::{BaselineParty, Protocol};

use crate::run::Run;
use crate::simulation::Coding;
use crate::{Adversary, NoiseError, Observer, Report, Simulation};

/// One run, not yet made.
#[must_use = "a trial does nothing until it is run"]
pub struct Trial<'a, P: Protocol> {
    coding: &'a Coding<P>,
    run: Run<'a, P>,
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
        let (arena, scheduled) = (self.arena(), self.scheduled());
        let run = Run {
            arena,
            scheduled,
            inputs,
            adversary,
            seed,
            expected: None,
            counts_own_bits: true,
            every_slot: false,
        };
        Trial { coding: &self.0, run }
    }
}

impl<'a, P: Protocol> Trial<'a, P> {
    /// Judges the run by these outputs, which saves the noiseless run that would find them. A protocol that
    /// [has slots](Protocol::has_slots) still needs that run, to count its own bits.
    ///
    /// # Panics
    /// Unless there is one output for each party.
    pub fn expecting(mut self, outputs: &'a [P::Output]) -> Self {
        assert_eq!(outputs.len(), self.run.inputs.len(), "there must be one output for each party");
        self.run.expected = Some(outputs);
        self
    }

    /// The same for a search, which reads no own bits.
    pub(crate) fn only_expecting(mut self, outputs: &'a [P::Output]) -> Self {
        self.run.counts_own_bits = false;
        self.expecting(outputs)
    }

    /// Uses the plain engine, which visits every slot. It is slow, and gives the same report.
    pub fn visiting_every_slot(mut self) -> Self {
        self.run.every_slot = true;
        self
    }

    /// Makes the run. It fails if the noise does not fit, or the protocol [aborts](Protocol::abort_cause).
    pub fn run(self) -> Result<Report<P::Output>, NoiseError> {
        self.run_observed(())
    }

    /// Makes the run, and shows it to `observer`.
    pub fn run_observed(
        self,
        mut observer: impl Observer<P>,
    ) -> Result<Report<P::Output>, NoiseError> {
        match self.coding {
            Coding::Scheme(setup) => self.run.of_scheme(setup, observer),
            Coding::Baseline(baseline) => {
                let party = |me, input: &_| {
                    BaselineParty::new(baseline, me, input).expect("the party is of this network")
                };
                self.run.of_participants(party, observer)
            }
            Coding::OpenEnded(setup, runs) => runs.run(&self.run, setup, &mut observer),
            Coding::Own { scheme, .. } => scheme.run(&self.run, &mut observer),
        }
    }
}
