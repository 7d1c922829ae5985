//! A protocol with any schedule, in which every bit matters, and plain models of how it runs.

use std::collections::BTreeMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::ops::Range;

use backstitch_network::{DirectedLink, Network, PartyId};
use backstitch_protocol::{Inbox, Outbox, Protocol, Schedule, Scheduled};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};

use crate::network;

pub(crate) fn digest(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

/// A sender, a receiver and a length.
type Message = (PartyId, PartyId, usize);

/// Sends digests of its state, and digests all that it is shown.
#[derive(Clone, Debug)]
pub(crate) struct Scrambler {
    pub(crate) network: Network,
    steps: Vec<Vec<Message>>,
    laps: u64,
    /// Only these steps run, and then the appended ones.
    slice: Option<(Range<u64>, Vec<Vec<Message>>)>,
}

/// Steps may be empty, and messages empty or several words long.
pub(crate) fn scramblers() -> impl Strategy<Value = Scrambler> {
    let topology = select(&["line:2", "line:4", "ring:3", "star:5", "random:6:9"][..]);
    let bits = prop_oneof![4 => 0..6usize, 1 => 62..67usize, 1 => 0..200usize];
    let steps = vec(vec((any::<Index>(), bits), 0..8), 0..7);
    let slice = proptest::option::of((0..9u64, 0..30u64, steps.clone()));
    (topology, steps, 0..5u64, slice).prop_map(|(topology, steps, laps, slice)| {
        let network = network(topology);
        let step = |picks: &Vec<(Index, usize)>| {
            let link = |pick: &Index| DirectedLink::new(pick.index(network.directed_link_count()));
            let unique: BTreeMap<_, _> =
                picks.iter().map(|(pick, bits)| (network.ends(link(pick)), *bits)).collect();
            // A schedule need not list its messages in ascending order.
            unique.into_iter().rev().map(|((from, to), bits)| (from, to, bits)).collect()
        };
        let slice = slice.map(|(start, end, more)| (start..end, more.iter().map(step).collect()));
        Scrambler { steps: steps.iter().map(step).collect(), slice, network, laps }
    })
}

impl Scrambler {
    pub(crate) fn new(topology: &str, steps: &[&[(usize, usize, usize)]], laps: u64) -> Self {
        let message = |&(from, to, bits): &_| (PartyId::new(from), PartyId::new(to), bits);
        let steps = steps.iter().map(|step| step.iter().map(message).collect()).collect();
        Self { network: network(topology), steps, laps, slice: None }
    }

    pub(crate) fn scheduled(&self) -> Scheduled<Self> {
        Scheduled::new(self.clone(), &self.network).unwrap()
    }

    pub(crate) fn inputs(&self) -> Vec<u64> {
        self.network.parties().map(digest).collect()
    }

    fn all_steps(&self) -> impl Iterator<Item = Vec<Message>> {
        let (kept, more) =
            self.slice.as_ref().map_or((0..u64::MAX, &[][..]), |(a, b)| (a.clone(), b));
        let numbered = (0..).zip((0..self.laps).flat_map(|_| &self.steps));
        let steps =
            numbered.filter(move |(it, _)| kept.contains(it)).map(|(_, step)| step).chain(more);
        steps.map(|step| step.iter().copied().filter(|message| message.2 > 0).collect())
    }

    /// The links that carry a bit, round by round.
    pub(crate) fn rounds(&self) -> Vec<Vec<DirectedLink>> {
        let mut rounds = Vec::new();
        for step in self.all_steps() {
            let first = rounds.len();
            for (from, to, bits) in step {
                rounds.resize(rounds.len().max(first + bits), Vec::new());
                let link = self.network.link(from, to).unwrap();
                rounds[first..first + bits].iter_mut().for_each(|round| round.push(link));
            }
        }
        rounds
    }

    /// Hands over whole messages. Returns the outputs, and the bits that each link carried.
    pub(crate) fn interpret(&self) -> (Vec<u64>, Vec<Vec<bool>>) {
        let network = &self.network;
        let mut states: Vec<u64> = network.parties().zip(self.inputs()).map(digest).collect();
        let mut carried = vec![Vec::new(); network.directed_link_count()];
        for (step, mut messages) in (0u64..).zip(self.all_steps()) {
            messages.sort();
            let mut inboxes: BTreeMap<PartyId, Vec<_>> = BTreeMap::new();
            for (from, to, len) in messages {
                let label = (states[from.index()], step, to, network.port(from, to).unwrap(), len);
                let bit = |i: usize| digest((label, i / 64)) >> (i % 64) & 1 == 1;
                let bits: Vec<bool> = (0..len).map(bit).collect();
                carried[network.link(from, to).unwrap().index()].extend(&bits);
                let word = |bits: &[bool]| bits.iter().rfold(0, |w, &bit| w << 1 | u64::from(bit));
                let words: Vec<u64> = bits.chunks(64).map(word).collect();
                let port = network.port(to, from).unwrap();
                inboxes.entry(to).or_default().push((from, port, len, words));
                inboxes.entry(from).or_default();
            }
            for (party, inbox) in inboxes {
                states[party.index()] = digest((states[party.index()], step, inbox));
            }
        }
        (states, carried)
    }
}

impl Protocol for Scrambler {
    type Input = u64;
    type State = u64;
    type Output = u64;

    fn schedule(&self, _: &Network) -> Schedule {
        let of = |steps: &[Vec<Message>]| {
            let mut schedule = Schedule::new();
            steps.iter().for_each(|step| _ = schedule.step(step.iter().copied()));
            schedule
        };
        let whole = of(&self.steps).repeat(self.laps);
        self.slice
            .as_ref()
            .map_or(whole.clone(), |(kept, more)| whole.slice(kept.clone()).then(&of(more)))
    }

    fn start(&self, me: PartyId, input: &u64) -> u64 {
        digest((me, input))
    }

    /// Also writes past each message's length, which must not reach the receiver.
    fn send(&self, state: &u64, step: u64, outbox: &mut Outbox<'_>) {
        assert!(outbox.messages().len() > 0, "asked to send nothing");
        for mut message in outbox.messages() {
            let label = (*state, step, message.receiver(), message.port(), message.bits());
            for (index, word) in message.words_mut().iter_mut().enumerate() {
                assert_eq!(*word, 0, "a message starts as zeros");
                *word = digest((label, index));
            }
        }
    }

    fn receive(&self, state: &mut u64, step: u64, inbox: &Inbox<'_>) {
        let messages = inbox.messages().map(|m| (m.sender(), m.port(), m.bits(), m.words()));
        *state = digest((*state, step, messages.collect::<Vec<_>>()));
    }

    fn output(&self, state: &u64) -> u64 {
        *state
    }
}
