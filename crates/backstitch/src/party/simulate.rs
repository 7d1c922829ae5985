//! One chunk of the protocol and its filler: the simulation in the paper's Algorithm 1.

use backstitch_network::Symbols;
use backstitch_protocol::{Chunks, History, Piece, Protocol};

use super::{Party, Stage, Step};
use crate::LinkCode;
use crate::link_end::LinkEnd;
use crate::record_buffer::RecordBuffer;
use crate::wire::{Block, Recorder};

impl<P: Protocol> Party<P> {
    pub(super) fn begin_chunk(&mut self) {
        self.chunk = self.shortest();
        self.protocol.begin(self.chunk, &mut Replay::new(&self.links, &self.public.chunks));
        for port in 0..self.links.len() {
            self.buffers[port].open = self.takes_part(port);
            match self.buffers[port].open {
                true => self.links[port].transcript.open(&self.public.chunks),
                false => self.protocol.forget_from(self.chunk),
            }
        }
        let rounds = self.public.chunks.get(self.chunk).rounds();
        self.protocol_origin = self.wake.wrapping_sub(rounds.start);
        self.chunk_rounds = rounds;
        match self.public.parameters.link_code {
            // In the padding the runner may stand anywhere, and must be given nothing to do.
            _ if self.chunk_rounds.is_empty() => self.await_filler(),
            LinkCode::None => self.await_piece(),
            _ => self.await_block(),
        }
    }

    /// The first round of the current chunk.
    #[inline]
    fn chunk_start(&self) -> u64 {
        self.protocol_origin.wrapping_add(self.chunk_rounds.start)
    }

    #[inline(always)]
    pub(super) fn await_piece(&mut self) {
        let Some(piece) = self.protocol.runner().next_piece(self.chunk_rounds.end) else {
            return self.await_filler();
        };
        let start = self.protocol_origin.wrapping_add(piece.round());
        self.wire.received.forget_before(start);
        match piece.speaks() {
            true => self.due(Stage::Speak(piece), start),
            false => self.due(Stage::Listen(piece), start + u64::from(piece.rounds())),
        }
    }

    #[inline(always)]
    pub(super) fn speak(&mut self, piece: Piece, send: &mut impl FnMut(usize, Symbols)) {
        let mut records = Records { links: &mut self.links, buffers: &mut self.buffers };
        self.protocol.runner().speak(
            piece,
            #[inline(always)]
            |port, bits| {
                if records.is_open(port) {
                    records.sent(port, bits);
                    send(port, bits);
                }
            },
        );
        self.due(Stage::Listen(piece), self.wake + u64::from(piece.rounds()));
    }

    #[inline(always)]
    pub(super) fn listen(&mut self, piece: Piece) {
        let mut records = Records { links: &mut self.links, buffers: &mut self.buffers };
        let (received, start) = (&mut self.wire.received, self.wake - u64::from(piece.rounds()));
        self.protocol.runner().listen(
            piece,
            #[inline(always)]
            |port, count| {
                if !records.is_open(port) {
                    return 0;
                }
                let heard = received.take(port, start, count);
                records.heard(port, heard, count);
                heard.ones()
            },
        );
        self.await_piece();
    }

    fn await_block(&mut self) {
        let next = self.public.coder.next_block(self.protocol.runner(), self.chunk_rounds.clone());
        let Some((offset, block)) = next else { return self.await_filler() };
        let start = self.chunk_start() + offset;
        self.wire.received.forget_before(start);
        match block.speaks {
            true => self.due(Stage::SendBlock(block), start),
            false => self.due(Stage::ReceiveBlock(block), start + u64::from(block.rounds)),
        }
    }

    pub(super) fn send_block(&mut self, block: Block, send: &mut impl FnMut(usize, Symbols)) {
        let mut records = Records { links: &mut self.links, buffers: &mut self.buffers };
        let place = (&self.public.coder, block, self.wake);
        self.wire.send_block(place, self.protocol.runner(), &mut records, send);
        self.due(Stage::ReceiveBlock(block), self.wake + u64::from(block.rounds));
    }

