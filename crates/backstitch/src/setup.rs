//! Everything public about a run.

use std::fmt;
use std::sync::Arc;

use backstitch_flag_passing::SpanningTree;
use backstitch_hash::{Key, MAX_HASH_BITS};
use backstitch_meeting_points::FIELDS;
use backstitch_network::{Network, PartyId};
use backstitch_protocol::{ChunkError, Chunks, Scheduled};

use crate::{Parameters, Scheme, Timetable, Variant, tuner};

const PAPER_HASH_BITS: u32 = 8;
const PAPER_CHUNK_BITS_PER_LINK: u64 = 5;
const PAPER_ITERATIONS_PER_CHUNK: u64 = 100;

/// Why a scheme cannot be set up for a protocol.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum SetupError {
    /// The network is a single party.
    #[error("the network has no links, so there is nothing to run")]
    NoLinks,
    /// The hash length is out of range.
    #[error("a hash must have from 1 to 64 bits, not {0}")]
    HashBits(u32),
    /// The probe length is out of range.
    #[error("a probe must have from 0 to 64 bits, not {0}")]
    ProbeBits(u32),
    /// The chunk size is out of range.
    #[error(transparent)]
    ChunkBits(#[from] ChunkError),
    /// The chunk size does not suit the `paper` scheme.
    #[error("the paper scheme's chunk bits must be a positive multiple of 5m = {unit}, not {bits}")]
    #[non_exhaustive]
    PaperChunkBits {
        /// The size asked for.
        bits: u64,
        /// Five times the number of links.
        unit: u64,
    },
    /// The rate to be tolerated is not a probability.
    #[error("the rate to be tolerated must be from 0 to 1")]
    BadRate,
    /// The tuner cannot serve so much noise.
    #[error(
        "the lean scheme can be tuned for at most {limit}/m of this noise here, not {}/m", *asked as f32
    )]
    #[non_exhaustive]
    TooNoisy {
        /// The rate asked for, times the number of links.
        asked: f64,
        /// The highest rate that the tuner serves, times the number of links.
        limit: f64,
    },
    /// The run has too many rounds to number.
    #[error("{0} iterations have more rounds than can be numbered")]
    TooLong(u64),
}

/// The protocol, the network, the parameters and the timetable: what every party and the adversary
/// know before a run. Clones share their storage.
pub struct Setup<P> {
    scheduled: Scheduled<P>,
    pub(crate) public: Arc<Public>,
}

/// The part of a set-up that does not depend on the protocol's type.
#[derive(Debug)]
pub(crate) struct Public {
    pub(crate) parameters: Parameters,
    pub(crate) timetable: Timetable,
    pub(crate) chunks: Chunks,
    pub(crate) tree: SpanningTree,
}

/// The choices in which the two variants differ.
pub(crate) struct Sizes {
    pub(crate) probe_bits: u32,
    pub(crate) hash_bits: u32,
    pub(crate) chunk_bits: u64,
    pub(crate) iterations: u64,
    pub(crate) chunks: Chunks,
}

impl<P> Setup<P> {
    /// Chooses what `scheme` leaves open, and fixes the timetable.
    pub fn new(scheduled: Scheduled<P>, scheme: &Scheme) -> Result<Self, SetupError> {
        let network = scheduled.network();
        validate(network, scheme)?;
        let (variant, sizes) = match scheme.tolerance {
            None => (Variant::Paper, paper_sizes(&scheduled, scheme)?),
            Some(tolerance) => (Variant::Lean, tuner::tune(&scheduled, scheme, tolerance)?),
        };
        let Sizes { probe_bits, hash_bits, chunk_bits, iterations, chunks } = sizes;
        let Scheme { flags, rewind, hash_form, expander, .. } = *scheme;
        let (simulate_rounds, rewind_rounds) = match variant {
            Variant::Paper => (chunk_bits, network.party_count()),
            // A wave may start in the first round and must still cross the last link.
            Variant::Lean => (chunks.longest(), network.diameter() + 1),
        };
        let tree = SpanningTree::new(network);
        let phase_rounds = [
            u64::from(probe_bits + FIELDS as u32 * hash_bits),
            if flags { tree.rounds() as u64 } else { 0 },
            1,
            simulate_rounds,
            if rewind { rewind_rounds as u64 } else { 0 },
        ];
        let timetable =
            Timetable::new(phase_rounds, iterations).ok_or(SetupError::TooLong(iterations))?;
        let parameters = Parameters {
            variant,
            probe_bits,
            hash_bits,
            chunk_bits,
            iterations,
            flags,
            rewind,
            hash_form,
            expander,
        };
        Ok(Self { scheduled, public: Arc::new(Public { parameters, timetable, chunks, tree }) })
    }

