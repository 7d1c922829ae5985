//! A protocol's bits through a link code, a block at a time.

use backstitch_link_codes::Bch;
use backstitch_network::Symbols;
use backstitch_protocol::{Piece, Protocol, Runner};

use super::coder::{Block, Coder};
use super::transceiver::Transceiver;

/// What a party keeps of the decoded bits.
pub(crate) trait Recorder {
    /// Whether a block that cannot be decoded counts as it arrived, and not as silence.
    const GUESSES: bool;

    /// Whether the link on `port` takes part.
    fn is_open(&self, port: usize) -> bool;

    fn sent(&mut self, port: usize, bits: Symbols);

    /// `count` slots were due, after which `heard` is silent.
    fn heard(&mut self, port: usize, heard: Symbols, count: u32);
}

impl Transceiver {
    /// Starts the runner's next block, `block`, in round `now`.
    #[inline]
    pub(crate) fn send_block<P: Protocol>(
        &mut self,
        (coder, block, now): (&Coder, Block, u64),
        runner: &mut Runner<P>,
        recorder: &mut impl Recorder,
        send: &mut impl FnMut(usize, Symbols),
    ) {
        let Some(bch) = &coder.bch else {
            let code = coder.code.lone_bit();
            return runner.speak(only_piece(runner, block), |port, bits| {
                if recorder.is_open(port) {
                    recorder.sent(port, bits);
                    self.send(code, (port, now), bits, send);
                }
            });
        };
        runner.upcoming(block.data_bits, |port, data, bits| {
            if recorder.is_open(port) {
                let len = Bch::block_bits(bch.errors(), bits) as u64;
                self.send_string((port, now), len, |coded| bch.encode(data, bits, coded), send);
            }
        });
    }

    /// Takes the runner through its next block, `block`, which has ended before round `now`.
    #[inline]
    pub(crate) fn receive_block<P: Protocol>(
        &mut self,
        (coder, block, now): (&Coder, Block, u64),
        runner: &mut Runner<P>,
        recorder: &mut impl Recorder,
    ) {
        let start = now - u64::from(block.rounds);
        if let Some(bch) = &coder.bch {
            return self.receive_bch((bch, block, start), runner, recorder);
        }
        let code = coder.code.lone_bit();
        runner.listen(only_piece(runner, block), |port, count| {
            if !recorder.is_open(port) {
                return 0;
            }
            let heard = self.take(code, (port, start), count);
            recorder.heard(port, heard, count);
            heard.ones()
        });
    }

    #[inline(never)]
    fn receive_bch<P: Protocol, R: Recorder>(
        &mut self,
        (bch, block, start): (&Bch, Block, u64),
        runner: &mut Runner<P>,
        recorder: &mut R,
    ) {
        let mut decoded = Vec::new();
        for (port, bits) in runner.expected(block.data_bits) {
            let (data, sure) = self.decode(bch, (port, start), bits);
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
    fn decode(&mut self, bch: &Bch, (port, start): (usize, u64), bits: usize) -> (Vec<u64>, bool) {
        let len = Bch::block_bits(bch.errors(), bits) as u32;
        let word = |done: u32| {
            let count = (len - done).min(Symbols::ROUNDS);
            let heard = self.received.take(port, start + u64::from(done), count);
            (heard.ones(), heard.present())
        };
        let (ones, present): (Vec<_>, Vec<_>) = (0..len).step_by(64).map(word).unzip();
        let mut data = vec![0; bits.div_ceil(64) + 1];
        let sure = bch.decode(&ones, &present, bits, &mut data).is_ok();
        (data, sure)
    }
}

#[inline]
fn only_piece<P: Protocol>(runner: &Runner<P>, block: Block) -> Piece {
    runner.next_piece(block.end).expect("a block of repetition is one piece")
}
