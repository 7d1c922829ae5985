//! How a run ended.

use std::net::SocketAddr;
use std::{fmt, io};

use backstitch::{Gauge, PartyError, PartyId};

use crate::Notice;

/// Why a party did not run.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum UdpError {
    /// The party's number or its keys do not fit the network.
    #[error(transparent)]
    Party(#[from] PartyError),
    /// There is not one address for each link.
    #[error("the party has {links} neighbours but was given {addresses} addresses")]
    #[non_exhaustive]
    AddressCount {
        /// The number of its links.
        links: usize,
        /// The number of addresses given.
        addresses: usize,
    },
    /// A neighbour's address cannot work.
    #[error("a neighbour cannot be at {address}: {reason}")]
    #[non_exhaustive]
    Address {
        /// The address.
        address: SocketAddr,
        /// What is wrong with it.
        reason: &'static str,
    },
    /// A neighbour was started for another run. It refuses too.
    #[error("party {neighbour} has another set-up: {}", differences.join("; "))]
    #[non_exhaustive]
    Mismatch {
        /// The neighbour.
        neighbour: PartyId,
        /// What differs, in words.
        differences: Vec<String>,
    },
    /// The socket or the system's source of randomness failed.
    #[error(transparent)]
    Io(#[from] io::Error),
}

/// What one party has at the end.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report<O> {
    /// The output, or `None` for "incomplete".
    ///
    /// A run cut short gives an output only if later checks had confirmed the whole transcript.
    pub output: Option<O>,
    /// Whether there is an output that no later check has confirmed, as there may be under a baseline,
    /// under `paper`, or with the iterations given.
    pub unconfirmed: bool,
    /// The parties that cut the run short. It is empty if the run reached its last round.
    pub faults: Vec<Fault>,
    /// What went through the socket.
    pub traffic: Traffic,
    /// What the participant [showed](backstitch::Participant::gauges) at the end. That of an
    /// open-ended run shows how far it had committed.
    pub gauges: Vec<Gauge>,
    /// The notices about single neighbours that still held at the end.
    pub(crate) obstacles: Vec<Notice>,
}

impl<O> Report<O> {
    /// `fault` in words, with what this party's socket knows of its cause.
    pub fn explain(&self, fault: Fault) -> String {
        let bears_on_it = |notice: &&Notice| match (notice, fault.cause) {
            (Notice::Unsent { neighbour, .. }, Cause::Absent | Cause::Silent)
            | (Notice::Elsewhere { neighbour, .. }, Cause::Absent) => *neighbour == fault.party,
            _ => false,
        };
        let causes = self.obstacles.iter().filter(bears_on_it);
        causes.fold(fault.to_string(), |text, cause| format!("{text}; {cause}"))
    }
}

/// One party's counts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Traffic {
    /// The bits that the scheme sent, whether or not they arrived.
    pub sent_bits: u64,
    /// The datagrams sent, those dropped on purpose included.
    pub datagrams: u64,
    /// The datagrams dropped on purpose.
    pub dropped: u64,
    /// The scheme's bits in the dropped datagrams.
    pub dropped_bits: u64,
    /// The neighbours' datagrams with symbols that did not arrive in time.
    pub missed: u64,
    /// The datagrams received that were malformed or belonged to no link of this run.
    pub ignored: u64,
    /// The datagrams that the system would not send.
    pub unsent: u64,
    /// The bytes in the datagrams that the system took: neither dropped nor unsent.
    pub sent_bytes: u64,
    /// Those bytes with their UDP and IP headers: 28 more for each datagram, or 48 over IPv6.
    pub wire_bytes: u64,
}

/// A party that cut a run short, as seen by a neighbour or passed on by others.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Fault {
    /// The party.
    pub party: PartyId,
    /// What it did.
    pub cause: Cause,
}

/// What a party did to cut a run short.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Cause {
    /// It answered at first, and then sent nothing for the whole time-out.
    Silent,
    /// It did not answer within the time allowed for starting.
    Absent,
    /// Its set-up differs from a neighbour's.
    Mismatch,
    /// It sent only datagrams of another format version.
    Version,
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let deed = match self.cause {
            Cause::Silent => "stopped answering",
            Cause::Absent => "never answered",
            Cause::Mismatch => "has a set-up that differs from a neighbour's",
            Cause::Version => "uses another version of the datagram format",
        };
        write!(f, "party {} {deed}", self.party)
    }
}
