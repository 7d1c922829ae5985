//! One block on one link, under whichever code that link has.

use backstitch_link_codes::{Bch, RandomLinear, Repetition};

use super::LinkCode;

/// What encodes and decodes a block of so many data bits.
pub(super) struct Codec<'a> {
    kind: Kind<'a>,
    bits: usize,
    /// The block's length.
    pub(super) len: u64,
}

enum Kind<'a> {
    Repetition(Repetition),
    Bch(&'a Bch),
    Linear(RandomLinear),
}

impl<'a> Codec<'a> {
    /// `bch` has the tables of `code` if it needs any, in the order of their errors. Both ends of the
    /// link must give the same `seed`.
    pub(super) fn new(code: LinkCode, bch: &'a [Bch], bits: usize, seed: u64) -> Self {
        let len = code.block_rounds(bits as u64);
        let kind = match code {
            LinkCode::None | LinkCode::Repeat(_) => Kind::Repetition(code.lone_bit()),
            LinkCode::Bch { errors, .. } => {
                Kind::Bch(&bch[bch.partition_point(|it| it.errors() < errors)])
            }
            LinkCode::Linear { .. } => {
                Kind::Linear(RandomLinear::new(seed, bits, len as usize - bits))
            }
        };
        Self { kind, bits, len }
    }

    pub(super) fn encode(&self, data: &[u64], block: &mut [u64]) {
        match self.kind {
            Kind::Repetition(code) => code.encode(data, self.bits, block),
            Kind::Bch(code) => code.encode(data, self.bits, block),
            Kind::Linear(code) => code.encode(data, block),
        }
    }

    /// Writes the best guess at the data, and tells whether the block could be decoded.
    pub(super) fn decode(&self, ones: &[u64], present: &[u64], data: &mut [u64]) -> bool {
        match self.kind {
            Kind::Repetition(code) => {
                let mut known = vec![0; data.len()];
                code.decode(ones, present, self.bits, data, &mut known);
                known.iter().map(|word| word.count_ones() as usize).sum::<usize>() == self.bits
            }
            Kind::Bch(code) => code.decode(ones, present, self.bits, data).is_ok(),
            Kind::Linear(code) => code.decode(ones, present, data).is_ok(),
        }
    }
}
