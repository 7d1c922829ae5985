//! The checks of `swift`: the quick bits from the lower end of a link, and the deep bit from the higher.

use backstitch_flag_passing::Order;
use backstitch_network::Symbols;
use backstitch_protocol::Protocol;

use crate::Parameters;
use crate::blueprint::Blueprint;
use crate::link::Sink;
use crate::link_end::{LinkEnd, Sender, swift_label};
use crate::steps::PartyState;

/// Whether `iteration` has a deep bit.
#[inline]
pub(super) fn is_deep(chosen: &Parameters, iteration: u64) -> bool {
    iteration.is_multiple_of(chosen.deep_every.into())
}

/// What `sender` sends on `link` in the check of `iteration`, if anything, were it to hold this transcript.
#[inline(always)]
pub(crate) fn check_bits(
    link: &LinkEnd,
    blueprint: &Blueprint,
    iteration: u64,
    sender: Sender,
) -> Option<Symbols> {
    let (transcript, chosen) = (&link.transcript, &blueprint.parameters);
    let (len, is_quick) = (transcript.len(), transcript.is_lower_end() == (sender == Sender::Me));
    let label = swift_label(iteration, is_quick);
    let hash = |bits, len| transcript.hash(label, bits, None, len, &blueprint.chunks);
    if !is_quick {
        // The deep bit hashes the transcript before the newest chunk.
        return is_deep(chosen, iteration)
            .then(|| Symbols::bits(hash(1, len.saturating_sub(1)), 1));
    }
    // The quick bits are the parity of the newest record and of the length, and then a hash of the
    // whole transcript. A link that carried nothing in the newest chunk has nothing to check.
    let parity = u64::from(transcript.newest_parity()?) ^ (len as u64 & 1);
    let more = if chosen.quick_bits > 1 { hash(chosen.quick_bits - 1, len) } else { 0 };
    Some(Symbols::bits(parity | more << 1, chosen.quick_bits))
}

#[inline]
pub(super) fn send_checks<P: Protocol>(party: &mut PartyState<P>, send: &mut impl Sink) {
    for (port, link) in party.links.iter().enumerate() {
        if let Some(bits) = check_bits(link, &party.blueprint, party.iteration, Sender::Me) {
            party.wire.signal(port, bits, send);
        }
    }
}

/// What the party asks for, once its neighbours' checks have come.
#[inline]
pub(super) fn status<P: Protocol>(party: &mut PartyState<P>) -> Order {
    if !party.is_level() {
        return Order::Repair;
    }
    let (start, mut worst) = (party.iteration_start(), Order::Go);
    for (port, link) in party.links.iter().enumerate() {
        let expected = check_bits(link, &party.blueprint, party.iteration, Sender::Neighbour);
        let differs =
            expected.is_some_and(|bits| party.wire.signals(port, start, bits.span()) != bits);
        // The lower end hears the deep bit, which shows damage that a retry does not reach.
        if differs && link.transcript.is_lower_end() {
            return Order::Repair;
        } else if differs || link.transcript.newest_has_silence() {
            worst = Order::Retry;
        }
    }
    worst
}
