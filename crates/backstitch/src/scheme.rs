//! What a user asks for.

use backstitch_hash::{Expander, MAX_HASH_BITS};
use backstitch_link_codes::Repetition;

use crate::key_exchange::KeyCode;
use crate::variant::ripple;
use crate::{
    Against, Ending, HashForm, LinkCode, Parameters, Randomness, Search, SetupError, Tolerance,
    Variant,
};

/// What the tuner saves. Either can be bought with the other.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Minimise {
    /// The bits sent, for the highest rate.
    #[default]
    Bits,
    /// The rounds of the run, for the lowest slowdown.
    Rounds,
}

/// A variant of the scheme, with any of its choices overridden.
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
pub struct Scheme {
    /// `None` leaves the choice to the tuner.
    pub(crate) variant: Option<Variant>,
    pub(crate) tolerance: Tolerance,
    pub(crate) minimise: Minimise,
    pub(crate) failure: f64,
    pub(crate) probe_bits: Option<u32>,
    pub(crate) hash_bits: Option<u32>,
    pub(crate) chunk_bits: Option<u64>,
    pub(crate) iterations: Option<u64>,
    pub(crate) flags: bool,
    pub(crate) rewind: bool,
    pub(crate) hash_form: Option<HashForm>,
    pub(crate) expander: Expander,
    pub(crate) link_code: Option<LinkCode>,
    pub(crate) control_code: Option<Repetition>,
    pub(crate) chunk_rounds: Option<u64>,
    pub(crate) quick_bits: Option<u32>,
    pub(crate) deep_every: Option<u32>,
    pub(crate) repair_span: Option<u32>,
    pub(crate) frame_rounds: Option<u32>,
    pub(crate) signal_rounds: Option<u32>,
    pub(crate) closing_faults: Option<u32>,
    pub(crate) confirm: bool,
    pub(crate) randomness: Randomness,
    pub(crate) exchange_errors: Option<u64>,
    pub(crate) against: Option<Against>,
    pub(crate) search: Option<Search>,
    pub(crate) ending: Ending,
    pub(crate) closing_risk_bits: u32,
    /// Whether the tuner of `swift` may pass over choices that are unlikely to win.
    pub(crate) is_in_haste: bool,
}

impl Scheme {
    /// The share of runs that the tuner may let fail, unless it is told another.
    pub const DEFAULT_FAILURE: f64 = 1e-3;
    /// The shares that it can be told.
    pub const FAILURES: core::ops::RangeInclusive<f64> = 1e-15..=0.5;

    pub(crate) const MOST_CLOSING_FAULTS: u64 = 1_000_000_000;

    /// The scheme with the paper's constants. It sends thousands of bits per useful bit.
    pub fn paper() -> Self {
        Self {
            variant: Some(Variant::Paper),
            minimise: Minimise::default(),
            failure: Self::DEFAULT_FAILURE,
            tolerance: Tolerance::rate(0.0),
            probe_bits: None,
            hash_bits: None,
            chunk_bits: None,
            iterations: None,
            flags: true,
            rewind: true,
            hash_form: None,
            expander: Expander::default(),
            link_code: None,
            control_code: None,
            chunk_rounds: None,
            quick_bits: None,
            deep_every: None,
            repair_span: None,
            frame_rounds: None,
            signal_rounds: None,
            closing_faults: None,
            confirm: false,
            randomness: Randomness::default(),
            exchange_errors: None,
            against: None,
            search: None,
            ending: Ending::default(),
            closing_risk_bits: 30,
            is_in_haste: false,
        }
    }

    /// The scheme that bears an adversary best, tuned to fail at most one run in 1,000 under `tolerance`.
    pub fn lean(tolerance: Tolerance) -> Self {
        Self { variant: Some(Variant::Lean), tolerance, ..Self::paper() }
    }

    /// The scheme for random noise, tuned likewise. It has no link code unless one is set.
    pub fn swift(tolerance: Tolerance) -> Self {
        Self { variant: Some(Variant::Swift), tolerance, ..Self::paper() }
    }

    /// The scheme for independent random errors, whose cost grows slowly with the network. It sends
    /// a bit in every slot, so it suits protocols that fill most. It repeats each symbol as often as
    /// costs least, unless a code is set.
    pub fn ripple(tolerance: Tolerance) -> Self {
        Self { variant: Some(Variant::Ripple), tolerance, ..Self::paper() }
    }

    /// Whichever variant and link code cost least under `tolerance`. This is the one to pick.
    pub fn auto(tolerance: Tolerance) -> Self {
        Self { variant: None, tolerance, ..Self::paper() }
    }

    /// Sets what the tuner saves. The default is bits.
    pub fn minimising(self, minimise: Minimise) -> Self {
        Self { minimise, ..self }
    }

