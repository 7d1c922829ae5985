//! The paper's flags: go or stop.

use backstitch_network::{PartyId, Symbol};

use crate::SpanningTree;
use crate::pass::{Pass, Signal};

/// Whether to go.
impl Signal for bool {
    const WORST: Self = false;

    #[inline]
    fn read(symbol: Symbol) -> Self {
        symbol == Symbol::One
    }

    #[inline]
    fn worse(self, other: Self) -> Self {
        self && other
    }
}

/// One party's flag passing, reusable for any number of passes.
///
/// Rounds count from the start of a pass. A 1 means go; a 0 or silence means stop.
#[derive(Clone, Debug)]
pub struct Flags(Pass<bool>);

impl Flags {
    /// The part that `party` plays on `tree`.
    pub fn new(tree: &SpanningTree, party: PartyId) -> Self {
        Self(Pass::new(tree, party))
    }

    /// Starts a pass in which this party's own status is `go`.
    #[inline]
    pub fn begin(&mut self, go: bool) {
        self.0.begin(go);
    }

    /// The round in which to [`act`](Self::act) next, if the pass is under way.
    ///
    /// The deepest parties act last in round [`SpanningTree::rounds`], and send nothing then.
    #[inline]
    pub fn next_round(&self) -> Option<usize> {
        self.0.next_round()
    }

    /// Acts in [`next_round`](Self::next_round): `heard(port)` is what arrived in the round before,
    /// and `send(port, flag)` sends in this one.
    #[inline]
    pub fn act(&mut self, heard: impl FnMut(usize) -> Symbol, mut send: impl FnMut(usize, Symbol)) {
        self.0.act(heard, |port, go| send(port, go.into()));
    }

    /// Whether to go, once the pass has ended for this party.
    #[inline]
    pub fn verdict(&self) -> Option<bool> {
        self.0.value().filter(|_| self.0.next_round().is_none())
    }
}
