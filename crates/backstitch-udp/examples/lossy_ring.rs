//! Five parties in a ring add up their numbers over loopback, dropping one datagram in 200.

use std::error::Error;
use std::net::UdpSocket;
use std::thread;

use backstitch::{Network, PartyId, Scheduled, Scheme, Setup, Tolerance};
use backstitch_udp::{UdpError, UdpParty};
use backstitch_workloads::Workload;

const PARTIES: usize = 5;
const LOSS: f64 = 0.005;
const SEED: u64 = 1;

fn main() -> Result<(), Box<dyn Error>> {
    let network = Network::new(PARTIES, (0..PARTIES).map(|party| (party, (party + 1) % PARTIES)))?;
    let sum = Workload::sum(32, &network, &Default::default())?;
    let inputs = sum.deal(&sum.parse_values("10000,2000,300,40,5")?, SEED);
    let setup =
        Setup::new(Scheduled::new(sum, &network)?, &Scheme::lean(Tolerance::packets(LOSS)))?;

    let sockets: Vec<_> =
        network.parties().map(|_| UdpSocket::bind("127.0.0.1:0")).collect::<Result<_, _>>()?;
    let run = |me: PartyId| -> Result<_, UdpError> {
        let address = |neighbour: &PartyId| sockets[neighbour.index()].local_addr();
        let neighbours: Vec<_> =
            network.neighbours(me).iter().map(address).collect::<Result<_, _>>()?;
        UdpParty::new(&setup, me, &inputs[me.index()], &setup.keys_from_seed(me, SEED))?
            .with_protocol_name("sum:32")
            .with_loss(LOSS, SEED)
            .run(&sockets[me.index()], &neighbours)
    };

    thread::scope(|scope| {
        let threads: Vec<_> = network.parties().map(|me| scope.spawn(move || run(me))).collect();
        for (party, thread) in threads.into_iter().enumerate() {
            let report = thread.join().expect("no party panics")?;
            let output = report.output.map_or("incomplete".to_owned(), |sum| sum.to_string());
            let (dropped, sent) = (report.traffic.dropped, report.traffic.datagrams);
            println!("party {party}: {output}, having dropped {dropped} of {sent} datagrams");
        }
        Ok(())
    })
}
