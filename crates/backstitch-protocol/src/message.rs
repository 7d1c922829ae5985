//! Messages as a protocol reads and writes them.
//!
//! Bit `i` of a message is bit `i % 64` of its word `i / 64`.

use backstitch_network::PartyId;

use crate::agenda::Envelope;
use crate::{FieldReader, FieldWriter};

/// The messages that a party sends in one step.
#[derive(Debug)]
pub struct Outbox<'a> {
    envelopes: &'a [Envelope],
    words: &'a mut [u64],
    /// Set only where it is a constant, so that a protocol's inlined code needs no lengths.
    a_word_each: bool,
}

impl<'a> Outbox<'a> {
    #[inline]
    pub(crate) fn new(envelopes: &'a [Envelope], words: &'a mut [u64]) -> Self {
        Self { envelopes, words, a_word_each: false }
    }

    /// For messages that are each one word, and go to every neighbour.
    #[inline]
    pub(crate) fn of_words(envelopes: &'a [Envelope], words: &'a mut [u64]) -> Self {
        Self { envelopes, words, a_word_each: true }
    }

    /// Every message, by ascending receiver.
    #[inline]
    pub fn messages(&mut self) -> impl ExactSizeIterator<Item = Outgoing<'_>> {
        let (mut rest, a_word_each) = (&mut *self.words, self.a_word_each);
        self.envelopes.iter().map(move |envelope| {
            let words;
            let len = if a_word_each { 1 } else { envelope.words().len() };
            (words, rest) = core::mem::take(&mut rest).split_at_mut(len);
            Outgoing { envelope, words }
        })
    }

    /// The message to `receiver`, if this step has one.
    pub fn to(&mut self, receiver: PartyId) -> Option<Outgoing<'_>> {
        let envelope = find(self.envelopes, receiver)?;
        Some(Outgoing { envelope, words: &mut self.words[envelope.words()] })
    }
}

/// A message being written. Its length is fixed by the schedule.
#[derive(Debug)]
pub struct Outgoing<'a> {
    envelope: &'a Envelope,
    words: &'a mut [u64],
}

impl<'a> Outgoing<'a> {
    pub(crate) fn into_words(self) -> &'a mut [u64] {
        self.words
    }

    /// The party that it goes to.
    #[inline]
    pub fn receiver(&self) -> PartyId {
        self.envelope.peer
    }

    /// The receiver's position among the sender's neighbours.
    #[inline]
    pub fn port(&self) -> usize {
        self.envelope.port as usize
    }

    /// Its length.
    #[inline]
    pub fn bits(&self) -> usize {
        self.envelope.bits as usize
    }

    /// Writes it as fields: `message.writer().put(distance, 32).put(hops, 8)`.
    #[inline]
    pub fn writer(&mut self) -> FieldWriter<'_> {
        FieldWriter::new(self.words, self.envelope.bits as usize)
    }

    /// Sets its first 64 bits, lowest first. Bits past its length are not sent.
    #[inline]
    pub fn set_u64(&mut self, value: u64) {
        self.words[0] = value;
    }

    /// Sets bit `index`.
    ///
    /// # Panics
    /// If the message has no such bit.
    #[inline]
    pub fn set(&mut self, index: usize, bit: bool) {
        assert!(index < self.bits(), "bit {index} of a message of {} bits", self.bits());
        let word = &mut self.words[index / 64];
        *word = *word & !(1 << (index % 64)) | u64::from(bit) << (index % 64);
    }

    /// Its words, each lowest bit first. Bits past its length are not sent.
    #[inline]
    pub fn words_mut(&mut self) -> &mut [u64] {
        self.words
    }
}

/// The messages that a party heard in one step.
#[derive(Debug)]
pub struct Inbox<'a> {
    envelopes: &'a [Envelope],
    words: &'a [u64],
    /// As in `Outbox`.
    a_word_each: bool,
}

impl<'a> Inbox<'a> {
    #[inline]
    pub(crate) fn new(envelopes: &'a [Envelope], words: &'a [u64]) -> Self {
        Self { envelopes, words, a_word_each: false }
    }

    /// For messages that are each one word, and come from every neighbour.
    #[inline]
    pub(crate) fn of_words(envelopes: &'a [Envelope], words: &'a [u64]) -> Self {
        Self { envelopes, words, a_word_each: true }
    }

    /// Every message, by ascending sender.
    #[inline]
    pub fn messages(&self) -> impl ExactSizeIterator<Item = Incoming<'_>> {
        self.envelopes.iter().enumerate().map(|(index, envelope)| {
            let first = if self.a_word_each { index } else { envelope.first_word as usize };
            Incoming { envelope, inbox: self.words, first }
        })
    }

    /// The message from `sender`, if this step has one.
    pub fn from(&self, sender: PartyId) -> Option<Incoming<'_>> {
        let envelope = find(self.envelopes, sender)?;
        Some(Incoming { envelope, inbox: self.words, first: envelope.first_word as usize })
    }
}

/// A message that was heard. It has its scheduled length, whatever the link did to it.
#[derive(Clone, Copy, Debug)]
pub struct Incoming<'a> {
    envelope: &'a Envelope,
    inbox: &'a [u64],
    first: usize,
}

impl<'a> Incoming<'a> {
    /// The party that it came from.
    #[inline]
    pub fn sender(&self) -> PartyId {
        self.envelope.peer
    }

    /// The sender's position among the receiver's neighbours.
    #[inline]
    pub fn port(&self) -> usize {
        self.envelope.port as usize
    }

    /// Its length.
    #[inline]
    pub fn bits(&self) -> usize {
        self.envelope.bits as usize
    }

    /// Reads it as the fields that [`Outgoing::writer`] wrote.
    #[inline]
    pub fn reader(&self) -> FieldReader<'a> {
        FieldReader::new(self.words(), self.bits())
    }

    /// Its first 64 bits, lowest first, with zeros past its length.
    #[inline]
    pub fn to_u64(&self) -> u64 {
        self.inbox[self.first]
    }

    /// Bit `index`.
    ///
    /// # Panics
    /// If the message has no such bit.
    #[inline]
    pub fn get(&self, index: usize) -> bool {
        assert!(index < self.bits(), "bit {index} of a message of {} bits", self.bits());
        self.words()[index / 64] >> (index % 64) & 1 == 1
    }

    /// Its words, each lowest bit first, with zeros past its length.
    #[inline]
    pub fn words(&self) -> &'a [u64] {
        &self.inbox[self.envelope.words()]
    }
}

fn find(envelopes: &[Envelope], peer: PartyId) -> Option<&Envelope> {
    envelopes.binary_search_by_key(&peer, |envelope| envelope.peer).ok().map(|at| &envelopes[at])
}
