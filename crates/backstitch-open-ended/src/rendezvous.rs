//! The public timetable on which parties find each other again.

use backstitch::Tolerance;
use backstitch_flag_passing::SpanningTree;

use crate::level::HIGHEST_RATE;
use crate::meeting::{MeetingPlan, Strength};

/// The rates that the lighter windows bear: the first over all links, and the second on each.
const LIGHT: f64 = 0.002;
const MIDDLE: f64 = 6e-3;
/// A window that fails costs only the wait for another.
const FAILURE: f64 = 0.25;
const OUTAGE_TURNS: u64 = 3;

/// Windows of three strengths lie back to back from round 0 on. Each strength has an equal share of the time.
#[derive(Debug)]
pub(crate) struct Rendezvous {
    plans: [MeetingPlan; 3],
    share: u64,
}

impl Rendezvous {
    pub(crate) fn new(tree: &SpanningTree, risk_bits: u32) -> Self {
        let rates = [LIGHT / tree.network().link_count() as f64, MIDDLE, HIGHEST_RATE];
        let plans = rates.map(|rate| {
            Strength { tree, noise: Tolerance::rate(rate), failure: FAILURE, risk_bits }.window()
        });
        Self { share: plans.iter().map(MeetingPlan::rounds).fold(0, u64::max), plans }
    }

    /// Whether a party that has waited so many `rounds` has seen several of the heaviest windows fail.
    pub(crate) fn means_outage(&self, rounds: u64) -> bool {
        rounds > OUTAGE_TURNS * 3 * self.share
    }

    /// The first window that starts in `round` or later, and its start.
    pub(crate) fn window_from(&self, round: u64) -> (MeetingPlan, u64) {
        let (turn, offset) = (round / self.share, round % self.share);
        let plan = self.plans[(turn % 3) as usize];
        let start = offset.next_multiple_of(plan.rounds());
        match start + plan.rounds() <= self.share {
            true => (plan, turn * self.share + start),
            false => self.window_from((turn + 1) * self.share),
        }
    }
}
