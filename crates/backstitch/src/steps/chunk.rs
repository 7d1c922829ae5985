//! One chunk of the protocol and its filler: line 17 of the paper's Algorithm 1.

use alloc::vec::Vec;
use core::task::{Poll, ready};

use backstitch_link_codes::Repetition;
use backstitch_network::Symbols;
use backstitch_protocol::{Chunks, History, Lockstep, Piece, Protocol};

use super::state::{Due, PartyState};
use crate::link::{BlockRun, LinkCode, RecordBuffer, Recorder, Sink, Wire};
use crate::link_end::LinkEnd;
use crate::variant::ripple;

impl<P: Protocol> PartyState<P> {
    /// Starts the next chunk now, on each port that `takes_part`. All transcripts are equally long.
    #[inline]
    pub(crate) fn begin_chunk(&mut self, takes_part: impl Fn(&Wire, usize) -> bool) {
        let chunks = &self.blueprint.chunks;
        self.chunk = self.links[0].transcript.len();
        let chunk = chunks.get(self.chunk);
        if chunk.rounds().is_empty() && chunk.filler_rounds() == 0 {
            // Most iterations of a short run come here, to padding that is empty.
            for (port, link) in self.links.iter_mut().enumerate() {
                link.events.appended = takes_part(&self.wire, port);
                if link.events.appended {
                    link.transcript.append_empty();
                }
            }
            return;
        }
        self.protocol.begin(self.chunk, &mut Replay::new(&self.links, chunks));
        for (port, (link, buffer)) in self.links.iter_mut().zip(&mut self.buffers).enumerate() {
            buffer.open = takes_part(&self.wire, port);
            match buffer.open {
                true => link.transcript.open(chunk),
                false => self.protocol.forget_from(self.chunk),
            }
        }
        self.run = BlockRun::new(self.wire.now(), chunk.rounds());
        self.due = match self.blueprint.parameters.link_code {
            // In the padding the runner may stand anywhere, and must be given nothing to do.
            _ if self.run.rounds.is_empty() => Due::Filler { done: 0, unread: 0 },
            LinkCode::None => Due::Piece,
            _ => Due::Blocks,
        };
    }

    /// Runs the chunk that has begun, and appends it. It is ready after the party's own last slot.
    #[inline]
    pub(crate) fn poll_chunk(&mut self, send: &mut impl Sink) -> Poll<()> {
        loop {
            ready!(match self.due {
                Due::Piece => self.await_piece(),
                Due::Speak(piece) => self.speak(piece, send),
                Due::Listen(piece) => self.listen(piece),
                Due::Blocks => self.poll_blocks(send),
                Due::Filler { done, unread } => self.fill(done, unread, send),
                Due::Nothing => return Poll::Ready(()),
            });
        }
    }

    /// The part of `poll_chunk` that a protocol which talks in every round needs for most of them.
    #[inline(always)]
    pub(crate) fn poll_pieces(&mut self, send: &mut impl Sink) -> Poll<()> {
        if let Due::Listen(piece) = self.due {
            ready!(self.listen(piece));
        }
        if let Due::Speak(piece) = self.due { self.speak(piece, send) } else { Poll::Ready(()) }
    }

    #[inline(always)]
    fn await_piece(&mut self) -> Poll<()> {
        let Some(piece) = self.protocol.runner().next_piece(self.run.rounds.end) else {
            return self.await_filler();
        };
        let start = self.run.start + (piece.round() - self.run.rounds.start);
        if piece.speaks() {
            self.due = Due::Speak(piece);
            return self.wire.wait_until(start);
        }
        self.due = Due::Listen(piece);
        self.wire.listen(start..start + u64::from(piece.rounds()))
    }

    #[inline(always)]
    fn speak(&mut self, piece: Piece, send: &mut impl Sink) -> Poll<()> {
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
        self.due = Due::Listen(piece);
        self.wire.listen_on(piece.rounds().into())
    }

    #[inline(always)]
    fn listen(&mut self, piece: Piece) -> Poll<()> {
        let mut records = Records { links: &mut self.links, buffers: &mut self.buffers };
        let start = self.wire.now() - u64::from(piece.rounds());
        self.protocol.runner().listen(
            piece,
            #[inline(always)]
            |port, count| {
                if !records.is_open(port) {
                    return 0;
                }
                let heard = self.wire.take(Repetition::ONCE, port, start, count);
                records.heard(port, heard, count);
                heard.ones()
            },
        );
        self.await_piece()
    }

