//! Against the search by lengths, which cannot be stalled.
//!
//! If he has more errors than the closing rounds bear, he spoils those. Otherwise he repeats the
//! [feint](super::feints) that loses most, just before the protocol's end, where the chunks that are
//! run again still carry bits and the run is not yet safe.

use backstitch::DirectedLink;

use super::facts::Facts;
use super::feints::Feints;
use super::turn::{Tactic, Turn};
use crate::Op;

pub(super) enum AgainstLengths {
    /// The first round of a closing word, its link, and the slots to erase there.
    SpoilingTheEnd(u64, DirectedLink, u64),
    Feinting(Feints),
}

impl AgainstLengths {
    pub(super) fn new(facts: &Facts<'_>, errors: u64) -> Self {
        let (layout, link) = (facts.layout, facts.both_ways(facts.busiest)[0]);
        let enough = (u64::from(facts.parameters.closing_faults) + 1) * layout.symbol_rounds();
        let closing = layout.timetable().iteration_start(facts.parameters.iterations);
        match enough <= errors {
            true => Self::SpoilingTheEnd(closing + layout.closing_word(link).start, link, enough),
            false => Self::Feinting(Feints::at_the_end(facts, errors)),
        }
    }

    /// Whether errors can be spared for something else while the transcripts have this `length`.
    pub(super) fn is_waiting(&self, length: usize) -> bool {
        matches!(self, Self::Feinting(feints) if feints.waits_at(length))
    }
}

impl Tactic for AgainstLengths {
    fn plan(&mut self, turn: &mut Turn) {
        match self {
            Self::SpoilingTheEnd(start, link, slots) => {
                let rounds = *start..*start + std::mem::take(slots);
                rounds.for_each(|round| turn.budget.plan(round, *link, Op::Delete));
            }
            Self::Feinting(feints) => feints.plan(turn),
        }
    }
}
