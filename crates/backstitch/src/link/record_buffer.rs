//! The last few bits of the record being written.

use backstitch_network::Symbols;

use super::transcript::Transcript;

/// Gathers one link's bits into words for its transcript. A protocol that sends a bit at a time
/// touches only this, and the buffers of a whole network fit in the processor's nearest cache.
#[derive(Clone, Copy, Debug, Default)]
pub struct RecordBuffer {
    sent: u64,
    heard: u64,
    sent_count: u8,
    heard_count: u8,
    /// Whether the link takes part in this iteration's chunk.
    pub open: bool,
}

impl RecordBuffer {
    /// Adds bits that were sent.
    #[inline(always)]
    pub fn push_sent<'a>(&mut self, bits: Symbols, to: impl FnOnce() -> &'a mut Transcript) {
        if u32::from(self.sent_count) + bits.span() > Symbols::ROUNDS {
            self.flush(to());
        }
        self.sent |= bits.ones() << self.sent_count;
        self.sent_count += bits.span() as u8;
    }

    /// Adds `count` scheduled slots, from 1 to 64, after which `heard` is silent.
    #[inline(always)]
    pub fn push_heard<'a>(
        &mut self,
        heard: Symbols,
        count: u32,
        to: impl FnOnce() -> &'a mut Transcript,
    ) {
        let silent = heard.present() ^ u64::MAX >> (Symbols::ROUNDS - count);
        if silent != 0 || u32::from(self.heard_count) + count > Symbols::ROUNDS {
            let transcript = to();
            self.flush(transcript);
            transcript.mark_silent(silent);
        }
        self.heard |= heard.ones() << self.heard_count;
        self.heard_count += count as u8;
    }

    /// Moves what has been gathered to `transcript`.
    #[inline(always)]
    pub fn flush(&mut self, transcript: &mut Transcript) {
        if self.sent_count | self.heard_count != 0 {
            self.write(transcript);
        }
    }

    #[inline(never)]
    fn write(&mut self, transcript: &mut Transcript) {
        transcript.push_sent(self.sent, self.sent_count.into());
        transcript.push_heard(self.heard, self.heard_count.into());
        *self = Self { open: self.open, ..Self::default() };
    }
}
