//! What one end remembers of its link: the paper's T(u,v), of its Section 3.2.
//!
//! A chunk's record is the bits from the lower party to the higher, then those the other way, so
//! both ends store the same record when nothing was damaged. For hashing it is encoded as words: the
//! chunk's number from 1 and whether any slot was silent; the bits; and, if so, a mask of the silent
//! slots. The first word is never 0 and the lengths are public, so no two transcripts encode alike,
//! even under padding with zeros.

use alloc::vec::Vec;
use core::ops::Range;

use backstitch_hash::{Fingerprint, Fingerprinter, Seeds};
use backstitch_network::{DirectedLink, Network, Symbol};
use backstitch_protocol::{Chunk, Chunks};

use super::bit_log::{BitLog, reserve_sparingly};
use super::silences::Silences;

/// A fingerprint for every chunk would outweigh the chunks themselves.
const MARK_SPACING: usize = 32;

/// How a transcript is hashed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum HashForm {
    /// The inner product of a fresh seed with a 128-bit fingerprint of the transcript.
    #[default]
    TwoLevel,
    /// The inner product of a fresh seed with the whole transcript. A run takes quadratic time.
    Literal,
    /// As `TwoLevel`, but the fingerprint is by SHA-256, so that it holds against one who knows the key.
    Sha256,
}

/// The chunks that one end has recorded, and the seeds with which it hashes them.
#[derive(Clone, Debug)]
// In this order, what every chunk touches is in few cache lines.
#[repr(C)]
pub struct Transcript {
    /// The streams of the link's key.
    pub seeds: Seeds,
    pub(super) is_literal: bool,
    /// The length in chunks.
    len: usize,
    end: Mark,
    outgoing: DirectedLink,
    incoming: DirectedLink,
    bits: BitLog,
    /// Where the next bit sent and the next bit heard go, from the start of the record being written.
    sent_at: u32,
    heard_at: u32,
    /// The bits of the newest record, or of the one being written.
    newest_bits: u32,
    /// Whether `previous` is known. A truncation loses it, until the next record is appended.
    has_previous: bool,
    /// The fingerprint without the newest record, which most rewinds and far points ask for.
    previous: Fingerprint,
    silences: Silences,
    pub(super) fingerprinter: Fingerprinter,
    /// The ends of the prefixes of `MARK_SPACING` chunks, twice as many, and so on.
    marks: Vec<Mark>,
}

/// The end of a prefix.
#[derive(Clone, Copy, Debug, Default)]
struct Mark {
    position: u64,
    fingerprint: Fingerprint,
}

/// Where one chunk's record lies.
#[derive(Clone, Copy, Debug)]
pub struct RecordSpan {
    chunk: usize,
    start: u64,
    sent: u64,
    pub heard: u64,
    end: u64,
}

/// The first word of a record's encoding.
#[inline]
pub(super) fn header(chunk: usize, has_mask: bool) -> u64 {
    (chunk as u64 + 1) << 1 | u64::from(has_mask)
}

impl Transcript {
    /// The empty transcript of the end that sends on `outgoing`. Its fingerprints take their key from
    /// the stream `key_label`, which no hash may use.
    pub fn new(
        network: &Network,
        outgoing: DirectedLink,
        seeds: Seeds,
        form: HashForm,
        key_label: u64,
    ) -> Self {
        let fingerprinter = match form {
            HashForm::Sha256 => Fingerprinter::sha256(&seeds, key_label),
            HashForm::TwoLevel | HashForm::Literal => Fingerprinter::new(&seeds, key_label),
        };
        Self {
            seeds,
            is_literal: form == HashForm::Literal,
            len: 0,
            end: Mark::default(),
            outgoing,
            incoming: network.reverse(outgoing),
            bits: BitLog::default(),
            sent_at: 0,
            heard_at: 0,
            newest_bits: 0,
            has_previous: false,
            previous: Fingerprint::EMPTY,
            silences: Silences::default(),
            fingerprinter,
            marks: Vec::new(),
        }
    }

    /// The bytes that a transcript of so many `bits` and `chunks` fills on the heap.
    pub fn heap_bytes(bits: f64, chunks: u64) -> f64 {
        bits / 8.0 + (chunks / MARK_SPACING as u64) as f64 * size_of::<Mark>() as f64
    }

    /// The length in chunks.
    #[inline]
    #[expect(clippy::len_without_is_empty, reason = "no caller asks")]
    pub fn len(&self) -> usize {
        self.len
    }

    #[inline]
    pub fn outgoing(&self) -> DirectedLink {
        self.outgoing
    }

    #[inline]
    pub fn incoming(&self) -> DirectedLink {
        self.incoming
    }

