//! What a link carries.

/// What one direction of a link carries in one round.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Symbol {
    /// The bit 0.
    Zero,
    /// The bit 1.
    One,
    /// Nothing was sent, or nothing arrived.
    Silence,
}

impl From<bool> for Symbol {
    #[inline]
    fn from(bit: bool) -> Self {
        if bit { Self::One } else { Self::Zero }
    }
}

/// The symbols of 64 consecutive rounds on one directed link, the first in the lowest bit.
///
/// A shorter run is one that ends in silence.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Symbols {
    ones: u64,
    present: u64,
}

impl Symbols {
    /// The rounds that one value spans.
    pub const ROUNDS: u32 = 64;

    /// Silence throughout.
    pub const SILENCE: Self = Self { ones: 0, present: 0 };

    /// Round `i` is silent where bit `i` of `present` is 0, and otherwise carries bit `i` of `ones`.
    #[inline]
    pub const fn new(ones: u64, present: u64) -> Self {
        Self { ones: ones & present, present }
    }

    /// The lowest `len` bits of `bits` (at most 64), then silence.
    #[inline]
    pub const fn bits(bits: u64, len: u32) -> Self {
        Self::new(bits, !u64::MAX.unbounded_shl(len))
    }

    /// A mask of the rounds that carry a 1.
    #[inline]
    pub const fn ones(self) -> u64 {
        self.ones
    }

    /// A mask of the rounds that are not silent.
    #[inline]
    pub const fn present(self) -> u64 {
        self.present
    }

    /// Whether every round is silent.
    #[inline]
    pub const fn is_silent(self) -> bool {
        self.present == 0
    }

    /// The rounds up to and including the last one that is not silent.
    #[inline]
    pub const fn span(self) -> u32 {
        Self::ROUNDS - self.present.leading_zeros()
    }

    /// The symbol in round `offset`; silence from 64 on.
    #[inline]
    pub fn get(self, offset: u32) -> Symbol {
        let rest = self.skip(offset);
        if rest.present & 1 == 0 { Symbol::Silence } else { Symbol::from(rest.ones & 1 == 1) }
    }

    /// The same run with `symbol` in round `offset`. Offsets from 64 on change nothing.
    #[inline]
    #[must_use]
    pub fn with(self, offset: u32, symbol: Symbol) -> Self {
        let bit = 1u64.unbounded_shl(offset);
        let others = Self::new(self.ones, self.present & !bit);
        others.merge(Self::from(symbol).delay(offset))
    }

    /// The run without its first `rounds` rounds.
    #[inline]
    #[must_use]
    pub const fn skip(self, rounds: u32) -> Self {
        Self { ones: self.ones.unbounded_shr(rounds), present: self.present.unbounded_shr(rounds) }
    }

    /// The first `rounds` rounds, then silence.
    #[inline]
    #[must_use]
    pub const fn take(self, rounds: u32) -> Self {
        Self::new(self.ones, self.present & !u64::MAX.unbounded_shl(rounds))
    }

    /// The run after `rounds` rounds of silence. What no longer fits is lost.
    #[inline]
    #[must_use]
    pub const fn delay(self, rounds: u32) -> Self {
        Self { ones: self.ones.unbounded_shl(rounds), present: self.present.unbounded_shl(rounds) }
    }

    /// Both runs laid over each other. Where they disagree, a 1 beats a 0 and a 0 beats silence.
    #[inline]
    #[must_use]
    pub const fn merge(self, other: Self) -> Self {
        Self { ones: self.ones | other.ones, present: self.present | other.present }
    }
}

impl From<Symbol> for Symbols {
    #[inline]
    fn from(symbol: Symbol) -> Self {
        Self::new(u64::from(symbol == Symbol::One), u64::from(symbol != Symbol::Silence))
    }
}
