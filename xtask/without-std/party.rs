//! One whole party. `black_box` stands for the device, so that no choice is known to the compiler.

use core::hint::black_box;

use backstitch::{Inbox, Key, Network, Outbox, Party, PartyId, Protocol, Schedule, Scheduled};
use backstitch::{Setup, Symbols};

struct Swap;

impl Protocol for Swap {
    type Input = u64;
    type State = u64;
    type Output = u64;

    fn schedule(&self, network: &Network) -> Schedule {
        let mut schedule = Schedule::new();
        schedule.step(network.links().flat_map(|(a, b)| [(a, b, 64), (b, a, 64)]));
        schedule.repeat(black_box(100))
    }
    fn start(&self, _: PartyId, input: &u64) -> u64 {
        *input
    }
    fn send(&self, number: &u64, _: u64, outbox: &mut Outbox) {
        outbox.messages().for_each(|mut message| message.set_u64(*number));
    }
    fn receive(&self, number: &mut u64, _: u64, inbox: &Inbox) {
        inbox.messages().for_each(|message| *number = message.to_u64());
    }
    fn output(&self, number: &u64) -> u64 {
        *number
    }
}

fn run() -> Option<u64> {
    let network = Network::new(black_box(2), black_box([(0, 1)])).ok()?;
    let scheduled = Scheduled::new(Swap, &network).ok()?;
    #[cfg(feature = "tuner")]
    let setup = Setup::new(scheduled, &black_box(backstitch::Scheme::paper())).ok()?;
    #[cfg(not(feature = "tuner"))]
    let setup = Setup::from_stored(scheduled, black_box("")).ok()?;
    let keys = black_box([Key::from_bytes([0; 32])]);
    let mut party = Party::new(&setup, PartyId::new(black_box(0)), &black_box(0), &keys).ok()?;
    while let Some(round) = party.next_round() {
        party.hear(black_box(0), black_box(round), black_box(Symbols::SILENCE));
        party.act(|port, symbols| _ = black_box((port, symbols)));
    }
    party.output()
}

#[unsafe(no_mangle)]
extern "C" fn run_party() -> u64 {
    run().unwrap_or(0)
}