    /// The protocol with its schedule.
    pub fn scheduled(&self) -> &Scheduled<P> {
        &self.scheduled
    }

    /// The network.
    pub fn network(&self) -> &Network {
        self.scheduled.network()
    }

    /// The parameters, as chosen or overridden.
    pub fn parameters(&self) -> &Parameters {
        &self.public.parameters
    }

    /// The timetable.
    pub fn timetable(&self) -> &Timetable {
        &self.public.timetable
    }

    /// The protocol's chunks.
    pub fn chunks(&self) -> &Chunks {
        &self.public.chunks
    }

    /// The tree that flags travel on.
    pub fn tree(&self) -> &SpanningTree {
        &self.public.tree
    }

    /// The keys of the links of `party`, by port, such that both ends of a link get the same one.
    ///
    /// This is for reproducible runs: whoever knows `seed` knows every key.
    pub fn keys_from_seed(&self, party: PartyId, seed: u64) -> Vec<Key> {
        let key = |&neighbour: &PartyId| {
            let [low, high] = [party.min(neighbour), party.max(neighbour)].map(PartyId::index);
            Key::from_seed(seed, (low as u64) << 32 | high as u64)
        };
        self.network().neighbours(party).iter().map(key).collect()
    }
}

fn validate(network: &Network, scheme: &Scheme) -> Result<(), SetupError> {
    match *scheme {
        _ if network.link_count() == 0 => Err(SetupError::NoLinks),
        Scheme { hash_bits: Some(bits), .. } if !(1..=MAX_HASH_BITS).contains(&bits) => {
            Err(SetupError::HashBits(bits))
        }
        Scheme { probe_bits: Some(bits), .. } if bits > MAX_HASH_BITS => {
            Err(SetupError::ProbeBits(bits))
        }
        Scheme { tolerance: Some(tolerance), .. } if !tolerance.is_valid() => {
            Err(SetupError::BadRate)
        }
        _ => Ok(()),
    }
}

fn paper_sizes<P>(scheduled: &Scheduled<P>, scheme: &Scheme) -> Result<Sizes, SetupError> {
    let unit = PAPER_CHUNK_BITS_PER_LINK * scheduled.network().link_count() as u64;
    let chunk_bits = scheme.chunk_bits.unwrap_or(unit);
    if chunk_bits == 0 || !chunk_bits.is_multiple_of(unit) {
        return Err(SetupError::PaperChunkBits { bits: chunk_bits, unit });
    }
    let chunks = Chunks::exact(scheduled, chunk_bits)?;
    Ok(Sizes {
        probe_bits: scheme.probe_bits.unwrap_or(0),
        hash_bits: scheme.hash_bits.unwrap_or(PAPER_HASH_BITS),
        chunk_bits,
        iterations: scheme.iterations.unwrap_or(PAPER_ITERATIONS_PER_CHUNK * chunks.count() as u64),
        chunks,
    })
}

impl<P> Clone for Setup<P> {
    fn clone(&self) -> Self {
        Self { scheduled: self.scheduled.clone(), public: self.public.clone() }
    }
}

impl<P> fmt::Debug for Setup<P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Setup").field("parameters", self.parameters()).finish_non_exhaustive()
    }
}
