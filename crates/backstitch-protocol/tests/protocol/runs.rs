//! Runs in pieces and in chunks against the run on whole messages.

use backstitch_network::Symbols;
use backstitch_protocol::{Chunks, Noiseless, Runner};
use proptest::prelude::*;

use crate::model::{Scrambler, scramblers};
use crate::seeded;

fn unpack(symbols: Symbols) -> impl Iterator<Item = bool> {
    assert_eq!(symbols.present().trailing_ones(), symbols.span(), "a gap in a message");
    (0..symbols.span()).map(move |round| symbols.ones() >> round & 1 == 1)
}

/// Drives a runner for each party as the scheme does, and checks that each bit keeps to its round.
fn run_in_chunks(protocol: &Scrambler, chunks: &Chunks) -> (Vec<u64>, Vec<Vec<bool>>) {
    let (network, scheduled, busy) = (&protocol.network, protocol.scheduled(), protocol.rounds());
    let runner = |(party, input)| (party, Runner::new(&scheduled, party, &input));
    let mut runners: Vec<_> = network.parties().zip(protocol.inputs()).map(runner).collect();
    let mut carried = vec![Vec::new(); network.directed_link_count()];
    let mut wires = vec![vec![None; busy.len()]; network.directed_link_count()];
    for rounds in (0..chunks.count()).map(|index| chunks.get(index).rounds()) {
        for round in rounds.clone() {
            for (me, runner) in &mut runners {
                let piece = runner.next_piece(rounds.end).filter(|piece| piece.round() == round);
                let Some(piece) = piece else { continue };
                runner.speak(piece, |port, symbols| {
                    assert!(piece.speaks());
                    let link = network.outgoing(*me, port);
                    for (round, bit) in (round as usize..).zip(unpack(symbols)) {
                        assert!(busy[round].contains(&link) && round < rounds.end as usize);
                        wires[link.index()][round] = Some(bit);
                        carried[link.index()].push(bit);
                    }
                });
            }
            for (me, runner) in &mut runners {
                let piece = runner.next_piece(rounds.end);
                let ending =
                    piece.filter(|piece| piece.round() + u64::from(piece.rounds()) == round + 1);
                let Some(piece) = ending else { continue };
                runner.listen(piece, |port, count| {
                    let wire = &wires[network.reverse(network.outgoing(*me, port)).index()];
                    let bits = &wire[piece.round() as usize..][..count as usize];
                    // The ones above `count` must be ignored.
                    bits.iter().rfold(u64::MAX, |word, bit| word << 1 | u64::from(bit.unwrap()))
                });
            }
        }
    }
    (runners.iter().map(|(_, runner)| runner.output().unwrap()).collect(), carried)
}

#[test]
fn a_long_message_may_be_cut_anywhere() {
    let steps: [&[_]; 2] = [&[(0, 1, 200), (1, 0, 64), (1, 2, 65)], &[(2, 1, 129)]];
    let protocol = Scrambler::new("line:3", &steps, 2);
    for size in 1..470 {
        let chunks = Chunks::at_most(&protocol.scheduled(), size).unwrap();
        assert_eq!(run_in_chunks(&protocol, &chunks), protocol.interpret(), "chunks of {size}");
    }
}

#[test]
fn a_party_has_no_output_before_its_last_round() {
    let protocol = Scrambler::new("line:2", &[&[(0, 1, 2)]], 1);
    let mut runner = Runner::new(&protocol.scheduled(), backstitch_network::PartyId::new(1), &0);
    for end in [1, 2] {
        assert_eq!(runner.output(), None);
        runner.listen(runner.next_piece(end).unwrap(), |_, _| 0);
    }
    assert!(runner.output().is_some() && runner.next_piece(u64::MAX).is_none());
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn chunking_never_changes_the_outputs(protocol in scramblers(), size in 1..300u64, fill: bool) {
        let scheduled = protocol.scheduled();
        let chunks = match fill {
            true => Chunks::exact(&scheduled, size.max(protocol.network.directed_link_count() as u64)),
            false => Chunks::at_most(&scheduled, size),
        };
        prop_assert_eq!(run_in_chunks(&protocol, &chunks.unwrap()), protocol.interpret());
    }

    #[test]
    fn the_noiseless_run_may_pause_at_any_round(protocol in scramblers(), stride in 1..100usize) {
        let (scheduled, inputs, rounds) = (protocol.scheduled(), protocol.inputs(), protocol.rounds());
        prop_assert_eq!(scheduled.run_noiseless(&inputs), protocol.interpret().0);
        let mut run = Noiseless::new(&scheduled, &inputs);
        let mut carried = vec![Vec::new(); protocol.network.directed_link_count()];
        for end in (0..rounds.len() + stride).step_by(stride) {
            run.run_until(end as u64, |link, symbols| carried[link.index()].extend(unpack(symbols)));
            let due: usize = rounds.iter().take(end).map(Vec::len).sum();
            prop_assert_eq!(carried.iter().map(Vec::len).sum::<usize>(), due);
        }
        prop_assert_eq!((run.finish(), carried), protocol.interpret());
    }
}
