//! One end's memory of a link, and the hashes of it.

use alloc::{boxed::Box, vec, vec::Vec};

use backstitch_hash::{Fingerprint, Fingerprinter, Seeds};

/// The checks take the labels from 1 on.
const FINGERPRINT_LABEL: u64 = 0;
/// A fingerprint for every word would be as large as the tape.
const MARK_SPACING: usize = 16;

/// The bit that one end of a link sent and the bit that it heard, for each round of the protocol.
/// All start as 0, and a jump erases none.
#[derive(Clone, Debug)]
pub struct Tape {
    /// For each 64 rounds, the bits from the lower end and those from the higher.
    words: Box<[[u64; 2]]>,
    pub(crate) rounds: u64,
    pub(crate) is_lower_end: bool,
    /// It rises with each check that fails, and falls with each that passes.
    pub(crate) heat: u32,
    /// The prefix that was hashed last, and those of `MARK_SPACING` words, twice as many, and so on.
    hashed: Prefix,
    marks: Vec<Prefix>,
    seeds: Seeds,
    fingerprinter: Fingerprinter,
}

/// The first few words, none of which has changed since.
#[derive(Clone, Copy, Debug, Default)]
struct Prefix {
    words: usize,
    fingerprint: Fingerprint,
    /// The XOR of all its words.
    sum: u64,
}

impl Tape {
    /// The tape for a protocol of so many `rounds`. The two ends of a link have the same `seeds`, which
    /// serve no other hash, and one of them is the lower end.
    pub fn new(rounds: u64, is_lower_end: bool, seeds: &Seeds) -> Self {
        Self {
            // With a spare word, so that a write can always touch two.
            words: vec![[0; 2]; (rounds / 64) as usize + 2].into(),
            rounds,
            is_lower_end,
            heat: 0,
            hashed: Prefix::default(),
            marks: Vec::new(),
            seeds: seeds.clone(),
            fingerprinter: Fingerprinter::new(seeds, FINGERPRINT_LABEL),
        }
    }

    /// The memory that a tape of so many `rounds` takes.
    #[doc(hidden)]
    pub fn bytes(rounds: u64) -> u64 {
        let words = rounds / 64 + 2;
        let marks = 2 * words / MARK_SPACING as u64 * size_of::<Prefix>() as u64;
        size_of::<Self>() as u64 + words * size_of::<[u64; 2]>() as u64 + marks
    }

    /// The bit that this end last sent in `round` of the protocol, or would have but for a signal.
    ///
    /// # Panics
    /// It may, if the protocol has no such round.
    #[inline]
    pub fn sent(&self, round: u64) -> bool {
        self.bit(round, !self.is_lower_end)
    }

    /// The bit that this end last heard in `round` of the protocol.
    ///
    /// # Panics
    /// It may, if the protocol has no such round.
    #[inline]
    pub fn heard(&self, round: u64) -> bool {
        self.bit(round, self.is_lower_end)
    }

    /// A fingerprint of all rounds. The two ends have the same one if each heard what the other sent,
    /// and otherwise only by a chance of about 2^-128 for every 64 rounds.
    pub fn fingerprint(&self) -> Fingerprint {
        let rest = self.words[self.hashed.words..].as_flattened();
        self.fingerprinter.extend(self.hashed.fingerprint, rest.iter().copied())
    }

    /// The first of `rounds` in which the `other` end of the link holds other bits, if there is one.
    pub fn first_difference(&self, other: &Self, rounds: core::ops::Range<u64>) -> Option<u64> {
        let end = rounds.end.min(self.rounds).min(other.rounds);
        let in_word = |word: u64| {
            let ([a, b], [c, d]) = (self.words[word as usize], other.words[word as usize]);
            let differing = (a ^ c | b ^ d) & u64::MAX << rounds.start.saturating_sub(64 * word);
            (differing != 0).then(|| 64 * word + u64::from(differing.trailing_zeros()))
        };
        (rounds.start / 64..end.div_ceil(64)).find_map(in_word).filter(|&round| round < end)
    }

    #[inline]
    fn bit(&self, round: u64, is_from_higher_end: bool) -> bool {
        self.words[(round / 64) as usize][usize::from(is_from_higher_end)] >> (round % 64) & 1 == 1
    }

    #[inline]
    pub(crate) fn write_sent(&mut self, round: u64, bits: u64, count: u32) {
        self.write(round, !self.is_lower_end, bits, count);
    }

    #[inline]
    pub(crate) fn write_heard(&mut self, round: u64, bits: u64, count: u32) {
        self.write(round, self.is_lower_end, bits, count);
    }

    /// `bits` has no ones past its `count`, which is from 1 to 64.
    #[inline]
    fn write(&mut self, round: u64, is_from_higher_end: bool, bits: u64, count: u32) {
        let (index, shift, side) = ((round / 64) as usize, round % 64, is_from_higher_end as usize);
        if index < self.hashed.words {
            self.unhash_from(index);
        }
        let mask = u64::MAX >> (64 - count);
        let word = &mut self.words[index][side];
        *word = *word & !(mask << shift) | bits << shift;
        if count > 1 {
            let next = &mut self.words[index + 1][side];
            *next = *next & !(mask >> 1 >> (63 - shift)) | bits >> 1 >> (63 - shift);
        }
    }

    /// The bit of check `number`, from 1: the parity of all rounds before `position`, plus a fresh hash
    /// of those before the newest `frame`. The parity finds a lone flip at once. The hash finds what
    /// the parity has missed, half of the time.
    #[inline]
    pub(crate) fn check_bit(&mut self, number: u64, position: i64, frame: u32) -> bool {
        let clipped = |position: i64| (position.max(0) as u64).min(self.rounds);
        let (older, all) = (clipped(position - i64::from(frame)), clipped(position));
        self.hash_up_to((older / 64) as usize);
        let ([low, high], [up, down]) = (self.hashed.fingerprint.words(), self.last_word(older));
        let hash = self.seeds.hash_fixed(number, [low, high, up, down], 1);

        let newer = self.words[self.hashed.words..(all / 64) as usize].iter().copied();
        let newer = newer.chain([self.last_word(all)]);
        let sum = newer.fold(self.hashed.sum, |sum, [up, down]| sum ^ up ^ down);
        (u64::from(sum.count_ones()) + hash) % 2 == 1
    }

    /// What the first `rounds` have beyond whole words.
    #[inline]
    fn last_word(&self, rounds: u64) -> [u64; 2] {
        self.words[(rounds / 64) as usize].map(|word| word & !(u64::MAX << (rounds % 64)))
    }

    #[inline]
    fn hash_up_to(&mut self, words: usize) {
        if words < self.hashed.words {
            self.unhash_from(words);
        }
        for &[up, down] in &self.words[self.hashed.words..words] {
            let Prefix { words, fingerprint, sum } = self.hashed;
            let fingerprint = self.fingerprinter.extend(fingerprint, [up, down]);
            self.hashed = Prefix { words: words + 1, fingerprint, sum: sum ^ up ^ down };
            if self.hashed.words.is_multiple_of(MARK_SPACING) {
                self.marks.push(self.hashed);
            }
        }
    }

    /// Goes back to the last mark that does not cover `word`.
    #[cold]
    fn unhash_from(&mut self, word: usize) {
        self.marks.truncate(word / MARK_SPACING);
        self.hashed = self.marks.last().copied().unwrap_or_default();
    }
}
