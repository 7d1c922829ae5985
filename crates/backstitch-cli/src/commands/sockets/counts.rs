//! What went through the sockets of one party, or of all.

use backstitch_udp::Traffic;
use serde_json::Value;

use crate::summary::Summary;

/// The sum of the counts in the JSON objects that parties have printed.
pub(super) fn total<'a>(printed: impl Iterator<Item = &'a Value> + Clone) -> Traffic {
    let sum = |key| printed.clone().filter_map(|object| object[key].as_u64()).sum();
    let mut total = Traffic::default();
    total.sent_bits = sum("sent_bits");
    total.dropped_bits = sum("dropped_bits");
    total.datagrams = sum("datagrams");
    total.dropped = sum("dropped");
    total.missed = sum("missed");
    total.ignored = sum("ignored");
    total.unsent = sum("unsent");
    total.sent_bytes = sum("sent_bytes");
    total.wire_bytes = sum("wire_bytes");
    total
}

/// Adds all but the bits.
pub(super) fn add_to(summary: &mut Summary, traffic: Traffic) {
    let Traffic { datagrams, dropped, missed, ignored, unsent, sent_bytes, wire_bytes, .. } =
        traffic;
    summary.key("datagrams", datagrams).key("dropped", dropped).key("missed", missed);
    summary.key("ignored", ignored).key("unsent", unsent);
    let refused =
        if unsent > 0 { format!(", {unsent} refused by the system") } else { String::new() };
    let fates = format!("{dropped} dropped{refused}; {missed} with symbols never arrived");
    summary.row("datagrams", format!("{datagrams} sent, {fates}"));
    summary.key("sent_bytes", sent_bytes).key("wire_bytes", wire_bytes);
    let bytes = format!("{wire_bytes} on the wire, {sent_bytes} without UDP and IP headers");
    summary.row("bytes", bytes);
}
