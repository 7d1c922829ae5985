//! The check phase: a probe, then the five hashes of meeting points.

use std::ops::Range;

use backstitch_meeting_points::FIELDS;
use backstitch_network::Symbols;
use backstitch_protocol::Protocol;

use super::{Party, Stage};
use crate::link::Sender;

impl<P: Protocol> Party<P> {
    pub(super) fn begin_check(&mut self, send: &mut impl FnMut(usize, Symbols)) {
        let bits = self.public.parameters.probe_bits;
        if bits == 0 {
            self.links.iter_mut().for_each(|link| link.settled = false);
            return self.send_fields(0, send);
        }
        for (port, link) in self.links.iter_mut().enumerate() {
            let mine;
            [mine, link.expected_probe] = link.probes(&self.public, self.iteration);
            send(port, Symbols::bits(mine, bits));
        }
        self.due(Stage::CompareProbes, self.wake + u64::from(bits));
    }

    pub(super) fn compare_probes(&mut self, send: &mut impl FnMut(usize, Symbols)) {
        let bits = self.public.parameters.probe_bits;
        for (port, link) in self.links.iter_mut().enumerate() {
            let heard = self.ears.take(port, self.wake - u64::from(bits), bits);
            let matched = heard == Symbols::bits(link.expected_probe, bits);
            link.events.probe_matched = link.search.is_idle().then_some(matched);
            link.settled = link.events.probe_matched == Some(true);
        }
        if self.links.iter().all(|link| link.settled) {
            self.enter_flags();
        } else {
            self.send_fields(0, send);
        }
    }

    /// The fields from `first` on that fit in one run of symbols.
    fn fields_from(&self, first: usize) -> Range<usize> {
        first..FIELDS.min(first + (Symbols::ROUNDS / self.public.parameters.hash_bits) as usize)
    }

    fn send_fields(&mut self, first: usize, send: &mut impl FnMut(usize, Symbols)) {
        let (fields, bits) = (self.fields_from(first), self.public.parameters.hash_bits);
        let rounds = fields.len() as u32 * bits;
        for (port, link) in self.links.iter().enumerate().filter(|(_, link)| !link.settled) {
            let subjects = link.search.subjects(link.transcript.len());
            let hashes = fields.clone().fold(0, |hashes, field| {
                let hash =
                    link.field(&self.public, self.iteration, Sender::Me, field, subjects[field]);
                hashes | hash << ((field - first) as u32 * bits)
            });
            send(port, Symbols::bits(hashes, rounds));
        }
        self.ears.forget_before(self.wake);
        self.due(Stage::Fields { first }, self.wake + u64::from(rounds));
    }

    pub(super) fn collect_fields(&mut self, first: usize, send: &mut impl FnMut(usize, Symbols)) {
        let (fields, bits) = (self.fields_from(first), self.public.parameters.hash_bits);
        let rounds = fields.len() as u32 * bits;
        for (port, link) in self.links.iter_mut().enumerate().filter(|(_, link)| !link.settled) {
            let mut heard = self.ears.take(port, self.wake - u64::from(rounds), rounds);
            for field in &mut link.fields[fields.clone()] {
                let hash = heard.take(bits);
                *field = (hash == Symbols::bits(hash.ones(), bits)).then_some(hash.ones());
                heard = heard.skip(bits);
            }
        }
        if fields.end < FIELDS {
            return self.send_fields(fields.end, send);
        }
        for port in 0..self.links.len() {
            if !self.links[port].settled {
                self.finish_exchange(port);
            }
        }
        self.enter_flags();
    }

    fn finish_exchange(&mut self, port: usize) {
        let link = &mut self.links[port];
        let mut search = link.search;
        let exchange = search.receive(link.transcript.len(), |field, subject| {
            link.fields[field].is_some_and(|heard| {
                heard == link.field(&self.public, self.iteration, Sender::Neighbour, field, subject)
            })
        });
        (link.search, link.settled) = (search, exchange.is_settled());
        link.events.exchange = Some(exchange);
        if let Some(len) = exchange.truncate_to() {
            self.truncate(port, len);
        }
    }
}