    pub(super) fn receive_block(&mut self, block: Block) {
        let mut records = Records { links: &mut self.links, buffers: &mut self.buffers };
        let place = (&self.public.coder, block, self.wake);
        self.wire.receive_block(place, self.protocol.runner(), &mut records);
        self.await_block();
    }

    #[inline(never)]
    fn await_filler(&mut self) {
        if self.public.chunks.get(self.chunk).filler_rounds() == 0 {
            return self.end_chunk();
        }
        let start = self.chunk_start() + self.public.coder.wire_rounds(self.chunk_rounds.clone());
        self.due(Stage::Filler { done: 0, unread: 0 }, start);
        self.wire.received.forget_before(start);
    }

    pub(super) fn fill(&mut self, done: u32, unread: u32, send: &mut impl FnMut(usize, Symbols)) {
        let (chunk, start) =
            (self.public.chunks.get(self.chunk), self.wake - self.rounds_of(unread));
        let next = (chunk.filler_rounds() - done).min(Symbols::ROUNDS);
        let links = self.links.iter_mut().zip(&mut self.buffers).enumerate();
        for (port, (LinkEnd { transcript, .. }, buffer)) in links.filter(|(_, (_, it))| it.open) {
            let due = chunk.filler(transcript.incoming()).saturating_sub(done - unread).min(unread);
            if due > 0 {
                let heard = self.wire.take(self.control, (port, start), due);
                buffer.push_heard(heard, due, || &mut *transcript);
            }
            // A record starts as zeros, so the filler sent needs no recording.
            let owed = chunk.filler(transcript.outgoing()).saturating_sub(done).min(next);
            if owed > 0 {
                self.wire.send(self.control, (port, self.wake), Symbols::bits(0, owed), send);
            }
        }
        if next == 0 {
            return self.end_chunk();
        }
        self.wire.received.forget_before(self.wake);
        let stage = Stage::Filler { done: done + next, unread: next };
        self.due(stage, self.wake + self.rounds_of(next));
    }

    fn end_chunk(&mut self) {
        for (link, buffer) in self.links.iter_mut().zip(&mut self.buffers).filter(|(_, it)| it.open)
        {
            buffer.flush(&mut link.transcript);
            link.transcript.close();
            link.events.appended = true;
        }
        self.ended(Step::Chunk);
    }
}

/// The records being written on all links.
struct Records<'a> {
    links: &'a mut [LinkEnd],
    buffers: &'a mut [RecordBuffer],
}

impl Recorder for Records<'_> {
    const GUESSES: bool = false;

    #[inline(always)]
    fn is_open(&self, port: usize) -> bool {
        self.buffers[port].open
    }

    #[inline(always)]
    fn sent(&mut self, port: usize, bits: Symbols) {
        self.buffers[port].push_sent(bits, || &mut self.links[port].transcript);
    }

    #[inline(always)]
    fn heard(&mut self, port: usize, heard: Symbols, count: u32) {
        self.buffers[port].push_heard(heard, count, || &mut self.links[port].transcript);
    }
}

/// The transcripts as a source of what was heard.
pub(super) struct Replay<'a> {
    links: &'a [LinkEnd],
    chunks: &'a Chunks,
    positions: Vec<u64>,
}

impl<'a> Replay<'a> {
    pub(super) fn new(links: &'a [LinkEnd], chunks: &'a Chunks) -> Self {
        Self { links, chunks, positions: Vec::new() }
    }
}

impl History for Replay<'_> {
    fn open(&mut self, chunk: usize) {
        self.positions.clear();
        self.positions.extend(self.links.iter().map(|link| {
            let record = link.transcript.records(chunk, self.chunks).next();
            record.expect("only chunks that every transcript has are replayed").heard
        }));
    }

    #[inline]
    fn read(&mut self, port: usize, count: u32) -> u64 {
        let position = self.positions[port];
        self.positions[port] += u64::from(count);
        self.links[port].transcript.read(position, count)
    }
}