    /// Whether this end belongs to the party with the lower number.
    #[inline]
    pub fn is_lower_end(&self) -> bool {
        self.outgoing < self.incoming
    }

    /// Starts the next record, which is that of `chunk`.
    #[inline]
    pub fn open(&mut self, chunk: Chunk<'_>) {
        let record = self.lay_out(self.len, 0, chunk);
        (self.sent_at, self.heard_at) = (record.sent as u32, record.heard as u32);
        self.newest_bits = record.end as u32;
        self.bits.reserve(self.end.position + record.end);
    }

    #[inline]
    pub fn push_sent(&mut self, bits: u64, count: u32) {
        self.bits.write(self.end.position + u64::from(self.sent_at), bits);
        self.sent_at += count;
    }

    #[inline]
    pub fn push_heard(&mut self, bits: u64, count: u32) {
        self.bits.write(self.end.position + u64::from(self.heard_at), bits);
        self.heard_at += count;
    }

    /// Notes which of the next 64 slots to be heard were silent.
    pub(super) fn mark_silent(&mut self, silent: u64) {
        if silent != 0 {
            let mask = self.silences.newest_mask(self.len, self.newest_bits.into());
            mask.write(self.heard_at.into(), silent);
        }
    }

    /// Appends the record that was being written.
    #[inline]
    pub fn close(&mut self) {
        self.append(self.mark_after(self.len, self.end, self.newest_bits.into()));
    }

    /// Appends a record without bits. That is what opening and closing one does, only quicker.
    #[inline]
    pub fn append_empty(&mut self) {
        self.newest_bits = 0;
        let fingerprint =
            self.fingerprinter.extend(self.end.fingerprint, [header(self.len, false)]);
        self.append(Mark { fingerprint, ..self.end });
    }

    #[inline]
    fn append(&mut self, end: Mark) {
        (self.previous, self.has_previous, self.end) = (self.end.fingerprint, true, end);
        self.len += 1;
        if self.len.is_multiple_of(MARK_SPACING) {
            reserve_sparingly(&mut self.marks, self.len / MARK_SPACING);
            self.marks.push(self.end);
        }
    }

    /// Keeps the first `len` chunks.
    pub fn truncate(&mut self, len: usize, chunks: &Chunks) {
        if len == self.len {
            return;
        }
        let previous;
        (previous, self.end) = match self.has_previous && len + 1 == self.len {
            true => {
                let position = self.end.position - u64::from(self.newest_bits);
                (None, Mark { position, fingerprint: self.previous })
            }
            false => self.work_out(len, chunks),
        };
        (self.previous, self.has_previous) = (previous.unwrap_or_default(), previous.is_some());
        self.len = len;
        self.newest_bits = len.checked_sub(1).map_or(0, |last| self.bits_in(last, chunks) as u32);
        self.bits.truncate(self.end.position);
        self.marks.truncate(len / MARK_SPACING);
        self.silences.truncate(len);
    }

    /// The parity of the newest record's bits, unless it has none.
    #[inline]
    pub fn newest_parity(&self) -> Option<bool> {
        let count = u64::from(self.newest_bits);
        let sum = || self.bits.words(self.end.position - count, count).fold(0, |sum, it| sum ^ it);
        (count > 0).then(|| sum().count_ones() % 2 == 1)
    }

    /// Whether a scheduled slot of the newest record was silent.
    #[inline]
    pub fn newest_has_silence(&self) -> bool {
        self.len.checked_sub(1).is_some_and(|last| self.silences.mask(last).is_some())
    }

    /// The fingerprint of the first `len` chunks.
    #[inline]
    pub fn fingerprint(&self, len: usize, chunks: &Chunks) -> Fingerprint {
        match self.len - len {
            0 => self.end.fingerprint,
            1 if self.has_previous => self.previous,
            _ => self.work_out(len, chunks).1.fingerprint,
        }
    }

    /// The encoding of the first `len` chunks.
    pub(super) fn encode(&self, len: usize, chunks: &Chunks) -> impl Iterator<Item = u64> {
        let records = self.records(0, chunks).take(len);
        records.flat_map(|record| self.encode_record(record.chunk, record.start, record.end))
    }

    /// The records from that of chunk `first` on.
    pub fn records(&self, first: usize, chunks: &Chunks) -> impl Iterator<Item = RecordSpan> {
        let start = self.position(first.min(self.len), chunks);
        (first..self.len).scan(start, move |position, chunk| {
            let record = self.lay_out(chunk, *position, chunks.get(chunk));
            *position = record.end;
            Some(record)
        })
    }

