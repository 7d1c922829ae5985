//! The signatures of released items that the docs may hide, which `cargo xtask semver` then skips.
//!
//! The test is that this file compiles.

#![allow(dead_code)]

use std::ops::Range;

use backstitch::{DirectedLink, Party, PartyId, Protocol, Scheduled, Setup, Symbols};
use backstitch_meeting_points::Exchange;
use backstitch_protocol::{
    Chunk, ChunkError, Chunks, History, Lockstep, Noiseless, Piece, Rewindable, Runner,
};

const _: fn(&str) -> String = backstitch_input::excerpt;
const _: fn(&str, usize) -> usize = backstitch_input::line_at;
const _: fn(&[u64], &[u64]) -> bool = backstitch_hash::inner_product_portable;
const _: fn(&Exchange) -> [bool; 5] = Exchange::matched;

/// An outside implementation, which a new required method would break.
struct Zeros;

impl History for Zeros {
    fn open(&mut self, _chunk: usize) {}

    fn read(&mut self, _port: usize, _count: u32) -> u64 {
        0
    }
}

fn chunks<P>(setup: &Setup<P>, link: DirectedLink) {
    let _: Result<Chunks, ChunkError> = Chunks::exact(setup.scheduled(), 0_u64);
    let _: Result<Chunks, ChunkError> = Chunks::at_most(setup.scheduled(), 0_u64);
    let chunks: &Chunks = setup.chunks();
    let _: (u64, usize, u64) = (Chunks::MAX_BITS, chunks.count(), chunks.longest());
    let chunk: Chunk<'_> = chunks.get(0);
    let _: Range<u64> = chunk.rounds();
    let _: [u32; 3] = [chunk.filler_rounds(), chunk.bits(link), chunk.filler(link)];
}

fn schedule<P>(scheduled: &Scheduled<P>, link: DirectedLink) {
    let _: (u64, Vec<u64>) = (scheduled.words(), scheduled.bits_by_link());
    let _: Option<Range<u64>> = scheduled.messages_on(link).next();
}

fn runner<P: Protocol>(scheduled: &Scheduled<P>, me: PartyId, input: &P::Input) {
    let mut runner: Runner<P> = Runner::new(scheduled, me, input);
    let piece: Piece = runner.next_piece(0_u64).unwrap();
    let _: (u64, u32, bool) = (piece.round(), piece.rounds(), piece.speaks());
    runner.speak(piece, |_: usize, _: Symbols| {});
    runner.listen(piece, |_: usize, _: u32| 0_u64);
    let _: Option<P::Output> = runner.clone().output();
}

fn rewindable<P: Protocol>(runner: Runner<P>, chunks: &Chunks) {
    let mut rewindable: Rewindable<P> = Rewindable::new(runner, chunks);
    rewindable.forget_from(0_usize);
    rewindable.begin(0_usize, &mut Zeros);
    let _: &mut Runner<P> = rewindable.runner();
    let _: P::Output = rewindable.output(&mut Zeros);
}

fn lockstep<P: Protocol>(scheduled: &Scheduled<P>, runners: &mut [Runner<P>], link: DirectedLink) {
    let mut lockstep: Lockstep = Lockstep::new(scheduled).unwrap();
    lockstep.run(runners, 0_u32);
    let _: Symbols = lockstep.carried(link);
    let _: u32 = Party::<P>::act_together(&mut [], &mut lockstep, 0_u64, 0_u64);
}

fn noiseless<P: Protocol>(scheduled: &Scheduled<P>, inputs: &[P::Input]) {
    let mut noiseless: Noiseless<P> = Noiseless::new(scheduled, inputs);
    noiseless.run_until(0_u64, |_: DirectedLink, _: Symbols| {});
    let _: Vec<P::Output> = noiseless.finish();
}
