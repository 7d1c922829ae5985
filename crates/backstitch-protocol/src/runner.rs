//! One party's run of a protocol, a few rounds at a time.

use alloc::{boxed::Box, sync::Arc, vec::Vec};

use backstitch_network::{PartyId, Symbols};

use crate::agenda::{Envelope, Part, Turn};
use crate::{Inbox, Outbox, Protocol, Scheduled};

/// Zeroing a fixed number of words is much quicker than a call that zeroes as many as needed.
const SMALL_BOX: usize = 4;

/// Up to 64 consecutive rounds in which a party sends or hears, and needs nothing new to go on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Piece {
    round: u64,
    rounds: u32,
    speaks: bool,
}

impl Piece {
    /// Its first round, counted from the start of the protocol.
    #[inline]
    pub fn round(&self) -> u64 {
        self.round
    }

    /// Its length in rounds.
    #[inline]
    pub fn rounds(&self) -> u32 {
        self.rounds
    }

    /// Whether the party has messages to send in the piece's step.
    #[inline(always)]
    pub fn speaks(&self) -> bool {
        self.speaks
    }
}

/// Turns one party's messages into bits and back.
///
/// Take the [`next_piece`](Self::next_piece), [`speak`](Self::speak) in its first round, and
/// [`listen`](Self::listen) after its last. If both ends of a link ask for pieces with the same
/// `end`, their pieces on that link line up.
pub struct Runner<P: Protocol> {
    protocol: Arc<P>,
    me: PartyId,
    part: Part,
    lap_steps: u64,
    lap_rounds: u64,
    laps: u64,
    progress: Progress<P::State>,
    outbox: Box<[u64]>,
    /// Whether `outbox` holds the current turn's messages.
    written: bool,
}

#[derive(Clone)]
struct Progress<State> {
    state: State,
    place: Place,
    /// Outside a turn, this holds nothing of value.
    inbox: Box<[u64]>,
}

#[derive(Clone, Copy, Default)]
struct Place {
    /// The next round in which the party sends or hears; `u64::MAX` after the last.
    round: u64,
    lap: u64,
    index: usize,
    turn: Turn,
    /// The rounds of the turn that are done.
    offset: u32,
}

/// What one party needs during a run of a `Lockstep`.
pub(crate) struct Lane<'a, P: Protocol> {
    pub(crate) protocol: &'a P,
    pub(crate) state: &'a mut P::State,
    /// The same for both directions.
    pub(crate) envelopes: &'a [Envelope],
    pub(crate) step: u64,
}

/// One of a party's turns, counted through the laps. Its state changes only from one to the next.
pub(crate) type TurnNumber = (u64, u32);

/// All that a checkpoint has to keep.
pub(crate) struct Snapshot<State> {
    state: State,
    lap: u64,
    index: u32,
    offset: u32,
    /// Of value only if `offset` is not 0.
    inbox: Box<[u64]>,
}

impl<State> Snapshot<State> {
    pub(crate) fn turn(&self) -> TurnNumber {
        (self.lap, self.index)
    }
}

impl<P: Protocol> Clone for Runner<P> {
    fn clone(&self) -> Self {
        Self {
            protocol: self.protocol.clone(),
            part: self.part.clone(),
            progress: self.progress.clone(),
            outbox: self.outbox.clone(),
            ..*self
        }
    }
}

impl<P: Protocol> Runner<P> {
    /// Party `me` at the start of the protocol.
    ///
    /// # Panics
    /// If the network has no such party.
    pub fn new(scheduled: &Scheduled<P>, me: PartyId, input: &P::Input) -> Self {
        let agenda = &scheduled.agenda;
        let part = agenda.parts[me.index()].clone();
        let (lap, index) = match (agenda.laps, part.lap_turns) {
            (0, _) => (0, part.turns.len()),
            (laps, 0) => (laps - 1, 0),
            _ => (0, 0),
        };
        let empty_box = |least| vec![0; (part.box_words as usize).max(least)].into_boxed_slice();
        let state = scheduled.protocol.start_in(scheduled.network(), me, input);
        let mut runner = Self {
            protocol: scheduled.protocol.clone(),
            lap_steps: agenda.lap_steps,
            lap_rounds: agenda.lap_rounds,
            laps: agenda.laps,
            progress: Progress { state, place: Place::default(), inbox: empty_box(0) },
            outbox: empty_box(SMALL_BOX),
            written: false,
            me,
            part,
        };
        runner.go_to_turn(lap, index);
        runner
    }

    /// The party whose runner it is.
    #[doc(hidden)]
    pub fn party(&self) -> PartyId {
        self.me
    }

    /// The party's next piece, cut short at round `end`, if it starts before that round.
    #[inline]
    pub fn next_piece(&self, end: u64) -> Option<Piece> {
        let Place { round, turn, offset, .. } = &self.progress.place;
        (*round < end).then(|| {
            let rounds = (turn.rounds - offset).min(64 - offset % 64);
            let rounds = u64::from(rounds).min(end - round) as u32;
            Piece { round: *round, rounds, speaks: turn.bounds[0] < turn.bounds[1] }
        })
    }