    /// The number of leading chunks that are the same in `other`, of which `known` are taken to be.
    pub fn common_prefix(&self, other: &Self, known: usize, chunks: &Chunks) -> usize {
        let shorter = self.len().min(other.len());
        let known = known.min(shorter);
        // Only the receiver records a silence, so the two ends never agree on a chunk that has one.
        let first_silence = |end: &Self| end.silences.first_from(known).unwrap_or(shorter);
        let most = shorter.min(first_silence(self)).min(first_silence(other));
        let Some(first) = self.records(known, chunks).next() else { return known };
        let equal = self.bits.equal_until(&other.bits, first.start);
        let marks = &self.marks[..most / MARK_SPACING];
        let from = known.max(marks.partition_point(|mark| mark.position <= equal) * MARK_SPACING);
        let records = self.records(from, chunks).take(most - from);
        from + records.take_while(|record| record.end <= equal).count()
    }

    #[inline]
    fn encode_record(&self, chunk: usize, start: u64, end: u64) -> impl Iterator<Item = u64> {
        let silence = self.silences.mask(chunk);
        let mask = silence.into_iter().flat_map(move |mask| mask.words(0, end - start));
        self.encode_bits(chunk, start, end, silence.is_some()).chain(mask)
    }

    #[inline]
    fn encode_bits(
        &self,
        chunk: usize,
        start: u64,
        end: u64,
        has_mask: bool,
    ) -> impl Iterator<Item = u64> {
        core::iter::once(header(chunk, has_mask)).chain(self.bits.words(start, end - start))
    }

    /// The symbols of `record` on `link`, which is one of the two directions.
    pub fn symbols(
        &self,
        record: RecordSpan,
        link: DirectedLink,
        chunks: &Chunks,
    ) -> impl Iterator<Item = Symbol> + use<'_> {
        let first = if link == self.outgoing { record.sent } else { record.heard };
        let silence = self.silences.mask(record.chunk);
        (first..first + u64::from(chunks.get(record.chunk).bits(link))).map(move |position| {
            match silence.is_some_and(|mask| mask.read(position - record.start, 1) == 1) {
                true => Symbol::Silence,
                false => Symbol::from(self.bits.read(position, 1) == 1),
            }
        })
    }

    /// The `count` stored bits from `position`, with silence as 0.
    #[inline]
    pub fn read(&self, position: u64, count: u32) -> u64 {
        self.bits.read(position, count)
    }

    #[inline]
    fn lay_out(&self, chunk: usize, start: u64, shape: Chunk<'_>) -> RecordSpan {
        let [sent, heard] = [self.outgoing, self.incoming].map(|link| u64::from(shape.bits(link)));
        let end = start + sent + heard;
        match self.is_lower_end() {
            true => RecordSpan { chunk, start, sent: start, heard: start + sent, end },
            false => RecordSpan { chunk, start, heard: start, sent: start + heard, end },
        }
    }

    #[inline]
    fn bits_in(&self, chunk: usize, chunks: &Chunks) -> u64 {
        self.lay_out(chunk, 0, chunks.get(chunk)).end
    }

    /// The end of `chunk`'s record, which has so many `bits` and starts at `before`.
    #[inline]
    fn mark_after(&self, chunk: usize, before: Mark, bits: u64) -> Mark {
        let Mark { position, fingerprint } = before;
        let (keyed, end) = (&self.fingerprinter, position + bits);
        // The same words either way, but the usual case has no mask to look for in its loop.
        let fingerprint = match self.silences.mask(chunk) {
            None => keyed.extend(fingerprint, self.encode_bits(chunk, position, end, false)),
            Some(_) => keyed.extend(fingerprint, self.encode_record(chunk, position, end)),
        };
        Mark { position: end, fingerprint }
    }

    /// The longest prefix of at most `len` chunks that has a stored mark.
    fn marked(&self, len: usize) -> (usize, Mark) {
        let mark = self.marks[..len / MARK_SPACING].last().copied();
        (len - len % MARK_SPACING, mark.unwrap_or_default())
    }

    /// Where the first `len` chunks end, counted from whichever known end is nearer.
    fn position(&self, len: usize, chunks: &Chunks) -> u64 {
        let bits = |range: Range<usize>| range.map(|it| self.bits_in(it, chunks)).sum::<u64>();
        let (marked, mark) = self.marked(len);
        match self.len - len < len - marked {
            true => self.end.position - bits(len..self.len),
            false => mark.position + bits(marked..len),
        }
    }

    /// The end of the first `len` chunks, after the fingerprint of one fewer if that lay on the way.
    #[inline(never)]
    fn work_out(&self, len: usize, chunks: &Chunks) -> (Option<Fingerprint>, Mark) {
        let (marked, mark) = self.marked(len);
        (marked..len).fold((None, mark), |(_, mark), chunk| {
            (Some(mark.fingerprint), self.mark_after(chunk, mark, self.bits_in(chunk, chunks)))
        })
    }
}
