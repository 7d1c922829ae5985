//! What a party is doing now.

use std::ops::Range;

use backstitch::{Protocol, Symbols};

use crate::attempt::Attempt;
use crate::business::Business;
use crate::meeting::Meeting;
use crate::segment::Place;

pub(super) enum Stage<P: Protocol> {
    /// With the round in which the attempt began.
    Running(Box<Attempt<P>>, u64),
    /// With the place after the segment, unless this is a rendezvous.
    Meeting(Box<Meeting>, Business, Option<Place<P>>),
    Gone,
}

impl<P: Protocol> Stage<P> {
    #[inline]
    pub(super) fn next_round(&self) -> u64 {
        match self {
            Self::Running(attempt, ..) => attempt.next_round(),
            Self::Meeting(meeting, ..) => meeting.line.next_round(),
            Self::Gone => u64::MAX,
        }
    }

    #[inline]
    pub(super) fn rounds(&self) -> Range<u64> {
        match self {
            Self::Running(attempt, ..) => attempt.rounds().clone(),
            Self::Meeting(meeting, ..) => meeting.start..u64::MAX,
            Self::Gone => 0..0,
        }
    }

    /// Takes in those of the `symbols` that fall in its rounds.
    #[inline]
    pub(super) fn hear(&mut self, port: usize, round: u64, symbols: Symbols) {
        let before = |end: u64| end.saturating_sub(round).min(Symbols::ROUNDS.into()) as u32;
        let Range { start, end } = self.rounds();
        let (round, symbols) = (round.max(start), symbols.take(before(end)).skip(before(start)));
        match self {
            _ if symbols.is_silent() => {}
            Self::Running(attempt, ..) => attempt.hear(port, round, symbols),
            Self::Meeting(meeting, ..) => meeting.line.wire.hear(port, round, symbols),
            Self::Gone => {}
        }
    }
}
