//! What the monitor can find wrong.

use backstitch::{DirectedLink, PartyId, Phase};

/// The outcome of one check: any invariant that failed, with the link to blame.
pub(super) type Verdict = Result<(), (DirectedLink, Invariant)>;

/// Something that is proved of every iteration, with the figures that broke it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Invariant {
    /// The chunks on which every link agrees are those of the noiseless run.
    #[error("every link agrees on chunk {chunk}, but it is not the noiseless run's")]
    #[non_exhaustive]
    Prefix {
        /// The first chunk that differs, from 0.
        chunk: u64,
    },
    /// A link's meeting-points potential is at least its B.
    #[error("the meeting-points potential is {potential}, below B = {gap}")]
    #[non_exhaustive]
    SearchPotential {
        /// The link's potential.
        potential: i128,
        /// Its B: how far the longer transcript goes past what the two ends share.
        gap: u64,
    },
    /// φ rises by at least K, and by more for each error outside the hashes, which cannot do the harm
    /// that C7 allows for. The link blamed is the one whose own terms did worst.
    #[error("the potential changed by {rise}, and must rise by {least}")]
    #[non_exhaustive]
    Rise {
        /// The change in φ.
        rise: i128,
        /// The least rise: K, if there was no such error.
        least: u64,
    },
    /// The traffic of each phase is within its bound. The link blamed is the busiest.
    #[error("the {phase} phase sent {bits} bits, and may send {most}")]
    #[non_exhaustive]
    Traffic {
        /// The phase.
        phase: Phase,
        /// The bits sent in it.
        bits: u64,
        /// Its bound.
        most: u64,
    },
    /// In a search by lengths, 2G* − H* rises by at least 1 in an iteration without errors and
    /// collisions, and falls by at most 3 in any other. It does not fall if only lone probes collide.
    #[error("2G* - H* changed by {change}, and must change by at least {least}")]
    #[non_exhaustive]
    Lengths {
        /// The change in 2G* − H*.
        change: i128,
        /// The least change: 1, 0 or −3.
        least: i128,
    },
}

/// An invariant that failed, and where.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("iteration {iteration}, link {}-{}, seed {seed}: {invariant}", link.0, link.1)]
#[non_exhaustive]
pub struct Violation {
    /// The run's seed.
    pub seed: u64,
    /// The iteration, from 0.
    pub iteration: u64,
    /// The two ends of the link.
    pub link: (PartyId, PartyId),
    /// What failed.
    pub invariant: Invariant,
}