    /// Calls `send(port, bits)` for each link on which the party sends in `piece`, its next piece.
    #[inline(always)]
    pub fn speak(&mut self, piece: Piece, mut send: impl FnMut(usize, Symbols)) {
        self.write_outbox();
        let place = &self.progress.place;
        debug_assert_eq!(piece.round, place.round, "not the next piece");
        let envelopes = self.part.outgoing(&place.turn);
        if place.turn.rounds == 1 {
            // The same as below, but with constant lengths, which the caller's code inherits.
            for (envelope, &word) in envelopes.iter().zip(&self.outbox) {
                send(envelope.port as usize, Symbols::bits(word, 1));
            }
            return;
        }
        let offset = place.offset;
        for envelope in envelopes.iter().filter(|envelope| envelope.bits > offset) {
            let word = self.outbox[(envelope.first_word + offset / 64) as usize] >> (offset % 64);
            let bits = (envelope.bits - offset).min(piece.rounds);
            send(envelope.port as usize, Symbols::bits(word, bits));
        }
    }

    #[inline(always)]
    fn write_outbox(&mut self) {
        let Progress { state, place, .. } = &self.progress;
        let envelopes = self.part.outgoing(&place.turn);
        let Some(last) = envelopes.last().filter(|_| !self.written) else { return };
        self.written = true;
        let (first, rest) = self.outbox.split_at_mut(SMALL_BOX);
        first.fill(0);
        let len = last.words().end;
        if len > SMALL_BOX {
            rest[..len - SMALL_BOX].fill(0);
        }
        let step = place.lap * self.lap_steps + u64::from(place.turn.step);
        self.protocol.send(state, step, &mut Outbox::new(envelopes, &mut self.outbox[..len]));
    }

    /// The bits in the [slots](Protocol::has_slots) that the party uses in the step of its next piece.
    pub(crate) fn bits_in_used_slots(&mut self) -> u64 {
        self.write_outbox();
        let used_bits = |slot: &Envelope| {
            let last = slot.bits - 1;
            let word = self.outbox[(slot.first_word + last / 64) as usize];
            (word >> (last % 64) & 1) * u64::from(last)
        };
        self.part.outgoing(&self.progress.place.turn).iter().map(used_bits).sum()
    }

    /// The rounds in which the party has yet to send or hear in the step of its next piece.
    #[doc(hidden)]
    pub fn rounds_left_in_step(&self) -> u32 {
        self.progress.place.turn.rounds - self.progress.place.offset
    }

    /// Calls `each(port, words, bits)` with what the party will send in the next `rounds` of those.
    #[doc(hidden)]
    pub fn upcoming(&mut self, rounds: u32, mut each: impl FnMut(usize, &[u64], usize)) {
        self.write_outbox();
        let (Place { turn, offset, .. }, mut shifted) = (&self.progress.place, Vec::new());
        for envelope in self.part.outgoing(turn).iter().filter(|envelope| envelope.bits > *offset) {
            let bits = (envelope.bits - offset).min(rounds) as usize;
            let words = &self.outbox[envelope.words()][*offset as usize / 64..];
            let word = |index: usize| {
                let next =
                    words.get(index + 1).map_or(0, |next| next.unbounded_shl(64 - offset % 64));
                words[index] >> (offset % 64) | next
            };
            shifted.clear();
            shifted.extend((0..bits.div_ceil(64)).map(word));
            each(envelope.port as usize, &shifted, bits);
        }
    }

    /// Each port on which bits are due in the next `rounds` of those, and how many, by port.
    #[doc(hidden)]
    pub fn expected(&self, rounds: u32) -> impl Iterator<Item = (usize, usize)> {
        let Place { turn, offset, .. } = &self.progress.place;
        let due = self.part.incoming(turn).iter().filter(move |envelope| envelope.bits > *offset);
        due.map(move |it| (it.port as usize, (it.bits - offset).min(rounds) as usize))
    }

    /// Ends `piece`, the party's next piece. For each link on which bits were due,
    /// `heard(port, count)` gives them, the first in the lowest place.
    #[inline(always)]
    pub fn listen(&mut self, piece: Piece, mut heard: impl FnMut(usize, u32) -> u64) {
        let Progress { state, place, inbox } = &mut self.progress;
        debug_assert_eq!(piece.round, place.round, "not the next piece");
        let envelopes = self.part.incoming(&place.turn);
        let (offset, shift) = (place.offset, place.offset % 64);
        if place.turn.rounds == 1 {
            for (envelope, word) in envelopes.iter().zip(&mut *inbox) {
                *word = heard(envelope.port as usize, 1) & 1;
            }
        } else {
            for envelope in envelopes.iter().filter(|envelope| envelope.bits > offset) {
                let count = (envelope.bits - offset).min(piece.rounds);
                let bits = heard(envelope.port as usize, count) & u64::MAX >> (64 - count);
                let word = &mut inbox[(envelope.first_word + offset / 64) as usize];
                *word = if shift == 0 { bits } else { *word | bits << shift };
            }
        }
        place.offset += piece.rounds;
        place.round += u64::from(piece.rounds);
        if place.offset == place.turn.rounds {
            let step = place.lap * self.lap_steps + u64::from(place.turn.step);
            self.protocol.receive(state, step, &Inbox::new(envelopes, inbox));
            self.next_turn();
        }
    }

