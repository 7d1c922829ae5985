//! A validated schedule, arranged by step and by party.

use alloc::{sync::Arc, vec::Vec};
use core::cmp::Reverse;
use core::ops::Range;

use backstitch_network::{DirectedLink, Network, PartyId};

use crate::{Schedule, ScheduleError};

/// One lap of a schedule, how often it runs, and the appended steps. Those are numbered as if the last
/// lap went on.
#[derive(Debug)]
pub(crate) struct Agenda {
    pub(crate) laps: u64,
    pub(crate) lap_steps: u64,
    pub(crate) lap_rounds: u64,
    /// The rounds and the bits of the whole run.
    pub(crate) rounds: u64,
    pub(crate) bits: u64,
    /// The steps in which somebody speaks. The first `lap_len` are those of the lap.
    pub(crate) steps: Vec<Step>,
    pub(crate) lap_len: usize,
    /// Each step's messages, longest first.
    pub(crate) messages: Vec<(DirectedLink, u32)>,
    participants: Vec<PartyId>,
    pub(crate) parts: Vec<Part>,
}

#[derive(Debug)]
pub(crate) struct Step {
    pub(crate) first_round: u64,
    pub(crate) rounds: u32,
    messages: Range<u32>,
    participants: Range<u32>,
}

/// One party's turns: the `lap_turns` of one lap, and then those in appended steps.
#[derive(Clone, Debug)]
pub(crate) struct Part {
    pub(crate) turns: Arc<[Turn]>,
    pub(crate) lap_turns: u32,
    envelopes: Arc<[Envelope]>,
    /// The most words that one turn's outgoing or incoming messages fill.
    pub(crate) box_words: u32,
}

struct PartBuilder {
    turns: Vec<Turn>,
    envelopes: Vec<Envelope>,
    box_words: u32,
}

/// What one party does in one step.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Turn {
    pub(crate) first_round: u64,
    pub(crate) step: u32,
    pub(crate) rounds: u32,
    /// Outgoing envelopes run from the first bound to the second, incoming from there to the third.
    pub(crate) bounds: [u32; 3],
}

/// One message as its sender or its receiver sees it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Envelope {
    pub(crate) peer: PartyId,
    pub(crate) port: u32,
    pub(crate) bits: u32,
    /// Where the message starts in its outbox or inbox.
    pub(crate) first_word: u32,
}

impl Envelope {
    #[inline]
    pub(crate) fn words(&self) -> Range<usize> {
        let first = self.first_word as usize;
        first..first + (self.bits as usize).div_ceil(64)
    }
}

impl Part {
    #[inline]
    pub(crate) fn outgoing(&self, turn: &Turn) -> &[Envelope] {
        &self.envelopes[turn.bounds[0] as usize..turn.bounds[1] as usize]
    }

    #[inline]
    pub(crate) fn incoming(&self, turn: &Turn) -> &[Envelope] {
        &self.envelopes[turn.bounds[1] as usize..turn.bounds[2] as usize]
    }
}

impl PartBuilder {
    /// One for each party. Lists that grew by doubling could take twice the memory.
    fn with_room_for(schedule: &Schedule, network: &Network) -> Vec<Self> {
        let mut counts = vec![(usize::MAX, 0, 0); network.party_count()];
        for (step, messages) in schedule.steps().enumerate() {
            for party in messages.iter().flat_map(|&(from, to, _)| [from, to]) {
                if let Some((last_step, turns, envelopes)) = counts.get_mut(party.index()) {
                    *turns += usize::from(core::mem::replace(last_step, step) != step);
                    *envelopes += 1;
                }
            }
        }
        let builder = |&(_, turns, envelopes): &_| Self {
            turns: Vec::with_capacity(turns),
            envelopes: Vec::with_capacity(envelopes),
            box_words: 0,
        };
        counts.iter().map(builder).collect()
    }

    fn build(self, lap_rounds: u64) -> Part {
        let Self { turns, envelopes, box_words } = self;
        let lap_turns = turns.partition_point(|turn| turn.first_round < lap_rounds) as u32;
        Part { turns: turns.into(), lap_turns, envelopes: envelopes.into(), box_words }
    }

    /// Adds a turn from its ends, sorted with the outgoing ones first.
    fn push(&mut self, step: usize, first_round: u64, ends: &[End]) -> Result<(), ScheduleError> {
        let mut bounds = [self.envelopes.len() as u32; 3];
        let (outgoing, incoming) = ends.split_at(ends.partition_point(|end| !end.incoming));
        for (side, bound) in [outgoing, incoming].into_iter().zip(&mut bounds[1..]) {
            let mut first_word = 0u32;
            for &End { peer, port, bits, .. } in side {
                self.envelopes.push(Envelope { peer, port, bits, first_word });
                first_word =
                    first_word.checked_add(bits.div_ceil(64)).ok_or(ScheduleError::TooLong)?;
            }
            self.box_words = self.box_words.max(first_word);
            *bound = self.envelopes.len() as u32;
        }
        let rounds = ends.iter().map(|end| end.bits).max().unwrap_or(0);
        let step = u32::try_from(step).map_err(|_| ScheduleError::TooLong)?;
        self.turns.push(Turn { first_round, step, rounds, bounds });
        Ok(())
    }
}

/// One end of a message. The order of the fields is the order in which a step's ends are sorted.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct End {
    party: PartyId,
    incoming: bool,
    port: u32,
    peer: PartyId,
    bits: u32,
}

