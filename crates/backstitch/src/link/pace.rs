//! How long the blocks of a step last, where the links that speak in it may have different codes.

use alloc::vec::Vec;

use backstitch_network::DirectedLink;

use super::{LinkCode, LinkCodes};

/// The messages of a step whose blocks may be the longest, each as its link's code and its bits.
#[derive(Clone, Debug)]
pub(crate) struct Pace {
    slowest: Vec<(LinkCode, u32)>,
    most_data_bits: u32,
}

impl Pace {
    /// The pace of any step if all links have `code`, which has blocks of up to `most_data_bits`.
    pub(super) fn uniform(code: LinkCode, most_data_bits: u32) -> Self {
        Self { slowest: vec![(code, u32::MAX)], most_data_bits }
    }

    /// The pace of the step with these `messages`, of which the longest are first.
    pub(crate) fn of_step(messages: &[(DirectedLink, u32)], codes: &LinkCodes) -> Self {
        let mut slowest: Vec<(LinkCode, u32)> = Vec::new();
        for &(link, bits) in messages {
            let code = codes.on(link);
            if !slowest.iter().any(|&(other, _)| code.is_never_longer_than(other)) {
                slowest.retain(|&(other, of)| of > bits || !other.is_never_longer_than(code));
                slowest.push((code, bits));
            }
        }
        Self { slowest, most_data_bits: LinkCode::DEFAULT_DATA_BITS }
    }

    /// The data bits in each block but the last, for `rounds` consecutive rounds of the step.
    pub(super) fn block_data(&self, rounds: u64) -> u64 {
        equal_share(rounds, self.most_data_bits)
    }

    /// The length of a block that holds `rounds` of the step.
    #[inline]
    pub(super) fn block_rounds(&self, rounds: u64) -> u64 {
        let length = |&(code, bits): &(LinkCode, u32)| code.block_rounds(rounds.min(bits.into()));
        self.slowest.iter().map(length).max().unwrap_or(0)
    }

    /// The length of `rounds` consecutive rounds of the step, cut into blocks of `data` rounds.
    pub(super) fn rounds_in_blocks(&self, rounds: u64, data: u64) -> u64 {
        (rounds / data).saturating_mul(self.block_rounds(data)) + self.block_rounds(rounds % data)
    }

    /// The rounds on the wire for `rounds` consecutive rounds of the step.
    pub(crate) fn rounds(&self, rounds: u64) -> u64 {
        self.rounds_in_blocks(rounds, self.block_data(rounds))
    }
}

/// The size of each part but the last, if `bits` are cut evenly into parts of at most `most`.
pub(super) fn equal_share(bits: u64, most: u32) -> u64 {
    bits.div_ceil(bits.div_ceil(most.into()).max(1)).max(1)
}
