//! What one end remembers of its link: the paper's T(u,v), of its Section 3.2.
//!
//! A chunk's record is the bits from the lower party to the higher, then those the other way, so
//! both ends store the same record when nothing was damaged. For hashing it is encoded as words: the
//! chunk's number from 1 and whether any slot was silent; the bits; and, if so, a mask of the silent
//! slots. The first word is never 0 and the lengths are public, so no two transcripts encode alike,
//! even under padding with zeros.

use backstitch_hash::{Fingerprint, Fingerprinter};
use backstitch_network::{DirectedLink, Symbol};
use backstitch_protocol::Chunks;

use crate::bit_log::BitLog;

/// A fingerprint for every chunk would outweigh the chunks themselves.
const MARK_SPACING: usize = 32;
/// Nearly every meeting point and rewind is this close to the end.
const RECENT_MARKS: usize = 8;

#[derive(Clone, Debug)]
// In this order, what every chunk touches is in few cache lines.
#[repr(C)]
pub(crate) struct Transcript {
    end: Mark,
    outgoing: DirectedLink,
    incoming: DirectedLink,
    bits: BitLog,
    /// In the record being written: where the next bit sent and the next bit heard go, and its end.
    sent_at: u64,
    heard_at: u64,
    open_end: u64,
    /// The XOR of the words of the newest record, or of the one being written, unless it is empty.
    newest_sum: Option<u64>,
    /// The few records with a silent slot, by ascending chunk, and their masks.
    silences: Vec<(usize, BitLog)>,
    fingerprinter: Fingerprinter,
    /// Indexed by length modulo its size. An entry is rewritten whenever its length is reached anew.
    recent: [Mark; RECENT_MARKS],
    marks: Vec<Mark>,
}

/// The end of a prefix.
#[derive(Clone, Copy, Debug, Default)]
struct Mark {
    len: usize,
    position: u64,
    fingerprint: Fingerprint,
}

/// Where one chunk's record lies.
#[derive(Clone, Copy, Debug)]
pub(crate) struct RecordSpan {
    chunk: usize,
    start: u64,
    sent: u64,
    pub(crate) heard: u64,
    end: u64,
}

impl Transcript {
    pub(crate) fn new(
        outgoing: DirectedLink,
        incoming: DirectedLink,
        fingerprinter: Fingerprinter,
    ) -> Self {
        Self {
            bits: BitLog::default(),
            sent_at: 0,
            heard_at: 0,
            open_end: 0,
            newest_sum: None,
            outgoing,
            incoming,
            end: Mark::default(),
            fingerprinter,
            silences: Vec::new(),
            marks: vec![Mark::default()],
            recent: [Mark::default(); RECENT_MARKS],
        }
    }

