//! The check of the search by lengths, on every link. `docs/notes/proofs.md` has its rules and its bound.

use core::task::{Poll, ready};

use backstitch_network::Symbols;
use backstitch_protocol::Protocol;

use super::PartyState;
use crate::link::Sink;
use crate::link_end::Sender;
use crate::{Phase, Reported};

/// What is due in the check. From the lengths on, the ends that are not settled are those that report.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) enum LengthsCheck {
    #[default]
    SendProbes,
    SendLengths,
    SendHashes,
    FollowReports,
}

impl LengthsCheck {
    /// Leaves each link's `settled` as the check found it.
    #[inline]
    pub(crate) fn poll<P: Protocol>(
        &mut self,
        party: &mut PartyState<P>,
        send: &mut impl Sink,
    ) -> Poll<()> {
        let chosen = &party.blueprint.parameters;
        let (probe_bits, length_bits) = (chosen.probe_bits, chosen.length_bits());
        let check = party.rounds_of(Phase::Check);
        let report = check.start + party.wire.rounds_of(probe_bits)..check.end;
        loop {
            match *self {
                Self::SendProbes => {
                    party.send_probes(|link| link.settled, send);
                    *self = Self::SendLengths;
                    ready!(party.wire.listen_for(probe_bits));
                }
                Self::SendLengths => {
                    party.compare_probes(|link| link.settled);
                    *self = Self::FollowReports;
                    for (port, link) in party.links.iter().enumerate().filter(|(_, it)| !it.settled)
                    {
                        let length = Symbols::bits(link.transcript.len() as u64, length_bits);
                        party.wire.signal(port, length, send);
                        *self = Self::SendHashes;
                    }
                    if let Self::SendHashes = self {
                        ready!(party.wire.listen_for(length_bits));
                    }
                }
                Self::SendHashes => {
                    for (port, link) in party.links.iter().enumerate().filter(|(_, it)| !it.settled)
                    {
                        let hash = link.report_hash(&party.blueprint, party.iteration, Sender::Me);
                        party.wire.signal(port, hash, send);
                    }
                    *self = Self::FollowReports;
                }
                Self::FollowReports => {
                    ready!(party.wire.listen(report.clone()));
                    (0..party.links.len()).for_each(|port| party.follow_report(port, report.start));
                    return Poll::Ready(());
                }
            }
        }
    }
}

impl<P: Protocol> PartyState<P> {
    #[inline]
    fn follow_report(&mut self, port: usize, start: u64) {
        let reported = if self.wire.is_quiet(port) { None } else { self.read_report(port, start) };
        let link = &mut self.links[port];
        link.events.report = reported;
        link.settled = reported.map_or(link.settled, |it| it == Reported::Same);
        if reported == Some(Reported::Other) {
            self.drop_chunk(port);
        }
    }

    /// The report that came from round `start` on. One with a missing bit counts as none.
    fn read_report(&mut self, port: usize, start: u64) -> Option<Reported> {
        let (chosen, link) = (&self.blueprint.parameters, &self.links[port]);
        let hash_start = start + self.wire.rounds_of(chosen.length_bits());
        let mut whole = |start, bits| {
            Some(self.wire.signals(port, start, bits))
                .filter(|it| it.present().count_ones() == bits)
        };
        let length = whole(start, chosen.length_bits())?.ones();
        let hash = whole(hash_start, chosen.hash_bits)?;
        let own_hash = || link.report_hash(&self.blueprint, self.iteration, Sender::Neighbour);
        Some(match length.cmp(&(link.transcript.len() as u64)) {
            core::cmp::Ordering::Greater => Reported::Longer,
            core::cmp::Ordering::Equal if hash == own_hash() => Reported::Same,
            _ => Reported::Other,
        })
    }
}
