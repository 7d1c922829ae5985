//! One exchange of meeting points on every link (the paper's Appendix A.1), after a probe if the
//! variant has one.

use core::ops::Range;
use core::task::{Poll, ready};

use backstitch_meeting_points::FIELDS;
use backstitch_network::Symbols;
use backstitch_protocol::Protocol;

use super::PartyState;
use crate::link::Sink;
use crate::link_end::{LinkEnd, Sender};

/// What is due in the exchange. As many fields as fit in one run of symbols go out together.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) enum MeetingPoints {
    #[default]
    SendProbes,
    CompareProbes,
    SendFields {
        first: usize,
    },
    CompareFields {
        first: usize,
    },
}

impl MeetingPoints {
    /// Leaves each link's `settled` as the exchange found it. It is ready early if the probes settle all.
    #[inline]
    pub(crate) fn poll<P: Protocol>(
        &mut self,
        party: &mut PartyState<P>,
        send: &mut impl Sink,
    ) -> Poll<()> {
        let chosen = &party.blueprint.parameters;
        let (probe_bits, hash_bits) = (chosen.probe_bits, chosen.hash_bits);
        let fields_from = |first| first..FIELDS.min(first + (Symbols::ROUNDS / hash_bits) as usize);
        loop {
            match *self {
                Self::SendProbes => {
                    party.send_probes(|_| true, send);
                    *self = Self::CompareProbes;
                    ready!(party.wire.listen_for(probe_bits));
                }
                Self::CompareProbes => {
                    party.compare_probes(|link| link.search.is_idle());
                    if party.links.iter().all(|link| link.settled) {
                        return Poll::Ready(());
                    }
                    *self = Self::SendFields { first: 0 };
                }
                Self::SendFields { first } => {
                    let fields = fields_from(first);
                    party.send_fields(fields.clone(), send);
                    *self = Self::CompareFields { first };
                    ready!(party.wire.listen_for(fields.len() as u32 * hash_bits));
                }
                Self::CompareFields { first } => {
                    let fields = fields_from(first);
                    for port in 0..party.links.len() {
                        if !party.links[port].settled {
                            let heard =
                                party.wire.last_signals(port, fields.len() as u32 * hash_bits);
                            party.compare_fields(port, fields.clone(), heard);
                        }
                    }
                    if fields.end == FIELDS {
                        return Poll::Ready(());
                    }
                    *self = Self::SendFields { first: fields.end };
                }
            }
        }
    }
}

impl<P: Protocol> PartyState<P> {
    /// Sends a probe on each link that is `wanted`, if the variant has probes.
    #[inline]
    pub(super) fn send_probes(&mut self, wanted: impl Fn(&LinkEnd) -> bool, send: &mut impl Sink) {
        let bits = self.blueprint.parameters.probe_bits;
        for (port, link) in
            self.links.iter_mut().enumerate().filter(|(_, it)| bits > 0 && wanted(it))
        {
            let mine;
            [mine, link.expected] = link.probes(&self.blueprint, self.iteration);
            self.wire.signal(port, Symbols::bits(mine, bits), send);
        }
    }

    /// Settles each link on which a probe `counts` and has matched, and unsettles all others.
    #[inline]
    pub(super) fn compare_probes(&mut self, counts: impl Fn(&LinkEnd) -> bool) {
        let bits = self.blueprint.parameters.probe_bits;
        for (port, link) in self.links.iter_mut().enumerate() {
            let heard = (bits > 0 && counts(link)).then(|| self.wire.last_signals(port, bits));
            link.events.probe_matched = heard.map(|it| it == Symbols::bits(link.expected, bits));
            link.settled = link.events.probe_matched == Some(true);
        }
    }

    fn send_fields(&mut self, fields: Range<usize>, send: &mut impl Sink) {
        let bits = self.blueprint.parameters.hash_bits;
        for (port, link) in self.links.iter().enumerate().filter(|(_, link)| !link.settled) {
            let subjects = link.search.subjects(link.transcript.len());
            let hashes = fields.clone().fold(0, |hashes, field| {
                let hash =
                    link.field(&self.blueprint, self.iteration, Sender::Me, field, subjects[field]);
                hashes | hash << ((field - fields.start) as u32 * bits)
            });
            self.wire.signal(port, Symbols::bits(hashes, fields.len() as u32 * bits), send);
        }
    }

    /// Compares the `fields` that were `heard` on `port`, and after the last finishes the exchange.
    fn compare_fields(&mut self, port: usize, fields: Range<usize>, heard: Symbols) {
        let (link, bits) = (&mut self.links[port], self.blueprint.parameters.hash_bits);
        let matches = |field: usize, subject| {
            let Some(index) = field.checked_sub(fields.start) else {
                return link.matched_early[field];
            };
            let hash = heard.skip(index as u32 * bits).take(bits);
            let own =
                link.field(&self.blueprint, self.iteration, Sender::Neighbour, field, subject);
            hash == Symbols::bits(own, bits)
        };
        let (mut search, len) = (link.search, link.transcript.len());
        if fields.end < FIELDS {
            let (mut matched, subjects) = (link.matched_early, search.counterparts(len));
            for field in fields.clone() {
                // The first two settle an idle link, and then the others are not looked at.
                let is_moot = field >= 2 && search.is_idle() && matched[0] && matched[1];
                matched[field] = !is_moot && matches(field, subjects[field]);
            }
            link.matched_early = matched;
            return;
        }
        let exchange = search.receive(len, matches);
        (link.search, link.settled) = (search, exchange.is_settled());
        link.events.exchange = Some(exchange);
        if let Some(len) = exchange.truncate_to() {
            self.truncate(port, len);
        }
    }
}
