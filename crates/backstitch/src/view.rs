//! A read-only look inside a party, for monitors and displays.

use backstitch_hash::Key;
use backstitch_meeting_points::End;
use backstitch_network::{DirectedLink, Symbol};
use backstitch_ripple::{Ripple, Tape};

use crate::blueprint::Blueprint;
use crate::link_end::LinkEnd;
use crate::variant::ripple::data_rounds;
use crate::{Hashes, LinkEvents, Search};

/// One end of a link, as it stands.
#[derive(Clone, Copy)]
pub struct LinkView<'a> {
    pub(crate) link: &'a LinkEnd,
    pub(crate) blueprint: &'a Blueprint,
    /// Under `ripple`, the party and this link's tape, which stands for the transcript.
    pub(crate) ripple: Option<(&'a Ripple, &'a Tape)>,
}

/// It shows nothing that follows from the key.
impl core::fmt::Debug for LinkView<'_> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        let mut fields = f.debug_struct("LinkView");
        fields
            .field("length", &self.length())
            .field("search", &self.search())
            .finish_non_exhaustive()
    }
}

impl<'a> LinkView<'a> {
    /// The length of the transcript, in chunks.
    #[inline]
    pub fn length(&self) -> usize {
        let Some((ripple, _)) = self.ripple else { return self.link.transcript.len() };
        (ripple.position().max(0) as u64 / self.frame()) as usize
    }

    /// Whether a search of either kind is under way. Ask between two iterations.
    #[inline]
    pub fn is_searching(&self) -> bool {
        match self.blueprint.parameters.search {
            Search::MeetingPoints => !self.link.search.is_idle(),
            Search::Lengths => !self.link.settled,
        }
    }

    /// The state of the meeting-points search, which stays idle if the search is by lengths.
    #[inline]
    pub fn search(&self) -> End {
        self.link.search
    }

    /// What happened in the last iteration that has ended. Under `ripple`, a jump counts as a retry.
    #[inline]
    pub fn last_events(&self) -> LinkEvents {
        let Some((ripple, _)) = self.ripple else { return self.link.last_events };
        let retried = u64::from(ripple.age()) <= self.frame();
        LinkEvents { appended: true, retried, ..LinkEvents::default() }
    }

    /// What this end sent in `chunk`, filler included; nothing if it has no such chunk. Under
    /// `ripple` it is a bit for every round of the protocol, with 0 in the slots that are left empty.
    pub fn sent(&self, chunk: usize) -> impl Iterator<Item = Symbol> + use<'a> {
        self.symbols(chunk, self.link.transcript.outgoing()).chain(self.on_tape(chunk, Tape::sent))
    }

    /// What this end heard in the scheduled slots of `chunk`; nothing if it has no such chunk.
    pub fn heard(&self, chunk: usize) -> impl Iterator<Item = Symbol> + use<'a> {
        self.symbols(chunk, self.link.transcript.incoming()).chain(self.on_tape(chunk, Tape::heard))
    }

    /// The number of leading chunks that this end truly shares with `other_end` of the same link:
    /// the paper's G. The first `known` are taken to be shared without a look.
    pub fn common_prefix(&self, other_end: &LinkView<'_>, known: usize) -> usize {
        if let Some(((_, near), (_, far))) = self.ripple.zip(other_end.ripple) {
            let (length, frame) = (self.length().min(other_end.length()), self.frame());
            let first = near.first_difference(far, known as u64 * frame..length as u64 * frame);
            return first.map_or(length, |round| (round / frame) as usize);
        }
        self.link.transcript.common_prefix(
            &other_end.link.transcript,
            known,
            &self.blueprint.chunks,
        )
    }

    /// Whether this end and `other_end` of the same link hold the same key.
    pub fn shares_key(&self, other_end: &LinkView<'_>) -> bool {
        self.link.transcript.seeds.share_key(&other_end.link.transcript.seeds)
    }

    /// This end's hashes, if `key` is the one that it holds. `ripple` has none of that kind.
    pub fn hashes(&self, key: &Key) -> Option<Hashes<'a>> {
        let has_them = self.ripple.is_none() && self.link.transcript.seeds.are_from(key);
        has_them.then_some(Hashes { link: self.link, blueprint: self.blueprint })
    }

    fn frame(&self) -> u64 {
        data_rounds(self.blueprint.parameters.frame_rounds)
    }

    fn on_tape(
        &self,
        chunk: usize,
        bit: fn(&Tape, u64) -> bool,
    ) -> impl Iterator<Item = Symbol> + use<'a> {
        let rounds = self.blueprint.chunks.get(chunk).rounds();
        let tape = self.ripple.filter(|_| chunk < self.length().min(self.blueprint.chunks.count()));
        tape.into_iter()
            .flat_map(move |(_, tape)| rounds.clone().map(move |at| bit(tape, at).into()))
    }

    fn symbols(&self, chunk: usize, link: DirectedLink) -> impl Iterator<Item = Symbol> + use<'a> {
        let (transcript, chunks) = (&self.link.transcript, &self.blueprint.chunks);
        let record = transcript.records(chunk, chunks).next();
        record.into_iter().flat_map(move |record| transcript.symbols(record, link, chunks))
    }
}
