//! The scheduled slots of a transcript in which nothing was heard.

use alloc::{boxed::Box, vec::Vec};

use super::bit_log::BitLog;

/// The few records with a silent slot, by ascending chunk, and their masks.
#[derive(Clone, Debug, Default)]
#[expect(clippy::box_collection, reason = "most links have none, and then take only a word")]
pub(super) struct Silences(Option<Box<Vec<(usize, BitLog)>>>);

impl Silences {
    /// The mask of `chunk`, if it has a silent slot.
    #[inline]
    pub(super) fn mask(&self, chunk: usize) -> Option<&BitLog> {
        let masks = self.0.as_deref()?;
        masks.last().filter(|(last, _)| *last >= chunk)?;
        let index = masks.binary_search_by_key(&chunk, |&(chunk, _)| chunk).ok()?;
        Some(&masks[index].1)
    }

    /// The mask to write for `chunk`, which has so many `bits` and is followed by no other.
    pub(super) fn newest_mask(&mut self, chunk: usize, bits: u64) -> &mut BitLog {
        let masks = self.0.get_or_insert_default();
        if masks.last().is_none_or(|(last, _)| *last != chunk) {
            masks.push((chunk, BitLog::default()));
        }
        let (_, mask) = masks.last_mut().expect("there is one now");
        mask.reserve(bits);
        mask
    }

    /// The first chunk from `first` on that has a silent slot.
    pub(super) fn first_from(&self, first: usize) -> Option<usize> {
        let masks = self.0.as_deref()?;
        masks.get(masks.partition_point(|&(chunk, _)| chunk < first)).map(|&(chunk, _)| chunk)
    }

    /// Keeps those of the first `len` chunks.
    pub(super) fn truncate(&mut self, len: usize) {
        self.0.take_if(|masks| {
            masks.truncate(masks.partition_point(|&(chunk, _)| chunk < len));
            masks.is_empty()
        });
    }
}
