//! Adversaries who see the run as it happens.

use std::fmt;

use backstitch::{DirectedLink, Key, LinkView, Symbol, Symbols, keys_from_seed};

use crate::Arena;

/// An adversary who sees what is sent before he decides what arrives. He pays for each symbol that
/// he changes.
///
/// Wrap him in [`Watching`] or [`Knowing`] to make an [`Adversary`](crate::Adversary). Each run starts
/// from a clone of him, so the same seed gives the same run.
pub trait Adaptive {
    /// Called in round 0, in every round in which a party starts to send, and in the round that he
    /// last asked for with [`Scene::wake_at`].
    fn intercept(&mut self, scene: &mut Scene<'_>);
}

/// An adversary who sees all traffic and the parties' transcripts, but no key.
#[derive(Clone, Copy, Debug)]
pub struct Watching<A>(pub A);

/// An adversary who also has every link's key, from the start.
#[derive(Clone, Copy, Debug)]
pub struct Knowing<A>(pub A);

/// An adaptive adversary in one run.
pub(crate) struct Spy<'a> {
    pub(crate) mind: Box<dyn Adaptive + 'a>,
    pub(crate) seed: u64,
    pub(crate) knows_keys: bool,
}

/// Symbols that start on a link in the current round.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Transmission {
    /// The link.
    pub link: DirectedLink,
    /// What was sent, in up to 64 rounds.
    pub sent: Symbols,
    /// What will arrive, as things stand.
    pub heard: Symbols,
}

/// What an [`Adaptive`] adversary sees in one round, and how he acts on it.
///
/// A party commits to up to 64 symbols at a time. He is shown them whole when they start, and must
/// decide on all of them then.
pub struct Scene<'a> {
    pub(crate) arena: Arena<'a>,
    pub(crate) round: u64,
    pub(crate) seed: u64,
    /// The seed of the link keys, if he knows them.
    pub(crate) key_seed: Option<u64>,
    /// In ascending order of links.
    pub(crate) transmissions: &'a mut Vec<Transmission>,
    /// By link, the round after the symbols that started earlier.
    pub(crate) busy_until: &'a [u64],
    pub(crate) wake: &'a mut u64,
    pub(crate) senders: &'a dyn Fn(DirectedLink) -> Option<LinkView<'a>>,
}

impl<'a> Scene<'a> {
    /// The public facts of the run.
    pub fn arena(&self) -> Arena<'a> {
        self.arena
    }

    /// The current round. The parties have acted in it, and nothing of it has been delivered.
    pub fn round(&self) -> u64 {
        self.round
    }

    /// A seed for his own choices, from which the keys cannot be worked out.
    pub fn seed(&self) -> u64 {
        self.seed
    }

    /// All that starts in this round, in ascending order of links.
    pub fn transmissions(&self) -> &[Transmission] {
        self.transmissions
    }

    /// What starts to be sent on `link` in this round.
    pub fn sent(&self, link: DirectedLink) -> Symbols {
        self.find(link).map_or(Symbols::SILENCE, |index| self.transmissions[index].sent)
    }

    /// The sender's end of `link`, as it stands. The baselines have none.
    pub fn sender(&self, link: DirectedLink) -> Option<LinkView<'a>> {
        (self.senders)(link)
    }

    /// The key of `link`, if he is [`Knowing`].
    pub fn key(&self, link: DirectedLink) -> Option<Key> {
        let network = self.arena.network();
        if let Some(parameters) = self.arena.parameters() {
            return Some(parameters.link_key_from_seed(network.ends(link), self.key_seed?));
        }
        let (receiver, port) = network.destination(link);
        Some(keys_from_seed(network, receiver, self.key_seed?).swap_remove(port))
    }

    /// Makes `symbol` arrive on `link`, `offset` rounds from now, and tells whether it could.
    ///
    /// He can change any of the symbols that start now, and this round's slot of an idle link.
    pub fn deliver(&mut self, link: DirectedLink, offset: u32, symbol: Symbol) -> bool {
        let is_idle = self.busy_until.get(link.index()).is_some_and(|&end| end <= self.round);
        if !is_idle || offset >= self.sent(link).span().max(1) {
            return false;
        }
        let index = self.find(link).unwrap_or_else(|index| {
            let (sent, heard) = (Symbols::SILENCE, Symbols::SILENCE);
            self.transmissions.insert(index, Transmission { link, sent, heard });
            index
        });
        let heard = &mut self.transmissions[index].heard;
        *heard = heard.with(offset, symbol);
        true
    }

    /// Asks to be called in a later `round`, even if nothing is sent in it. It replaces any earlier
    /// request.
    pub fn wake_at(&mut self, round: u64) {
        *self.wake = round.max(self.round + 1);
    }

    /// The current iteration and the rounds since its start, if the run is in one.
    pub(crate) fn iteration_and_offset(&self) -> Option<(u64, u64)> {
        let timetable = self.arena.timetable()?;
        let since_start = self.round.checked_sub(timetable.iteration_start(0))?;
        let rounds = timetable.iteration_rounds();
        let iteration = since_start / rounds;
        (iteration < timetable.iterations()).then_some((iteration, since_start % rounds))
    }

    fn find(&self, link: DirectedLink) -> Result<usize, usize> {
        self.transmissions.binary_search_by_key(&link, |it| it.link)
    }
}

impl fmt::Debug for Scene<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Scene").field("round", &self.round).finish_non_exhaustive()
    }
}
