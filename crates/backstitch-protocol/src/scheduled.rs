//! A protocol bound to a network.

use std::fmt;
use std::sync::Arc;

use backstitch_network::Network;

use crate::agenda::Agenda;
use crate::{Noiseless, Protocol, ScheduleError};

/// A protocol whose schedule has been checked against a network. Clones share their storage.
///
/// Bit `j` of each message of a step travels in that step's round `j`, and rounds in which nobody
/// speaks are skipped.
pub struct Scheduled<P> {
    pub(crate) protocol: Arc<P>,
    pub(crate) agenda: Arc<Agenda>,
    network: Network,
}

impl<P: Protocol> Scheduled<P> {
    /// Checks the schedule that `protocol` has for `network`.
    pub fn new(protocol: P, network: &Network) -> Result<Self, ScheduleError> {
        let agenda = Agenda::new(&protocol.schedule(network), network)?;
        Ok(Self { protocol: protocol.into(), agenda: agenda.into(), network: network.clone() })
    }

    /// Every party's output over perfect links.
    ///
    /// # Panics
    /// Unless there is one input for each party.
    pub fn run_noiseless(&self, inputs: &[P::Input]) -> Vec<P::Output> {
        Noiseless::new(self, inputs).finish()
    }
}

impl<P> Scheduled<P> {
    /// The protocol.
    pub fn protocol(&self) -> &P {
        &self.protocol
    }

    /// The network.
    pub fn network(&self) -> &Network {
        &self.network
    }

    /// The bits that all parties together send.
    pub fn bits(&self) -> u64 {
        self.agenda.lap_bits * self.agenda.laps
    }

    /// The rounds that the protocol takes over perfect links.
    pub fn rounds(&self) -> u64 {
        self.agenda.rounds()
    }
}

impl<P> Clone for Scheduled<P> {
    fn clone(&self) -> Self {
        let Self { protocol, agenda, network } = self;
        Self { protocol: protocol.clone(), agenda: agenda.clone(), network: network.clone() }
    }
}

impl<P> fmt::Debug for Scheduled<P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Scheduled");
        fields.field("bits", &self.bits()).field("rounds", &self.rounds()).finish_non_exhaustive()
    }
}
