//! The simulate phase: one chunk of the protocol, then its filler.

use backstitch_network::Symbols;
use backstitch_protocol::{Chunks, History, Piece, Protocol};

use super::{Party, Stage};
use crate::link::Link;

impl<P: Protocol> Party<P> {
    pub(super) fn begin_chunk(&mut self) {
        let chunks = &self.public.chunks;
        self.chunk = self.shortest();
        self.protocol.begin(self.chunk, &mut Replay::new(&self.links, chunks));
        for (port, (link, draft)) in self.links.iter_mut().zip(&mut self.drafts).enumerate() {
            draft.open = self.ears.was_silent(port, self.wake - 1);
            match draft.open {
                true => link.transcript.open(chunks),
                false => self.protocol.forget_from(self.chunk),
            }
        }
        let rounds = chunks.get(self.chunk).rounds();
        self.protocol_origin = self.wake.wrapping_sub(rounds.start);
        // In the padding the runner may stand anywhere, and must be given nothing to do.
        self.chunk_end = if rounds.is_empty() { 0 } else { rounds.end };
        self.await_piece();
    }

    #[inline(always)]
    pub(super) fn await_piece(&mut self) {
        let Some(piece) = self.protocol.runner().next_piece(self.chunk_end) else {
            return self.await_filler();
        };
        let start = self.protocol_origin.wrapping_add(piece.round());
        self.ears.forget_before(start);
        match piece.speaks() {
            true => self.due(Stage::Speak(piece), start),
            false => self.due(Stage::Listen(piece), start + u64::from(piece.rounds())),
        }
    }

    #[inline(always)]
    pub(super) fn speak(&mut self, piece: Piece, send: &mut impl FnMut(usize, Symbols)) {
        let (links, drafts) = (&mut self.links, &mut *self.drafts);
        self.protocol.runner().speak(
            piece,
            #[inline(always)]
            |port, bits| {
                let draft = &mut drafts[port];
                if draft.open {
                    draft.push_sent(bits, || &mut links[port].transcript);
                    send(port, bits);
                }
            },
        );
        self.due(Stage::Listen(piece), self.wake + u64::from(piece.rounds()));
    }

    #[inline(always)]
    pub(super) fn listen(&mut self, piece: Piece) {
        let (links, drafts, ears) = (&mut self.links, &mut *self.drafts, &mut self.ears);
        let start = self.wake - u64::from(piece.rounds());
        self.protocol.runner().listen(
            piece,
            #[inline(always)]
            |port, count| {
                let draft = &mut drafts[port];
                if !draft.open {
                    return 0;
                }
                let heard = ears.take(port, start, count);
                draft.push_heard(heard, count, || &mut links[port].transcript);
                heard.ones()
            },
        );
        self.await_piece();
    }

    #[inline(never)]
    fn await_filler(&mut self) {
        let chunk = self.public.chunks.get(self.chunk);
        if chunk.filler_rounds() == 0 {
            return self.end_chunk();
        }
        let start = self.protocol_origin.wrapping_add(chunk.rounds().end);
        self.due(Stage::Filler { done: 0, unread: 0 }, start);
        self.ears.forget_before(start);
    }

    pub(super) fn fill(&mut self, done: u32, unread: u32, send: &mut impl FnMut(usize, Symbols)) {
        let chunk = self.public.chunks.get(self.chunk);
        let next = (chunk.filler_rounds() - done).min(Symbols::ROUNDS);
        let links = self.links.iter_mut().zip(&mut self.drafts).enumerate();
        for (port, (Link { transcript, .. }, draft)) in links.filter(|(_, (_, draft))| draft.open) {
            let due = chunk.filler(transcript.incoming()).saturating_sub(done - unread).min(unread);
            if due > 0 {
                let heard = self.ears.take(port, self.wake - u64::from(unread), due);
                draft.push_heard(heard, due, || &mut *transcript);
            }
            // A record starts as zeros, so the filler sent needs no recording.
            let owed = chunk.filler(transcript.outgoing()).saturating_sub(done).min(next);
            if owed > 0 {
                send(port, Symbols::bits(0, owed));
            }
        }
        if next == 0 {
            return self.end_chunk();
        }
        self.ears.forget_before(self.wake);
        self.due(Stage::Filler { done: done + next, unread: next }, self.wake + u64::from(next));
    }

    fn end_chunk(&mut self) {
        for (link, draft) in self.links.iter_mut().zip(&mut self.drafts).filter(|(_, it)| it.open) {
            draft.flush(&mut link.transcript);
            link.transcript.close();
            link.events.appended = true;
        }
        self.enter_rewind();
    }
}

/// The transcripts as a source of what was heard.
pub(super) struct Replay<'a> {
    links: &'a [Link],
    chunks: &'a Chunks,
    positions: Vec<u64>,
}

impl<'a> Replay<'a> {
    pub(super) fn new(links: &'a [Link], chunks: &'a Chunks) -> Self {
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
