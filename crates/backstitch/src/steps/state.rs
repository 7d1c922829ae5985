//! What a party holds under any variant.

use alloc::{boxed::Box, sync::Arc};

use backstitch_hash::{Fingerprint, Key};
use backstitch_network::PartyId;
use backstitch_protocol::{Piece, Protocol, Rewindable, Runner};
use backstitch_ripple::Ripple;

use crate::blueprint::Blueprint;
use crate::link::{BlockRun, RecordBuffer, Wire};
use crate::link_end::LinkEnd;
use crate::{LinkView, Phase};

// In this order, a protocol that talks in every round touches few cache lines.
#[repr(C)]
pub(crate) struct PartyState<P: Protocol> {
    pub(crate) wire: Wire,
    pub(super) due: Due,
    pub(super) buffers: Box<[RecordBuffer]>,
    /// The rounds of the chunk begun last.
    pub(super) run: BlockRun,
    pub(crate) protocol: Rewindable<P>,
    pub(crate) links: Box<[LinkEnd]>,
    /// Under `ripple`, once its frames have begun. Its tapes take the place of the transcripts.
    pub(crate) ripple: Option<Box<Ripple>>,
    /// The number of the chunk begun last.
    pub(super) chunk: usize,
    pub(crate) iteration: u64,
    pub(crate) blueprint: Arc<Blueprint>,
    pub(crate) id: PartyId,
}

/// What comes next in the chunk under way.
#[derive(Clone, Copy, Debug)]
pub(super) enum Due {
    /// The next piece, wherever it is. Without a link code, the protocol's bits go in pieces.
    Piece,
    Speak(Piece),
    Listen(Piece),
    Blocks,
    /// `done` signals of filler are over, of which the last `unread` have yet to be recorded.
    Filler {
        done: u32,
        unread: u32,
    },
    Nothing,
}

impl<P: Protocol> PartyState<P> {
    /// The paper's InitializeState, its Algorithm 2. `keys` are by port.
    pub(crate) fn new(
        blueprint: &Arc<Blueprint>,
        id: PartyId,
        runner: Runner<P>,
        keys: &[Key],
    ) -> Self {
        let network = blueprint.layout.tree.network();
        let most_early = blueprint.layout.timetable.iteration_rounds();
        let link = |(port, key)| LinkEnd::new(blueprint, network.outgoing(id, port), key);
        Self {
            wire: Wire::new(keys.len(), blueprint.parameters.control_code, most_early),
            due: Due::Nothing,
            buffers: vec![RecordBuffer::default(); keys.len()].into(),
            run: BlockRun::default(),
            protocol: Rewindable::new(runner, &blueprint.chunks),
            links: keys.iter().enumerate().map(link).collect(),
            ripple: None,
            chunk: 0,
            iteration: 0,
            blueprint: blueprint.clone(),
            id,
        }
    }

    #[inline]
    pub(crate) fn iteration_start(&self) -> u64 {
        self.blueprint.layout.timetable.iteration_start(self.iteration)
    }

    /// The rounds of `phase` in this iteration.
    #[inline]
    pub(crate) fn rounds_of(&self, phase: Phase) -> core::ops::Range<u64> {
        let (start, rounds) =
            (self.iteration_start(), self.blueprint.layout.timetable.phase(phase));
        start + rounds.start..start + rounds.end
    }

    /// Files the events of what has taken so many `iterations`, and clears them for the next.
    #[inline]
    pub(crate) fn end_iterations(&mut self, iterations: u64) {
        for link in &mut self.links {
            link.last_events = core::mem::take(&mut link.events);
        }
        self.iteration += iterations;
    }

    /// The paper's `minChunk`.
    #[inline]
    pub(crate) fn shortest(&self) -> usize {
        self.links.iter().map(|link| link.transcript.len()).min().unwrap_or(0)
    }

    #[inline]
    pub(crate) fn covers_protocol(&self) -> bool {
        self.reached() >= self.blueprint.chunks.count()
    }

    /// The chunks that it has on all its links, under any variant.
    #[inline]
    pub(crate) fn reached(&self) -> usize {
        if self.ripple.is_some() { self.link(0).length() } else { self.shortest() }
    }

    #[inline]
    pub(crate) fn link(&self, port: usize) -> LinkView<'_> {
        let ripple = self.ripple.as_deref().map(|ripple| (ripple, &ripple.tapes()[port]));
        LinkView { link: &self.links[port], blueprint: &self.blueprint, ripple }
    }

    /// The fingerprint of what `port` carried in the whole protocol, which its transcript covers.
    pub(crate) fn fingerprint(&self, port: usize) -> Fingerprint {
        let chunks = &self.blueprint.chunks;
        match &self.ripple {
            Some(ripple) => ripple.tapes()[port].fingerprint(),
            None => self.links[port].transcript.fingerprint(chunks.count(), chunks),
        }
    }

    /// Whether the chunk begun last comes after the protocol's end.
    #[inline]
    pub(crate) fn is_in_padding(&self) -> bool {
        self.chunk >= self.blueprint.chunks.count()
    }

    /// Whether all links are settled and equally long: the paper's `status` of a party.
    #[inline]
    pub(crate) fn is_level(&self) -> bool {
        let length = self.links[0].transcript.len();
        self.links.iter().all(|link| link.settled && link.transcript.len() == length)
    }

    pub(crate) fn truncate(&mut self, port: usize, len: usize) {
        self.links[port].transcript.truncate(len, &self.blueprint.chunks);
        self.protocol.forget_from(len);
    }

    /// Drops the newest chunk on `port`, if there is one.
    pub(crate) fn drop_chunk(&mut self, port: usize) {
        self.truncate(port, self.links[port].transcript.len().saturating_sub(1));
    }
}
