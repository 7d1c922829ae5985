//! What an adversary is, and what it can do to a slot.

use std::fmt;

use backstitch::{DirectedLink, Symbol};

use crate::adaptive::Spy;
use crate::{Adaptive, Arena, Knowing, Watching};

/// A source of noise. It is oblivious: it sees the public set-up and its own seed, and no key. One
/// who sees more is [`Adaptive`].
pub trait Adversary {
    /// The noise for one run. The same arena and seed must give the same pattern.
    fn pattern<'a>(&'a self, arena: &Arena<'a>, seed: u64) -> Result<Pattern<'a>, NoiseError>;
}

impl<A: Adaptive + Clone> Adversary for Watching<A> {
    fn pattern<'a>(&'a self, _: &Arena<'a>, seed: u64) -> Result<Pattern<'a>, NoiseError> {
        Ok(Pattern::watching(self.0.clone(), seed))
    }
}

impl<A: Adaptive + Clone> Adversary for Knowing<A> {
    fn pattern<'a>(&'a self, _: &Arena<'a>, seed: u64) -> Result<Pattern<'a>, NoiseError> {
        Ok(Pattern::knowing(self.0.clone(), seed))
    }
}

/// Why some noise cannot be used.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{cause}")]
pub struct NoiseError {
    cause: String,
    row: Option<usize>,
    /// Whether the text of a probability is at fault.
    #[doc(hidden)]
    pub is_bad_probability: bool,
}

impl NoiseError {
    /// An error that is shown as `cause`.
    pub fn new(cause: impl Into<String>) -> Self {
        Self { cause: cause.into(), row: None, is_bad_probability: false }
    }

    pub(crate) fn in_row(self, row: usize) -> Self {
        Self { row: Some(row), ..self }
    }

    /// The row of a [`Script`](crate::Script) or a [`Trace`](crate::Trace) that is at fault, from 0.
    pub fn row(&self) -> Option<usize> {
        self.row
    }
}

/// What is done to one slot: one round of one directed link.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Op {
    /// Swaps 0 and 1, and leaves silence.
    Flip,
    /// Fixes silence.
    Delete,
    /// Fixes 1.
    Insert,
    /// Fixes 0.
    Zero,
    /// Adds 1 modulo 3, silence being 2.
    Add1,
    /// Adds 2 modulo 3, silence being 2.
    Add2,
}

impl Op {
    /// Every op.
    pub const ALL: &[Self] =
        &[Self::Flip, Self::Delete, Self::Insert, Self::Zero, Self::Add1, Self::Add2];

    /// The op that delivers `symbol` whatever was sent.
    pub const fn fixing(symbol: Symbol) -> Self {
        match symbol {
            Symbol::Zero => Self::Zero,
            Symbol::One => Self::Insert,
            Symbol::Silence => Self::Delete,
        }
    }

    /// What arrives when `sent` is sent.
    pub const fn apply(self, sent: Symbol) -> Symbol {
        use Symbol::{One, Silence, Zero};
        match (self, sent) {
            (Self::Zero, _) | (Self::Flip | Self::Add2, One) | (Self::Add1, Silence) => Zero,
            (Self::Insert, _) | (Self::Flip | Self::Add1, Zero) | (Self::Add2, Silence) => One,
            (Self::Delete, _) | (Self::Flip, Silence) | (Self::Add1, One) | (Self::Add2, Zero) => {
                Silence
            }
        }
    }

    /// The op's name in a noise script.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Flip => "flip",
            Self::Delete => "delete",
            Self::Insert => "insert",
            Self::Zero => "zero",
            Self::Add1 => "add1",
            Self::Add2 => "add2",
        }
    }
}

impl fmt::Display for Op {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// An op on one slot. It counts as an error whether or not it changes the symbol.
///
/// Hits are ordered by round, then by link.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Hit {
    pub(crate) round: u64,
    pub(crate) link: DirectedLink,
    /// What is done to a sent bit and to silence. With `None`, the hit is neither made nor counted.
    on_bit: Option<Op>,
    on_silence: Option<Op>,
}

impl Hit {
    /// `op` on `link` in `round`, which counts from the start of the run.
    pub const fn new(round: u64, link: DirectedLink, op: Op) -> Self {
        Self { round, link, on_bit: Some(op), on_silence: Some(op) }
    }

    /// The same hit, but neither made nor counted if the slot is silent.
    #[must_use]
    pub const fn if_sent(self) -> Self {
        Self { on_bit: self.op(), on_silence: None, ..self }
    }

    /// The same hit, but neither made nor counted if a bit is sent in the slot.
    #[must_use]
    pub const fn if_silent(self) -> Self {
        Self { on_bit: None, on_silence: self.op(), ..self }
    }

    const fn op(self) -> Option<Op> {
        if self.on_bit.is_some() { self.on_bit } else { self.on_silence }
    }

    /// This hit, and where it does not happen, `other`, which is on the same slot.
    pub(crate) fn or(self, other: Self) -> Self {
        let on_silence = self.on_silence.or(other.on_silence);
        Self { on_bit: self.on_bit.or(other.on_bit), on_silence, ..self }
    }

    /// Whether it is neither made nor counted in a silent slot.
    pub(crate) fn spares_silence(&self) -> bool {
        self.on_silence.is_none()
    }

    /// What arrives, if the hit happens.
    pub(crate) fn strike(&self, sent: Symbol) -> Option<Symbol> {
        let op = if sent == Symbol::Silence { self.on_silence } else { self.on_bit };
        op.map(|op| op.apply(sent))
    }
}

/// The noise of one run.
pub struct Pattern<'a>(pub(crate) PatternKind<'a>);

pub(crate) type SlotFunction<'a> = Box<dyn FnMut(u64, DirectedLink, Symbol) -> Symbol + 'a>;

pub(crate) enum PatternKind<'a> {
    Hits(Box<dyn Iterator<Item = Hit> + 'a>),
    PerSlot(SlotFunction<'a>),
    Adaptive(Spy<'a>),
}

impl<'a> Pattern<'a> {
    /// These hits, in ascending order and at most one for each slot. They may go on past the run's end.
    pub fn hits(hits: impl IntoIterator<Item = Hit, IntoIter: 'a>) -> Self {
        Self(PatternKind::Hits(Box::new(hits.into_iter())))
    }

    /// Delivers `channel(round, link, sent)` in each slot, and counts an error where that differs.
    ///
    /// It is called for every slot in ascending order, so a run costs its rounds and not its traffic.
    /// A function that remembers what it has seen is better written as an
    /// [`Adaptive`].
    pub fn per_slot(channel: impl FnMut(u64, DirectedLink, Symbol) -> Symbol + 'a) -> Self {
        Self(PatternKind::PerSlot(Box::new(channel)))
    }

    pub(crate) fn watching(mind: impl Adaptive + 'a, seed: u64) -> Self {
        Self(PatternKind::Adaptive(Spy { mind: Box::new(mind), seed, knows_keys: false }))
    }

    pub(crate) fn knowing(mind: impl Adaptive + 'a, seed: u64) -> Self {
        Self(PatternKind::Adaptive(Spy { mind: Box::new(mind), seed, knows_keys: true }))
    }
}

impl fmt::Debug for Pattern<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Pattern(..)")
    }
}
