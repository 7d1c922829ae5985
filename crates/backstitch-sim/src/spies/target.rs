//! Following one link through a run.

use backstitch::{DirectedLink, Hashes, LinkView};

use super::turn::Turn;
use crate::Scene;
use crate::attack::model::LinkModel;
use crate::facts::Facts;

/// A link, whose end 0 is its lower party's.
#[derive(Clone, Copy)]
pub(super) struct TargetLink {
    /// By end, the direction in which it sends.
    pub(super) ways: [DirectedLink; 2],
    common: usize,
}

impl TargetLink {
    pub(super) fn new(facts: &Facts<'_>, link: DirectedLink) -> Self {
        Self { ways: facts.both_ways(link), common: 0 }
    }

    /// The direction in which `end` hears.
    pub(super) fn towards(&self, end: usize) -> DirectedLink {
        self.ways[1 - end]
    }

    fn ends<'a>(&self, scene: &Scene<'a>) -> [LinkView<'a>; 2] {
        self.ways.map(|way| scene.sender(way).expect("the parties are the scheme's"))
    }

    /// `None` without the key, or if the ends hold different ones.
    pub(super) fn hashes<'a>(&self, scene: &Scene<'a>) -> Option<[Hashes<'a>; 2]> {
        let (key, [lower, higher]) = (scene.key(self.ways[0])?, self.ends(scene));
        Some([lower.hashes(&key)?, higher.hashes(&key)?])
    }

    /// The link as it stands. Call it at the start of every iteration.
    pub(super) fn look(&mut self, turn: &Turn) -> LinkModel {
        let ends = self.ends(turn.scene);
        let lengths = ends.map(|end| end.length());
        // A retry may have replaced the newest chunk.
        let known = self.common.min(lengths[0].min(lengths[1]).saturating_sub(1));
        self.common = ends[0].common_prefix(&ends[1], known);
        let mut link = turn.facts.fresh_link.with_lengths(lengths, self.common);
        link.ends = ends.map(|end| end.search());
        link
    }
}
