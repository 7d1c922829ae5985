//! Everything public about a run.

use alloc::{string::String, sync::Arc, vec::Vec};
use core::fmt;

use backstitch_flag_passing::SpanningTree;
use backstitch_hash::{Expander, Key, Seeds};
use backstitch_network::{Network, PartyId};
use backstitch_protocol::{Chunks, Scheduled};

use crate::blueprint::Blueprint;
use crate::tuning::Tuned;
use crate::{
    Against, Ending, Forecast, HashForm, Layout, LinkCodes, Parameters, Randomness, Scheme,
    SetupError, Timetable, Tolerance, key_exchange, stored, variant,
};

/// The protocol, the network, the parameters and the timetable: what every party and the adversary
/// know before a run. Clones share their storage.
pub struct Setup<P> {
    scheduled: Scheduled<P>,
    pub(crate) blueprint: Arc<Blueprint>,
    expected_bits: Option<f64>,
    proved_errors: Option<u64>,
}

impl<P> Setup<P> {
    /// Chooses what `scheme` leaves open, and fixes the timetable.
    pub fn new(scheduled: Scheduled<P>, scheme: &Scheme) -> Result<Self, SetupError> {
        Ok(Self::tuned(variant::tune(&scheduled, scheme)?, scheduled))
    }

    /// As [`new`](Self::new), where each link has its own `rates`, in the order of
    /// [`Network::directed_links`]. The tolerance of `scheme` must be the worst of them.
    ///
    /// Unless `scheme` names a link code, `lean` and `swift` get [a code for each link](LinkCodes), and
    /// so does `auto` where that costs less than one for all. A refusal of the noise names a link.
    pub fn by_link(
        scheduled: Scheduled<P>,
        scheme: &Scheme,
        rates: &[Tolerance],
    ) -> Result<Self, SetupError> {
        Ok(Self::tuned(variant::by_link::tune(&scheduled, scheme, rates, None)?, scheduled))
    }

    /// As [`by_link`](Self::by_link), but with these `codes`, whatever link code `scheme` names.
    pub fn with_link_codes(
        scheduled: Scheduled<P>,
        scheme: &Scheme,
        rates: &[Tolerance],
        codes: &LinkCodes,
    ) -> Result<Self, SetupError> {
        Ok(Self::tuned(variant::by_link::tune(&scheduled, scheme, rates, Some(codes))?, scheduled))
    }

    pub(crate) fn tuned(tuned: Tuned, scheduled: Scheduled<P>) -> Self {
        let Tuned { blueprint, expected_bits, proved_errors } = tuned;
        Self { scheduled, blueprint: blueprint.into(), expected_bits, proved_errors }
    }

    /// The set-up that [`to_stored`](Self::to_stored) gave `text` for. No tuner runs, so a program
    /// that never calls [`new`](Self::new) contains none. It has no forecast and no proved errors.
    ///
    /// It refuses a text that is damaged, or is for another network or a protocol of another size.
    pub fn from_stored(scheduled: Scheduled<P>, text: &str) -> Result<Self, SetupError> {
        let blueprint = stored::read(&scheduled, text)?.into();
        Ok(Self { scheduled, blueprint, expected_bits: None, proved_errors: None })
    }

    /// Its parameters as one line of text, which every later release reads. It holds no secret.
    pub fn to_stored(&self) -> String {
        stored::write(&self.scheduled, &self.blueprint)
    }

    /// The same set-up after `rounds` silent rounds, to test that a tool allows for an opening.
    #[doc(hidden)]
    pub fn with_silent_opening(mut self, rounds: u32) -> Self {
        let layout = &mut Arc::make_mut(&mut self.blueprint).layout;
        layout.timetable = layout.timetable.with_opening(rounds.into());
        self
    }

    /// The protocol with its schedule.
    pub fn scheduled(&self) -> &Scheduled<P> {
        &self.scheduled
    }

    /// The network.
    pub fn network(&self) -> &Network {
        self.scheduled.network()
    }

    /// The parameters, as chosen or overridden.
    pub fn parameters(&self) -> &Parameters {
        &self.blueprint.parameters
    }

    /// The codes, if each link has its own.
    pub fn link_codes(&self) -> Option<&LinkCodes> {
        self.blueprint.coder.by_link()
    }

