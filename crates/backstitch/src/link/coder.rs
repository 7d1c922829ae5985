//! Where a protocol's rounds fall on the wire under a link code.
//!
//! A *stretch* is the rounds of one step that lie in one chunk. It is cut into equal blocks, so no
//! block holds a bit back past the end of its step or its chunk. Every message of the step is cut at
//! the same places, and a block takes as long as that of the slowest message.

use alloc::vec::Vec;
use core::ops::Range;

use backstitch_link_codes::{Bch, Repetition};
use backstitch_network::{DirectedLink, PartyId};
use backstitch_protocol::{ChunkError, Chunks, Protocol, Runner, Scheduled};

use super::codec::Codec;
use super::{LinkCode, LinkCodes, Pace};

/// Under repetition a party handles no more bits at once than make about this many copies.
const MOST_COPIES: u64 = 1024;

/// A link code, or one for each link, fitted to a schedule.
#[derive(Clone, Debug)]
pub struct Coder {
    pub(super) code: LinkCode,
    by_link: Option<LinkCodes>,
    /// The tables of each BCH code, by its errors.
    bch: Vec<Bch>,
    /// Where each of the schedule's listed steps starts, and last where they end. Only blocks need them.
    starts: Vec<Time>,
    /// The pace of each of those steps, or one for all. It is empty unless bits go in blocks.
    paces: Vec<Pace>,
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
        let pace = code.most_data_bits().map(|most| Pace::uniform(code, most));
        Self::at_paces(code, None, pace.into_iter().collect(), scheduled)
    }

    /// `by_link` if there are any, which are for the network of `scheduled`, and otherwise `code`.
    pub(crate) fn either<P>(
        by_link: Option<&LinkCodes>,
        code: LinkCode,
        scheduled: &Scheduled<P>,
    ) -> Self {
        let Some(codes) = by_link else { return Self::new(code, scheduled) };
        let paces = scheduled.steps().map(|(messages, _)| Pace::of_step(messages, codes));
        Self::at_paces(codes.heaviest(), Some(codes.clone()), paces.collect(), scheduled)
    }

    fn at_paces<P>(
        code: LinkCode,
        by_link: Option<LinkCodes>,
        paces: Vec<Pace>,
        scheduled: &Scheduled<P>,
    ) -> Self {
        let (lap, laps) = (Time::default(), scheduled.laps());
        let mut coder =
            Self { code, by_link, bch: Vec::new(), starts: Vec::new(), paces, lap, laps };
        if !coder.has_blocks() {
            return coder;
        }
        let (mut starts, mut longest) = (Vec::with_capacity(scheduled.steps().count() + 1), 1);
        starts.push(Time::default());
        for (step, (messages, _)) in scheduled.steps().enumerate() {
            let rounds = u64::from(messages[0].1);
            let length = Time { protocol: rounds, wire: coder.pace(step).rounds(rounds) };
            starts.push(starts[step].plus(1, length));
            longest = longest.max(rounds);
        }
        let mut bch: Vec<Bch> = Vec::new();
        for code in coder.by_link.as_ref().map_or(&[code][..], LinkCodes::codes) {
            if let LinkCode::Bch { errors, data_bits } = *code
                && let Err(place) = bch.binary_search_by_key(&errors, Bch::errors)
            {
                let tables = Bch::new(errors, longest.min(data_bits.into()) as usize);
                bch.insert(place, tables.expect("a link code's numbers are in range"));
            }
        }
        (coder.bch, coder.lap, coder.starts) = (bch, starts[scheduled.lap().len()], starts);
        coder
    }

    /// The codes, if each link has its own.
    pub(crate) fn by_link(&self) -> Option<&LinkCodes> {
        self.by_link.as_ref()
    }

    /// The code of `link`.
    pub(crate) fn on(&self, link: DirectedLink) -> LinkCode {
        self.by_link.as_ref().map_or(self.code, |codes| codes.on(link))
    }

    /// Whether a party sends and decodes whole blocks, and not each bit by itself.
    #[inline]
    pub(super) fn has_blocks(&self) -> bool {
        !self.paces.is_empty()
    }

    /// The codec of the block of `bits` data bits that starts in `round` on the wire, and that `party`
    /// sends on `port`, or else hears there.
    pub(super) fn codec(
        &self,
        (party, port): (PartyId, usize),
        is_sent: bool,
        round: u64,
        bits: usize,
    ) -> Codec<'_> {
        let code = self.by_link.as_ref().map_or(self.code, |codes| {
            let link = codes.network.outgoing(party, port);
            codes.on(if is_sent { link } else { codes.network.reverse(link) })
        });
        // The bound on a linear code is a mean over seeds, so each round has its own.
        Codec::new(code, &self.bch, bits, round)
    }

    /// The rounds on the wire of a chunk that holds these `rounds` of the protocol.
    pub fn wire_rounds(&self, rounds: Range<u64>) -> u64 {
        if !self.has_blocks() || rounds.is_empty() {
            return self.code.block_rounds(rounds.end - rounds.start);
        }
        let ((first, first_pace), (last, last_pace)) =
            (self.step(rounds.start), self.step(rounds.end - 1));
        if first == last {
            return first_pace.rounds(rounds.end - rounds.start);
        }
        let ends = first_pace.rounds(first.end.protocol - rounds.start)
            + last_pace.rounds(rounds.end - last.start.protocol);
        (last.start.wire - first.end.wire).saturating_add(ends)
    }

    /// The data bits in each block but the last, for `rounds` consecutive rounds of any step.
    pub(crate) fn block_data(&self, rounds: u64) -> u64 {
        self.paces.first().map_or(1, |pace| pace.block_data(rounds))
    }

    /// Chunks of at most `bits` bits. Under a block code they hold whole steps where they can, as each cut
    /// through a step costs its messages another block.
    pub fn cut_by_bits<P>(
        &self,
        scheduled: &Scheduled<P>,
        bits: u64,
    ) -> Result<Chunks, ChunkError> {
        match self.has_blocks() {
            true => Chunks::of_whole_steps(scheduled, bits),
            false => Chunks::at_most(scheduled, bits),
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
    /// show. Under a block code it depends on where `chunks` end.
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
                for &(link, bits) in messages {
                    let bits = u64::from(bits).saturating_sub(done).min(stretch);
                    own += bits;
                    coded += self.on(link).rounds_in_blocks(bits, self.block_data(stretch));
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
        let (offset, data_bits, rounds) = if self.has_blocks() {
            let (offset, most, pace) = self.place(piece.round(), chunk);
            // A party whose own messages end sooner need not wait for the whole block.
            let bits = most.min(runner.rounds_left_in_step().into());
            (offset, bits, pace.block_rounds(bits))
        } else {
            let bits = match u64::from(piece.rounds()) {
                1 => 1,
                bits => bits.min((MOST_COPIES / self.code.block_rounds(1)).max(1)),
            };
            let offset = self.code.block_rounds(piece.round() - chunk.start);
            (offset, bits, self.code.block_rounds(bits))
        };
        let (end, rounds) = (piece.round() + data_bits, rounds as u32);
        Some((offset, Block { end, data_bits: data_bits as u32, rounds, speaks: piece.speaks() }))
    }

    /// The rounds on the wire from the start of a run that is one chunk to the block with `round`,
    /// and the protocol's rounds in that block.
    pub fn block_around(&self, round: u64) -> (u64, Range<u64>) {
        if !self.has_blocks() {
            return (self.code.block_rounds(round), round..round + 1);
        }
        let (Range { start, end }, pace) = self.step(round);
        let data = pace.block_data(end.protocol - start.protocol);
        let first = round - (round - start.protocol) % data;
        let (offset, bits, _) = self.place(first, 0..u64::MAX);
        (offset, first..first + bits)
    }

    /// The offset in `chunk` of the block that starts with `round`, its most data bits and its pace.
    fn place(&self, round: u64, chunk: Range<u64>) -> (u64, u64, &Pace) {
        let (step, pace) = self.step(round);
        let (start, end) = (step.start.protocol.max(chunk.start), step.end.protocol.min(chunk.end));
        let data = pace.block_data(end - start);
        let before = self.wire_rounds(chunk.start..start);
        (before + pace.rounds_in_blocks(round - start, data), data.min(end - round), pace)
    }

    /// The bounds of the step with `round`, and its pace. Past its end, the protocol is taken to start over.
    fn step(&self, round: u64) -> (Range<Time>, &Pace) {
        let run = self.starts[self.starts.len() - 1].plus(self.laps - 1, self.lap);
        let lap = (round % run.protocol).checked_div(self.lap.protocol).unwrap_or(0);
        let origin = Time::default().plus(round / run.protocol, run);
        let origin = origin.plus(lap.min(self.laps - 1), self.lap);
        let next = self.starts.partition_point(|it| origin.protocol + it.protocol <= round);
        let bounds = origin.plus(1, self.starts[next - 1])..origin.plus(1, self.starts[next]);
        (bounds, self.pace(next - 1))
    }

    fn pace(&self, step: usize) -> &Pace {
        self.paces.get(step).unwrap_or(&self.paces[0])
    }
}
