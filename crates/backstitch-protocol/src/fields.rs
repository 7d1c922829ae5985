//! A message as a row of numbers, each with a width in bits.

/// Packs numbers into a message, one after another from its first bit.
///
/// It never panics, since values and widths may follow from damaged messages.
#[derive(Debug)]
pub struct FieldWriter<'a> {
    words: &'a mut [u64],
    cursor: Cursor,
}

impl<'a> FieldWriter<'a> {
    #[inline]
    pub(crate) fn new(words: &'a mut [u64], length: usize) -> Self {
        Self { words, cursor: Cursor { position: 0, length } }
    }

    /// Writes the lowest `bits` bits of `value`, and zeros for any past the 64th. Bits past the
    /// message's length are not sent.
    #[inline]
    pub fn put(&mut self, value: u64, bits: usize) -> &mut Self {
        for Span { word, shift, mask, offset } in self.cursor.advance(bits) {
            let part = if offset < 64 { value >> offset & mask } else { 0 };
            self.words[word] = self.words[word] & !(mask << shift) | part << shift;
        }
        self
    }

    /// The bits of the message that are still to be written.
    #[inline]
    pub fn remaining(&self) -> usize {
        self.cursor.remaining()
    }
}

/// Reads back the numbers of a [`FieldWriter`], given the same widths in the same order.
///
/// It never panics, whatever was heard.
#[derive(Clone, Debug)]
pub struct FieldReader<'a> {
    words: &'a [u64],
    cursor: Cursor,
}

impl<'a> FieldReader<'a> {
    #[inline]
    pub(crate) fn new(words: &'a [u64], length: usize) -> Self {
        Self { words, cursor: Cursor { position: 0, length } }
    }

    /// The next `bits` bits as a number. Any past the 64th are skipped, and those past the
    /// message's length read as 0.
    #[inline]
    pub fn take(&mut self, bits: usize) -> u64 {
        let spans = self.cursor.advance(bits).take_while(|span| span.offset < 64);
        spans.fold(0, |value, span| {
            value | (self.words[span.word] >> span.shift & span.mask) << span.offset
        })
    }

    /// The bits of the message that are still to be read.
    #[inline]
    pub fn remaining(&self) -> usize {
        self.cursor.remaining()
    }
}

#[derive(Clone, Debug)]
struct Cursor {
    position: usize,
    length: usize,
}

/// The part of a field that lies in one word.
struct Span {
    word: usize,
    /// Where it starts in that word.
    shift: usize,
    /// As many low ones as it has bits.
    mask: u64,
    /// Where it starts in the field.
    offset: usize,
}

impl Cursor {
    #[inline]
    fn remaining(&self) -> usize {
        self.length - self.position
    }

    /// Moves past a field, which ends with the message at the latest.
    #[inline]
    fn advance(&mut self, bits: usize) -> impl Iterator<Item = Span> + use<> {
        let (start, end) = (self.position, self.position + bits.min(self.remaining()));
        self.position = end;
        let mut next = start;
        core::iter::from_fn(move || {
            let (at, count) = (next, (end - next).min(64 - next % 64));
            next += count;
            (count > 0).then(|| Span {
                word: at / 64,
                shift: at % 64,
                mask: u64::MAX >> (64 - count),
                offset: at - start,
            })
        })
    }
}
