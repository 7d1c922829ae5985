//! Indices that must not be mixed up.

use core::fmt;

/// A party, numbered from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PartyId(u32);

impl PartyId {
    /// The party with this number.
    ///
    /// # Panics
    /// If `index` does not fit in 32 bits.
    #[inline]
    pub const fn new(index: usize) -> Self {
        assert!(index <= u32::MAX as usize, "party numbers have 32 bits");
        Self(index as u32)
    }

    /// The party's number.
    #[inline]
    pub const fn index(self) -> usize {
        self.0 as usize
    }
}

impl fmt::Display for PartyId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// One direction of a link. A network numbers them from 0, by sender and then by receiver.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct DirectedLink(u32);

impl DirectedLink {
    /// The directed link with this number.
    ///
    /// # Panics
    /// If `index` does not fit in 32 bits.
    #[inline]
    pub const fn new(index: usize) -> Self {
        assert!(index <= u32::MAX as usize, "link numbers have 32 bits");
        Self(index as u32)
    }

    /// The directed link's number.
    #[inline]
    pub const fn index(self) -> usize {
        self.0 as usize
    }
}
