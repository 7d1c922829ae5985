//! One participant, and the steps that the variants share: a check by meeting points or by lengths,
//! a chunk and a rewind wave. A step reports that it has [ended](Step), and the variant says what follows.

mod exchange;
pub(crate) mod lengths;
mod rewind;
mod simulate;
mod together;

use std::fmt;
use std::sync::Arc;

use backstitch_hash::Key;
use backstitch_link_codes::Repetition;
use backstitch_network::{PartyId, Symbols};
use backstitch_protocol::{Lockstep, Piece, Protocol, Rewindable, Runner};

use crate::closing::Closing;
use crate::key_exchange::KeyExchange;
use crate::link_end::LinkEnd;
use crate::public::Public;
use crate::record_buffer::RecordBuffer;
use crate::variant::{self, OwnStage, OwnState};
use crate::wire::{Block, Transceiver};
use crate::{LinkView, Participant, PartyError, Phase, Randomness, Setup};

/// One [`Participant`] in a run of the scheme. It holds its own input and its own links' keys, does no I/O and has no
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
    pub(crate) wake: u64,
    pub(crate) stage: Stage,
    pub(crate) wire: Transceiver,
    pub(crate) buffers: Box<[RecordBuffer]>,
    /// The round in which the protocol's round 0 would fall if it ran uncoded and without a break up
    /// to the current chunk. It may be before the start, and then wraps around.
    protocol_origin: u64,
    /// The protocol's rounds in the current chunk.
    chunk_rounds: std::ops::Range<u64>,
    protocol: Rewindable<P>,
    pub(crate) links: Box<[LinkEnd]>,
    chunk: usize,
    pub(crate) iteration: u64,
    /// The code of all symbols but the protocol's own.
    control: Repetition,
    pub(crate) own: OwnState,
    pub(crate) public: Arc<Public>,
    pub(crate) key_exchange: Option<Box<KeyExchange>>,
    pub(crate) closing: Closing,
    id: PartyId,
}

/// What the party does when it next wakes.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Stage {
    Own(OwnStage),
    ExchangeKeys,
    BeginExchange,
    CompareProbes,
    /// Collect the fields from `first` on that went out together, and send the next ones.
    Fields {
        first: usize,
    },
    Lengths(lengths::Due),
    BeginChunk,
    Speak(Piece),
    Listen(Piece),
    SendBlock(Block),
    ReceiveBlock(Block),
    /// `done` symbols of filler are over, of which the last `unread` have yet to be recorded.
    Filler {
        done: u32,
        unread: u32,
    },
    /// The wave has these rounds.
    Rewind {
        start: u64,
        end: u64,
    },
    /// `done` symbols of the closing rounds are over.
    Close {
        done: u64,
    },
    Over,
}

/// A step that the variants share.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Step {
    Exchange,
    Chunk,
    Rewind,
}

impl<P: Protocol> Party<P> {
    /// Party `me` before the first round. `keys` has the key of each of its links, by port; the two
    /// ends of a link have the same key, and use it for one run only.
    ///
    /// If keys are [exchanged](Randomness::Exchanged), `keys` are the party's own, drawn afresh and
    /// known to nobody else: see [`Setup::own_keys`].
    pub fn new(
        setup: &Setup<P>,
        me: PartyId,
        input: &P::Input,
        keys: &[Key],
    ) -> Result<Self, PartyError> {
        let (network, public) = (setup.network(), &setup.public);
        PartyError::check(network, me, keys)?;
        let links = keys.len();
        let search = variant::idle_search(public.parameters.variant);
        let link = |(port, key)| LinkEnd::new(public, network.outgoing(me, port), key, search);
        let mut party = Self {
            wake: 0,
            stage: Stage::Over,
            wire: Transceiver::new(links),
            buffers: vec![RecordBuffer::default(); links].into(),
            links: keys.iter().enumerate().map(link).collect(),
            protocol_origin: 0,
            chunk_rounds: 0..0,
            chunk: 0,
            protocol: Rewindable::new(Runner::new(setup.scheduled(), me, input), &public.chunks),
            iteration: 0,
            control: public.parameters.control_code,
            own: OwnState::new(public, me),
            public: public.clone(),
            key_exchange: None,
            closing: Closing::default(),
            id: me,
        };
        match public.parameters.randomness {
            Randomness::Shared => party.enter_iteration(0),
            Randomness::Exchanged => {
                let exchange = KeyExchange::new(&public.parameters, &party.links, keys);
                party.key_exchange = Some(exchange.into());
                party.due(Stage::ExchangeKeys, 0);
            }
        }
        Ok(party)
    }

