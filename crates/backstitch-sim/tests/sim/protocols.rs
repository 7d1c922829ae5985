//! Protocols made for these tests.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use backstitch::{DirectedLink, Inbox, Network, Outbox, PartyId, Protocol, Schedule};

/// Any schedule. Every bit sent depends on every bit heard before.
#[derive(Clone, Debug)]
pub(crate) struct Chatter {
    /// For each step, the bits on each directed link. A short list starts over.
    pub(crate) steps: Vec<Vec<usize>>,
    pub(crate) laps: u64,
}

fn stir(state: u64, word: u64) -> u64 {
    let product = (state ^ word).wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    product ^ product >> 29
}

impl Protocol for Chatter {
    type Input = u64;
    type State = u64;
    type Output = u64;

    fn schedule(&self, network: &Network) -> Schedule {
        let mut schedule = Schedule::new();
        for step in &self.steps {
            let message = |(link, &bits): (DirectedLink, _)| {
                let (from, to) = network.ends(link);
                (from, to, bits)
            };
            schedule.step(network.directed_links().zip(step.iter().cycle()).map(message));
        }
        schedule.repeat(self.laps)
    }

    fn start(&self, _: PartyId, input: &u64) -> u64 {
        *input
    }

    fn send(&self, state: &u64, step: u64, outbox: &mut Outbox) {
        for mut message in outbox.messages() {
            let state = stir(*state, step << 8 | message.port() as u64);
            (0..message.bits()).for_each(|bit| message.set(bit, stir(state, bit as u64) & 1 == 1));
        }
    }

    fn receive(&self, state: &mut u64, step: u64, inbox: &Inbox) {
        let words = inbox.messages().flat_map(|message| message.words());
        *state = words.copied().fold(stir(*state, step), stir);
    }

    fn output(&self, state: &u64) -> u64 {
        *state
    }
}

/// Party 0 sends this many bits of its input to party 1, and each outputs what it then holds.
pub(crate) struct Tell(pub(crate) usize);

impl Protocol for Tell {
    type Input = Vec<bool>;
    type State = Vec<bool>;
    type Output = Vec<bool>;

    fn schedule(&self, _: &Network) -> Schedule {
        let mut schedule = Schedule::new();
        schedule.step([(PartyId::new(0), PartyId::new(1), self.0)]);
        schedule
    }

    fn start(&self, _: PartyId, input: &Vec<bool>) -> Vec<bool> {
        input.clone()
    }

    fn send(&self, bits: &Vec<bool>, _: u64, outbox: &mut Outbox) {
        for mut message in outbox.messages() {
            bits.iter().enumerate().for_each(|(index, &bit)| message.set(index, bit));
        }
    }

    fn receive(&self, bits: &mut Vec<bool>, _: u64, inbox: &Inbox) {
        for message in inbox.messages() {
            *bits = (0..self.0).map(|index| message.get(index)).collect();
        }
    }

    fn output(&self, bits: &Vec<bool>) -> Vec<bool> {
        bits.clone()
    }
}

/// A chatter on another schedule, which fails for good at its `lifetime`-th step, counted over all parties.
pub(crate) struct Altered {
    pub(crate) schedule: Schedule,
    pub(crate) lifetime: u64,
    pub(crate) steps: AtomicU64,
}

const ANY_CHATTER: Chatter = Chatter { steps: Vec::new(), laps: 0 };

impl Protocol for Altered {
    type Input = u64;
    type State = u64;
    type Output = u64;

    fn schedule(&self, _: &Network) -> Schedule {
        self.schedule.clone()
    }

    fn start(&self, _: PartyId, input: &u64) -> u64 {
        *input
    }

    fn send(&self, state: &u64, step: u64, outbox: &mut Outbox) {
        ANY_CHATTER.send(state, step, outbox);
    }

    fn receive(&self, state: &mut u64, step: u64, inbox: &Inbox) {
        self.steps.fetch_add(1, Relaxed);
        ANY_CHATTER.receive(state, step, inbox);
    }

    fn output(&self, state: &u64) -> u64 {
        *state
    }

    fn abort_cause(&self) -> Option<&str> {
        (self.steps.load(Relaxed) >= self.lifetime).then_some("it is worn out")
    }
}
