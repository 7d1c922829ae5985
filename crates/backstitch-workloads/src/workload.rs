//! The ready protocols, as one type.

use std::sync::Arc;

use backstitch_flag_passing::SpanningTree;
use backstitch_input::Limits;
use backstitch_network::{Network, PartyId};
use backstitch_protocol::{Inbox, Outbox, Protocol, Schedule, Slotted};

use crate::flood::{Best, Flood};
use crate::gmw::Shares;
use crate::state::Memory;
use crate::sweep::Sweep;
use crate::{
    Circuit, Dimensions, Input, Output, State, Value, WorkloadError, WorkloadSpec, bits, mix,
};

/// A ready protocol for one network. Clones share their storage.
///
/// Each constructor refuses a protocol past the [`Limits`] before it allocates for it.
#[derive(Clone, Debug)]
pub struct Workload {
    pub(crate) kind: Kind,
    pub(crate) network: Network,
}

#[derive(Clone, Debug)]
pub(crate) enum Kind {
    Mix { rounds: u64 },
    Bounce { laps: u64 },
    Sum { bits: u64, sweep: Arc<Sweep> },
    Circuit { circuit: Arc<Circuit>, sweep: Arc<Sweep> },
    Flood(Slotted<Flood>),
}

impl Workload {
    /// Every link is busy in each of `rounds` rounds, and every bit matters.
    ///
    /// A party's 64-bit state s starts as its input and ends as its output. In each round it sends
    /// bit j mod 64 of s on port j. It then XORs the bit heard on each port j into bit j mod 64 of s,
    /// and replaces s by SplitMix64's output for that state.
    pub fn mix(rounds: u64, network: &Network, limits: &Limits) -> Result<Self, WorkloadError> {
        refuse_zero(rounds, WorkloadSpec::Mix { rounds })?;
        Self::new(Kind::Mix { rounds }, network, limits)
    }

    /// Everyone learns the sum of the inputs mod 2^`bits`, up the spanning tree and back down.
    pub fn sum(bits: u64, network: &Network, limits: &Limits) -> Result<Self, WorkloadError> {
        refuse_zero(bits, WorkloadSpec::Sum { bits })?;
        Self::new(Kind::Sum { bits, sweep: Sweep::new(network).into() }, network, limits)
    }

    /// Only one bit travels in each round.
    ///
    /// Each of `laps` laps walks the spanning tree depth first, down every link and later back up it.
    /// At each crossing the two ends take turns to send n bits in all, starting with the end that the
    /// walk leaves. A party follows the rule of [`mix`](Self::mix) whenever it sends or hears.
    pub fn bounce(laps: u64, network: &Network, limits: &Limits) -> Result<Self, WorkloadError> {
        refuse_zero(laps, WorkloadSpec::Bounce { laps })?;
        Self::new(Kind::Bounce { laps }, network, limits)
    }

    /// Everyone learns the outputs of `circuit`, whose input i belongs to party i mod n.
    ///
    /// Each link of the spanning tree carries two bits for each AND gate and one for each output
    /// wire, in both directions.
    pub fn circuit(
        circuit: Arc<Circuit>,
        network: &Network,
        limits: &Limits,
    ) -> Result<Self, WorkloadError> {
        Self::new(Kind::Circuit { circuit, sweep: Sweep::new(network).into() }, network, limits)
    }

    /// Breadth-first search: everyone learns its distance from party 0. There are no inputs.
    ///
    /// A party sends its distance to all neighbours once, in the step after it is reached. The search runs
    /// for so many `steps`, or else for n − 1. A party that it has not reached by then gives all ones.
    pub fn bfs(
        steps: Option<u64>,
        network: &Network,
        limits: &Limits,
    ) -> Result<Self, WorkloadError> {
        refuse_zero(steps.unwrap_or(1), WorkloadSpec::Bfs { steps })?;
        let search = Flood::search(steps, network.party_count() as u64);
        Self::new(Kind::Flood(Slotted(search)), network, limits)
    }

    /// Leader election: everyone learns the largest of the 32-bit inputs, whose owner is the leader.
    ///
    /// A party sends the largest number that it knows whenever that is new to it. The election runs for
    /// so many `steps`, or else for n − 1, and a number travels one link in each.
    pub fn leader(
        steps: Option<u64>,
        network: &Network,
        limits: &Limits,
    ) -> Result<Self, WorkloadError> {
        refuse_zero(steps.unwrap_or(1), WorkloadSpec::Leader { steps })?;
        let election = Flood::election(steps, network.party_count() as u64);
        Self::new(Kind::Flood(Slotted(election)), network, limits)
    }

    fn new(kind: Kind, network: &Network, limits: &Limits) -> Result<Self, WorkloadError> {
        if network.link_count() == 0 {
            return Err(WorkloadError::NoLinks);
        }
        let workload = Self { kind, network: network.clone() };
        workload.dimensions().check(limits)?;
        Ok(workload)
    }

