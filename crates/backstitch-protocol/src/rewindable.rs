//! Rollback by checkpoint and replay.

use crate::runner::Progress;
use crate::{Chunks, Protocol, Runner};

/// What a party heard in the chunks that it still trusts.
pub trait History {
    /// Moves to the start of `chunk` on every link.
    fn open(&mut self, chunk: usize);

    /// The next `count` bits (at most 64) heard on `port` in that chunk, the first in the lowest
    /// place. Silence reads as 0.
    fn read(&mut self, port: usize, count: u32) -> u64;
}

/// A [`Runner`] that can go back to the start of an earlier chunk.
///
/// It keeps about log2 |Π| states, spaced more widely with age, so that going back d chunks replays
/// fewer than 2d.
// In this order, the runner lies next to what its owner keeps before it.
#[repr(C)]
pub struct Rewindable<P: Protocol> {
    runner: Runner<P>,
    chunks: Chunks,
    /// The chunk at whose start `runner` stands once it has run what it was given, unless that
    /// included a chunk since forgotten.
    reached: Option<usize>,
    start: Progress<P::State>,
    /// Slot `j` holds the latest chunk start whose number has exactly `j` trailing zeros.
    checkpoints: Vec<Checkpoint<P::State>>,
    /// Checkpoints after the start of this chunk rest on chunks since forgotten.
    trusted: usize,
}

struct Checkpoint<State> {
    /// `usize::MAX` for an empty slot.
    chunk: usize,
    progress: Progress<State>,
}

impl<P: Protocol> Rewindable<P> {
    /// Wraps a runner that stands at the start of the protocol that `chunks` was cut from.
    pub fn new(runner: Runner<P>, chunks: &Chunks) -> Self {
        Self {
            start: runner.progress.clone(),
            runner,
            chunks: chunks.clone(),
            reached: Some(0),
            checkpoints: Vec::new(),
            trusted: usize::MAX,
        }
    }

    /// Declares that what was heard in `chunk` and after it no longer counts.
    #[inline]
    pub fn forget_from(&mut self, chunk: usize) {
        self.reached = self.reached.filter(|&reached| reached <= chunk);
        self.trusted = self.trusted.min(chunk);
    }

    /// Brings the [`runner`](Self::runner) to the start of `chunk`, replaying `history` as needed.
    ///
    /// The caller then runs all of that chunk, or forgets it. Padding needs no runner.
    #[inline]
    pub fn begin(&mut self, chunk: usize, history: &mut impl History) {
        if chunk >= self.chunks.count() {
            return;
        }
        if self.reached != Some(chunk) {
            self.go_back(chunk, history);
        }
        self.trusted = usize::MAX;
        self.save(chunk);
        self.reached = Some(chunk + 1);
    }

    /// The runner.
    #[inline]
    pub fn runner(&mut self) -> &mut Runner<P> {
        &mut self.runner
    }

    /// The party's output, given a history that covers the whole protocol.
    pub fn output(&self, history: &mut impl History) -> P::Output {
        let end = self.chunks.count();
        let mut runner = self.runner.clone();
        if self.reached != Some(end) {
            let (from, progress) = self.latest(end);
            runner.restore(progress);
            (from..end).for_each(|chunk| replay(&mut runner, &self.chunks, chunk, history));
        }
        runner.output().expect("the chunk begun last has been run to its end")
    }

    #[cold]
    fn go_back(&mut self, target: usize, history: &mut impl History) {
        self.trusted = self.trusted.min(target);
        for stale in self.checkpoints.iter_mut().filter(|saved| saved.chunk > self.trusted) {
            stale.chunk = usize::MAX;
        }
        let (from, progress) = latest(&self.checkpoints, &self.start, self.trusted);
        self.runner.restore(progress);
        for chunk in from..target {
            self.save(chunk);
            replay(&mut self.runner, &self.chunks, chunk, history);
        }
    }

    fn latest(&self, chunk: usize) -> (usize, &Progress<P::State>) {
        latest(&self.checkpoints, &self.start, self.trusted.min(chunk))
    }

    fn save(&mut self, chunk: usize) {
        if chunk == 0 {
            return;
        }
        let (slot, progress) = (chunk.trailing_zeros() as usize, &self.runner.progress);
        while self.checkpoints.len() <= slot {
            self.checkpoints.push(Checkpoint { chunk: usize::MAX, progress: progress.clone() });
        }
        self.checkpoints[slot].chunk = chunk;
        self.checkpoints[slot].progress.clone_from(progress);
    }
}

/// The latest saved state that is not after the start of `chunk`, and its own chunk.
fn latest<'a, State>(
    checkpoints: &'a [Checkpoint<State>],
    start: &'a Progress<State>,
    chunk: usize,
) -> (usize, &'a Progress<State>) {
    let usable = checkpoints.iter().filter(|saved| saved.chunk <= chunk);
    usable
        .max_by_key(|saved| saved.chunk)
        .map_or((0, start), |saved| (saved.chunk, &saved.progress))
}

fn replay<P: Protocol>(
    runner: &mut Runner<P>,
    chunks: &Chunks,
    chunk: usize,
    history: &mut impl History,
) {
    history.open(chunk);
    let end = chunks.get(chunk).rounds().end;
    while let Some(piece) = runner.next_piece(end) {
        runner.listen(piece, |port, count| history.read(port, count));
    }
}