    /// The length in chunks.
    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.end.len
    }

    #[inline]
    pub(crate) fn outgoing(&self) -> DirectedLink {
        self.outgoing
    }

    #[inline]
    pub(crate) fn incoming(&self) -> DirectedLink {
        self.incoming
    }

    /// Whether this end belongs to the party with the lower number.
    #[inline]
    pub(crate) fn is_lower_end(&self) -> bool {
        self.outgoing < self.incoming
    }

    /// Starts the next chunk's record.
    #[inline]
    pub(crate) fn open(&mut self, chunks: &Chunks) {
        let record = self.lay_out(self.end.len, self.end.position, chunks);
        (self.sent_at, self.heard_at, self.open_end) = (record.sent, record.heard, record.end);
        self.newest_sum = (record.end > record.start).then_some(0);
        self.bits.reserve(record.end);
    }

    #[inline]
    pub(crate) fn push_sent(&mut self, bits: u64, count: u32) {
        self.bits.write(self.sent_at, bits);
        self.newest_sum = self.newest_sum.map(|sum| sum ^ bits);
        self.sent_at += u64::from(count);
    }

    #[inline]
    pub(crate) fn push_heard(&mut self, bits: u64, count: u32) {
        self.bits.write(self.heard_at, bits);
        self.newest_sum = self.newest_sum.map(|sum| sum ^ bits);
        self.heard_at += u64::from(count);
    }

    /// Notes which of the next 64 slots to be heard were silent.
    pub(crate) fn mark_silent(&mut self, silent: u64) {
        if silent == 0 {
            return;
        }
        if self.silence(self.end.len).is_none() {
            self.silences.push((self.end.len, BitLog::default()));
        }
        let position = self.heard_at - self.end.position;
        if let Some((_, mask)) = self.silences.last_mut() {
            mask.reserve(position);
            mask.write(position, silent);
        }
    }

    /// Appends the record that was being written.
    #[inline]
    pub(crate) fn close(&mut self) {
        let Mark { len, position, .. } = self.end;
        if let Some((_, mask)) = self.silences.last_mut().filter(|(chunk, _)| *chunk == len) {
            mask.reserve(self.open_end - position);
        }
        self.end = self.mark_after(self.end, self.open_end);
        self.recent[self.end.len % RECENT_MARKS] = self.end;
        if self.end.len.is_multiple_of(MARK_SPACING) {
            self.marks.push(self.end);
        }
    }

    /// Keeps the first `len` chunks.
    pub(crate) fn truncate(&mut self, len: usize, chunks: &Chunks) {
        self.end = self.mark(len, chunks);
        self.bits.truncate(self.end.position);
        self.marks.truncate(len / MARK_SPACING + 1);
        self.silences.truncate(self.silences.partition_point(|&(chunk, _)| chunk < len));
        let newest = self.records(len.saturating_sub(1), chunks).next();
        let words = newest.map(|record| self.bits.words(record.start, record.end - record.start));
        self.newest_sum = words.and_then(|words| words.reduce(|sum, word| sum ^ word));
    }

    /// The parity of the newest record's bits, unless it has none.
    #[inline]
    pub(crate) fn newest_parity(&self) -> Option<bool> {
        self.newest_sum.map(|sum| sum.count_ones() % 2 == 1)
    }

    /// Whether a scheduled slot of the newest record was silent.
    #[inline]
    pub(crate) fn newest_has_silence(&self) -> bool {
        self.silences.last().is_some_and(|(chunk, _)| chunk + 1 == self.end.len)
    }

    /// The fingerprint of the first `len` chunks.
    #[inline]
    pub(crate) fn fingerprint(&self, len: usize, chunks: &Chunks) -> Fingerprint {
        if len == self.end.len { self.end.fingerprint } else { self.mark(len, chunks).fingerprint }
    }

    /// The encoding of the first `len` chunks.
    pub(crate) fn encode(&self, len: usize, chunks: &Chunks) -> impl Iterator<Item = u64> {
        let records = self.records(0, chunks).take(len);
        records.flat_map(|record| self.encode_record(record.chunk, record.start, record.end))
    }

    /// The records from that of chunk `first` on.
    pub(crate) fn records(
        &self,
        first: usize,
        chunks: &Chunks,
    ) -> impl Iterator<Item = RecordSpan> {
        let known = self.known_mark(first.min(self.end.len));
        let records = (known.len..self.end.len).scan(known.position, move |position, chunk| {
            let record = self.lay_out(chunk, *position, chunks);
            *position = record.end;
            Some(record)
        });
        records.skip(first - known.len)
    }

    /// The number of leading chunks that are the same in `other`, of which `known` are taken to be.
    pub(crate) fn common_prefix(&self, other: &Self, known: usize, chunks: &Chunks) -> usize {
        let shorter = self.len().min(other.len());
        let known = known.min(shorter);
        // Only the receiver records a silence, so the two ends never agree on a chunk that has one.
        let first_silence = |end: &Self| {
            let later = &end.silences[end.silences.partition_point(|&(chunk, _)| chunk < known)..];
            later.first().map_or(shorter, |&(chunk, _)| chunk)
        };
        let most = shorter.min(first_silence(self)).min(first_silence(other));
        let Some(first) = self.records(known, chunks).next() else { return known };
        let equal = self.bits.equal_until(&other.bits, first.start);
        let marked = self.marks.partition_point(|mark| mark.position <= equal && mark.len <= most);
        let from = known.max((marked - 1) * MARK_SPACING);
        let records = self.records(from, chunks).take(most - from);
        from + records.take_while(|record| record.end <= equal).count()
    }

    #[inline]
    fn encode_record(&self, chunk: usize, start: u64, end: u64) -> impl Iterator<Item = u64> {
        let silence = self.silence(chunk);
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
        let header = (chunk as u64 + 1) << 1 | u64::from(has_mask);
        std::iter::once(header).chain(self.bits.words(start, end - start))
    }

    /// The symbols of `record` on `link`, which is one of the two directions.
    pub(crate) fn symbols(
        &self,
        record: RecordSpan,
        link: DirectedLink,
        chunks: &Chunks,
    ) -> impl Iterator<Item = Symbol> + use<'_> {
        let first = if link == self.outgoing { record.sent } else { record.heard };
        let silence = self.silence(record.chunk);
        (first..first + u64::from(chunks.get(record.chunk).bits(link))).map(move |position| {
            match silence.is_some_and(|mask| mask.read(position - record.start, 1) == 1) {
                true => Symbol::Silence,
                false => Symbol::from(self.bits.read(position, 1) == 1),
            }
        })
    }

    /// The `count` stored bits from `position`, with silence as 0.
    #[inline]
    pub(crate) fn read(&self, position: u64, count: u32) -> u64 {
        self.bits.read(position, count)
    }

    #[inline]
    fn lay_out(&self, chunk: usize, start: u64, chunks: &Chunks) -> RecordSpan {
        let shape = chunks.get(chunk);
        let [sent, heard] = [self.outgoing, self.incoming].map(|link| u64::from(shape.bits(link)));
        let end = start + sent + heard;
        match self.is_lower_end() {
            true => RecordSpan { chunk, start, sent: start, heard: start + sent, end },
            false => RecordSpan { chunk, start, heard: start, sent: start + heard, end },
        }
    }

    #[inline]
    fn silence(&self, chunk: usize) -> Option<&BitLog> {
        self.silences.last().filter(|(last, _)| *last >= chunk)?;
        let index = self.silences.binary_search_by_key(&chunk, |&(chunk, _)| chunk).ok()?;
        Some(&self.silences[index].1)
    }

    #[inline]
    fn mark_after(&self, before: Mark, end: u64) -> Mark {
        let Mark { len, position, fingerprint } = before;
        let keyed = &self.fingerprinter;
        // The same words either way, but the usual case has no mask to look for in its loop.
        let fingerprint = match self.silence(len) {
            None => keyed.extend(fingerprint, self.encode_bits(len, position, end, false)),
            Some(_) => keyed.extend(fingerprint, self.encode_record(len, position, end)),
        };
        Mark { len: len + 1, position: end, fingerprint }
    }

    /// A stored mark at or shortly before `len`, which is at most the length.
    fn known_mark(&self, len: usize) -> Mark {
        let recent = self.recent[len % RECENT_MARKS];
        if recent.len == len { recent } else { self.marks[len / MARK_SPACING] }
    }

    fn mark(&self, len: usize, chunks: &Chunks) -> Mark {
        let known = self.known_mark(len);
        (known.len..len).fold(known, |mark, chunk| {
            self.mark_after(mark, self.lay_out(chunk, mark.position, chunks).end)
        })
    }
}
