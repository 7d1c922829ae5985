//! `mix` written by hand, with no protocol trait, messages or noise.

use backstitch::{Network, PartyId};

/// Every party's output after `rounds` rounds.
pub(super) fn mix(network: &Network, inputs: &[u64], rounds: u64) -> Vec<u64> {
    // For each party and port: the neighbour, and which of its bits it sends this way.
    let sources = |me: PartyId| -> Vec<(usize, usize)> {
        let source = |&from: &PartyId| Some((from.index(), network.port(from, me)? % 64));
        network.neighbours(me).iter().filter_map(source).collect()
    };
    let sources: Vec<_> = network.parties().map(sources).collect();
    let (mut states, mut next) = (inputs.to_vec(), inputs.to_vec());
    for _ in 0..rounds {
        for ((next, state), sources) in next.iter_mut().zip(&states).zip(&sources) {
            let mut z = *state;
            for (port, &(from, bit)) in sources.iter().enumerate() {
                z ^= (states[from] >> bit & 1) << (port % 64);
            }
            z = z.wrapping_add(0x9e37_79b9_7f4a_7c15);
            z = (z ^ z >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
            z = (z ^ z >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
            *next = z ^ z >> 31;
        }
        std::mem::swap(&mut states, &mut next);
    }
    states
}
