//! The choices that shape a run.

use backstitch_hash::Expander;
use backstitch_link_codes::Repetition;
use backstitch_meeting_points::End;

use crate::key_exchange::KeyCode;
use crate::{Against, Ending, HashForm, LinkCode, Randomness};

/// The forms of the one machine.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Variant {
    /// The paper's constants: chunks filled up to 5K bits, n rounds to rewind, 100·|Π| iterations.
    Paper,
    /// A probe before the hashes, chunks sized for the noise, short phases and empty padding.
    Lean,
    /// A check of a bit or two, silent flags, and a damaged chunk run again at once. Meeting points
    /// and rewinds run only when ordered, and closing rounds confirm the outputs.
    Swift,
    /// No tree and no stops. A party that sees a fault jumps back a few rounds and falls silent for a
    /// moment, and its neighbours do the same. Closing rounds confirm the outputs.
    Ripple,
}

/// How the two ends of a link find their way back to what they agree on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Search {
    /// They vote on ever more distant prefixes, and jump to one, as in the paper.
    MeetingPoints,
    /// They report their lengths, and the longer end drops a chunk. Only `lean` has it. What an
    /// adversary can make it cost is proved.
    Lengths,
}

impl Search {
    /// Its name in `--search` and in JSON.
    pub const fn name(self) -> &'static str {
        match self {
            Self::MeetingPoints => "meeting-points",
            Self::Lengths => "lengths",
        }
    }
}

impl core::fmt::Display for Search {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.pad(self.name())
    }
}

/// Every choice that shapes a run. All parties must have the same.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Parameters {
    /// The variant.
    pub variant: Variant,
    /// The length of the probe; 0 if there is none.
    pub probe_bits: u32,
    /// τ, the length of each of the five hashes, or of the hash in a report.
    pub hash_bits: u32,
    /// The size of a chunk, for the whole network. This and the two before are 0 under `ripple`.
    pub chunk_bits: u64,
    /// The number of iterations.
    pub iterations: u64,
    /// Whether there is a flag phase.
    pub flags: bool,
    /// Whether there is a rewind phase.
    pub rewind: bool,
    /// How transcripts are hashed.
    pub hash_form: HashForm,
    /// The generator that expands link keys into seeds.
    pub expander: Expander,
    /// The code of the protocol's bits. If each link has [its own](crate::Setup::link_codes), it is the
    /// [heaviest](crate::LinkCodes::heaviest).
    pub link_code: LinkCode,
    /// The code of all other symbols: checks, flags, rewinds and filler.
    pub control_code: Repetition,
    /// The most rounds that a chunk takes on the wire; 0 if only its bits are limited.
    pub chunk_rounds: u64,
    /// The bits that check the newest chunk. This and the next two are 0 except under `swift`.
    pub quick_bits: u32,
    /// The iterations from one deep bit to the next.
    pub deep_every: u32,
    /// The iterations that one repair takes.
    pub repair_span: u32,
    /// Under `ripple`, the data rounds from one check round to the next; 0 if there are no checks.
    pub frame_rounds: u32,
    /// The data rounds for which a party of `ripple` is silent when it jumps; 0 under other variants.
    pub signal_rounds: u32,
    /// Whether closing rounds follow the last iteration.
    pub closing: bool,
    /// How many bits of the closing rounds may be spoilt on one link.
    pub closing_faults: u32,
    /// Whether `paper` or `lean` withholds an output that is not confirmed. With closing rounds it
    /// always does. This changes no symbol, so parties may differ in it.
    pub confirm: bool,
    /// Where the link keys come from.
    pub randomness: Randomness,
    /// The errors that the exchange of one link's key bears, wherever they fall; 0 if keys are shared.
    pub exchange_errors: u64,
    /// The adversary that the other choices were made for.
    pub against: Against,
    /// How a link is mended.
    pub search: Search,
    /// The form of the closing rounds and of the exchange of keys, where there are any.
    pub ending: Ending,
    pub(crate) closing_risk_bits: u32,
}

/// The bits in which a report can state any length of up to so many `iterations`.
pub(crate) fn length_bits(iterations: u64) -> u32 {
    iterations.max(1).ilog2() + 1
}

impl Parameters {
    /// A link's search before the run.
    pub(crate) fn idle_search(&self) -> End {
        if self.variant == Variant::Paper { End::new() } else { End::eager() }
    }

    pub(crate) fn length_bits(&self) -> u32 {
        length_bits(self.iterations)
    }

    /// The rounds of a key's exchange, in the order in which flips do most harm.
    #[doc(hidden)]
    pub fn weakest_exchange_rounds(&self) -> impl Iterator<Item = u64> + use<> {
        KeyCode::bearing(self.exchange_errors).weakest_rounds()
    }
}