    /// The party's number.
    pub fn id(&self) -> PartyId {
        self.id
    }

    /// The round in which the party must next [`act`](Self::act); `None` once the run is over.
    ///
    /// It sends nothing before that round unless it hears something in a rewind wave. Every party
    /// acts in the first round of each iteration that is not [within a
    /// repair](crate::Layout::repair_span), and last in the round after the timetable's end, unless
    /// it falls silent in the closing rounds.
    #[inline]
    pub fn next_round(&self) -> Option<u64> {
        Some(self.wake.min(self.wire.backlog_due())).filter(|&round| round != u64::MAX)
    }

    /// Acts in [`next_round`](Self::next_round), and calls `send(port, symbols)` at most once for
    /// each port. The symbols start in that round, and never overlap with others sent on that port.
    #[inline]
    pub fn act(&mut self, mut send: impl FnMut(usize, Symbols)) {
        let now = self.wake;
        if self.wire.backlog_due() < now {
            return self.wire.send_backlog(&mut send);
        }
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
                Stage::Own(stage) => self.run_own_stage(stage, send),
                Stage::ExchangeKeys => self.exchange_keys(send),
                Stage::BeginExchange => self.begin_exchange(send),
                Stage::CompareProbes => self.compare_probes(send),
                Stage::Fields { first } => self.collect_fields(first, send),
                Stage::Lengths(due) => self.check_lengths(due, send),
                Stage::BeginChunk => self.begin_chunk(),
                Stage::Speak(piece) => self.speak(piece, send),
                Stage::Listen(piece) => self.listen(piece),
                Stage::SendBlock(block) => self.send_block(block, send),
                Stage::ReceiveBlock(block) => self.receive_block(block),
                Stage::Filler { done, unread } => self.fill(done, unread, send),
                Stage::Rewind { start, end } => self.rewind(start..end, send),
                Stage::Close { done } => self.close(done, send),
                Stage::Over => return,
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
        if round > self.wake && round - self.wake > self.public.layout.timetable.iteration_rounds()
        {
            return;
        }
        self.wire.received.hear(port, round, symbols);
        if matches!(self.stage, Stage::Rewind { .. }) {
            self.wake_for_rewind(port);
        }
    }

    /// The party's output, or `None` for "incomplete": some transcript does not cover the protocol,
    /// or the output is not [confirmed](Self::is_confirmed). Only `paper`, and `lean` with its
    /// iterations given, give outputs that are not, unless they have closing rounds or are
    /// [told](crate::Scheme::confirming).
    ///
    /// Before the run is over, an output may still be withdrawn or change.
    pub fn output(&self) -> Option<P::Output> {
        let chunks = &self.public.chunks;
        (self.covers_protocol() && self.may_output())
            .then(|| self.protocol.output(&mut simulate::Replay::new(&self.links, chunks)))
    }