impl Agenda {
    pub(crate) fn new(schedule: Schedule, network: &Network) -> Result<Self, ScheduleError> {
        let mut parts = PartBuilder::with_room_for(&schedule, network);
        let busy_steps = || schedule.steps().filter(|messages| !messages.is_empty());
        let mut agenda = Self {
            laps: schedule.laps(),
            lap_steps: schedule.lap_steps(),
            lap_rounds: 0,
            rounds: 0,
            bits: 0,
            lap_len: 0,
            steps: Vec::with_capacity(busy_steps().count()),
            messages: Vec::with_capacity(busy_steps().map(<[_]>::len).sum()),
            participants: Vec::with_capacity(parts.iter().map(|part| part.turns.capacity()).sum()),
            parts: Vec::new(),
        };
        for (step, messages) in schedule.steps().enumerate() {
            if !messages.is_empty() {
                agenda.push(step, messages, network, &mut parts)?;
            }
        }
        if agenda.bits.max(schedule.step_count()) >= 1 << 60 {
            return Err(ScheduleError::TooLong);
        }
        drop(schedule);
        agenda.parts = parts.into_iter().map(|part| part.build(agenda.lap_rounds)).collect();
        Ok(agenda)
    }

    fn push(
        &mut self,
        step: usize,
        messages: &[(PartyId, PartyId, usize)],
        network: &Network,
        parts: &mut [PartBuilder],
    ) -> Result<(), ScheduleError> {
        if self.messages.len() + messages.len() >= 1 << 31 {
            return Err(ScheduleError::TooLong);
        }
        let (first_message, first_participant) = (self.messages.len(), self.participants.len());
        let first_round = self.steps.last().map_or(0, |it| it.first_round + u64::from(it.rounds));
        let is_in_lap = (step as u64) < self.lap_steps;
        let times = if is_in_lap { self.laps } else { 1 };
        let mut ends = Vec::with_capacity(2 * messages.len());
        for &(from, to, bits) in messages {
            let port =
                network.port(from, to).ok_or(ScheduleError::NoSuchLink { step, from, to })?;
            let bits = u32::try_from(bits).map_err(|_| ScheduleError::TooLong)?;
            let link = network.outgoing(from, port);
            let far_port = network.destination(link).1 as u32;
            ends.push(End { party: from, incoming: false, port: port as u32, peer: to, bits });
            ends.push(End { party: to, incoming: true, port: far_port, peer: from, bits });
            self.messages.push((link, bits));
            self.bits = self.bits.saturating_add(times.saturating_mul(bits.into()));
        }
        ends.sort_unstable();
        for ends in ends.chunk_by(|a, b| a.party == b.party) {
            let twice = |pair: &&[End]| !pair[1].incoming && pair[0].port == pair[1].port;
            if let Some([end, _]) = ends.windows(2).find(twice) {
                return Err(ScheduleError::RepeatedMessage { step, from: end.party, to: end.peer });
            }
            self.participants.push(ends[0].party);
            parts[ends[0].party.index()].push(step, first_round, ends)?;
        }
        self.messages[first_message..].sort_by_key(|&(_, bits)| Reverse(bits));
        let rounds = self.messages[first_message].1;
        self.steps.push(Step {
            first_round,
            rounds,
            messages: first_message as u32..self.messages.len() as u32,
            participants: first_participant as u32..self.participants.len() as u32,
        });
        self.rounds = self.rounds.saturating_add(times.saturating_mul(rounds.into()));
        if is_in_lap {
            (self.lap_len, self.lap_rounds) = (self.steps.len(), first_round + u64::from(rounds));
        }
        Ok(())
    }

    /// The round after the last lap.
    pub(crate) fn laps_end(&self) -> u64 {
        self.lap_rounds * self.laps
    }

    pub(crate) fn participants(&self, step: &Step) -> &[PartyId] {
        &self.participants[step.participants.start as usize..step.participants.end as usize]
    }

    pub(crate) fn messages(&self, step: &Step) -> &[(DirectedLink, u32)] {
        &self.messages[step.messages.start as usize..step.messages.end as usize]
    }

    /// The place in `steps` of the step with `round`, and that step's rounds before it.
    pub(crate) fn locate(&self, round: u64) -> (usize, u32) {
        let appended = round.checked_sub(self.laps_end());
        let listed = appended.map_or_else(|| round % self.lap_rounds, |it| self.lap_rounds + it);
        let index = self.steps.partition_point(|step| step.first_round <= listed) - 1;
        (index, (listed - self.steps[index].first_round) as u32)
    }

    /// The place of the step that starts in `round`, right after the step at `index`.
    #[inline]
    pub(crate) fn step_after(&self, index: usize, round: u64) -> usize {
        if index + 1 == self.lap_len && round < self.laps_end() { 0 } else { index + 1 }
    }

    /// The links that carry a bit, for each round from `round` to the end.
    pub(crate) fn busy_links(&self, round: u64) -> impl Iterator<Item = &[(DirectedLink, u32)]> {
        let (mut index, mut offset) = self.locate(round);
        (round..self.rounds).map(move |round| {
            let step = &self.steps[index];
            let messages = self.messages(step);
            let busy = &messages[..messages.partition_point(|&(_, bits)| bits > offset)];
            offset += 1;
            if offset == step.rounds {
                (index, offset) = (self.step_after(index, round + 1), 0);
            }
            busy
        })
    }
}
