//! The check of the search by lengths, on every link. `docs/proofs.md` has its rules and its bound.

use backstitch_network::Symbols;
use backstitch_protocol::Protocol;

use super::{Party, Stage, Step};
use crate::link_end::Sender;
use crate::{Part, Reported};

/// What is due in the check.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Due {
    Probes,
    Lengths,
    Hashes,
    Verdicts,
}

impl<P: Protocol> Party<P> {
    pub(super) fn check_lengths(&mut self, due: Due, send: &mut impl FnMut(usize, Symbols)) {
        match due {
            Due::Probes => self.probe_settled_links(send),
            Due::Lengths => self.report_lengths(send),
            Due::Hashes => self.report_hashes(send),
            Due::Verdicts => self.follow_reports(),
        }
    }

    fn probe_settled_links(&mut self, send: &mut impl FnMut(usize, Symbols)) {
        let bits = self.public.parameters.probe_bits;
        for port in 0..self.links.len() {
            let link = &mut self.links[port];
            if link.settled && bits > 0 {
                let mine;
                [mine, link.expected] = link.probes(&self.public, self.iteration);
                self.signal(port, Symbols::bits(mine, bits), send);
            }
        }
        self.due(Stage::Lengths(Due::Lengths), self.wake + self.rounds_of(bits));
    }

    /// From here to the verdicts, the ends that are not settled are those that report.
    fn report_lengths(&mut self, send: &mut impl FnMut(usize, Symbols)) {
        let (bits, length_bits) =
            (self.public.parameters.probe_bits, self.public.parameters.length_bits());
        for port in 0..self.links.len() {
            let heard = (self.links[port].settled && bits > 0).then(|| self.signalled(port, bits));
            let link = &mut self.links[port];
            link.events.probe_matched = heard.map(|it| it == Symbols::bits(link.expected, bits));
            link.settled = link.events.probe_matched == Some(true);
            if !link.settled {
                let length = Symbols::bits(link.transcript.len() as u64, length_bits);
                self.signal(port, length, send);
            }
        }
        self.wire.received.forget_before(self.wake);
        let hashes = self.wake + self.rounds_of(length_bits);
        match self.links.iter().all(|link| link.settled) {
            true => self.await_verdicts(hashes),
            false => self.due(Stage::Lengths(Due::Hashes), hashes),
        }
    }

    fn report_hashes(&mut self, send: &mut impl FnMut(usize, Symbols)) {
        for port in 0..self.links.len() {
            if !self.links[port].settled {
                let hash = self.links[port].report_hash(&self.public, self.iteration, Sender::Me);
                self.signal(port, hash, send);
            }
        }
        self.await_verdicts(self.wake);
    }

    fn await_verdicts(&mut self, hashes: u64) {
        let end = hashes + self.rounds_of(self.public.parameters.hash_bits);
        self.due(Stage::Lengths(Due::Verdicts), end);
    }

    fn follow_reports(&mut self) {
        for port in 0..self.links.len() {
            let reported = self.read_report(port);
            let link = &mut self.links[port];
            link.events.report = reported;
            link.settled = reported.map_or(link.settled, |it| it == Reported::Same);
            if reported == Some(Reported::Other) {
                self.truncate(port, self.links[port].transcript.len().saturating_sub(1));
            }
        }
        self.ended(Step::Exchange);
    }

    /// A report with a missing bit counts as none.
    fn read_report(&mut self, port: usize) -> Option<Reported> {
        if self.wire.is_quiet(port) {
            return None;
        }
        let (chosen, link) = (&self.public.parameters, &self.links[port]);
        let start = self.iteration_start() + self.public.layout.part(Part::Report).start;
        let hash_start = start + self.rounds_of(chosen.length_bits());
        let mut whole = |start, bits| {
            let heard = self.wire.take(self.control, (port, start), bits);
            Some(heard).filter(|heard| heard.present().count_ones() == bits)
        };
        let length = whole(start, chosen.length_bits())?.ones();
        let hash = whole(hash_start, chosen.hash_bits)?;
        let own_hash = || link.report_hash(&self.public, self.iteration, Sender::Neighbour);
        Some(match length.cmp(&(link.transcript.len() as u64)) {
            std::cmp::Ordering::Greater => Reported::Longer,
            std::cmp::Ordering::Equal if hash == own_hash() => Reported::Same,
            _ => Reported::Other,
        })
    }
}
