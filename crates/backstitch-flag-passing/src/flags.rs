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

use backstitch_network::{PartyId, Symbol};

use crate::SpanningTree;

/// One party's flag passing, reusable for any number of passes.
///
/// Rounds count from the start of a pass. A 1 means go; a 0 or silence means stop.
#[derive(Clone, Debug)]
pub struct Flags {
    parent: Option<usize>,
    children: Box<[usize]>,
    up_round: usize,
    down_round: usize,
    stage: Stage,
}

#[derive(Clone, Copy, Debug)]
enum Stage {
    Idle,
    Up { own: bool },
    Down { own: bool },
    Decided { go: bool },
}

impl Flags {
    /// The part that `party` plays on `tree`.
    pub fn new(tree: &SpanningTree, party: PartyId) -> Self {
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

    /// Starts a pass in which this party's own status is `go`.
    #[inline]
    pub fn begin(&mut self, go: bool) {
        self.stage = Stage::Up { own: go };
    }

    /// The round in which to [`act`](Self::act) next, if the pass is under way.
    ///
    /// The deepest parties act last in round [`SpanningTree::rounds`], and send nothing then.
    #[inline]
    pub fn next_round(&self) -> Option<usize> {
        match self.stage {
            Stage::Up { .. } => Some(self.up_round),
            Stage::Down { .. } => Some(self.down_round),
            Stage::Idle | Stage::Decided { .. } => None,
        }
    }

    /// Acts in [`next_round`](Self::next_round): `heard(port)` is what arrived in the round before,
    /// and `send(port, flag)` sends in this one.
    #[inline]
    pub fn act(
        &mut self,
        mut heard: impl FnMut(usize) -> Symbol,
        mut send: impl FnMut(usize, Symbol),
    ) {
        let mut says_go = |port: usize| heard(port) == Symbol::One;
        let go = match self.stage {
            // Lines 2 and 3.
            Stage::Up { own } => {
                let subtree = own && self.children.iter().all(|&child| says_go(child));
                if let Some(parent) = self.parent {
                    self.stage = Stage::Down { own };
                    return send(parent, subtree.into());
                }
                subtree
            }
            // Line 5.
            Stage::Down { own } => own && self.parent.is_some_and(says_go),
            Stage::Idle | Stage::Decided { .. } => return,
        };
        self.stage = Stage::Decided { go };
        // Line 6.
        for &child in &self.children {
            send(child, go.into());
        }
    }

    /// Whether to go, once the pass has ended for this party.
    #[inline]
    pub fn verdict(&self) -> Option<bool> {
        match self.stage {
            Stage::Decided { go } => Some(go),
            _ => None,
        }
    }
}
