//! Where a protocol's rounds fall on the wire under a link code.
//!
//! A *stretch* is the rounds of one step that lie in one chunk. It is cut into equal blocks, so no
//! block holds a bit back past the end of its step or its chunk. Every message of the step is cut at
//! the same places, and a block takes as long as that of the longest message.

use alloc::vec::Vec;
use core::ops::Range;

use backstitch_link_codes::{Bch, Repetition};
use backstitch_protocol::{ChunkError, Chunks, Protocol, Runner, Scheduled};

use super::LinkCode;

/// Under repetition a party handles no more bits at once than make about this many copies.
const MOST_COPIES: u64 = 1024;

/// A link code, fitted to a schedule.
#[derive(Clone, Debug)]
pub struct Coder {
    pub(super) code: LinkCode,
    pub(super) bch: Option<Bch>,
    /// Where each of the schedule's listed steps starts, and last where they end. Only BCH needs them.
    starts: Vec<Time>,
    lap: Time,
    laps: u64,
}

/// A point in a run or a length of time, in the protocol's rounds and in those on the wire.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct Time {
    protocol: u64,
    wire: u64,
}

impl Time {
    fn plus(self, times: u64, length: Self) -> Self {
        let wire = self.wire.saturating_add(times.saturating_mul(length.wire));
        Self { protocol: self.protocol + times * length.protocol, wire }
    }
}

/// Rounds of the protocol that a party sends and decodes as one.
#[derive(Clone, Copy, Debug)]
pub(super) struct Block {
    /// The protocol's round after its last.
    pub(super) end: u64,
    pub(super) data_bits: u32,
    /// Its rounds on the wire.
    pub(super) rounds: u32,
    pub(super) speaks: bool,
}

impl Coder {
    /// `code`, for the messages of `scheduled`.
    pub fn new<P>(code: LinkCode, scheduled: &Scheduled<P>) -> Self {
        let (lap, laps) = (Time::default(), scheduled.laps());
        let LinkCode::Bch { errors, data_bits } = code else {
            return Self { code, bch: None, starts: Vec::new(), lap, laps };
        };
        let (mut starts, mut longest) = (Vec::with_capacity(scheduled.steps().count() + 1), 1);
        starts.push(Time::default());
        for rounds in scheduled.steps().map(|(messages, _)| u64::from(messages[0].1)) {
            let length = Time { protocol: rounds, wire: code.rounds(rounds) };
            starts.push(starts[starts.len() - 1].plus(1, length));
            longest = longest.max(rounds);
        }
        let bch = Bch::new(errors, longest.min(data_bits.into()) as usize);
        let bch = Some(bch.expect("a link code's numbers are in range"));
        Self { code, bch, lap: starts[scheduled.lap().len()], starts, laps }
    }

    /// The rounds on the wire of a chunk that holds these `rounds` of the protocol.
    pub fn wire_rounds(&self, rounds: Range<u64>) -> u64 {
        if self.bch.is_none() || rounds.is_empty() {
            return self.code.block_rounds(rounds.end - rounds.start);
        }
        let (first, last) = (self.step(rounds.start), self.step(rounds.end - 1));
        if first == last {
            return self.code.rounds(rounds.end - rounds.start);
        }
        let ends = [first.end.protocol - rounds.start, rounds.end - last.start.protocol];
        (last.start.wire - first.end.wire)
            .saturating_add(ends.map(|n| self.code.rounds(n)).iter().sum())
    }

    /// Chunks of at most `bits` bits. Under BCH they hold whole steps where they can, as each cut
    /// through a step costs its messages another block.
    pub fn cut_by_bits<P>(
        &self,
        scheduled: &Scheduled<P>,
        bits: u64,
    ) -> Result<Chunks, ChunkError> {
        match self.bch {
            Some(_) => Chunks::of_whole_steps(scheduled, bits),
            None => Chunks::at_most(scheduled, bits),
        }
    }

    /// Chunks of at most `bits` bits that take at most `rounds` rounds on the wire.
    pub fn cut_by_rounds<P>(
        &self,
        scheduled: &Scheduled<P>,
        bits: u64,
        rounds: u64,
    ) -> Result<Chunks, ChunkError> {
        let most_rounds = |start: u64| {
            let (mut fitting, mut too_many) = (0, rounds.min(Chunks::MAX_BITS) + 1);
            while too_many - fitting > 1 {
                let middle = u64::midpoint(fitting, too_many);
                if self.wire_rounds(start..start + middle) <= rounds {
                    fitting = middle;
                } else {
                    too_many = middle;
                }
            }
            fitting
        };
        Chunks::of_limited_rounds(scheduled, bits, &most_rounds)
    }