    /// The timetable.
    pub fn timetable(&self) -> &Timetable {
        &self.blueprint.layout.timetable
    }

    /// What the variant uses the timetable's rounds for.
    pub fn layout(&self) -> &Layout {
        &self.blueprint.layout
    }

    /// What the tuner expects a run to cost; `None` unless a tuner chose the iterations.
    pub fn forecast(&self) -> Option<Forecast> {
        let rounds = self.timetable().rounds() as f64;
        self.expected_bits.map(|sent_bits| Forecast { sent_bits, rounds })
    }

    /// The errors that the run is proved to bear, wherever its adversary puts them, but for the failure
    /// aim. It is `None` unless the tuner sized a [search by lengths](crate::Search::Lengths) for one.
    pub fn proved_errors(&self) -> Option<u64> {
        let Parameters { against, hash_form, expander, ending, .. } = *self.parameters();
        let is_solvable = against == Against::Knowing && hash_form == HashForm::TwoLevel;
        // A small bias makes only a few hash bits at a time as good as independent.
        let has_random_seeds = expander != Expander::SmallBias;
        let holds = self.layout().keeps_length_bound()
            && ending == Ending::Proved
            && has_random_seeds
            && !is_solvable;
        self.proved_errors.filter(|_| holds)
    }

    /// The protocol's chunks.
    pub fn chunks(&self) -> &Chunks {
        &self.blueprint.chunks
    }

    /// The tree that flags travel on.
    pub fn tree(&self) -> &SpanningTree {
        &self.blueprint.layout.tree
    }

    /// The keys of the links of `party`, by port, such that both ends of a link get the same one. If
    /// keys are exchanged, the two ends get unrelated ones, which are their own.
    ///
    /// This is for reproducible runs: whoever knows `seed` knows every key.
    pub fn keys_from_seed(&self, party: PartyId, seed: u64) -> Vec<Key> {
        match self.parameters().randomness {
            Randomness::Shared => keys_from_seed(self.network(), party, seed),
            Randomness::Exchanged => {
                let neighbours = self.network().neighbours(party).iter();
                neighbours.map(|&neighbour| seeded_key(seed, party, neighbour)).collect()
            }
        }
    }

    /// The keys with which `party` starts if keys are [exchanged](Randomness::Exchanged), by port.
    /// They are drawn from its own `randomness`, which must be fresh for each run.
    pub fn own_keys(&self, party: PartyId, randomness: &Key) -> Vec<Key> {
        let seeds = Seeds::new(Expander::ChaCha, randomness);
        let key = |port: usize| {
            let mut words = [0; 4];
            seeds.fill(port as u64, &mut words);
            Key::from_bytes(core::array::from_fn(|byte| words[byte / 8].to_le_bytes()[byte % 8]))
        };
        (0..self.network().neighbours(party).len()).map(key).collect()
    }
}

/// As [`Setup::keys_from_seed`], for a run that has no set-up.
pub fn keys_from_seed(network: &Network, party: PartyId, seed: u64) -> Vec<Key> {
    let key = |&neighbour: &PartyId| seeded_key(seed, party.min(neighbour), party.max(neighbour));
    network.neighbours(party).iter().map(key).collect()
}

impl Parameters {
    /// The key that the link between two parties has in a run whose keys are from `seed`, once any
    /// exchange has succeeded.
    #[doc(hidden)]
    pub fn link_key_from_seed(&self, ends: (PartyId, PartyId), seed: u64) -> Key {
        let (low, high) = (ends.0.min(ends.1), ends.0.max(ends.1));
        let lower = seeded_key(seed, low, high);
        match (self.randomness, self.ending) {
            (Randomness::Exchanged, Ending::Proved) => {
                key_exchange::joined(&lower, &seeded_key(seed, high, low))
            }
            _ => lower,
        }
    }
}

fn seeded_key(seed: u64, owner: PartyId, neighbour: PartyId) -> Key {
    Key::from_seed(seed, (owner.index() as u64) << 32 | neighbour.index() as u64)
}

impl<P> Clone for Setup<P> {
    fn clone(&self) -> Self {
        Self { scheduled: self.scheduled.clone(), blueprint: self.blueprint.clone(), ..*self }
    }
}

impl<P> fmt::Debug for Setup<P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Setup").field("parameters", self.parameters()).finish_non_exhaustive()
    }
}
