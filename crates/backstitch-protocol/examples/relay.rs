//! A protocol of one's own: a running total passes along a line. It is run, then cut into chunks.
//!
//! `cargo run -p backstitch-protocol --example relay`

use backstitch_network::{Generator, Network, PartyId};
use backstitch_protocol::{Chunks, Inbox, Outbox, Protocol, Schedule, Scheduled};

/// Each party learns the sum of the inputs up to its own.
struct Relay;

impl Protocol for Relay {
    type Input = u16;
    type State = u16;
    type Output = u16;

    fn schedule(&self, network: &Network) -> Schedule {
        let mut schedule = Schedule::new();
        for (from, to) in network.parties().zip(network.parties().skip(1)) {
            schedule.step([(from, to, 16)]);
        }
        schedule
    }

    fn start(&self, _me: PartyId, input: &u16) -> u16 {
        *input
    }

    fn send(&self, total: &u16, _step: u64, outbox: &mut Outbox) {
        outbox.messages().for_each(|mut message| message.set_u64(u64::from(*total)));
    }

    fn receive(&self, total: &mut u16, _step: u64, inbox: &Inbox) {
        // Wrapping, since under noise any number may arrive.
        inbox.messages().for_each(|message| *total = total.wrapping_add(message.to_u64() as u16));
    }

    fn output(&self, total: &u16) -> u16 {
        *total
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let network = "line:4".parse::<Generator>()?.build();
    let scheduled = Scheduled::new(Relay, &network)?;
    println!("{} bits in {} rounds", scheduled.bits(), scheduled.rounds());
    println!("outputs: {:?}", scheduled.run_noiseless(&[1, 20, 300, 4000]));

    let chunks = Chunks::exact(&scheduled, 24)?;
    for (index, chunk) in (0..chunks.count()).map(|index| (index, chunks.get(index))) {
        let bits: Vec<u32> = network.directed_links().map(|link| chunk.bits(link)).collect();
        println!("chunk {index}: rounds {:?}, bits by link with filler {bits:?}", chunk.rounds());
    }
    Ok(())
}