    /// The bits on the wire for each of the protocol's, as far as the first million or so messages
    /// show. Under BCH it depends on where `chunks` end.
    pub fn expansion<P>(&self, scheduled: &Scheduled<P>, chunks: &Chunks) -> f64 {
        let (lap, mut chunk, mut start) = (scheduled.lap(), 0, 0);
        let in_laps = (lap.len() as u64 * self.laps).try_into().unwrap_or(usize::MAX);
        let appended = scheduled.steps().skip(lap.len()).map(|(messages, _)| messages);
        let (mut own, mut coded, mut seen) = (0, 0, 0);
        for messages in lap.cycle().take(in_laps).chain(appended) {
            if seen > 1 << 20 {
                break;
            }
            let (rounds, mut done) = (u64::from(messages[0].1), 0);
            while done < rounds {
                chunk += usize::from(chunks.get(chunk).rounds().end <= start + done);
                let stretch = (chunks.get(chunk).rounds().end - start).min(rounds) - done;
                for &(_, bits) in messages {
                    let bits = u64::from(bits).saturating_sub(done).min(stretch);
                    own += bits;
                    coded += self.code.rounds_in_blocks(bits, self.code.block_data(stretch));
                }
                (done, seen) = (done + stretch, seen + messages.len());
            }
            start += rounds;
        }
        coded as f64 / own.max(1) as f64
    }

    /// The most rounds that any of `chunks` takes on the wire, with its filler under `control`.
    pub fn longest(&self, chunks: &Chunks, control: Repetition) -> u64 {
        if self.code == LinkCode::None && control.times() == 1 {
            return chunks.longest();
        }
        let rounds = chunks.listed().map(|chunk| {
            let filler = u64::from(chunk.filler_rounds()) * u64::from(control.times());
            self.wire_rounds(chunk.rounds()) + filler
        });
        rounds.max().unwrap_or(0)
    }

    /// The runner's next block in the chunk that holds `chunk` of the protocol's rounds, and the
    /// rounds on the wire from the chunk's start to the block's.
    #[inline]
    pub(super) fn next_block<P: Protocol>(
        &self,
        runner: &Runner<P>,
        chunk: Range<u64>,
    ) -> Option<(u64, Block)> {
        let piece = runner.next_piece(chunk.end)?;
        let (offset, data_bits) = match (&self.bch, u64::from(piece.rounds())) {
            (Some(_), _) => {
                let (offset, most) = self.place(piece.round(), chunk);
                (offset, most.min(runner.rounds_left_in_step().into()))
            }
            (None, 1) => (self.code.block_rounds(piece.round() - chunk.start), 1),
            (None, bits) => {
                let most = (MOST_COPIES / self.code.block_rounds(1)).max(1);
                (self.code.block_rounds(piece.round() - chunk.start), bits.min(most))
            }
        };
        let (end, rounds) = (piece.round() + data_bits, self.code.block_rounds(data_bits) as u32);
        Some((offset, Block { end, data_bits: data_bits as u32, rounds, speaks: piece.speaks() }))
    }

    /// The rounds on the wire from the start of a run that is one chunk to the block with `round`,
    /// and the protocol's rounds in that block.
    pub fn block_around(&self, round: u64) -> (u64, Range<u64>) {
        if self.bch.is_none() {
            return (self.code.block_rounds(round), round..round + 1);
        }
        let Range { start, end } = self.step(round);
        let data = self.code.block_data(end.protocol - start.protocol);
        let first = round - (round - start.protocol) % data;
        let (offset, bits) = self.place(first, 0..u64::MAX);
        (offset, first..first + bits)
    }

    /// The offset in `chunk` of the BCH block that starts with `round`, and its most data bits.
    fn place(&self, round: u64, chunk: Range<u64>) -> (u64, u64) {
        let step = self.step(round);
        let (start, end) = (step.start.protocol.max(chunk.start), step.end.protocol.min(chunk.end));
        let data = self.code.block_data(end - start);
        let before = self.wire_rounds(chunk.start..start);
        (before + self.code.rounds_in_blocks(round - start, data), data.min(end - round))
    }

    /// The bounds of the step with `round`. Past the protocol's end, it is taken to start over.
    fn step(&self, round: u64) -> Range<Time> {
        let run = self.starts[self.starts.len() - 1].plus(self.laps - 1, self.lap);
        let lap = (round % run.protocol).checked_div(self.lap.protocol).unwrap_or(0);
        let origin = Time::default().plus(round / run.protocol, run);
        let origin = origin.plus(lap.min(self.laps - 1), self.lap);
        let next = self.starts.partition_point(|it| origin.protocol + it.protocol <= round);
        origin.plus(1, self.starts[next - 1])..origin.plus(1, self.starts[next])
    }
}