    /// A look at the link on `port`.
    ///
    /// # Panics
    /// If the party has no such port.
    #[inline]
    pub fn link(&self, port: usize) -> LinkView<'_> {
        LinkView { link: &self.links[port], public: &self.public }
    }

    /// Files the events of the iteration that ends, and waits for `next`.
    pub(crate) fn end_iteration(&mut self, next: u64) {
        // This also clears `rewound`. Algorithm 1 never does, so a link could rewind only once.
        for link in &mut self.links {
            link.last_events = std::mem::take(&mut link.events);
        }
        self.enter_iteration(next);
    }

    pub(crate) fn enter_iteration(&mut self, iteration: u64) {
        self.iteration = iteration;
        let stage = if iteration < self.public.parameters.iterations {
            self.first_stage()
        } else if self.public.parameters.closing {
            Stage::Close { done: 0 }
        } else {
            Stage::Over
        };
        let start = if let Stage::Over = stage { u64::MAX } else { self.iteration_start() };
        self.due(stage, start);
        self.wire.received.forget_before(start);
    }

    #[inline]
    pub(crate) fn due(&mut self, stage: Stage, round: u64) {
        (self.stage, self.wake) = (stage, round);
    }

    #[inline]
    pub(crate) fn iteration_start(&self) -> u64 {
        self.public.layout.timetable.iteration_start(self.iteration)
    }

    /// The first round of `phase` in this iteration.
    #[inline]
    pub(crate) fn start_of(&self, phase: Phase) -> u64 {
        self.iteration_start() + self.public.layout.timetable.phase(phase).start
    }

    /// The rounds that `symbols` symbols of a check, a flag or a rewind take.
    #[inline]
    pub(crate) fn rounds_of(&self, symbols: u32) -> u64 {
        u64::from(symbols) * u64::from(self.control.times())
    }

    /// Starts to send such symbols now.
    #[inline(always)]
    pub(crate) fn signal(
        &mut self,
        port: usize,
        bits: Symbols,
        send: &mut impl FnMut(usize, Symbols),
    ) {
        self.wire.send(self.control, (port, self.wake), bits, send);
    }

    /// The `count` such symbols that have just ended on `port`.
    #[inline(always)]
    pub(crate) fn signalled(&mut self, port: usize, count: u32) -> Symbols {
        self.wire.take(self.control, (port, self.wake - self.rounds_of(count)), count)
    }

    /// The paper's `minChunk`.
    #[inline]
    pub(crate) fn shortest(&self) -> usize {
        self.links.iter().map(|link| link.transcript.len()).min().unwrap_or(0)
    }

    #[inline]
    pub(crate) fn covers_protocol(&self) -> bool {
        self.shortest() >= self.public.chunks.count()
    }

    /// Whether the chunk begun last comes after the protocol's end.
    #[inline]
    pub(crate) fn is_in_padding(&self) -> bool {
        self.chunk >= self.public.chunks.count()
    }

    /// Whether all links are settled and equally long: the paper's `status` of a party.
    #[inline]
    pub(crate) fn is_level(&self) -> bool {
        let length = self.links[0].transcript.len();
        self.links.iter().all(|link| link.settled && link.transcript.len() == length)
    }

    pub(crate) fn truncate(&mut self, port: usize, len: usize) {
        self.links[port].transcript.truncate(len, &self.public.chunks);
        self.protocol.forget_from(len);
    }
}

impl<P: Protocol> Participant for Party<P> {
    type Output = P::Output;

    #[inline]
    fn next_round(&self) -> Option<u64> {
        self.next_round()
    }

    #[inline]
    fn act(&mut self, send: impl FnMut(usize, Symbols)) {
        self.act(send);
    }

    #[inline(always)]
    fn hear(&mut self, port: usize, round: u64, symbols: Symbols) {
        self.hear(port, round, symbols);
    }

    fn output(&self) -> Option<P::Output> {
        self.output()
    }

    fn early_output(&self) -> Option<P::Output> {
        self.output().filter(|_| self.is_confirmed())
    }

    fn earliest_answer(&self, round: u64) -> u64 {
        match self.stage {
            Stage::Rewind { start, .. } => self.rewind_after(start, round),
            _ => u64::MAX,
        }
    }

    #[inline]
    fn act_together(all: &mut [Self], lockstep: &mut Lockstep, now: u64, end: u64) -> u32 {
        Self::act_together(all, lockstep, now, end)
    }
}

impl<P: Protocol> fmt::Debug for Party<P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Party");
        fields.field("id", &self.id).field("next_round", &self.next_round()).finish_non_exhaustive()
    }
}
