//! One link's part in the potential: what its two ends believed, against what was true. The
//! link's own potential is that of the paper's Appendix A.3.

use backstitch::link_model::true_matches;
use backstitch::{Conditions, DirectedLink, LinkEvents, LinkView, Network, Reported};
use backstitch_meeting_points::{End, FIELDS, Point};

use super::constants::Constants;
use super::traffic::{Damage, PROBE};

/// The errors and collisions on a link in one iteration.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Trouble {
    pub(super) errors: u64,
    pub(super) errors_outside_hashes: u64,
    pub(super) collisions: u64,
    /// Those of the collisions that are a probe's.
    probe_collisions: u64,
    probe_damaged: bool,
    /// Whether any came early enough to change a party's verdict.
    may_mislead: bool,
}

impl Trouble {
    /// The least change in 2G − H that it allows, in a search by lengths.
    pub(super) fn least_change(&self) -> i128 {
        match (self.errors, self.collisions, self.probe_collisions) {
            (0, 0, _) => 1,
            (0, 1, 1) => 0,
            _ => -3,
        }
    }
}

/// One end between two iterations.
#[derive(Clone, Copy, Debug, Default)]
struct Side {
    length: usize,
    search: End,
    is_searching: bool,
    /// The paper's WM: the votes of the current search that differed from the true ones.
    wrong_votes: u64,
    /// Whether the last iteration had an exchange that neither settled nor jumped.
    left_open: bool,
}

/// A link between two iterations.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct LinkState {
    sides: [Side; 2],
    /// The paper's G.
    pub(super) common: usize,
}

pub(super) struct LinkWatch {
    /// The link, in the direction in which end 0 sends.
    pub(super) id: DirectedLink,
    /// For each end, the direction in which it hears.
    incoming: [DirectedLink; 2],
    before: LinkState,
    pub(super) now: LinkState,
    /// That of the last iteration.
    pub(super) trouble: Trouble,
    /// Whether `now` is between two exchanges.
    exchanged: bool,
}

impl LinkWatch {
    pub(super) fn new(network: &Network, id: DirectedLink) -> Self {
        let (before, now, trouble) = Default::default();
        Self { id, incoming: [network.reverse(id), id], before, now, trouble, exchanged: true }
    }

    /// Catches up with an iteration that has left the two `ends` sharing `common` chunks. In the
    /// middle of an exchange there is no `damage` by link yet, and its trouble is left for its end.
    pub(super) fn update(&mut self, ends: [LinkView; 2], common: usize, damage: Option<&[Damage]>) {
        if std::mem::replace(&mut self.exchanged, damage.is_some()) {
            self.before = self.now;
        }
        (self.now.common, self.trouble) = (common, Trouble::default());
        for (end, view) in ends.iter().enumerate() {
            let Some(damage) = damage.map(|by_link| by_link[self.incoming[end].index()]) else {
                self.now.sides[end].length = view.length();
                continue;
            };
            let (truth, events) = (self.before.truth(end), view.last_events());
            let in_probe = u64::from(truth.probe_collided(&events, damage));
            let collisions = in_probe + truth.other_collisions(&events, damage);
            self.trouble.probe_collisions += in_probe;
            self.trouble.errors += damage.errors();
            self.trouble.errors_outside_hashes += damage.errors_outside_hashes();
            self.trouble.collisions += collisions;
            self.trouble.probe_damaged |= !damage.spared(PROBE);
            self.trouble.may_mislead |= collisions > 0 || damage.may_mislead();

            let (length, search) = (view.length(), view.search());
            let wrong = events.exchange.is_some_and(|exchange| exchange.vote() != truth.vote());
            let wrong_votes = self.before.sides[end].wrong_votes + u64::from(wrong);
            let wrong_votes = if search.is_idle() { 0 } else { wrong_votes };
            let left_open =
                events.exchange.is_some_and(|it| !it.is_settled() && it.truncate_to().is_none());
            self.now.sides[end] =
                Side { length, search, is_searching: view.is_searching(), wrong_votes, left_open };
        }
    }

    /// How far the link's potential fell in the last iteration.
    pub(super) fn gain(&self, constants: &Constants) -> i128 {
        self.before.potential(constants) - self.now.potential(constants)
    }

    /// Adds the link's part in the `conditions` of the last iteration.
    pub(super) fn add_to(&self, conditions: &mut Conditions) {
        let sides = &self.before.sides;
        // Only meeting points count: a search by lengths between ends that agree delays nobody.
        conditions.starts_level &= sides.iter().all(|side| side.search.is_idle());
        conditions.follows_open_exchange |= sides.iter().any(|side| side.left_open);
        let started_in_doubt = self.before.gap() > 0 || sides.iter().any(|side| side.is_searching);
        conditions.links_in_doubt += u64::from(started_in_doubt || self.trouble.probe_damaged);
        conditions.misled_links += u64::from(self.trouble.may_mislead);
    }
}

impl LinkState {
    pub(super) fn longest(&self) -> usize {
        self.sides[0].length.max(self.sides[1].length)
    }

    /// The paper's B.
    pub(super) fn gap(&self) -> usize {
        self.longest() - self.common
    }

    pub(super) fn potential(&self, constants: &Constants) -> i128 {
        let Constants { c2, c3, c4, c5, c6, .. } = *constants;
        let [u, v] = self.sides;
        let exchanges = i128::from(u.search.exchanges() + v.search.exchanges());
        let mismatches = i128::from(u.search.mismatches() + v.search.mismatches());
        let wrong_votes = i128::from(u.wrong_votes + v.wrong_votes);
        let search = if u.search.exchanges() == v.search.exchanges() {
            c5 * mismatches + 2 * c6 * wrong_votes - c2 * exchanges
        } else {
            c4 * (9 * exchanges - 10 * mismatches) / 10 + c6 * wrong_votes
        };
        c3 * self.gap() as i128 + search
    }

    /// What `end` would find in the next exchange with a perfect hash and no noise.
    fn truth(&self, end: usize) -> Truth {
        let [own, other] = [self.sides[end], self.sides[1 - end]].map(|it| (it.search, it.length));
        Truth(true_matches(own, other, self.common))
    }
}

/// For each field, whether the two subjects compared are equal.
struct Truth([bool; FIELDS]);

impl Truth {
    fn vote(&self) -> Option<Point> {
        match self.0 {
            [_, true, ..] | [_, _, _, true, _] => Some(Point::Near),
            [_, _, true, ..] | [.., true] => Some(Point::Far),
            _ => None,
        }
    }

    /// A damaged hash is an error already, whatever it matches.
    fn probe_collided(&self, events: &LinkEvents, damage: Damage) -> bool {
        events.probe_matched == Some(true) && !(self.0[0] && self.0[1]) && damage.spared(PROBE)
    }

    /// Those of the five hashes, or of a report, whose length and hash are fields 0 and 1.
    fn other_collisions(&self, events: &LinkEvents, damage: Damage) -> u64 {
        let mut matched = events.exchange.map_or([false; FIELDS], |exchange| exchange.matched());
        matched[1] |= events.report == Some(Reported::Same) && damage.spared(0);
        let collided = |&field: &usize| matched[field] && !self.0[field] && damage.spared(field);
        (0..FIELDS).filter(collided).count() as u64
    }
}
