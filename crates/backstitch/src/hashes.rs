//! A link's hashes, for whoever has its key.

use backstitch_meeting_points::{FIELDS, Subject};
use backstitch_network::Symbols;

use crate::blueprint::Blueprint;
use crate::link_end::{LinkEnd, Sender};
use crate::variant::swift;
use crate::{Draft, Part, Search, Variant};

/// What one end of a link will send and expect in its checks, if it stays as it is. It is for
/// adversaries who know the keys: see [`LinkView::hashes`](crate::LinkView::hashes).
#[derive(Clone, Copy, Debug)]
pub struct Hashes<'a> {
    pub(crate) link: &'a LinkEnd,
    pub(crate) blueprint: &'a Blueprint,
}

impl Hashes<'_> {
    /// The bits that would pass for its neighbour's in `part` of `iteration`: a probe, a field, or
    /// `swift`'s quick or deep bits. `None` if it would not listen to that part.
    pub fn expected(&self, part: Part, iteration: u64) -> Option<Symbols> {
        let Self { link, blueprint } = *self;
        let chosen = &blueprint.parameters;
        match part {
            Part::Probe if chosen.probe_bits > 0 => {
                Some(Symbols::bits(link.probes(blueprint, iteration)[1], chosen.probe_bits))
            }
            Part::Field(0) if chosen.search == Search::Lengths => {
                Some(Symbols::bits(link.transcript.len() as u64, chosen.length_bits()))
            }
            Part::Field(1..FIELDS) if chosen.search == Search::Lengths => {
                Some(link.report_hash(blueprint, iteration, Sender::Neighbour))
            }
            Part::Field(field) => {
                let subject = *link.search.counterparts(link.transcript.len()).get(field)?;
                let hash = link.field(blueprint, iteration, Sender::Neighbour, field, subject);
                Some(Symbols::bits(hash, chosen.hash_bits))
            }
            Part::Quick | Part::Deep if chosen.variant == Variant::Swift => {
                let listens = link.transcript.is_lower_end() == (part == Part::Deep);
                swift::check_bits(link, blueprint, iteration, Sender::Neighbour).filter(|_| listens)
            }
            _ => None,
        }
    }

    /// Its hash of `subject`, under the seed of the `field` that it sends or else hears.
    #[doc(hidden)]
    pub fn of(&self, iteration: u64, sends: bool, field: usize, subject: Subject) -> u64 {
        let sender = if sends { Sender::Me } else { Sender::Neighbour };
        self.link.field(self.blueprint, iteration, sender, field, subject)
    }

    /// Its transcript as it stands, to be continued on paper.
    #[doc(hidden)]
    pub fn draft(&self) -> Draft {
        self.link.transcript.draft(&self.blueprint.chunks)
    }

    /// Appends a chunk's `record`: the bits from the lower party to the higher, then those back.
    #[doc(hidden)]
    pub fn append(&self, draft: &mut Draft, record: &[u64]) {
        self.link.transcript.extend_draft(draft, record);
    }

    /// The hashes with which the two ends would open the check of `iteration`, if both held `draft`:
    /// the probes, or else field 1.
    #[doc(hidden)]
    pub fn first_check(&self, draft: &Draft, iteration: u64) -> [u64; 2] {
        self.link.first_check(self.blueprint, iteration, draft)
    }
}