    /// Sets the share of runs that the tuner may let fail, from 1e-15 to 0.5. The default is 0.001.
    pub fn with_failure(self, failure: f64) -> Self {
        Self { failure, ..self }
    }

    /// Puts `code` under the protocol's bits. What the transcripts record is the decoded bits.
    pub fn with_link_code(self, code: LinkCode) -> Self {
        Self { link_code: Some(code), ..self }
    }

    /// Puts `code` under all other symbols. By default the tuner of `swift` chooses it, and the other
    /// variants repeat them as often as the link code repeats a lone bit.
    pub fn with_control_code(self, code: Repetition) -> Self {
        Self { control_code: Some(code), ..self }
    }

    /// For `swift`, sets the most rounds that a chunk takes on the wire.
    pub fn with_chunk_rounds(self, rounds: u64) -> Self {
        Self { chunk_rounds: Some(rounds), ..self }
    }

    /// For `swift`, sets the bits that check the newest chunk, from 1 to 64: a parity, then a hash.
    pub fn with_quick_bits(self, bits: u32) -> Self {
        Self { quick_bits: Some(bits), ..self }
    }

    /// For `swift`, sets the iterations from one deep bit to the next, from 1 to 1,024.
    pub fn with_deep_every(self, iterations: u32) -> Self {
        Self { deep_every: Some(iterations), ..self }
    }

    /// For `swift`, sets the iterations that one repair takes, from 1 to 1,024. More make short chunks
    /// cheap in rounds.
    pub fn with_repair_span(self, iterations: u32) -> Self {
        Self { repair_span: Some(iterations), ..self }
    }

    /// For `ripple`, sets the data rounds from one check round to the next: at least twice the signal,
    /// and at most 4,096. With 0 there are no checks, and one flip ends the run without outputs.
    pub fn with_frame_rounds(self, rounds: u32) -> Self {
        Self { frame_rounds: Some(rounds), ..self }
    }

    /// For `ripple`, sets the data rounds for which a party is silent when it jumps, from 1 to 64.
    pub fn with_signal_rounds(self, rounds: u32) -> Self {
        Self { signal_rounds: Some(rounds), ..self }
    }

    /// Gives any variant closing rounds, and sets how many of their bits may be spoilt on one link.
    pub fn with_closing_faults(self, faults: u32) -> Self {
        Self { closing_faults: Some(faults), ..self }
    }

    /// Lets noise forge the closing rounds with probability 2^-`bits`, so that a test can count how
    /// often it does.
    #[doc(hidden)]
    pub fn with_closing_risk_bits(self, bits: u8) -> Self {
        Self { closing_risk_bits: bits.into(), ..self }
    }

    /// Sets the form of the closing rounds and of the exchange of keys. Only old records need this.
    pub fn with_ending(self, ending: Ending) -> Self {
        Self { ending, ..self }
    }

    /// For `lean` and `auto`, sets how a link is mended. The default is by lengths if the tuner chooses
    /// the iterations for an adversary, and otherwise by meeting points.
    pub fn with_search(self, search: Search) -> Self {
        Self { search: Some(search), ..self }
    }

    /// Sets the length of the probe, from 0 (no probe) to 64.
    pub fn with_probe_bits(self, bits: u32) -> Self {
        Self { probe_bits: Some(bits), ..self }
    }

    /// Sets τ, the length of each of the five hashes or of a report's, from 1 to 64. The tuner needs at least 4.
    pub fn with_hash_bits(self, bits: u32) -> Self {
        Self { hash_bits: Some(bits), ..self }
    }

    /// Sets the bits in a chunk, for the whole network. For `paper` it is 5K, a multiple of 5m.
    pub fn with_chunk_bits(self, bits: u64) -> Self {
        Self { chunk_bits: Some(bits), ..self }
    }

    /// Sets the number of iterations. The tuner then refuses no tolerance, and promises nothing.
    pub fn with_iterations(self, iterations: u64) -> Self {
        Self { iterations: Some(iterations), ..self }
    }

    /// Withholds outputs that are not [confirmed](crate::Party::is_confirmed), as is always done where
    /// the tuner chooses the iterations.
    pub fn confirming(self) -> Self {
        Self { confirm: true, ..self }
    }

    /// Sets where the link keys come from. With exchanged keys, every output is confirmed or withheld.
    pub fn with_randomness(self, randomness: Randomness) -> Self {
        Self { randomness, ..self }
    }

    /// Sets how many errors the exchange of one link's key must bear, wherever they fall. By default
    /// it bears all that the run is tuned for, or else one for every two iterations.
    pub fn with_exchange_errors(self, errors: u64) -> Self {
        Self { exchange_errors: Some(errors), ..self }
    }

