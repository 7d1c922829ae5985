//! What a driver needs of one participant in a run.

use alloc::vec::Vec;

use backstitch_network::{PartyId, Symbols};
use backstitch_protocol::Lockstep;

/// Why a party has no output.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum NoOutput {
    /// The iterations have not brought it to the protocol's end.
    #[error("it has come through only {chunks} of the protocol's {needed} chunks")]
    Unfinished {
        /// The chunks that it has on all its links.
        chunks: usize,
        /// The chunks of the protocol.
        needed: usize,
    },
    /// It has reached the protocol's end, but too few checks have followed to confirm that.
    #[error("it has reached the protocol's end, but no checks have confirmed its output")]
    Unconfirmed,
    /// In the closing rounds, too much of a neighbour's word was wrong or missing. Their transcripts
    /// differ, or noise spoilt the word, or the neighbour fell silent for a reason of its own.
    #[error("in the closing rounds, party {neighbour} did not confirm its output")]
    ClosingFailed {
        /// The first such neighbour.
        neighbour: PartyId,
    },
    /// The protocol has [aborted](crate::Protocol::abort_cause) its runs.
    #[error("the protocol aborted the run")]
    Aborted,
    /// In an open-ended run, it has not committed the last step. It has given up, or was cut short.
    #[error("it had committed {steps} steps, and got no further")]
    Uncommitted {
        /// The steps that it has committed.
        steps: u64,
    },
}

/// A named number that a participant shows to displays.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Gauge {
    /// What it measures.
    pub name: &'static str,
    /// The link that it is about, unless it is about the whole party.
    pub port: Option<usize>,
    /// Its value.
    pub value: u64,
}

/// One party's side of a run, without I/O or a clock. The scheme's [`Party`](crate::Party) and the
/// [`BaselineParty`](crate::BaselineParty) implement it, and so can a scheme of your own. The
/// simulator and the UDP transport drive any of them.
///
/// A driver repeats this until [`next_round`](Self::next_round) is `None`:
/// 1. Pass to [`hear`](Self::hear) what the neighbours sent in the rounds before `next_round`. That
///    may bring `next_round` forward.
/// 2. Call [`act`](Self::act), and carry what the party sends to its neighbours.
///
/// A *port* is a neighbour's position among the party's neighbours, in ascending order.
pub trait Participant {
    /// The party's result.
    type Output;

    /// The round in which the party must next act; `None` once it has nothing left to do.
    ///
    /// It is after the round of the last act, and after the first round of any symbols that brought
    /// it forward. The last act may be in the round after the run's last, and sends nothing then.
    fn next_round(&self) -> Option<u64>;

    /// Acts in [`next_round`](Self::next_round), and calls `send(port, symbols)` at most once for
    /// each port. The symbols start in that round, and end before the next ones on that port start.
    fn act(&mut self, send: impl FnMut(usize, Symbols));

    /// Takes in `symbols` that arrived on `port`, the first of them in `round`.
    ///
    /// Any symbols are acceptable. A driver may split what was sent together, and hand it over
    /// before its rounds have passed.
    fn hear(&mut self, port: usize, round: u64, symbols: Symbols);

    /// The party's output at the end of the run, or `None` if it is unsure of it.
    fn output(&self) -> Option<Self::Output>;

    /// The party's output if the run is cut short here. By default it then has none.
    fn early_output(&self) -> Option<Self::Output> {
        None
    }

    /// The earliest round to which symbols that start in `round` or later could bring
    /// [`next_round`](Self::next_round) forward; `u64::MAX` if they cannot.
    ///
    /// The default is always safe. A later answer lets a transport skip silent rounds.
    fn earliest_answer(&self, round: u64) -> u64 {
        round.saturating_add(1)
    }

    /// Why the party has no output, if it has none and knows why.
    fn why_no_output(&self) -> Option<NoOutput> {
        None
    }

    /// Whether the party has left the run for good, and all that it sent is over.
    ///
    /// The simulator ends a run in the round in which the last party leaves. By default a party stays
    /// for all the run's rounds, even with nothing left to do.
    #[inline(always)]
    fn has_left(&self) -> bool {
        false
    }

    /// What a display may show of the party as it stands. The scheme's party shows the `length` of
    /// each link's transcript, and 1 for `searching` while the link is being mended.
    fn gauges(&self) -> Vec<Gauge> {
        Vec::new()
    }

    /// The simulator's shortcut: see `Party::act_together`.
    #[doc(hidden)]
    fn act_together(_all: &mut [Self], _lockstep: &mut Lockstep, _now: u64, _end: u64) -> u32
    where
        Self: Sized,
    {
        0
    }

    /// The simulator's other shortcut: see `Party::skip_silent_orders`.
    #[doc(hidden)]
    fn skip_together(_all: &mut [Self], _stays_silent_until: impl FnOnce(u64) -> bool) -> bool
    where
        Self: Sized,
    {
        false
    }
}
