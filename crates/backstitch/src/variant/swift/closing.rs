//! The closing rounds, in which the parties confirm their outputs.
//!
//! In each, a party sends on every link a fresh hash bit of that link's transcript of the protocol.
//! It falls silent for good once too many bits on one link were wrong or missing, and that silence
//! spreads. So a party that is still sending at the end knows that every link agrees.

use backstitch_network::Symbols;
use backstitch_protocol::Protocol;

use super::steps::{Stage, state};
use crate::Phase;
use crate::link_end::SwiftHash;
use crate::party::{self, Party};

#[derive(Debug, Default)]
pub(super) struct Closing {
    /// By port.
    ends: Vec<End>,
    pub(super) passed: bool,
}

#[derive(Clone, Copy, Debug, Default)]
struct End {
    /// The current 64 bits to send, and to hear.
    sending: u64,
    expected: u64,
    faults: u32,
}

/// Judges the bits that have just ended, and sends the next.
pub(super) fn step<P: Protocol>(
    party: &mut Party<P>,
    done: u64,
    send: &mut impl FnMut(usize, Symbols),
) {
    let mut ends = std::mem::take(&mut state(&mut party.own).closing.ends);
    ends.resize(party.links.len(), End::default());
    let (chunks, most_faults) =
        (party.public.chunks.count(), party.public.parameters.closing_faults);
    let mut alive = party.shortest() >= chunks;
    for (port, end) in ends.iter_mut().enumerate().filter(|_| done > 0) {
        let expected = Symbols::bits(end.expected >> ((done - 1) % 64), 1);
        end.faults += u32::from(party.signalled(port, 1) != expected);
        alive &= end.faults <= most_faults;
    }
    let rounds = party.public.layout.timetable.phase(Phase::Closing).end;
    if !alive || done * party.rounds_of(1) == rounds {
        state(&mut party.own).closing.passed = alive;
        return party.due(party::Stage::Over, u64::MAX);
    }
    for (port, end) in ends.iter_mut().enumerate() {
        if done.is_multiple_of(64) {
            // No iteration has these numbers, so the seeds are fresh.
            let (link, number) = (&party.links[port], party.iteration + done / 64);
            let [lower, higher] = [SwiftHash::FromLowerEnd, SwiftHash::FromHigherEnd]
                .map(|from| link.swift_hash(&party.public, number, from, chunks, 64));
            (end.sending, end.expected) =
                if link.transcript.is_lower_end() { (lower, higher) } else { (higher, lower) };
        }
        party.signal(port, Symbols::bits(end.sending >> (done % 64), 1), send);
    }
    state(&mut party.own).closing.ends = ends;
    party.wire.received.forget_before(party.wake);
    party.due(Stage::Close { done: done + 1 }.into(), party.wake + party.rounds_of(1));
}
