//! What one end remembers of its link.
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
pub(crate) struct Transcript {
    bits: BitLog,
    /// Where the next bit sent and the next bit heard go, in the record being written.
    sent_at: u64,
    heard_at: u64,
    outgoing: DirectedLink,
    incoming: DirectedLink,
    end: Mark,
    fingerprinter: Fingerprinter,
    /// The few records with a silent slot, by ascending chunk, and their masks.
    silences: Vec<(usize, BitLog)>,
    marks: Vec<Mark>,
    /// Indexed by length modulo its size. An entry is rewritten whenever its length is reached anew.
    recent: [Mark; RECENT_MARKS],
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
pub(crate) struct Record {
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
        (self.sent_at, self.heard_at) = (record.sent, record.heard);
        self.bits.reserve(record.end);
    }

    #[inline]
    pub(crate) fn push_sent(&mut self, bits: u64, count: u32) {
        self.bits.write(self.sent_at, bits);
        self.sent_at += u64::from(count);
    }

    #[inline]
    pub(crate) fn push_heard(&mut self, bits: u64, count: u32) {
        self.bits.write(self.heard_at, bits);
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
    pub(crate) fn close(&mut self, chunks: &Chunks) {
        let record = self.lay_out(self.end.len, self.end.position, chunks);
        if let Some((_, mask)) = self.silences.last_mut().filter(|(at, _)| *at == record.chunk) {
            mask.reserve(record.end - record.start);
        }
        self.end = self.mark_after(self.end, record);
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
    }

    /// The fingerprint of the first `len` chunks.
    #[inline]
    pub(crate) fn fingerprint(&self, len: usize, chunks: &Chunks) -> Fingerprint {
        if len == self.end.len { self.end.fingerprint } else { self.mark(len, chunks).fingerprint }
    }

    /// The encoding of the first `len` chunks.
    pub(crate) fn encode(&self, len: usize, chunks: &Chunks) -> impl Iterator<Item = u64> {
        self.records(0, chunks).take(len).flat_map(|record| self.encode_record(record))
    }

    /// The records from that of chunk `first` on.
    pub(crate) fn records(&self, first: usize, chunks: &Chunks) -> impl Iterator<Item = Record> {
        let known = self.known_mark(first.min(self.end.len));
        let records = (known.len..self.end.len).scan(known.position, move |position, chunk| {
            let record = self.lay_out(chunk, *position, chunks);
            *position = record.end;
            Some(record)
        });
        records.skip(first - known.len)
    }

    #[inline]
    pub(crate) fn encode_record(&self, record: Record) -> impl Iterator<Item = u64> {
        let (silence, bits) = (self.silence(record.chunk), record.end - record.start);
        let mask = silence.into_iter().flat_map(move |mask| mask.words(0, bits));
        self.encode_bits(record, silence.is_some()).chain(mask)
    }

    #[inline]
    fn encode_bits(&self, record: Record, has_mask: bool) -> impl Iterator<Item = u64> {
        let header = (record.chunk as u64 + 1) << 1 | u64::from(has_mask);
        std::iter::once(header).chain(self.bits.words(record.start, record.end - record.start))
    }

    /// The symbols of `record` on `link`, which is one of the two directions.
    pub(crate) fn symbols(
        &self,
        record: Record,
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
    fn lay_out(&self, chunk: usize, start: u64, chunks: &Chunks) -> Record {
        let shape = chunks.get(chunk);
        let [sent, heard] = [self.outgoing, self.incoming].map(|link| u64::from(shape.bits(link)));
        let end = start + sent + heard;
        match self.is_lower_end() {
            true => Record { chunk, start, sent: start, heard: start + sent, end },
            false => Record { chunk, start, heard: start, sent: start + heard, end },
        }
    }

    #[inline]
    fn silence(&self, chunk: usize) -> Option<&BitLog> {
        self.silences.last().filter(|(last, _)| *last >= chunk)?;
        let index = self.silences.binary_search_by_key(&chunk, |&(chunk, _)| chunk).ok()?;
        Some(&self.silences[index].1)
    }

    #[inline]
    fn mark_after(&self, before: Mark, record: Record) -> Mark {
        let (keyed, prefix) = (&self.fingerprinter, before.fingerprint);
        // The same words either way, but the usual case has no mask to look for in its loop.
        let fingerprint = match self.silence(record.chunk) {
            None => keyed.extend(prefix, self.encode_bits(record, false)),
            Some(_) => keyed.extend(prefix, self.encode_record(record)),
        };
        Mark { len: before.len + 1, position: record.end, fingerprint }
    }

    /// A stored mark at or shortly before `len`, which is at most the length.
    fn known_mark(&self, len: usize) -> Mark {
        let recent = self.recent[len % RECENT_MARKS];
        if recent.len == len { recent } else { self.marks[len / MARK_SPACING] }
    }

    fn mark(&self, len: usize, chunks: &Chunks) -> Mark {
        let known = self.known_mark(len);
        (known.len..len).fold(known, |mark, chunk| {
            self.mark_after(mark, self.lay_out(chunk, mark.position, chunks))
        })
    }
}
