//! All parties over perfect links.

use alloc::vec::Vec;

use backstitch_network::{DirectedLink, Symbols};

use crate::{Lockstep, Protocol, Runner, Scheduled};

impl<P: Protocol> Scheduled<P> {
    /// Every party's output over perfect links. If the protocol [aborts](Protocol::abort_cause),
    /// they are those of the states in which the parties stopped.
    ///
    /// # Panics
    /// Unless there is one input for each party.
    pub fn run_noiseless(&self, inputs: &[P::Input]) -> Vec<P::Output> {
        Noiseless::new(self, inputs).finish()
    }

    /// The same, and the protocol's own bits in that run. Those are all its [`bits`](Self::bits), unless
    /// it [has slots](Protocol::has_slots): then they are those of the messages that it really sends.
    pub fn run_counting_own_bits(&self, inputs: &[P::Input]) -> (Vec<P::Output>, u64) {
        let mut run = Noiseless::new(self, inputs);
        run.run_until(u64::MAX, |_, _| {});
        let own_bits = run.bits_in_used_slots.unwrap_or(self.bits());
        (run.finish(), own_bits)
    }
}

/// A run over perfect links that can be paused and watched.
pub struct Noiseless<P: Protocol> {
    scheduled: Scheduled<P>,
    runners: Vec<Runner<P>>,
    /// The bits in flight, each at the index of its link's other direction.
    wires: Vec<u64>,
    lockstep: Option<Lockstep>,
    round: u64,
    /// The current step within its lap, and how many of its rounds are done.
    step: usize,
    offset: u32,
    bits_in_used_slots: Option<u64>,
}

impl<P: Protocol> Noiseless<P> {
    /// All parties at the start of the protocol.
    ///
    /// # Panics
    /// Unless there is one input for each party.
    pub fn new(scheduled: &Scheduled<P>, inputs: &[P::Input]) -> Self {
        let network = scheduled.network();
        assert_eq!(inputs.len(), network.party_count(), "there must be one input for each party");
        let runner = |(party, input)| Runner::new(scheduled, party, input);
        Self {
            runners: network.parties().zip(inputs).map(runner).collect(),
            wires: vec![0; network.directed_link_count()],
            scheduled: scheduled.clone(),
            lockstep: Lockstep::new(scheduled),
            round: 0,
            step: 0,
            offset: 0,
            bits_in_used_slots: scheduled.protocol.has_slots().then_some(0),
        }
    }

    /// Runs the rounds before `end`, and shows `watch` each link's bits in the order sent.
    pub fn run_until(&mut self, end: u64, mut watch: impl FnMut(DirectedLink, Symbols)) {
        let (agenda, network) = (&*self.scheduled.agenda, self.scheduled.network());
        let end = end.min(agenda.rounds);
        let goes_on = |round| round < end && self.scheduled.protocol.abort_cause().is_none();
        while goes_on(self.round)
            && let Some(lockstep) = &mut self.lockstep
        {
            let rounds = (end - self.round).min(Symbols::ROUNDS.into());
            lockstep.run(&mut self.runners, rounds as u32);
            network.directed_links().for_each(|link| watch(link, lockstep.carried(link)));
            self.round += rounds;
        }
        while goes_on(self.round) {
            let step = &agenda.steps[self.step];
            let rounds = (step.rounds - self.offset).min(64 - self.offset % 64);
            let until = end.min(self.round + u64::from(rounds));
            for &party in agenda.participants(step) {
                let runner = &mut self.runners[party.index()];
                let Some(piece) = runner.next_piece(until) else { continue };
                if let (Some(bits), 0) = (&mut self.bits_in_used_slots, self.offset) {
                    *bits += runner.bits_in_used_slots();
                }
                let first = network.outgoing(party, 0).index();
                runner.speak(piece, |port, bits| {
                    let link = DirectedLink::new(first + port);
                    self.wires[network.reverse(link).index()] = bits.ones();
                    watch(link, bits);
                });
            }
            for &party in agenda.participants(step) {
                let runner = &mut self.runners[party.index()];
                let Some(piece) = runner.next_piece(until) else { continue };
                let wires = &self.wires[network.outgoing(party, 0).index()..];
                runner.listen(piece, |port, _| wires[port]);
            }
            self.offset += (until - self.round) as u32;
            self.round = until;
            if self.offset == step.rounds {
                (self.step, self.offset) = (agenda.step_after(self.step, until), 0);
            }
        }
    }

    /// Runs to the end, and returns every party's output.
    pub fn finish(mut self) -> Vec<P::Output> {
        self.run_until(u64::MAX, |_, _| {});
        self.runners.iter().map(Runner::output_so_far).collect()
    }
}
