//! A protocol's bits through a link code, a block at a time.

use alloc::vec::Vec;
use core::ops::Range;
use core::task::{Poll, ready};

use backstitch_network::Symbols;
use backstitch_protocol::{Piece, Protocol, Runner};

use super::codec::Codec;
use super::coder::Block;
use super::{Coder, Sink, Wire};

/// What a party keeps of the decoded bits.
pub trait Recorder {
    /// Whether a block that cannot be decoded counts as it arrived, and not as silence.
    const GUESSES: bool;

    /// Whether the link on `port` takes part.
    fn is_open(&self, port: usize) -> bool;

    /// These `bits` went out.
    fn sent(&mut self, port: usize, bits: Symbols);

    /// `count` slots were due, after which `heard` is silent.
    fn heard(&mut self, port: usize, heard: Symbols, count: u32);
}

/// One party's way through some rounds of the protocol, under a link code.
#[derive(Clone, Debug, Default)]
pub struct BlockRun {
    /// The round on the wire in which the first of `rounds` falls.
    pub start: u64,
    /// The protocol's rounds.
    pub rounds: Range<u64>,
    /// The block under way. Its `speaks` is cleared once it has been started.
    block: Option<Block>,
}

impl BlockRun {
    /// The run of the protocol's `rounds`, which start on the wire in round `start`.
    pub fn new(start: u64, rounds: Range<u64>) -> Self {
        Self { start, rounds, block: None }
    }

    /// Sends and decodes blocks until the party has no more in these rounds.
    #[inline]
    pub fn poll<P: Protocol>(
        &mut self,
        coder: &Coder,
        wire: &mut Wire,
        runner: &mut Runner<P>,
        recorder: &mut impl Recorder,
        send: &mut impl Sink,
    ) -> Poll<()> {
        loop {
            match self.block {
                Some(block) if block.speaks => {
                    send_block(coder, block, wire, runner, recorder, send);
                    self.block = Some(Block { speaks: false, ..block });
                    return wire.listen_on(block.rounds.into());
                }
                Some(block) => receive_block(coder, block, wire, runner, recorder),
                None => {}
            }
            ready!(self.await_block(coder, wire, runner));
            if self.block.is_none() {
                return Poll::Ready(());
            }
        }
    }

    /// Waits for the start of the next block if the party speaks in it, and otherwise for its end.
    #[inline]
    pub fn await_block<P: Protocol>(
        &mut self,
        coder: &Coder,
        wire: &mut Wire,
        runner: &Runner<P>,
    ) -> Poll<()> {
        let next = coder.next_block(runner, self.rounds.clone());
        self.block = next.map(|(_, block)| block);
        let Some((offset, block)) = next else { return Poll::Ready(()) };
        let start = self.start + offset;
        wire.listen(start..if block.speaks { start } else { start + u64::from(block.rounds) })
    }
}

#[inline]
fn send_block<P: Protocol>(
    coder: &Coder,
    block: Block,
    wire: &mut Wire,
    runner: &mut Runner<P>,
    recorder: &mut impl Recorder,
    send: &mut impl Sink,
) {
    if !coder.has_blocks() {
        let code = coder.code.lone_bit();
        return runner.speak(only_piece(runner, block), |port, bits| {
            if recorder.is_open(port) {
                recorder.sent(port, bits);
                wire.send(code, port, bits, send);
            }
        });
    }
    let me = runner.party();
    runner.upcoming(block.data_bits, |port, data, bits| {
        if recorder.is_open(port) {
            let codec = coder.codec((me, port), true, wire.now(), bits);
            wire.send_string(port, codec.len, |coded| codec.encode(data, coded), send);
        }
    });
}

/// Takes the runner through `block`, which has just ended.
#[inline]
fn receive_block<P: Protocol>(
    coder: &Coder,
    block: Block,
    wire: &mut Wire,
    runner: &mut Runner<P>,
    recorder: &mut impl Recorder,
) {
    if coder.has_blocks() {
        return receive_whole(coder, block, wire, runner, recorder);
    }
    let (code, start) = (coder.code.lone_bit(), wire.now() - u64::from(block.rounds));
    runner.listen(only_piece(runner, block), |port, count| {
        if !recorder.is_open(port) {
            return 0;
        }
        let heard = wire.take(code, port, start, count);
        recorder.heard(port, heard, count);
        heard.ones()
    });
}

#[inline(never)]
fn receive_whole<P: Protocol, R: Recorder>(
    coder: &Coder,
    block: Block,
    wire: &mut Wire,
    runner: &mut Runner<P>,
    recorder: &mut R,
) {
    let (mut decoded, start) = (Vec::new(), wire.now() - u64::from(block.rounds));
    for (port, bits) in runner.expected(block.data_bits) {
        let codec = coder.codec((runner.party(), port), false, start, bits);
        let (data, sure) = decode(&codec, wire, port, start, bits);
        decoded.push((port, (sure || R::GUESSES).then_some(data)));
    }
    let mut done = 0;
    while let Some(piece) = runner.next_piece(block.end) {
        runner.speak(piece, |port, bits| {
            if recorder.is_open(port) {
                recorder.sent(port, bits);
            }
        });
        runner.listen(piece, |port, count| {
            if !recorder.is_open(port) {
                return 0;
            }
            let (_, data) = &decoded[decoded.partition_point(|&(other, _)| other < port)];
            let heard = data.as_ref().map_or(Symbols::SILENCE, |data| {
                let pair = u128::from(data[done / 64 + 1]) << 64 | u128::from(data[done / 64]);
                Symbols::bits((pair >> (done % 64)) as u64, count)
            });
            recorder.heard(port, heard, count);
            heard.ones()
        });
        done += piece.rounds() as usize;
    }
}

/// The block's `bits` data bits with a spare word after them, and whether it could be decoded.
fn decode(
    codec: &Codec<'_>,
    wire: &mut Wire,
    port: usize,
    start: u64,
    bits: usize,
) -> (Vec<u64>, bool) {
    let len = codec.len as u32;
    let word = |done: u32| {
        let count = (len - done).min(Symbols::ROUNDS);
        let heard = wire.received.take(port, start + u64::from(done), count);
        (heard.ones(), heard.present())
    };
    let (ones, present): (Vec<_>, Vec<_>) = (0..len).step_by(64).map(word).unzip();
    let mut data = vec![0; bits.div_ceil(64) + 1];
    let sure = codec.decode(&ones, &present, &mut data);
    (data, sure)
}

#[inline]
fn only_piece<P: Protocol>(runner: &Runner<P>, block: Block) -> Piece {
    runner.next_piece(block.end).expect("a block of repetition is one piece")
}
