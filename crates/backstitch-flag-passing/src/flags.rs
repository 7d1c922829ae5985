//! One party's part in the convergecast and the broadcast.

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
            Stage::Up { own } => {
                let subtree = own && self.children.iter().all(|&child| says_go(child));
                if let Some(parent) = self.parent {
                    self.stage = Stage::Down { own };
                    return send(parent, subtree.into());
                }
                subtree
            }
            Stage::Down { own } => own && self.parent.is_some_and(says_go),
            Stage::Idle | Stage::Decided { .. } => return,
        };
        self.stage = Stage::Decided { go };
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
