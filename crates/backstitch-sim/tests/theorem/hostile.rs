//! One party among neighbours who send anything at any time.

use std::cell::Cell;

use backstitch::{Party, PartyId, Phase, Symbols};
use backstitch_workloads::Workload;
use proptest::prelude::*;
use rand_core::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::Case;
use crate::properties::{cases, runner};

/// Random bits wherever a hash or a chunk is due, and now and then rubbish for any round at all.
/// With hashes of a bit or two, that often passes for agreement.
fn pester(case: &Case, party: &mut Party<Workload>, from: u64, random: &mut Xoshiro256PlusPlus) {
    let timetable = case.setup().timetable();
    for port in 0..case.setup().network().neighbours(party.id()).len() {
        for round in from..party.next_round().unwrap_or(0) {
            match timetable.moment(round).map(|moment| moment.phase) {
                Some(Phase::Flag) => party.hear(port, round, Symbols::bits(1, 1)),
                Some(Phase::Hold | Phase::Rewind) => {}
                _ => party.hear(port, round, Symbols::bits(random.next_u64(), 1)),
            }
        }
        let [kind, ones, present, offset] = [(); 4].map(|()| random.next_u64());
        let round = match kind % 100 {
            0 => offset,
            1 => u64::MAX - offset % 70,
            2 => from.saturating_sub(offset % 200),
            3 | 4 => from + offset % (2 * timetable.iteration_rounds()),
            _ => continue,
        };
        party.hear(port, round, Symbols::new(ones, present >> ((kind >> 8) % 64)));
    }
}

#[test]
fn no_symbols_make_a_party_panic_or_leave_its_timetable() {
    let [jumped, rewound, finished] = [0; 3].map(Cell::new);
    let result = runner(300).run(&(cases(1..2, 1..6), any::<u64>()), |(case, seed)| {
        let (case, mut random) = (case.build(), Xoshiro256PlusPlus::seed_from_u64(seed));
        let (setup, network) = (case.setup(), case.setup().network());
        let me = PartyId::new(seed as usize % network.party_count());
        let keys = setup.keys_from_seed(me, seed);
        let mut party = Party::new(setup, me, &case.inputs[me.index()], &keys).unwrap();
        let (mut free_from, mut previous) = (vec![0; keys.len()], None);
        loop {
            pester(&case, &mut party, previous.unwrap_or(0), &mut random);
            let Some(round) = party.next_round() else { break };
            prop_assert!(Some(round) > previous && round <= setup.timetable().rounds());
            party.act(|port, symbols| {
                assert!(free_from[port] <= round, "two runs of symbols overlap");
                free_from[port] = round + u64::from(symbols.span());
            });
            previous = Some(round);
            let events = party.link(0).last_events();
            jumped.update(|n| {
                n + u32::from(events.exchange.is_some_and(|e| e.truncate_to() > Some(0)))
            });
            rewound.update(|n| n + u32::from(events.rewound));
            finished.update(|n| n + u32::from(party.output().is_some()));
        }
        // In the closing rounds a party may fall silent.
        let timetable = setup.timetable();
        prop_assert!(previous >= Some(timetable.iteration_start(timetable.iterations())));
        Ok(())
    });
    result.unwrap();
    let reached = [jumped, rewound, finished].map(Cell::into_inner);
    assert!(reached.iter().all(|&count| count > 100), "the runs test too little: {reached:?}");
}
