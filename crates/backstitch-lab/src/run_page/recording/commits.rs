//! An open-ended run's commits and levels over time.

use std::collections::BTreeSet;

use backstitch::{DirectedLink, Gauge, Network, PartyId, Symbols};
use backstitch_open_ended::Progress;

/// The changes that keep their details, and become steps.
const MOST_DETAILED: usize = 200;

/// Where the run stood when it was seen to have changed.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Standing {
    /// The steps that all parties have committed, and the most attempts that any has started.
    pub(crate) steps: u64,
    pub(crate) attempts: u64,
    /// The lowest rung that any party is on, which is the highest noise.
    pub(crate) level: u64,
}

#[derive(Default)]
pub(crate) struct Errors {
    pub(crate) count: u64,
    pub(crate) links: BTreeSet<DirectedLink>,
}

#[derive(Default)]
pub(crate) struct CommitLog {
    /// Each with the round in which it was seen.
    pub(crate) changes: Vec<(u64, Standing)>,
    /// Those before each of the first changes.
    pub(crate) errors: Vec<Errors>,
    pub(crate) since_last_change: Errors,
}

impl CommitLog {
    pub(crate) fn note_errors(&mut self, link: DirectedLink, sent: Symbols, heard: Symbols) {
        let changed = (sent.ones() ^ heard.ones()) | (sent.present() ^ heard.present());
        self.since_last_change.count += u64::from(changed.count_ones());
        self.since_last_change.links.insert(link);
    }

    /// Gives the round of the next look. Looks grow rarer, so that a long run has few of them.
    pub(crate) fn look(
        &mut self,
        round: u64,
        network: &Network,
        gauges: &dyn Fn(PartyId) -> Vec<Gauge>,
    ) -> u64 {
        let mut now = Standing { steps: u64::MAX, attempts: 0, level: u64::MAX };
        for gauges in network.parties().map(gauges) {
            let progress = Progress::from_gauges(&gauges);
            let level = gauges.iter().find(|it| it.name == "level").map_or(0, |it| it.value);
            now.steps = now.steps.min(progress.steps);
            now.attempts = now.attempts.max(progress.attempts);
            now.level = now.level.min(level);
        }
        if self.changes.last().is_none_or(|&(_, before)| before != now) {
            self.changes.push((round, now));
            let errors = std::mem::take(&mut self.since_last_change);
            if self.errors.len() < MOST_DETAILED {
                self.errors.push(errors);
            }
        }
        round + (round / 400).max(16)
    }
}