    /// Sets the adversary to defend against, in place of the one that the tolerance names. That
    /// decides the sizes of chunks and hashes, and the fingerprint. `swift` and `ripple` have no such
    /// defence.
    pub fn against(self, adversary: Against) -> Self {
        Self { against: Some(adversary), ..self }
    }

    /// Sets how transcripts are hashed. The default depends on the [adversary](Self::against).
    pub fn with_hash_form(self, hash_form: HashForm) -> Self {
        Self { hash_form: Some(hash_form), ..self }
    }

    /// Sets the generator that expands link keys into seeds.
    pub fn with_expander(self, expander: Expander) -> Self {
        Self { expander, ..self }
    }

    /// Leaves out flag passing, to show why it is needed. A party's verdict is then its own status.
    pub fn without_flags(self) -> Self {
        Self { flags: false, ..self }
    }

    /// Leaves out the rewind phase, to show why it is needed.
    pub fn without_rewind(self) -> Self {
        Self { rewind: false, ..self }
    }

    /// Refuses settings that are out of range.
    pub(crate) fn validate(&self) -> Result<(), SetupError> {
        let ranges = [
            ("chunk-rounds", self.chunk_rounds, 1, 1 << 40),
            ("quick-bits", self.quick_bits.map(u64::from), 1, 64),
            ("deep-every", self.deep_every.map(u64::from), 1, 1024),
            ("repair-span", self.repair_span.map(u64::from), 1, 1024),
            ("frame-rounds", self.frame_rounds.map(u64::from), 0, ripple::MOST_FRAME_ROUNDS),
            ("signal-rounds", self.signal_rounds.map(u64::from), 1, ripple::MOST_SIGNAL_ROUNDS),
            ("closing-faults", self.closing_faults.map(u64::from), 0, Self::MOST_CLOSING_FAULTS),
            ("exchange-errors", self.exchange_errors, 0, KeyCode::MOST_ERRORS),
        ];
        let mut outside = ranges.into_iter().filter(|&(_, value, least, most)| {
            value.is_some_and(|value| !(least..=most).contains(&value))
        });
        Err(match (self.hash_bits, self.probe_bits, outside.next()) {
            (Some(bits), ..) if !(1..=MAX_HASH_BITS).contains(&bits) => SetupError::HashBits(bits),
            (_, Some(bits), _) if bits > MAX_HASH_BITS => SetupError::ProbeBits(bits),
            _ if !self.tolerance.is_valid() => SetupError::BadRate,
            _ if !Self::FAILURES.contains(&self.failure) => SetupError::BadFailure,
            (.., Some((name, _, least, most))) => SetupError::OutOfRange { name, least, most },
            _ => return Ok(()),
        })
    }

    /// The adversary that it must bear. Keys cross the wire in the clear.
    #[doc(hidden)]
    pub fn adversary(&self) -> Against {
        match (self.against.unwrap_or(self.tolerance.against), self.randomness) {
            (Against::Watching, Randomness::Exchanged) => Against::Knowing,
            (adversary, _) => adversary,
        }
    }

    /// The search that it has, if it comes to be `lean`.
    pub(crate) fn search(&self) -> Search {
        match (self.variant, self.search) {
            (Some(Variant::Paper | Variant::Swift | Variant::Ripple), _) => Search::MeetingPoints,
            (_, Some(search)) => search,
            _ if self.tolerance.adversarial && self.iterations.is_none() => Search::Lengths,
            _ => Search::MeetingPoints,
        }
    }

    /// The parameters that no tuner chooses. The caller fills in the sizes, which are 0 here.
    pub(crate) fn untuned(&self, variant: Variant) -> Parameters {
        let (Self { flags, rewind, expander, randomness, .. }, against) = (*self, self.adversary());
        let hash_form = self.hash_form.unwrap_or(match against {
            Against::Knowing => HashForm::Sha256,
            _ => HashForm::TwoLevel,
        });
        // Ends with different keys pass a check now and then, by chance.
        let confirm = self.confirm || randomness == Randomness::Exchanged;
        Parameters {
            variant,
            probe_bits: 0,
            hash_bits: 0,
            chunk_bits: 0,
            iterations: 0,
            flags,
            rewind,
            hash_form,
            expander,
            link_code: self.link_code.unwrap_or_default(),
            control_code: self.control_code.unwrap_or(Repetition::ONCE),
            chunk_rounds: 0,
            quick_bits: 0,
            deep_every: 0,
            repair_span: 0,
            frame_rounds: 0,
            signal_rounds: 0,
            closing: false,
            closing_faults: 0,
            confirm,
            randomness,
            exchange_errors: 0,
            against,
            search: self.search(),
            ending: self.ending,
            closing_risk_bits: self.closing_risk_bits,
        }
    }
}