    fn poll_blocks(&mut self, send: &mut impl Sink) -> Poll<()> {
        let mut records = Records { links: &mut self.links, buffers: &mut self.buffers };
        let (coder, runner) = (&self.blueprint.coder, self.protocol.runner());
        ready!(self.run.poll(coder, &mut self.wire, runner, &mut records, send));
        self.await_filler()
    }

    #[inline(never)]
    fn await_filler(&mut self) -> Poll<()> {
        if self.blueprint.chunks.get(self.chunk).filler_rounds() == 0 {
            return self.end_chunk();
        }
        self.due = Due::Filler { done: 0, unread: 0 };
        self.wire
            .wait_until(self.run.start + self.blueprint.coder.wire_rounds(self.run.rounds.clone()))
    }

    fn fill(&mut self, done: u32, unread: u32, send: &mut impl Sink) -> Poll<()> {
        let chunk = self.blueprint.chunks.get(self.chunk);
        let start = self.wire.now() - self.wire.rounds_of(unread);
        let next = (chunk.filler_rounds() - done).min(Symbols::ROUNDS);
        let links = self.links.iter_mut().zip(&mut self.buffers).enumerate();
        for (port, (LinkEnd { transcript, .. }, buffer)) in links.filter(|(_, (_, it))| it.open) {
            let due = chunk.filler(transcript.incoming()).saturating_sub(done - unread).min(unread);
            if due > 0 {
                buffer.push_heard(self.wire.signals(port, start, due), due, || &mut *transcript);
            }
            // A record starts as zeros, so the filler sent needs no recording.
            let owed = chunk.filler(transcript.outgoing()).saturating_sub(done).min(next);
            if owed > 0 {
                self.wire.signal(port, Symbols::bits(0, owed), send);
            }
        }
        if next == 0 {
            return self.end_chunk();
        }
        self.due = Due::Filler { done: done + next, unread: next };
        self.wire.listen_for(next)
    }

    fn end_chunk(&mut self) -> Poll<()> {
        for (link, buffer) in self.links.iter_mut().zip(&mut self.buffers).filter(|(_, it)| it.open)
        {
            buffer.flush(&mut link.transcript);
            link.transcript.close();
            link.events.appended = true;
        }
        self.due = Due::Nothing;
        Poll::Ready(())
    }

    /// What `read` makes of the last state, if every transcript covers the protocol.
    pub(crate) fn at_the_end<T>(&self, read: impl FnOnce(&P, &P::State) -> T) -> T {
        let (protocol, chunks) = (&self.protocol, &self.blueprint.chunks);
        match &self.ripple {
            Some(tapes) => protocol.at_the_end(&mut ripple::Replay::new(tapes), read),
            None => protocol.at_the_end(&mut Replay::new(&self.links, chunks), read),
        }
    }

    /// The rounds that are left of a chunk in pieces, if every link takes part in it.
    #[inline]
    pub(crate) fn rounds_on_all_links(&self) -> u64 {
        let is_in_pieces = matches!(self.due, Due::Piece | Due::Speak(_) | Due::Listen(_));
        if !is_in_pieces || self.buffers.iter().any(|buffer| !buffer.open) {
            return 0;
        }
        self.run.start + (self.run.rounds.end - self.run.rounds.start) - self.wire.now()
    }

    /// Ends any piece that has just been heard, so that the runner can be lent to a `Lockstep`.
    #[inline]
    pub(crate) fn finish_listening(&mut self) {
        if let Due::Listen(piece) = self.due {
            let _ = self.listen(piece);
        }
    }

    /// Records the `rounds` that `lockstep` has taken the runner through, and waits for what follows.
    #[inline]
    pub(crate) fn record(&mut self, lockstep: &Lockstep, rounds: u32) -> Poll<()> {
        for (LinkEnd { transcript, .. }, buffer) in self.links.iter_mut().zip(&mut self.buffers) {
            buffer.flush(transcript);
            transcript.push_sent(lockstep.carried(transcript.outgoing()).ones(), rounds);
            transcript.push_heard(lockstep.carried(transcript.incoming()).ones(), rounds);
        }
        self.await_piece()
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
struct Replay<'a> {
    links: &'a [LinkEnd],
    chunks: &'a Chunks,
    positions: Vec<u64>,
}

impl<'a> Replay<'a> {
    fn new(links: &'a [LinkEnd], chunks: &'a Chunks) -> Self {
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