    /// Its sizes.
    #[doc(hidden)]
    pub fn dimensions(&self) -> Dimensions {
        let (parties, links) =
            (self.network.party_count() as u64, self.network.link_count() as u64);
        match &self.kind {
            Kind::Mix { rounds } => Dimensions::mix(*rounds, parties, links),
            Kind::Bounce { laps } => Dimensions::bounce(*laps, parties),
            Kind::Sum { bits, .. } => Dimensions::sum(*bits, parties),
            Kind::Circuit { circuit, .. } => Dimensions::circuit(circuit, parties),
            Kind::Flood(flood) => Dimensions::slotted(&flood.0, parties, links),
        }
    }

    // Kept out of line, so that the loops that `mix` is inlined into stay small.
    #[inline(never)]
    fn send_flood(&self, best: &Best, step: u64, outbox: &mut Outbox<'_>) {
        if let Kind::Flood(flood) = &self.kind {
            flood.send(best, step, outbox);
        }
    }

    #[inline(never)]
    fn receive_others(&self, memory: &mut Memory, step: u64, inbox: &Inbox<'_>) {
        match (&self.kind, memory) {
            (Kind::Sum { sweep, .. }, Memory::Sum(total)) => {
                sweep.receive(total, step, inbox, bits::add);
            }
            (Kind::Circuit { circuit, sweep }, Memory::Circuit(shares)) => {
                sweep.receive(&mut shares.opening, step, inbox, bits::xor);
                if sweep.ends_for(shares.me, step, inbox) {
                    shares.opened(circuit);
                }
            }
            (Kind::Flood(flood), Memory::Flood(best)) => flood.receive(best, step, inbox),
            _ => unreachable!("the state belongs to another workload"),
        }
    }
}

fn refuse_zero(size: u64, spec: WorkloadSpec) -> Result<(), WorkloadError> {
    if size == 0 { Err(WorkloadError::BadSize(spec.to_string())) } else { Ok(()) }
}

impl Protocol for Workload {
    type Input = Input;
    type State = State;
    type Output = Output;

    /// # Panics
    /// If the workload was built for another network.
    fn schedule(&self, network: &Network) -> Schedule {
        assert!(*network == self.network, "the workload was built for another network");
        match &self.kind {
            Kind::Mix { rounds } => mix::every_link(network, *rounds),
            Kind::Bounce { laps } => mix::depth_first(&SpanningTree::new(network), *laps),
            Kind::Sum { bits, sweep } => sweep.schedule([*bits as usize]),
            Kind::Circuit { circuit, sweep } => sweep.schedule(circuit.openings()),
            Kind::Flood(flood) => flood.schedule(network),
        }
    }

    fn start(&self, me: PartyId, input: &Input) -> State {
        State(match &self.kind {
            Kind::Mix { .. } | Kind::Bounce { .. } => Memory::Mix(input.values[0].words()[0]),
            Kind::Sum { .. } => Memory::Sum(input.values[0].words().to_vec()),
            Kind::Circuit { circuit, .. } => {
                Memory::Circuit(Shares::new(circuit, self.network.party_count(), me, input).into())
            }
            Kind::Flood(flood) => Memory::Flood(flood.start_in(&self.network, me, input)),
        })
    }

    #[inline(always)]
    fn send(&self, state: &State, step: u64, outbox: &mut Outbox<'_>) {
        let words = match &state.0 {
            Memory::Mix(word) => return mix::send(*word, outbox),
            Memory::Sum(total) => total,
            Memory::Circuit(shares) => &shares.opening,
            Memory::Flood(best) => return self.send_flood(best, step, outbox),
        };
        Sweep::send(words, outbox);
    }

    #[inline]
    fn receive(&self, state: &mut State, step: u64, inbox: &Inbox<'_>) {
        match &mut state.0 {
            Memory::Mix(word) => *word = mix::receive(*word, inbox),
            memory => self.receive_others(memory, step, inbox),
        }
    }

    fn output(&self, state: &State) -> Output {
        match (&self.kind, &state.0) {
            (_, Memory::Mix(word)) => Output(vec![Value::from_words(mix::WIDTH, [*word])]),
            (Kind::Sum { bits, .. }, Memory::Sum(total)) => {
                Output(vec![Value::from_words(*bits as usize, total.iter().copied())])
            }
            (Kind::Circuit { circuit, .. }, Memory::Circuit(shares)) => shares.output(circuit),
            (Kind::Flood(flood), Memory::Flood(best)) => flood.output(best),
            _ => unreachable!("the state belongs to another workload"),
        }
    }

    fn has_slots(&self) -> bool {
        matches!(self.kind, Kind::Flood(_))
    }
}
