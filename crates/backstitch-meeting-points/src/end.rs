//! One end of MeetingPoints, the paper's Algorithm 5 (in its appendix). Lines are that algorithm's.
//!
//! | Paper | Here |
//! |---|---|
//! | k, E | `exchanges`, `mismatches` |
//! | k̃ | `scale` |
//! | the length of T | `len` |
//! | T1, T2 | `Point::Near`, `Point::Far` |
//! | mpc1, mpc2 | `near_votes`, `far_votes` |
//! | the five hashes of line 8 | fields 0 to 4 |
//! | status is "simulate" | `Exchange::is_settled` |
//!
//! Deviations:
//!
//! - Line 6 rounds k down to a power of two, and we round it up. Rounded down, the scale changes
//!   in the very exchange that counts the votes, and some logs never meet.
//! - Line 7 leaves T2 undefined for c = 0. We take the empty prefix.
//! - [`End::eager`] lowers the 0.4·k of lines 27 and 30 to k/8.
//! - The caller hashes, compares and truncates (lines 2, 3, 9, 28 and 31).

use crate::exchange::Length;
use crate::{Exchange, FIELDS, Point, Subject};

/// One end of the search.
///
/// In each exchange, send a hash of each of the [`subjects`](Self::subjects), then pass the other
/// end's hashes to [`receive`](Self::receive). The log may change only while the end
/// [is idle](Self::is_idle).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct End {
    exchanges: u64,
    mismatches: u64,
    near_votes: u64,
    far_votes: u64,
    eager: bool,
}

impl End {
    /// An end with no search under way. It jumps at exchange k on more than 0.4·k votes, as in the
    /// paper's Algorithm 5.
    pub const fn new() -> Self {
        Self { exchanges: 0, mismatches: 0, near_votes: 0, far_votes: 0, eager: false }
    }

    /// An end that jumps on more than k/8 votes.
    ///
    /// Only k/2 votes are cast for a jump, so 0.1·k errors make the paper's end miss it, and this
    /// one needs 3k/8. In return it is misled more often by hashes of fewer than about 5 bits.
    pub const fn eager() -> Self {
        Self { eager: true, ..Self::new() }
    }

    /// Whether no search is under way.
    #[inline]
    pub const fn is_idle(&self) -> bool {
        self.exchanges == 0
    }

    /// The exchanges made in the current search: the paper's k.
    #[inline]
    pub const fn exchanges(&self) -> u64 {
        self.exchanges
    }

    /// The exchanges of the current search whose counters did not match: the paper's E.
    pub const fn mismatches(&self) -> u64 {
        self.mismatches
    }

    /// The votes for `point` since the search's scale last grew: the paper's mpc1 or mpc2.
    pub const fn votes(&self, point: Point) -> u64 {
        match point {
            Point::Near => self.near_votes,
            Point::Far => self.far_votes,
        }
    }

    /// The length of the prefix offered as `point` in the next exchange, for a log of `len` entries.
    #[inline]
    pub fn point(&self, point: Point, len: usize) -> usize {
        // Lines 6 and 7. Rounding up keeps the points fixed while the votes for one jump are cast.
        let scale = (self.exchanges + 1).next_power_of_two();
        let near = len as u64 & !(scale - 1);
        match point {
            Point::Near => near as usize,
            Point::Far => near.saturating_sub(scale) as usize,
        }
    }

    /// What to hash and send in the next exchange, by field, for a log of `len` entries.
    #[inline]
    pub fn subjects(&self, len: usize) -> [Subject; FIELDS] {
        // Line 8.
        let [near, far] = [Point::Near, Point::Far].map(|p| Subject::Prefix(self.point(p, len)));
        [Subject::Counter(self.exchanges + 1), near, near, far, far]
    }

    /// What each field that is received is compared with, so that each of one's own points meets
    /// each of the other end's.
    #[inline]
    pub fn counterparts(&self, len: usize) -> [Subject; FIELDS] {
        let [counter, near, _, far, _] = self.subjects(len);
        [counter, near, far, near, far]
    }

    /// Completes an exchange.
    ///
    /// `matches(field, subject)` tells whether the hash received in `field` equals one's own hash of
    /// `subject` under the sender's seed for that field. A field that was lost matches nothing.
    #[inline]
    pub fn receive(
        &mut self,
        len: usize,
        mut matches: impl FnMut(usize, Subject) -> bool,
    ) -> Exchange {
        let counterparts = self.counterparts(len);
        let mut matched = 0;
        let mut compare = |field: usize| {
            let is_match = matches(field, counterparts[field]);
            matched |= u8::from(is_match) << field;
            is_match
        };
        let (in_step, near_matches) = (compare(0), compare(1));
        // Lines 14 to 17.
        if self.is_idle() && in_step && near_matches {
            return Exchange { settled: true, matched, ..Exchange::default() };
        }
        // Lines 18 to 22.
        let vote = if near_matches || compare(3) {
            Some(Point::Near)
        } else {
            (compare(2) || compare(4)).then_some(Point::Far)
        };
        let jump = self.count(len, in_step, vote);
        Exchange {
            settled: false,
            vote,
            jumps: jump.is_some(),
            target: Length(jump.unwrap_or(0)),
            matched,
        }
    }

    /// Counts an exchange of a search, and returns where to jump if the search ends in a jump.
    fn count(&mut self, len: usize, in_step: bool, vote: Option<Point>) -> Option<usize> {
        let [near, far] = [Point::Near, Point::Far].map(|point| self.point(point, len));
        // The counters of the verification phase: lines 5, 12, 19 and 21.
        self.exchanges += 1;
        self.mismatches += u64::from(!in_step);
        self.near_votes += u64::from(vote == Some(Point::Near));
        self.far_votes += u64::from(vote == Some(Point::Far));
        // The reset transition: lines 23 to 25.
        if 2 * self.mismatches >= self.exchanges {
            *self = self.idle();
            return None;
        }
        // The transition to a meeting point: lines 26 to 35.
        if !self.exchanges.is_power_of_two() {
            return None;
        }
        let wins = |votes: u64| match self.eager {
            true => 8 * votes > self.exchanges,
            false => 5 * votes > 2 * self.exchanges,
        };
        let target = wins(self.near_votes).then_some(near).or(wins(self.far_votes).then_some(far));
        *self = match target {
            Some(_) => self.idle(),
            None => Self { near_votes: 0, far_votes: 0, ..*self },
        };
        target
    }

    fn idle(&self) -> Self {
        Self { eager: self.eager, ..Self::new() }
    }
}
