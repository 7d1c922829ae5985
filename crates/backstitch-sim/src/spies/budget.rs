//! The errors that are left, and those that are planned.

use std::collections::BTreeMap;

use backstitch::{DirectedLink, Symbols};

use crate::{Op, Scene};

/// A planned error is made when its slot comes, and costs nothing unless it changes the symbol.
pub(super) struct Budget {
    left: u64,
    planned: BTreeMap<(u64, DirectedLink), Op>,
}

impl Budget {
    pub(super) fn new(errors: u64) -> Self {
        Self { left: errors, planned: BTreeMap::new() }
    }

    pub(super) fn left(&self) -> u64 {
        self.left
    }

    pub(super) fn plan(&mut self, round: u64, link: DirectedLink, op: Op) {
        self.planned.insert((round, link), op);
    }

    pub(super) fn next_round(&self) -> u64 {
        self.planned.first_key_value().map_or(u64::MAX, |(&(round, _), _)| round)
    }

    /// Makes the planned errors that must be decided now.
    pub(super) fn spend(&mut self, scene: &mut Scene<'_>) {
        let now = scene.round();
        let horizon = (now + u64::from(Symbols::ROUNDS), DirectedLink::new(0));
        let is_due = |&(round, link): &(u64, _), _: &mut _| {
            round < now + u64::from(scene.sent(link).span().max(1))
        };
        let due: Vec<_> = self.planned.extract_if(..horizon, is_due).collect();
        for ((round, link), op) in due.into_iter().filter(|&((round, _), _)| round >= now) {
            let offset = (round - now) as u32;
            let sent = scene.sent(link).get(offset);
            if self.left > 0 && op.apply(sent) != sent {
                self.left -= u64::from(scene.deliver(link, offset, op.apply(sent)));
            }
        }
    }
}
