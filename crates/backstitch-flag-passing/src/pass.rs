//! One party's part in FlagPassing, the paper's Algorithm 3. Lines are that algorithm's.
//!
//! | Paper | Here |
//! |---|---|
//! | status | the argument of `begin`, kept as `own` |
//! | r, r' | `up_round`, `down_round` |
//! | netCorrect after line 2 | `subtree` |
//! | netCorrect in line 7 | `verdict` |
//!
//! Deviations:
//!
//! - Rounds count from 0, so ours are r - 1 and r' - 1.
//! - The root keeps the result of line 2. Read literally, line 5 would replace it with the root's
//!   own status, as the root has no parent.
//! - The paper does not say how to read a deleted flag. We read it as stop.

use alloc::boxed::Box;

use backstitch_network::{PartyId, Symbol};

use crate::SpanningTree;

/// What a pass carries. The paper's flags are the case of two values.
pub(crate) trait Signal: Copy + PartialEq {
    const WORST: Self;

    fn read(symbol: Symbol) -> Self;

    fn worse(self, other: Self) -> Self;
}

#[derive(Clone, Debug)]
pub(crate) struct Pass<S> {
    parent: Option<usize>,
    children: Box<[usize]>,
    pub(crate) up_round: usize,
    down_round: usize,
    stage: Stage<S>,
}

#[derive(Clone, Copy, Debug)]
enum Stage<S> {
    Idle,
    Up { own: S },
    Down { own: S },
    Decided { verdict: S },
}

impl<S: Signal> Pass<S> {
    pub(crate) fn new(tree: &SpanningTree, party: PartyId) -> Self {
        let port = |neighbour| tree.network().port(party, neighbour);
        Self {
            parent: tree.parent(party).and_then(port),
            children: tree.children(party).filter_map(port).collect(),
            // Lines 1 and 4.
            up_round: tree.height() - tree.depth(party),
            down_round: tree.height() + tree.depth(party),
            stage: Stage::Idle,
        }
    }

    #[inline]
    pub(crate) fn begin(&mut self, own: S) {
        self.stage = Stage::Up { own };
    }

    #[inline]
    pub(crate) fn next_round(&self) -> Option<usize> {
        match self.stage {
            Stage::Up { .. } => Some(self.up_round),
            Stage::Down { .. } => Some(self.down_round),
            Stage::Idle | Stage::Decided { .. } => None,
        }
    }

    #[inline]
    pub(crate) fn act(
        &mut self,
        mut heard: impl FnMut(usize) -> Symbol,
        mut send: impl FnMut(usize, S),
    ) {
        let mut join = |so_far: S, &port: &usize| {
            if so_far == S::WORST { so_far } else { so_far.worse(S::read(heard(port))) }
        };
        let verdict = match self.stage {
            // Lines 2 and 3.
            Stage::Up { own } => {
                let subtree = self.children.iter().fold(own, &mut join);
                if let Some(parent) = self.parent {
                    self.stage = Stage::Down { own };
                    return send(parent, subtree);
                }
                subtree
            }
            // Line 5.
            Stage::Down { own } => self.parent.iter().fold(own, join),
            Stage::Idle | Stage::Decided { .. } => return,
        };
        self.stage = Stage::Decided { verdict };
        // Line 6.
        for &child in &self.children {
            send(child, verdict);
        }
    }

    /// The verdict, or while the pass is under way the party's own status.
    #[inline]
    pub(crate) fn value(&self) -> Option<S> {
        match self.stage {
            Stage::Idle => None,
            Stage::Up { own: value }
            | Stage::Down { own: value }
            | Stage::Decided { verdict: value } => Some(value),
        }
    }
}
