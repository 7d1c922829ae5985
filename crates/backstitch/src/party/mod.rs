//! One participant. Each phase is in a module of its own, and ends by entering the next.

mod check;
mod flags;
mod rewind;
mod simulate;
mod together;

use std::fmt;
use std::sync::Arc;

use backstitch_flag_passing::Flags;
use backstitch_hash::Key;
use backstitch_network::{PartyId, Symbols};
use backstitch_protocol::{Piece, Protocol, Rewindable, Runner};

use crate::draft::Draft;
use crate::ears::Ears;
use crate::link::Link;
use crate::setup::Public;
use crate::{LinkView, Phase, Setup};

/// Why a party cannot be made.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum PartyError {
    /// The network has no such party.
    #[error("the network has no party {0}")]
    UnknownParty(PartyId),
    /// There is not one key for each link.
    #[error("the party has {links} links but was given {keys} keys")]
    #[non_exhaustive]
    KeyCount {
        /// The number of its links.
        links: usize,
        /// The number of keys given.
        keys: usize,
    },
}

/// One participant in a run. It holds its own input and its own links' keys, does no I/O and has no
/// clock.
///
/// A driver repeats this until [`next_round`](Self::next_round) is `None`:
/// 1. Pass to [`hear`](Self::hear) what the neighbours sent in the rounds before `next_round`. That
///    may bring `next_round` forward.
/// 2. Call [`act`](Self::act), and carry what the party sends to its neighbours.
///
/// A *port* is a neighbour's position among the party's neighbours, in ascending order.
// In this order, all that `hear` needs is in one cache line.
#[repr(C, align(64))]
pub struct Party<P: Protocol> {
    /// The round in which `stage` is due; `u64::MAX` after the last.
    wake: u64,
    stage: Stage,
    ears: Ears,
    drafts: Box<[Draft]>,
    /// The round in which the protocol's round 0 would fall if it ran without a break up to the
    /// current chunk. It may be before the start, and then wraps around.
    protocol_origin: u64,
    /// The protocol's round at which the current chunk ends.
    chunk_end: u64,
    protocol: Rewindable<P>,
    links: Box<[Link]>,
    chunk: usize,
    iteration: u64,
    flags: Flags,
    public: Arc<Public>,
    id: PartyId,
}

/// What the party does when it next wakes.
#[derive(Clone, Copy, Debug)]
enum Stage {
    BeginIteration,
    CompareProbes,
    /// Collect the fields from `first` on that went out together, and send the next ones.
    Fields {
        first: usize,
    },
    Flags,
    SendHold,
    BeginChunk,
    Speak(Piece),
    Listen(Piece),
    /// `done` rounds of filler are over, of which the last `unread` have yet to be recorded.
    Filler {
        done: u32,
        unread: u32,
    },
    Rewind,
}

impl<P: Protocol> Party<P> {
    /// Party `me` before the first round. `keys` has the key of each of its links, by port; the two
    /// ends of a link have the same key, and use it for one run only.
    pub fn new(
        setup: &Setup<P>,
        me: PartyId,
        input: &P::Input,
        keys: &[Key],
    ) -> Result<Self, PartyError> {
        let (network, public) = (setup.network(), &setup.public);
        if me.index() >= network.party_count() {
            return Err(PartyError::UnknownParty(me));
        }
        let links = network.neighbours(me).len();
        if keys.len() != links {
            return Err(PartyError::KeyCount { links, keys: keys.len() });
        }
        let link = |(port, key)| Link::new(public, network.outgoing(me, port), key);
        let mut party = Self {
            wake: 0,
            stage: Stage::BeginIteration,
            ears: Ears::new(links),
            drafts: vec![Draft::default(); links].into(),
            links: keys.iter().enumerate().map(link).collect(),
            protocol_origin: 0,
            chunk_end: 0,
            chunk: 0,
            protocol: Rewindable::new(Runner::new(setup.scheduled(), me, input), &public.chunks),
            iteration: 0,
            flags: Flags::new(&public.tree, me),
            public: public.clone(),
            id: me,
        };
        party.enter_iteration(0);
        Ok(party)
    }

    /// The party's number.
    pub fn id(&self) -> PartyId {
        self.id
    }

