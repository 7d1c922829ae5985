//! Three parties in a line, driven by hand over links that lose one packet in fifty:
//!
//!     cargo run -p backstitch --example lossy_channels

use std::error::Error;

use backstitch::{Inbox, Network, Outbox, Party, PartyId, Protocol, Schedule, Scheduled};
use backstitch::{Scheme, Setup, Tolerance};

/// In each step every party tells its neighbours its number, and adds theirs to it.
struct Spread;

impl Protocol for Spread {
    type Input = u16;
    type State = u16;
    type Output = u16;

    fn schedule(&self, network: &Network) -> Schedule {
        let mut schedule = Schedule::new();
        schedule.step(network.links().flat_map(|(a, b)| [(a, b, 16), (b, a, 16)]));
        schedule.repeat(200)
    }

    fn start(&self, _me: PartyId, input: &u16) -> u16 {
        *input
    }

    fn send(&self, number: &u16, _step: u64, outbox: &mut Outbox) {
        outbox.messages().for_each(|mut message| message.set_u64((*number).into()));
    }

    fn receive(&self, number: &mut u16, _step: u64, inbox: &Inbox) {
        let heard = inbox.messages().map(|message| message.to_u64() as u16);
        *number = heard.fold(*number, u16::wrapping_add);
    }

    fn output(&self, number: &u16) -> u16 {
        *number
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let (network, inputs) = (Network::new(3, [(0, 1), (1, 2)])?, [3, 14, 15]);
    let protocol = Scheduled::new(Spread, &network)?;
    let expected = protocol.run_noiseless(&inputs);
    let setup = Setup::new(protocol, &Scheme::lean(Tolerance::packets(0.02)))?;
    let party = |(me, input)| Party::new(&setup, me, input, &setup.keys_from_seed(me, 7));
    let mut parties = network.parties().zip(&inputs).map(party).collect::<Result<Vec<_>, _>>()?;

    let mut packets = 0;
    while let Some(round) = parties.iter().filter_map(Party::next_round).min() {
        let mut in_flight = Vec::new();
        for party in parties.iter_mut().filter(|party| party.next_round() == Some(round)) {
            let me = party.id();
            party.act(|port, symbols| in_flight.push((network.outgoing(me, port), symbols)));
        }
        for (link, symbols) in in_flight {
            packets += 1;
            if packets % 50 != 0 {
                let (receiver, port) = network.destination(link);
                parties[receiver.index()].hear(port, round, symbols);
            }
        }
    }
    println!("{} of {packets} packets were lost", packets / 50);
    for (party, expected) in parties.iter().zip(expected) {
        println!("party {}: {:?}, and without noise {expected}", party.id(), party.output());
        assert_eq!(party.output(), Some(expected));
    }
    Ok(())
}
