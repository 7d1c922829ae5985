//! Chunks against a model that tries one round after another.

use std::ops::Range;

use backstitch_network::DirectedLink;
use backstitch_protocol::{ChunkError, Chunks, Protocol};
use proptest::prelude::*;

use crate::model::{Scrambler, scramblers};
use crate::seeded;

/// A chunk's rounds, and each link's own bits and filler.
type Layout = (Range<u64>, Vec<u32>, Vec<u32>);

/// Every chunk, and the first two of the padding.
fn layouts(chunks: &Chunks, protocol: &Scrambler) -> Vec<Layout> {
    let layout = |index| {
        let (chunk, links) = (chunks.get(index), protocol.network.directed_links());
        let own = links.clone().map(|link| chunk.bits(link) - chunk.filler(link)).collect();
        let filler: Vec<u32> = links.map(|link| chunk.filler(link)).collect();
        assert_eq!(Some(&chunk.filler_rounds()), filler.iter().max());
        (chunk.rounds(), own, filler)
    };
    (0..chunks.count() + 2).map(layout).collect()
}

fn model(protocol: &Scrambler, size: u32, fill: bool) -> Vec<Layout> {
    let (rounds, links) = (protocol.rounds(), protocol.network.directed_link_count());
    let count = |rounds: &[Vec<DirectedLink>]| {
        let mut own = vec![0u32; links];
        rounds.iter().flatten().for_each(|link| own[link.index()] += 1);
        own
    };
    let needed = |own: &[u32]| own.iter().map(|&bits| bits.max(fill.into())).sum::<u32>();
    let layout = |start: usize, end: usize| {
        let own = count(&rounds[start..end]);
        let mut filler: Vec<u32> = own.iter().map(|&bits| u32::from(fill && bits == 0)).collect();
        if fill {
            (0..size - needed(&own)).for_each(|turn| filler[turn as usize % links] += 1);
        }
        (start as u64..end as u64, own, filler)
    };
    let (mut layouts, mut start) = (Vec::new(), 0);
    while start < rounds.len() {
        let mut end = start + 1;
        while end < rounds.len() && needed(&count(&rounds[start..=end])) <= size {
            end += 1;
        }
        layouts.push(layout(start, end));
        start = end;
    }
    layouts.extend([layout(start, start), layout(start, start)]);
    layouts
}

#[test]
fn filler_goes_first_to_unused_links_and_then_to_all_in_turn() {
    // The links are 0 to 1, 1 to 0, 1 to 2 and 2 to 1.
    let protocol = Scrambler::new("line:3", &[&[(1, 2, 9)]], 1);
    let chunks = Chunks::exact(&protocol.scheduled(), 10).unwrap();
    let expected = [
        (0..7, vec![0, 0, 7, 0], vec![1, 1, 0, 1]),
        (7..9, vec![0, 0, 2, 0], vec![3, 2, 1, 2]),
        (9..9, vec![0; 4], vec![3, 3, 2, 2]),
    ];
    assert_eq!(layouts(&chunks, &protocol)[..3], expected);
    assert_eq!(chunks.get(usize::MAX).rounds(), 9..9);
    assert_eq!(chunks.longest(), 8);
}

#[test]
fn sizes_out_of_range_are_refused() {
    let scheduled = Scrambler::new("line:3", &[&[(1, 2, 9)]], 1).scheduled();
    assert!(matches!(Chunks::exact(&scheduled, 3), Err(ChunkError::Size { least: 4, .. })));
    assert!(matches!(Chunks::at_most(&scheduled, 0), Err(ChunkError::Size { least: 1, .. })));
    for cut in [Chunks::exact, Chunks::at_most] {
        assert_eq!(cut(&scheduled, Chunks::MAX_BITS).unwrap().count(), 1);
        assert!(cut(&scheduled, Chunks::MAX_BITS + 1).is_err());
    }
}

#[test]
fn chunks_that_repeat_are_those_of_the_model() {
    let steps: &[&[_]] = &[&[(0, 1, 3), (2, 1, 1)], &[], &[(1, 0, 2)], &[(1, 2, 2), (0, 1, 2)]];
    for (laps, size) in [(2000, 1), (2001, 3), (3001, 4), (3002, 7), (4000, 11)] {
        let protocol = Scrambler::new("line:3", steps, laps);
        let (scheduled, network) = (protocol.scheduled(), &protocol.network);
        let chunks = Chunks::at_most(&scheduled, size.into()).unwrap();
        assert!(chunks.listed().count() < chunks.count() / 2, "{laps} laps in chunks of {size}");
        let expected = model(&protocol, size, false);
        // Each of the two links is a pair of neighbouring directed links.
        let busy = expected.iter().flat_map(|(_, own, _)| own.chunks(2)).filter(|it| *it != [0, 0]);
        assert_eq!(chunks.busy_links(network), busy.count() as u64);
        assert!(layouts(&chunks, &protocol) == expected, "{laps} laps in chunks of {size}");
    }
}

#[test]
fn neither_the_chunks_nor_a_slice_grow_with_the_laps() {
    let protocol = Scrambler::new("line:2", &[&[(0, 1, 1)], &[(1, 0, 2)]], 1 << 40);
    let chunks = Chunks::at_most(&protocol.scheduled(), 2).unwrap();
    assert_eq!((chunks.count() as u64, chunks.bytes() < 40_000), (3 << 39, true));
    assert_eq!(chunks.get(1 << 39).rounds(), 1 << 40..(1 << 40) + 2);
    let slice = protocol.schedule(&protocol.network).slice(1..1 << 39);
    assert_eq!(slice.step_count(), (1 << 39) - 1);
}

#[test]
fn a_slice_can_be_repeated_and_sliced_again() {
    let protocol = Scrambler::new("line:2", &[&[(0, 1, 1)], &[(1, 0, 2)]], 9);
    let twice = protocol.schedule(&protocol.network).slice(1..4).repeat(2).slice(2..99);
    let steps: &[&[_]] = &[&[(1, 0, 2)], &[(1, 0, 2)], &[(0, 1, 1)], &[(1, 0, 2)]];
    let expected = Scrambler::new("line:2", steps, 1).schedule(&protocol.network);
    assert_eq!(format!("{:?}", twice.repeat(1)), format!("{expected:?}"));
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn exact_chunks_are_full_and_use_every_link(protocol in scramblers(), spare in 0..120u32) {
        let size = protocol.network.directed_link_count() as u32 + spare;
        let chunks = Chunks::exact(&protocol.scheduled(), size.into()).unwrap();
        for chunk in (0..=chunks.count()).map(|index| chunks.get(index)) {
            let bits: Vec<u32> = protocol.network.directed_links().map(|l| chunk.bits(l)).collect();
            prop_assert!(bits.iter().sum::<u32>() == size && !bits.contains(&0), "{bits:?}");
        }
        prop_assert_eq!(layouts(&chunks, &protocol), model(&protocol, size, true));
    }

    #[test]
    fn other_chunks_take_the_rounds_that_fit_and_no_filler(
        protocol in scramblers(), size in prop_oneof![1..5u32, 1..150u32],
    ) {
        let chunks = Chunks::at_most(&protocol.scheduled(), size.into()).unwrap();
        let expected = model(&protocol, size, false);
        let longest = expected.iter().map(|(rounds, ..)| rounds.end - rounds.start).max();
        prop_assert_eq!(Some(chunks.longest()), longest);
        prop_assert_eq!(layouts(&chunks, &protocol), expected);
    }
}
