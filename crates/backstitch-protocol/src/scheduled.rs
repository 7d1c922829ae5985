//! A protocol bound to a network.

use alloc::{sync::Arc, vec::Vec};
use core::fmt;
use core::ops::Range;

use backstitch_network::{DirectedLink, Network, PartyId};

use crate::agenda::{Agenda, Turn};
use crate::{Protocol, ScheduleError};

/// A protocol whose schedule has been checked against a network. Clones share their storage.
///
/// Bit `j` of each message of a step travels in that step's round `j`, and rounds in which nobody
/// speaks are skipped.
pub struct Scheduled<P> {
    pub(crate) protocol: Arc<P>,
    pub(crate) agenda: Arc<Agenda>,
    network: Network,
    /// The most bytes that one cut into chunks may take.
    pub(crate) cut_bytes: u64,
}

impl<P: Protocol> Scheduled<P> {
    /// Checks the schedule that `protocol` has for `network`.
    pub fn new(protocol: P, network: &Network) -> Result<Self, ScheduleError> {
        let agenda = Agenda::new(protocol.schedule(network), network)?;
        let (protocol, agenda) = (protocol.into(), agenda.into());
        Ok(Self { protocol, agenda, network: network.clone(), cut_bytes: u64::MAX })
    }
}

impl<P> Scheduled<P> {
    /// Makes a cut into chunks fail if it would take more than `bytes`, whichever tuner asks for it.
    #[doc(hidden)]
    #[must_use]
    pub fn with_cuts_of_at_most(self, bytes: u64) -> Self {
        Self { cut_bytes: bytes, ..self }
    }

    /// Another `protocol` on the same network, with the same limit on a cut.
    #[doc(hidden)]
    pub fn with_protocol<Q: Protocol>(&self, protocol: Q) -> Result<Scheduled<Q>, ScheduleError> {
        Ok(Scheduled::new(protocol, &self.network)?.with_cuts_of_at_most(self.cut_bytes))
    }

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
        self.agenda.bits
    }

    /// The 64-bit words that all messages fill, each message starting a new one.
    pub fn words(&self) -> u64 {
        self.messages().map(|(_, bits, times)| bits.div_ceil(64) * times).sum()
    }

    /// The rounds that the protocol takes over perfect links.
    pub fn rounds(&self) -> u64 {
        self.agenda.rounds
    }

    /// The rounds in which `link` carries a bit, as one range for each message, in order.
    pub fn messages_on(&self, link: DirectedLink) -> impl Iterator<Item = Range<u64>> + use<P> {
        let (from, to) = self.network.ends(link);
        let part = &self.agenda.parts[from.index()];
        let message = |turn: &Turn| {
            let envelope = part.outgoing(turn).iter().find(|envelope| envelope.peer == to)?;
            Some((turn.first_round, u64::from(envelope.bits)))
        };
        let (lap, appended) = part.turns.split_at(part.lap_turns as usize);
        let [lap, appended] =
            [lap, appended].map(|it| Vec::from_iter(it.iter().filter_map(message)));
        let Agenda { laps, lap_rounds, .. } = *self.agenda;
        let count = lap.len() as u64;
        let in_laps = (0..count * laps).map(move |it| (it / count, lap[(it % count) as usize]));
        let all = in_laps.chain(appended.into_iter().map(move |message| (laps - 1, message)));
        all.map(move |(lap, (first, bits))| {
            lap * lap_rounds + first..lap * lap_rounds + first + bits
        })
    }

    /// The steps in which somebody speaks: those of one lap, and then the appended ones. Each is its
    /// messages, as link and bits with the longest first, and how often it runs.
    #[doc(hidden)]
    pub fn steps(&self) -> impl Iterator<Item = (&[(DirectedLink, u32)], u64)> + Clone {
        let agenda = &*self.agenda;
        let times = move |index| if index < agenda.lap_len { agenda.laps } else { 1 };
        let steps = agenda.steps.iter().map(move |step| agenda.messages(step));
        steps.zip((0..).map(times))
    }

    /// Those of the [`steps`](Self::steps) that make a lap.
    #[doc(hidden)]
    pub fn lap(&self) -> impl ExactSizeIterator<Item = &[(DirectedLink, u32)]> + Clone {
        self.agenda.steps[..self.agenda.lap_len].iter().map(|step| self.agenda.messages(step))
    }

    /// How often the lap runs.
    #[doc(hidden)]
    pub fn laps(&self) -> u64 {
        self.agenda.laps
    }

    /// The last step in which `party` sends or hears, counted through the laps.
    #[doc(hidden)]
    pub fn last_step_of(&self, party: PartyId) -> Option<u64> {
        let last = self.agenda.parts[party.index()].turns.last()?;
        Some(self.agenda.laps.checked_sub(1)? * self.agenda.lap_steps + u64::from(last.step))
    }

    /// The bits that each directed link carries, in the links' order.
    pub fn bits_by_link(&self) -> Vec<u64> {
        let mut by_link = vec![0; self.network.directed_link_count()];
        self.messages().for_each(|(link, bits, times)| by_link[link.index()] += bits * times);
        by_link
    }

    /// Each message's link and bits, and how often it is sent.
    fn messages(&self) -> impl Iterator<Item = (DirectedLink, u64, u64)> {
        self.steps().flat_map(|(messages, times)| {
            messages.iter().map(move |&(link, bits)| (link, bits.into(), times))
        })
    }
}

impl<P> Clone for Scheduled<P> {
    fn clone(&self) -> Self {
        let (protocol, agenda) = (self.protocol.clone(), self.agenda.clone());
        Self { protocol, agenda, network: self.network.clone(), ..*self }
    }
}

impl<P> fmt::Debug for Scheduled<P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Scheduled");
        fields.field("bits", &self.bits()).field("rounds", &self.rounds()).finish_non_exhaustive()
    }
}
