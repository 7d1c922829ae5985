//! Shows the flags of three passes on a small grid: all go, one party stops, and one flag is lost.
//!
//! `cargo run -p backstitch-flag-passing --example go_or_stop`

use backstitch_flag_passing::{Flags, SpanningTree};
use backstitch_network::{DirectedLink, Generator, GeneratorError, PartyId, Symbol};

fn pass(tree: &SpanningTree, stopper: Option<PartyId>, broken: Option<DirectedLink>) {
    let network = tree.network();
    let mut parties: Vec<_> = network.parties().map(|party| Flags::new(tree, party)).collect();
    for (party, flags) in network.parties().zip(&mut parties) {
        flags.begin(Some(party) != stopper);
    }
    let mut in_flight: Vec<(DirectedLink, Symbol)> = Vec::new();
    for round in 0..=tree.rounds() {
        let arrived = std::mem::take(&mut in_flight);
        for (party, flags) in network.parties().zip(&mut parties) {
            let heard = |port| {
                let link = network.reverse(network.outgoing(party, port));
                let flag = arrived.iter().find(|&&(on, _)| on == link && Some(on) != broken);
                flag.map_or(Symbol::Silence, |&(_, flag)| flag)
            };
            if flags.next_round() == Some(round) {
                flags
                    .act(heard, |port, flag| in_flight.push((network.outgoing(party, port), flag)));
            }
        }
        for &(link, flag) in &in_flight {
            let (from, to) = network.ends(link);
            let word = if flag == Symbol::One { "go" } else { "stop" };
            let fate = if Some(link) == broken { " (lost)" } else { "" };
            println!("  round {round}: {from} tells {to} {word}{fate}");
        }
    }
    let going: Vec<_> =
        (0..parties.len()).filter(|&p| parties[p].verdict() == Some(true)).collect();
    println!("  parties that go: {going:?}");
}

fn main() -> Result<(), GeneratorError> {
    let network = "grid:2x3".parse::<Generator>()?.build();
    let tree = SpanningTree::new(&network);
    println!("everyone says go");
    pass(&tree, None, None);
    println!("party 5 says stop");
    pass(&tree, Some(PartyId::new(5)), None);
    println!("the flag from 1 down to 2 is lost");
    pass(&tree, None, network.link(PartyId::new(1), PartyId::new(2)));
    Ok(())
}
