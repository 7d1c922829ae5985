//! Rollback by checkpoint and replay.

use alloc::boxed::Box;

use crate::runner::{Snapshot, TurnNumber};
use crate::{Chunks, Protocol, Runner};

/// What a party heard in the chunks that it still trusts.
pub trait History {
    /// Moves to the start of `chunk` on every link.
    fn open(&mut self, chunk: usize);

    /// Says in which `round` of the protocol the bits start that are read next.
    #[inline]
    fn reach(&mut self, _round: u64) {}

    /// The next `count` bits (at most 64) heard on `port` in that chunk, the first in the lowest
    /// place. Silence reads as 0.
    fn read(&mut self, port: usize, count: u32) -> u64;
}

/// A [`Runner`] that can go back to the start of an earlier chunk.
///
/// It keeps about log2 |Π| states, spaced more widely with age, so that going back d chunks replays
/// fewer than 2d. Chunks in which the party ends no step count as one with the chunk before them,
/// so a long message costs one copy of the state, and going back within it costs none.
// In this order, the runner lies next to what its owner keeps before it.
#[repr(C)]
pub struct Rewindable<P: Protocol> {
    runner: Runner<P>,
    chunks: Chunks,
    /// The chunk at whose start `runner` stands once it has run what it was given, unless that
    /// included a chunk since forgotten.
    reached: Option<usize>,
    start: Snapshot<P::State>,
    /// Slot `j` holds the latest checkpoint whose number has exactly `j` trailing zeros.
    checkpoints: Box<[Checkpoint<P::State>]>,
    /// The number and the turn of the latest. The start has number 0.
    newest: (usize, TurnNumber),
    /// Checkpoints after the start of this chunk rest on chunks since forgotten.
    trusted: usize,
}

/// The first start of a chunk in some turn.
struct Checkpoint<State> {
    /// `usize::MAX` for an empty slot.
    chunk: usize,
    number: usize,
    snapshot: Snapshot<State>,
}

impl<P: Protocol> Rewindable<P> {
    /// The memory of each checkpoint, apart from what its state and its inbox keep on the heap.
    pub const CHECKPOINT_BYTES: usize = size_of::<Checkpoint<P::State>>();

    /// Wraps a runner that stands at the start of the protocol that `chunks` was cut from.
    pub fn new(runner: Runner<P>, chunks: &Chunks) -> Self {
        Self {
            start: runner.snapshot(),
            newest: (0, runner.turn()),
            runner,
            chunks: chunks.clone(),
            reached: Some(0),
            checkpoints: Box::default(),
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

    /// Takes the runner on from the start of the chunk that has begun to `round`, within that chunk.
    /// `history` is not opened, and must go by [`reach`](History::reach).
    #[doc(hidden)]
    #[inline]
    pub fn replay_until(&mut self, round: u64, history: &mut impl History) {
        replay_until(&mut self.runner, round, history);
    }

    /// The runner.
    #[inline]
    pub fn runner(&mut self) -> &mut Runner<P> {
        &mut self.runner
    }

    /// As [`Runner::is_aborted`].
    #[inline(always)]
    pub fn is_aborted(&self) -> bool {
        self.runner.is_aborted()
    }

    /// The party's output, given a history that covers the whole protocol.
    pub fn output(&self, history: &mut impl History) -> P::Output {
        self.at_the_end(history, P::output)
    }

    /// What `read` makes of the party's last state, given such a history.
    pub fn at_the_end<T>(
        &self,
        history: &mut impl History,
        read: impl FnOnce(&P, &P::State) -> T,
    ) -> T {
        let end = self.chunks.count();
        let finished = "the chunk begun last has been run to its end";
        if self.reached == Some(end) {
            return self.runner.at_the_end(read).expect(finished);
        }
        let mut runner = self.runner.clone();
        let (from, _, snapshot) = latest(&self.checkpoints, &self.start, self.trusted.min(end));
        runner.restore(snapshot);
        (from..end).for_each(|chunk| replay(&mut runner, &self.chunks, chunk, history));
        runner.at_the_end(read).expect(finished)
    }

    #[cold]
    fn go_back(&mut self, target: usize, history: &mut impl History) {
        let sound = self.trusted.min(target).min(self.reached.unwrap_or(usize::MAX));
        for stale in self.checkpoints.iter_mut().filter(|saved| saved.chunk > sound) {
            stale.chunk = usize::MAX;
        }
        let (mut from, number, snapshot) = latest(&self.checkpoints, &self.start, sound);
        self.newest = (number, snapshot.turn());
        match self.runner.back_within_turn(self.chunks.get(sound).rounds().start) {
            true => from = sound,
            false => self.runner.restore(snapshot),
        }
        for chunk in from..target {
            self.save(chunk);
            replay(&mut self.runner, &self.chunks, chunk, history);
        }
    }

    fn save(&mut self, chunk: usize) {
        let (number, turn) = (self.newest.0 + 1, self.runner.turn());
        if turn == self.newest.1 {
            return;
        }
        self.newest = (number, turn);
        match self.checkpoints.get_mut(number.trailing_zeros() as usize) {
            Some(slot) => {
                (slot.chunk, slot.number) = (chunk, number);
                self.runner.overwrite(&mut slot.snapshot);
            }
            // Numbers rise by one, so this is the next slot.
            None => {
                let mut slots = core::mem::take(&mut self.checkpoints).into_vec();
                slots.reserve_exact(1);
                slots.push(Checkpoint { chunk, number, snapshot: self.runner.snapshot() });
                self.checkpoints = slots.into();
            }
        }
    }
}

/// The chunk, the number and the state of the latest checkpoint that is not after `chunk`.
fn latest<'a, State>(
    checkpoints: &'a [Checkpoint<State>],
    start: &'a Snapshot<State>,
    chunk: usize,
) -> (usize, usize, &'a Snapshot<State>) {
    let usable = checkpoints.iter().filter(|saved| saved.chunk <= chunk);
    usable
        .max_by_key(|saved| saved.chunk)
        .map_or((0, 0, start), |saved| (saved.chunk, saved.number, &saved.snapshot))
}

fn replay<P: Protocol>(
    runner: &mut Runner<P>,
    chunks: &Chunks,
    chunk: usize,
    history: &mut impl History,
) {
    let end = chunks.get(chunk).rounds().end;
    if runner.next_piece(end).is_some() {
        history.open(chunk);
    }
    replay_until(runner, end, history);
}

#[inline]
fn replay_until<P: Protocol>(runner: &mut Runner<P>, end: u64, history: &mut impl History) {
    while let Some(piece) = runner.next_piece(end) {
        history.reach(piece.round());
        runner.listen(piece, |port, count| history.read(port, count));
    }
}
