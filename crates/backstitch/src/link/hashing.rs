//! A transcript's hashes, which are the inner products of the paper's Definition 2.1.
//!
//! Each has `bits` bits, and takes its seed from the stream `label`. Both ends of a comparison use the
//! same label, and no label serves two comparisons. With a `counter`, the hash covers that too.

use alloc::vec::Vec;

use backstitch_hash::Fingerprint;
use backstitch_protocol::Chunks;

use super::transcript::{Transcript, header};

/// A transcript that no party holds.
#[doc(hidden)]
#[derive(Clone, Debug)]
pub struct Draft {
    len: usize,
    pub fingerprint: Fingerprint,
    /// The whole encoding, if hashes are literal.
    words: Vec<u64>,
}

impl Transcript {
    /// The hash of the first `len` chunks.
    #[inline]
    pub fn hash(
        &self,
        label: u64,
        bits: u32,
        counter: Option<u64>,
        len: usize,
        chunks: &Chunks,
    ) -> u64 {
        match self.is_literal {
            true => self.hash_words(label, bits, counter, self.encode(len, chunks)),
            false => self.hash_fingerprint(label, bits, counter, self.fingerprint(len, chunks)),
        }
    }

    /// The hash that it would have if it were `draft`.
    pub fn hash_draft(&self, label: u64, bits: u32, counter: Option<u64>, draft: &Draft) -> u64 {
        match self.is_literal {
            true => self.hash_words(label, bits, counter, draft.words.iter().copied()),
            false => self.hash_fingerprint(label, bits, counter, draft.fingerprint),
        }
    }

    /// A copy to continue on paper.
    pub fn draft(&self, chunks: &Chunks) -> Draft {
        let len = self.len();
        let words = if self.is_literal { self.encode(len, chunks).collect() } else { Vec::new() };
        Draft { len, fingerprint: self.fingerprint(len, chunks), words }
    }

    /// Appends to `draft` a `record` without silent slots.
    pub fn extend_draft(&self, draft: &mut Draft, record: &[u64]) {
        let words = core::iter::once(header(draft.len, false)).chain(record.iter().copied());
        match self.is_literal {
            true => draft.words.extend(words),
            false => draft.fingerprint = self.fingerprinter.extend(draft.fingerprint, words),
        }
        draft.len += 1;
    }

    #[inline]
    fn hash_fingerprint(
        &self,
        label: u64,
        bits: u32,
        counter: Option<u64>,
        of: Fingerprint,
    ) -> u64 {
        // Two fingerprints are no likelier to differ by a given number than to be equal.
        let [low, high] = of.words();
        self.seeds.hash_fixed(label, [low ^ counter.unwrap_or(0), high], bits)
    }

    #[cold]
    fn hash_words(
        &self,
        label: u64,
        bits: u32,
        counter: Option<u64>,
        words: impl Iterator<Item = u64>,
    ) -> u64 {
        self.seeds.hash(label, &Vec::from_iter(counter.into_iter().chain(words)), bits)
    }
}
