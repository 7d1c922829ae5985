//! Against `swift` and the search by lengths, which cannot be stalled: try each of the deceptions that
//! the attack search knows, whenever the network is in order, and then repeat the one that has lost most.
//!
//! Against the search by lengths he does so just before the protocol's end, where the chunks that are
//! run again still carry bits and the run is not yet safe. If he has more errors than the closing
//! rounds bear, he spoils those instead.

use std::ops::Range;

use backstitch::DirectedLink;

use super::target::TargetLink;
use super::turn::{Tactic, Turn};
use crate::Op;
use crate::attack::slots::Slots;
use crate::facts::Facts;

/// With fewer errors, trying the feints of several errors would use up too many.
const MANY_ERRORS: u64 = 200;

#[derive(Default)]
pub(super) struct Feints {
    links: Vec<TargetLink>,
    feints: Vec<Feint>,
    /// The feint under way, and the iterations lost before it.
    current: Option<(usize, u64)>,
    /// The length of all links at the last iteration's start, if they were in order and left alone.
    calm_at: Option<usize>,
    /// The length from which he strikes whenever the links are in order, without waiting for calm.
    relentless_from: Option<usize>,
    /// The closing word that he spoils instead: its link, and the rounds that are yet to be planned.
    closing_word: Option<(DirectedLink, Range<u64>)>,
}

#[derive(Clone)]
struct Feint {
    /// Each with its round, if the feint is made in iteration 0.
    errors: Vec<(u64, DirectedLink, Op)>,
    /// It is made at lengths of this parity, on which the depth of a jump depends.
    parity: usize,
    tries: u64,
    lost: u64,
}

impl Feint {
    fn gain(&self) -> f64 {
        if self.tries == 0 {
            return f64::INFINITY;
        }
        self.lost as f64 / (self.tries * self.errors.len() as u64) as f64
    }
}

impl Feints {
    pub(super) fn new(facts: &Facts<'_>, errors: u64) -> Self {
        if !facts.searches_by_lengths() {
            return Self::throughout(facts);
        }
        let (layout, link) = (facts.layout, facts.both_ways(facts.busiest)[0]);
        let enough = (u64::from(facts.parameters.closing_faults) + 1) * layout.symbol_rounds();
        if errors < enough {
            return Self::at_the_end(facts, errors);
        }
        let closing = layout.timetable().iteration_start(facts.parameters.iterations);
        let start = closing + layout.closing_word(link).start;
        Self { closing_word: Some((link, start..start + enough)), ..Self::default() }
    }

    fn throughout(facts: &Facts<'_>) -> Self {
        let slots = Slots::new(facts);
        let feint =
            |rows| Feint { errors: slots.locate(rows).collect(), parity: 0, tries: 0, lost: 0 };
        let possible =
            slots.deceptions(0).into_iter().map(feint).filter(|it| !it.errors.is_empty());
        let feints = possible.flat_map(|it| [Feint { parity: 1, ..it.clone() }, it]).collect();
        let links = facts.network.upward_links().map(|link| TargetLink::new(facts, link)).collect();
        Self { links, feints, ..Self::default() }
    }

    /// For a search to which neither the length's parity nor an earlier repair matters. He starts early
    /// enough to try each feint before the protocol ends.
    fn at_the_end(facts: &Facts<'_>, errors: u64) -> Self {
        let mut all = Self::throughout(facts);
        let is_affordable = |feint: &Feint| feint.errors.len() == 1 || errors >= MANY_ERRORS;
        all.feints.retain(|feint| feint.parity == 0 && is_affordable(feint));
        let from = facts.chunks.count().saturating_sub(all.feints.len() + 2).max(1);
        Self { relentless_from: Some(from), ..all }
    }

    /// Whether errors can be spared for something else while the transcripts have this `length`.
    pub(super) fn waits_at(&self, length: usize) -> bool {
        self.relentless_from.is_some_and(|from| length < from)
    }
}

impl Tactic for Feints {
    fn plan(&mut self, turn: &mut Turn) {
        if let Some((link, rounds)) = &mut self.closing_word {
            let now = turn.scene.round();
            return std::mem::take(rounds)
                .for_each(|at| turn.hit_slot(at - now, *link, Op::Delete));
        } else if turn.offset > 0 {
            return;
        }
        let links: Vec<_> = self.links.iter_mut().map(|link| link.look(turn)).collect();
        let length = links[0].lengths[0];
        let is_in_order = links.iter().all(|link| link.is_whole() && link.lengths[0] == length);
        // A link that is in order may still be waiting for a repair, so he waits for a chunk.
        let before = std::mem::replace(&mut self.calm_at, is_in_order.then_some(length));
        let is_relentless = self.relentless_from.is_some();
        let is_calm = before.map(|before| before + 1) == Some(length);
        if !is_in_order || !(is_calm || is_relentless) {
            return;
        }
        let lost = turn.iteration - length as u64;
        if let Some((index, lost_before)) = self.current.take() {
            self.feints[index].tries += 1;
            self.feints[index].lost += lost - lost_before;
        }
        let suits = |feint: &Feint| {
            if is_relentless { !self.waits_at(length) } else { feint.parity == length % 2 }
        };
        let feints = self.feints.iter().enumerate();
        let best = feints.max_by(|a, b| a.1.gain().total_cmp(&b.1.gain()));
        if let Some((index, feint)) = best.filter(|(_, feint)| suits(feint)) {
            let delay = turn.iteration * turn.facts.layout.timetable().iteration_rounds();
            for &(round, link, op) in &feint.errors {
                turn.hit_symbol(round + delay, link, op);
            }
            (self.current, self.calm_at) = (Some((index, lost)), None);
        }
    }
}
