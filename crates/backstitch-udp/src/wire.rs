//! The datagram format. `docs/formats.md` lays it out byte by byte.

use backstitch::{PartyId, Symbols};
use sha2::{Digest, Sha256};

use crate::{Cause, Fault};

const MAGIC: [u8; 4] = *b"bsud";
const VERSION: u8 = 1;
const HELLO: u8 = 0;
const STEP: u8 = 1;
/// The causes of a stop, which are numbered from 2 in this order.
const CAUSES: [Cause; 4] = [Cause::Silent, Cause::Absent, Cause::Mismatch, Cause::Version];

/// No datagram is longer, so none is split on a path that carries IPv6.
pub(crate) const MAX_BYTES: usize = 1200;

/// The sender's nonce and the receiver's, which tie a step to one direction of a link in one run.
pub(crate) type Nonces = [u64; 2];

/// The first 64 bits of the SHA-256 of `words` followed by `bytes`.
pub(crate) fn digest(words: impl IntoIterator<Item = u64>, bytes: &[u8]) -> u64 {
    let mut hasher = Sha256::new();
    words.into_iter().for_each(|word| hasher.update(word.to_le_bytes()));
    let hash = hasher.chain_update(bytes).finalize();
    u64::from_le_bytes(std::array::from_fn(|index| hash[index]))
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Datagram {
    Hello(Hello),
    Step(Step),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Hello {
    pub(crate) nonce: u64,
    /// The receiver's nonce as the sender last saw it, or 0.
    pub(crate) echo: u64,
    /// Whether the sender has seen its own nonce echoed.
    pub(crate) sure: bool,
    pub(crate) from: PartyId,
    pub(crate) to: PartyId,
    pub(crate) key_check: u64,
    pub(crate) terms: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Step {
    /// No later run of symbols on this link starts before this round.
    pub(crate) promise: u64,
    /// The runs sent on this link so far, this datagram's included.
    pub(crate) runs: u64,
    pub(crate) round: u64,
    /// Silence if the datagram carries no run.
    pub(crate) symbols: Symbols,
    pub(crate) state: State,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum State {
    Running,
    Finished,
    Stopped(Fault),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Rejected {
    Version,
    Malformed,
}

impl Hello {
    pub(crate) fn encode(&self) -> Vec<u8> {
        let mut bytes = header(HELLO);
        bytes.extend([self.nonce, self.echo, self.key_check].map(u64::to_le_bytes).as_flattened());
        bytes.extend([self.from, self.to].map(party_bytes).as_flattened());
        bytes.push(self.sure.into());
        bytes.extend(self.terms.as_bytes());
        seal(bytes, [0, 0])
    }

    fn decode(mut body: Reader<'_>) -> Option<Self> {
        Some(Self {
            nonce: body.word()?,
            echo: body.word()?,
            key_check: body.word()?,
            from: body.party()?,
            to: body.party()?,
            sure: body.take()? != [0],
            terms: str::from_utf8(body.0).ok()?.to_owned(),
        })
    }
}

impl Step {
    pub(crate) fn encode(&self, nonces: Nonces) -> Vec<u8> {
        let Self { promise, runs, round, symbols, state } = *self;
        let (code, party) = match state {
            State::Running => (0, PartyId::new(0)),
            State::Finished => (1, PartyId::new(0)),
            State::Stopped(Fault { party, cause }) => (2 + cause as u8, party),
        };
        let words = [promise, runs, round, symbols.present(), symbols.ones()];
        let mut bytes = header(STEP);
        bytes.extend(words.map(u64::to_le_bytes).as_flattened());
        bytes.extend(party_bytes(party));
        bytes.push(code);
        seal(bytes, nonces)
    }

    fn decode(mut body: Reader<'_>) -> Option<Self> {
        let (promise, runs, round) = (body.word()?, body.word()?, body.word()?);
        let (present, ones, party) = (body.word()?, body.word()?, body.party()?);
        let state = match *body.0 {
            [0] => State::Running,
            [1] => State::Finished,
            [code] => State::Stopped(Fault { party, cause: *CAUSES.get(usize::from(code - 2))? }),
            _ => return None,
        };
        Some(Self { promise, runs, round, symbols: Symbols::new(ones, present), state })
    }
}

impl Datagram {
    /// Reads any bytes at all. Without `nonces` no step is valid.
    pub(crate) fn decode(bytes: &[u8], nonces: Option<Nonces>) -> Result<Self, Rejected> {
        let hello = || unseal(bytes, [0, 0]).and_then(Hello::decode);
        let step = || unseal(bytes, nonces?).and_then(Step::decode);
        let datagram = match bytes.strip_prefix(&MAGIC) {
            Some([version, ..]) if *version != VERSION => return Err(Rejected::Version),
            Some([_, HELLO, ..]) => hello().map(Self::Hello),
            Some([_, STEP, ..]) => step().map(Self::Step),
            _ => None,
        };
        datagram.ok_or(Rejected::Malformed)
    }
}

fn header(kind: u8) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(64);
    bytes.extend(MAGIC);
    bytes.extend([VERSION, kind]);
    bytes
}

fn party_bytes(party: PartyId) -> [u8; 4] {
    (party.index() as u32).to_le_bytes()
}

fn seal(mut bytes: Vec<u8>, nonces: Nonces) -> Vec<u8> {
    bytes.extend(digest(nonces, &bytes).to_le_bytes());
    bytes
}

/// What lies between the header and a correct checksum.
fn unseal(bytes: &[u8], nonces: Nonces) -> Option<Reader<'_>> {
    let (sealed, checksum) = bytes.split_last_chunk()?;
    let body = sealed.get(MAGIC.len() + 2..)?;
    (digest(nonces, sealed).to_le_bytes() == *checksum).then_some(Reader(body))
}

struct Reader<'a>(&'a [u8]);

impl Reader<'_> {
    fn take<const N: usize>(&mut self) -> Option<[u8; N]> {
        let (first, rest) = self.0.split_first_chunk()?;
        self.0 = rest;
        Some(*first)
    }

    fn word(&mut self) -> Option<u64> {
        self.take().map(u64::from_le_bytes)
    }

    fn party(&mut self) -> Option<PartyId> {
        self.take().map(|bytes| PartyId::new(u32::from_le_bytes(bytes) as usize))
    }
}
