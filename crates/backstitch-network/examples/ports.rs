//! Builds a small network by hand, and follows each directed link from port to port.

use backstitch_network::{Network, NetworkError};

fn main() -> Result<(), NetworkError> {
    // A triangle with a tail.
    let network = Network::new(4, [(0, 1), (1, 2), (2, 0), (2, 3)])?;
    println!("{} links, diameter {}", network.link_count(), network.diameter());
    for party in network.parties() {
        for port in 0..network.neighbours(party).len() {
            let (receiver, its_port) = network.destination(network.outgoing(party, port));
            println!("party {party} port {port} -> party {receiver} port {its_port}");
        }
    }
    Ok(())
}
