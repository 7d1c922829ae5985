//! Combining everyone's words: up the spanning tree, and the total back down.

use backstitch_flag_passing::SpanningTree;
use backstitch_network::{Network, PartyId};
use backstitch_protocol::{Inbox, Outbox, Schedule};

/// The steps of sweeps that follow each other, one step for each level of the tree in each direction.
#[derive(Debug)]
pub(crate) struct Sweep {
    /// The links from child to parent, nearest the root first.
    levels: Vec<Vec<(PartyId, PartyId)>>,
    is_leaf: Vec<bool>,
}

impl Sweep {
    pub(crate) fn new(network: &Network) -> Self {
        let tree = SpanningTree::new(network);
        let mut levels = vec![Vec::new(); tree.height()];
        let mut is_leaf = vec![true; network.party_count()];
        for child in network.parties() {
            if let Some(parent) = tree.parent(child) {
                levels[tree.depth(parent)].push((child, parent));
                is_leaf[parent.index()] = false;
            }
        }
        Self { levels, is_leaf }
    }

    /// One sweep for each of `widths`, with messages of that many bits.
    pub(crate) fn schedule(&self, widths: impl IntoIterator<Item = usize>) -> Schedule {
        let mut schedule = Schedule::new();
        for bits in widths {
            for level in self.levels.iter().rev() {
                schedule.step(level.iter().map(|&(child, parent)| (child, parent, bits)));
            }
            for level in &self.levels {
                schedule.step(level.iter().map(|&(child, parent)| (parent, child, bits)));
            }
        }
        schedule
    }

    /// Sends `words`: a subtree's total on the way up, everyone's on the way down.
    pub(crate) fn send(words: &[u64], outbox: &mut Outbox<'_>) {
        outbox.messages().for_each(|mut message| message.words_mut().copy_from_slice(words));
    }

    /// Takes in a step's messages. After a party's last step of a sweep, `words` is everyone's total.
    pub(crate) fn receive(
        &self,
        words: &mut [u64],
        step: u64,
        inbox: &Inbox<'_>,
        combine: impl Fn(&mut [u64], &[u64]),
    ) {
        let upward = self.is_upward(step);
        for message in inbox.messages() {
            if upward {
                combine(words, message.words());
            } else {
                words.copy_from_slice(message.words());
            }
        }
    }

    /// Whether `step` ends a sweep for `party`: it passed the total on, or heard it as a leaf.
    pub(crate) fn ends_for(&self, party: PartyId, step: u64, inbox: &Inbox<'_>) -> bool {
        !self.is_upward(step) && (inbox.messages().len() == 0 || self.is_leaf[party.index()])
    }

    fn is_upward(&self, step: u64) -> bool {
        (step / self.levels.len() as u64).is_multiple_of(2)
    }
}
