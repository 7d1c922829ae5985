//! A link's hashes, for whoever has its key.

use backstitch_hash::Fingerprint;
use backstitch_meeting_points::{FIELDS, Subject};
use backstitch_network::Symbols;

use crate::link_end::{LinkEnd, Sender};
use crate::public::Public;
use crate::variant;
use crate::{HashForm, Part, Search};

/// What one end of a link will send and expect in its checks, if it stays as it is. It is for
/// adversaries who know the keys: see [`LinkView::hashes`](crate::LinkView::hashes).
#[derive(Clone, Copy, Debug)]
pub struct Hashes<'a> {
    pub(crate) link: &'a LinkEnd,
    pub(crate) public: &'a Public,
}

impl Hashes<'_> {
    /// The bits that would pass for its neighbour's in `part` of `iteration`: a probe, a field, or
    /// `swift`'s quick or deep bits. `None` if it would not listen to that part.
    pub fn expected(&self, part: Part, iteration: u64) -> Option<Symbols> {
        let Self { link, public } = *self;
        match part {
            Part::Probe if public.parameters.probe_bits > 0 => {
                Some(Symbols::bits(link.probes(public, iteration)[1], public.parameters.probe_bits))
            }
            Part::Field(0) if public.parameters.search == Search::Lengths => {
                Some(Symbols::bits(link.transcript.len() as u64, public.parameters.length_bits()))
            }
            Part::Field(1..FIELDS) if public.parameters.search == Search::Lengths => {
                Some(link.report_hash(public, iteration, Sender::Neighbour))
            }
            Part::Field(field) => {
                let subject = *link.search.counterparts(link.transcript.len()).get(field)?;
                let hash = link.field(public, iteration, Sender::Neighbour, field, subject);
                Some(Symbols::bits(hash, public.parameters.hash_bits))
            }
            _ => variant::expected_in_own_check(link, public, part, iteration),
        }
    }

    /// Its hash of `subject`, under the seed of the `field` that it sends or else hears.
    #[doc(hidden)]
    pub fn of(&self, iteration: u64, sends: bool, field: usize, subject: Subject) -> u64 {
        let sender = if sends { Sender::Me } else { Sender::Neighbour };
        self.link.field(self.public, iteration, sender, field, subject)
    }

    /// Its transcript as it stands, to be continued on paper.
    #[doc(hidden)]
    pub fn draft(&self) -> Draft {
        let (transcript, chunks) = (&self.link.transcript, &self.public.chunks);
        let is_literal = self.public.parameters.hash_form == HashForm::Literal;
        let len = transcript.len();
        let words = if is_literal { transcript.encode(len, chunks).collect() } else { Vec::new() };
        Draft { len, fingerprint: transcript.fingerprint(len, chunks), words }
    }

    /// Appends a chunk's `record`: the bits from the lower party to the higher, then those back.
    #[doc(hidden)]
    pub fn append(&self, draft: &mut Draft, record: &[u64]) {
        let words = crate::transcript::encode_whole(draft.len, record.iter().copied());
        match self.public.parameters.hash_form {
            HashForm::Literal => draft.words.extend(words),
            _ => {
                draft.fingerprint =
                    self.link.transcript.fingerprinter().extend(draft.fingerprint, words)
            }
        }
        draft.len += 1;
    }

    /// The hashes with which the two ends would open the check of `iteration`, if both held `draft`:
    /// the probes, or else field 1.
    #[doc(hidden)]
    pub fn first_check(&self, draft: &Draft, iteration: u64) -> [u64; 2] {
        self.link.first_check(self.public, iteration, draft.fingerprint, &draft.words)
    }
}

/// A transcript that no party holds.
#[doc(hidden)]
#[derive(Clone, Debug)]
pub struct Draft {
    len: usize,
    pub fingerprint: Fingerprint,
    /// The whole encoding, if hashes are literal.
    words: Vec<u64>,
}