    /// The round in which the party must next [`act`](Self::act); `None` once the run is over.
    ///
    /// It sends nothing before that round unless it hears something in a rewind phase. Every party
    /// acts in the first round of each iteration, and last in the round after the timetable's end.
    #[inline]
    pub fn next_round(&self) -> Option<u64> {
        (self.wake != u64::MAX).then_some(self.wake)
    }

    /// Acts in [`next_round`](Self::next_round), and calls `send(port, symbols)` at most once for
    /// each port. The symbols start in that round, and never overlap with others sent on that port.
    #[inline]
    pub fn act(&mut self, mut send: impl FnMut(usize, Symbols)) {
        let now = self.wake;
        // A protocol that talks in every round goes this way alone, for all but a chunk's ends.
        if let Stage::Listen(piece) = self.stage {
            self.listen(piece);
        }
        if self.wake == now
            && let Stage::Speak(piece) = self.stage
        {
            self.speak(piece, &mut send);
        }
        if self.wake == now && now != u64::MAX {
            self.run_stages(&mut send);
        }
    }

    /// Runs every stage that is due now.
    #[inline(never)]
    fn run_stages(&mut self, send: &mut impl FnMut(usize, Symbols)) {
        let now = self.wake;
        while self.wake == now {
            match self.stage {
                Stage::BeginIteration => self.begin_check(send),
                Stage::CompareProbes => self.compare_probes(send),
                Stage::Fields { first } => self.collect_fields(first, send),
                Stage::Flags => self.pass_flags(send),
                Stage::SendHold => self.send_hold(send),
                Stage::BeginChunk => self.begin_chunk(),
                Stage::Speak(piece) => self.speak(piece, send),
                Stage::Listen(piece) => self.listen(piece),
                Stage::Filler { done, unread } => self.fill(done, unread, send),
                Stage::Rewind => self.rewind(send),
            }
        }
    }

    /// Takes in `symbols` that arrived on `port`, the first of them in `round`.
    ///
    /// Any symbols are acceptable, in any order, and hearing the same ones twice changes nothing.
    /// Those that come after the party needed them count as deleted. They may come early, by up to an
    /// iteration past [`next_round`](Self::next_round); those earlier still count as deleted too.
    ///
    /// # Panics
    /// If the party has no such port.
    #[inline(always)]
    pub fn hear(&mut self, port: usize, round: u64, symbols: Symbols) {
        if round > self.wake && round - self.wake > self.public.timetable.iteration_rounds() {
            return;
        }
        self.ears.hear(port, round, symbols);
        if matches!(self.stage, Stage::Rewind) {
            self.wake_for_rewind(port);
        }
    }

    /// The party's output, or `None` if some transcript does not cover the protocol: "incomplete".
    ///
    /// Before the run is over, an output may still be withdrawn or change.
    pub fn output(&self) -> Option<P::Output> {
        let chunks = &self.public.chunks;
        (self.shortest() >= chunks.count())
            .then(|| self.protocol.output(&mut simulate::Replay::new(&self.links, chunks)))
    }

    /// A look at the link on `port`.
    ///
    /// # Panics
    /// If the party has no such port.
    #[inline]
    pub fn link(&self, port: usize) -> LinkView<'_> {
        LinkView { link: &self.links[port], chunks: &self.public.chunks }
    }

    fn enter_iteration(&mut self, iteration: u64) {
        self.iteration = iteration;
        let over = iteration == self.public.timetable.iterations();
        self.due(Stage::BeginIteration, if over { u64::MAX } else { self.start_of(Phase::Check) });
        self.ears.forget_before(self.wake);
    }

    #[inline]
    fn due(&mut self, stage: Stage, round: u64) {
        (self.stage, self.wake) = (stage, round);
    }

    /// The first round of `phase` in this iteration.
    #[inline]
    fn start_of(&self, phase: Phase) -> u64 {
        let timetable = &self.public.timetable;
        self.iteration * timetable.iteration_rounds() + timetable.phase(phase).start
    }

    #[inline]
    fn shortest(&self) -> usize {
        self.links.iter().map(|link| link.transcript.len()).min().unwrap_or(0)
    }

    fn truncate(&mut self, port: usize, len: usize) {
        self.links[port].transcript.truncate(len, &self.public.chunks);
        self.protocol.forget_from(len);
    }
}

impl<P: Protocol> fmt::Debug for Party<P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Party");
        fields.field("id", &self.id).field("next_round", &self.next_round()).finish_non_exhaustive()
    }
}