    #[inline]
    fn next_turn(&mut self) {
        let Place { lap, index, .. } = self.progress.place;
        match index + 1 == self.part.lap_turns as usize && lap + 1 < self.laps {
            true => self.go_to_turn(lap + 1, 0),
            false => self.go_to_turn(lap, index + 1),
        }
    }

    /// Moves to the start of a turn, or to the end if the last lap has no such turn.
    #[inline]
    fn go_to_turn(&mut self, lap: u64, index: usize) {
        let place = &mut self.progress.place;
        (place.lap, place.index, place.offset, place.round) = (lap, index, 0, u64::MAX);
        if let Some(&turn) = self.part.turns.get(index) {
            (place.turn, place.round) = (turn, lap * self.lap_rounds + turn.first_round);
        }
        self.written = false;
    }

    /// Hands the next `rounds` rounds to a `Lockstep`, in whose schedules a round is a turn.
    #[inline]
    pub(crate) fn lane(&mut self, rounds: u32) -> Lane<'_, P> {
        let step = self.progress.place.round;
        let next = step.saturating_add(rounds.into());
        assert!(next <= self.laps * self.lap_rounds, "fewer than {rounds} rounds are left");
        let lap = (next / self.lap_rounds).min(self.laps - 1);
        self.go_to_turn(lap, (next - lap * self.lap_rounds) as usize);
        let Progress { state, place, .. } = &mut self.progress;
        Lane { protocol: &self.protocol, state, envelopes: self.part.outgoing(&place.turn), step }
    }

    #[inline]
    pub(crate) fn turn(&self) -> TurnNumber {
        (self.progress.place.lap, self.progress.place.index as u32)
    }

    pub(crate) fn snapshot(&self) -> Snapshot<P::State> {
        let Progress { state, place: Place { lap, index, offset, .. }, inbox } = &self.progress;
        let inbox = if *offset > 0 { inbox.clone() } else { Box::default() };
        Snapshot { state: state.clone(), lap: *lap, index: *index as u32, offset: *offset, inbox }
    }

    /// As [`snapshot`](Self::snapshot), in the memory of an old one.
    #[inline]
    pub(crate) fn overwrite(&self, old: &mut Snapshot<P::State>) {
        let Progress { state, place, inbox } = &self.progress;
        old.state.clone_from(state);
        (old.lap, old.index, old.offset) = (place.lap, place.index as u32, place.offset);
        if place.offset > 0 {
            old.inbox.clone_from(inbox);
        }
    }

    pub(crate) fn restore(&mut self, snapshot: &Snapshot<P::State>) {
        let Snapshot { lap, index, offset, .. } = *snapshot;
        self.go_to_turn(lap, index as usize);
        let Progress { state, place, inbox } = &mut self.progress;
        state.clone_from(&snapshot.state);
        if offset > 0 {
            (place.offset, place.round) = (offset, place.round + u64::from(offset));
            inbox.copy_from_slice(&snapshot.inbox);
        }
    }

    /// Undoes the rounds from `round` on, unless a turn has ended since. All before it must have run.
    pub(crate) fn back_within_turn(&mut self, round: u64) -> bool {
        let Progress { place, inbox, .. } = &mut self.progress;
        let before = match place.index {
            0 => {
                place.lap.checked_sub(1).zip(self.part.turns[..self.part.lap_turns as usize].last())
            }
            index => Some((place.lap, &self.part.turns[index - 1])),
        };
        let end = |(lap, turn): (u64, &Turn)| {
            lap * self.lap_rounds + turn.first_round + u64::from(turn.rounds)
        };
        if before.map_or(0, end) > round {
            return false;
        }
        let undone = (place.round - round).min(place.offset.into());
        (place.round, place.offset) = (place.round - undone, place.offset - undone as u32);
        if undone > 0 {
            for envelope in
                self.part.incoming(&place.turn).iter().filter(|it| it.bits > place.offset)
            {
                let word = &mut inbox[(envelope.first_word + place.offset / 64) as usize];
                *word &= !(u64::MAX << (place.offset % 64));
            }
        }
        true
    }

    /// The party's output, once it has no pieces left.
    pub fn output(&self) -> Option<P::Output> {
        self.at_the_end(P::output)
    }

    pub(crate) fn at_the_end<T>(&self, read: impl FnOnce(&P, &P::State) -> T) -> Option<T> {
        (self.progress.place.round == u64::MAX).then(|| read(&self.protocol, &self.progress.state))
    }

    pub(crate) fn output_so_far(&self) -> P::Output {
        self.protocol.output(&self.progress.state)
    }

    /// Whether the protocol has [aborted](Protocol::abort_cause) its runs.
    #[inline(always)]
    pub fn is_aborted(&self) -> bool {
        self.protocol.abort_cause().is_some()
    }
}
