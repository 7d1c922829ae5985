//! The ending under noise that aims at a wrong output. Each attack is first shown to work against an
//! ending that is not proved.

use std::ops::Range;

use backstitch::{
    DirectedLink, Ending, Expander, Key, Layout, Network, Part, Phase, Randomness, Scheme, Search,
    Symbol, Tolerance,
};
use backstitch_sim::{Adversary, Arena, Hit, NoiseError, Op, Outcome, Pattern, Simulation};
use backstitch_workloads::Workload;

use crate::{Listed, coded, inputs, link, run};

/// `mix:200` as one chunk in one iteration, so that damage spreads far and no check follows it.
fn without_margin(topology: &str, scheme: Scheme) -> Simulation<Workload> {
    let round = 2 * crate::network(topology).link_count() as u64;
    coded(topology, 200, scheme.with_chunk_bits(200 * round).with_iterations(1))
}

fn schemes() -> [Scheme; 3] {
    let calm = Tolerance::rate(0.0);
    [Scheme::swift(calm), Scheme::auto(calm), Scheme::lean(calm).with_search(Search::Lengths)]
}

fn wrong_runs(simulation: &Simulation<Workload>, noise: &dyn Adversary, seeds: u64) -> usize {
    let outcome =
        |seed| simulation.trial(&inputs(simulation, seed), noise, seed).run().unwrap().outcome;
    (0..seeds).filter(|&seed| outcome(seed) == Outcome::Wrong).count()
}

fn layout(simulation: &Simulation<Workload>) -> &Layout {
    simulation.setup().unwrap().layout()
}

fn closing_start(layout: &Layout) -> u64 {
    layout.timetable().iteration_start(layout.timetable().iterations())
}

/// A random bit for every silent slot of these `rounds`.
pub(crate) fn guesses_over_silence(
    network: &Network,
    rounds: Range<u64>,
    seed: u64,
) -> impl Iterator<Item = Hit> {
    rounds.flat_map(move |round| {
        let bits = Key::derived_seed(seed, round);
        let guess =
            move |link: DirectedLink| Op::fixing((bits >> (link.index() % 64) & 1 == 1).into());
        network.directed_links().map(move |link| Hit::new(round, link, guess(link)).if_silent())
    })
}

/// Damages the chunk on a link, and writes a random bit into every silent closing slot.
struct OverSilence(usize, usize);

impl Adversary for OverSilence {
    fn pattern<'a>(&'a self, arena: &Arena<'a>, seed: u64) -> Result<Pattern<'a>, NoiseError> {
        let (layout, network) = (arena.layout().unwrap(), arena.network());
        let last = layout.timetable().iteration_start(0) + layout.part(Part::Chunk).start;
        let flips =
            [0, 1].map(|round| Hit::new(last + round, link(network, self.0, self.1), Op::Flip));
        let guesses = guesses_over_silence(network, closing_start(layout)..arena.rounds(), seed);
        Ok(Pattern::hits(flips.into_iter().chain(guesses)))
    }
}

#[test]
fn bits_written_over_every_silence_forge_only_the_unproved_ending() {
    // The last damaged link lies outside the tree.
    for (topology, noise) in [
        ("line:40", OverSilence(1, 0)),
        ("line:40", OverSilence(38, 39)),
        ("ring:41", OverSilence(20, 21)),
    ] {
        for scheme in schemes().map(|scheme| scheme.with_closing_faults(3)) {
            let wrong = |ending| {
                wrong_runs(&without_margin(topology, scheme.with_ending(ending)), &noise, 8)
            };
            assert_eq!(wrong(Ending::Proved), 0, "{topology}, {scheme:?}");
            assert!(topology != "line:40" || wrong(Ending::Unproved) > 0, "{scheme:?}");
        }
    }
}

/// The bound counts every hop in full, so the attack gets well under it. At 2^0 it must show.
#[test]
fn with_the_bound_shrunk_the_forgeries_can_be_counted_against_it() {
    for (topology, faults, seeds) in [("line:2", 0, 4096), ("line:2", 4, 2048), ("ring:5", 1, 1024)]
    {
        let wrong = |bits| {
            let scheme = schemes()[0].with_closing_faults(faults).with_closing_risk_bits(bits);
            wrong_runs(&without_margin(topology, scheme), &OverSilence(0, 1), seeds)
        };
        let (loose, tight) = (wrong(0), wrong(6));
        println!("{topology}, {faults} faults: {loose} and {tight} of {seeds} at 2^0 and 2^-6");
        assert!(tight <= seeds as usize >> 6 && loose > tight, "{topology}: {loose}, {tight}");
    }
}

#[test]
fn each_word_bears_its_faults_and_no_more() {
    for faults in [0, 5, 600] {
        let simulation = without_margin("ring:5", schemes()[2].with_closing_faults(faults));
        let (layout, network) = (layout(&simulation), simulation.scheduled().network());
        let words = network.directed_links().map(|link| (link, layout.closing_word(link)));
        let words: Vec<_> = words.filter(|(_, word)| !word.is_empty()).collect();
        assert_eq!(words.len(), 5 + 4);
        for (link, word) in words {
            let outcome = |errors: u32| {
                let rounds = word.end - u64::from(errors)..word.end;
                let hits =
                    rounds.map(|round| Hit::new(closing_start(layout) + round, link, Op::Flip));
                simulation
                    .trial(&inputs(&simulation, 1), &Listed(hits.collect()), 1)
                    .run()
                    .unwrap()
                    .outcome
            };
            assert_eq!(
                [outcome(faults), outcome(faults + 1)],
                [Outcome::Correct, Outcome::Incomplete]
            );
        }
    }
}

/// The last chunk is damaged at the far end of a line. In the iterations that are left, that link's
/// search never gets going, and the flags that party 2 sends on say go.
#[test]
fn forged_flags_after_the_margin_is_used_up_mislead_only_a_run_without_closing_rounds() {
    let wrong = |scheme: Scheme| {
        let simulation =
            coded("line:6", 40, scheme.with_chunk_bits(400).with_iterations(12).confirming());
        let (layout, network) = (layout(&simulation), simulation.scheduled().network());
        let start = |iteration, part| {
            layout.timetable().iteration_start(iteration) + layout.part(part).start
        };
        let mut hits = vec![Hit::new(start(0, Part::Chunk), link(network, 5, 4), Op::Flip)];
        for iteration in 1..12 {
            let erased = [(4, 5), (5, 4)].map(|(from, to)| link(network, from, to));
            hits.extend(
                erased.map(|link| Hit::new(start(iteration, Part::Field(0)), link, Op::Delete)),
            );
            let flags = layout.timetable().phase(Phase::Flag);
            let flags =
                (0..flags.end - flags.start).map(|round| start(iteration, Part::Flags) + round);
            hits.extend(flags.map(|round| Hit::new(round, link(network, 3, 2), Op::Insert)));
        }
        wrong_runs(&simulation, &Listed(hits), 20)
    };
    let lean = Scheme::lean(Tolerance::rate(0.0));
    assert!(wrong(lean) > 10);
    assert_eq!(
        [wrong(lean.with_closing_faults(1)), wrong(lean.with_search(Search::Lengths))],
        [0, 0]
    );
}

/// Every slot of the link from party 0 to party 1 delivers what `symbol(round)` says.
fn overwriting(simulation: &Simulation<Workload>, symbol: impl Fn(u64) -> Symbol) -> Listed {
    let target = link(simulation.scheduled().network(), 0, 1);
    let rounds = 0..simulation.arena().rounds();
    Listed(rounds.map(|round| Hit::new(round, target, Op::fixing(symbol(round)))).collect())
}

#[test]
fn a_stuck_link_gives_no_wrong_output_under_any_keys() {
    let wrong = |scheme: Scheme, symbol| {
        let simulation = without_margin("line:2", scheme);
        wrong_runs(&simulation, &overwriting(&simulation, |_| symbol), 20)
    };
    let exchanged = |scheme: Scheme| scheme.with_randomness(Randomness::Exchanged);
    let weakest = exchanged(schemes()[0]).with_expander(Expander::SmallBias);
    assert!(wrong(weakest.with_ending(Ending::Unproved), Symbol::Zero) > 0);
    for scheme in schemes().into_iter().flat_map(|scheme| [scheme, exchanged(scheme)]) {
        for expander in [Expander::Xoshiro, Expander::ChaCha, Expander::SmallBias] {
            for symbol in [Symbol::Zero, Symbol::One, Symbol::Silence] {
                assert_eq!(wrong(scheme.with_expander(expander), symbol), 0, "{scheme:?}");
            }
        }
    }
}

/// The noise plays party 0 of another run, with a key and an input of its own. The protocol has one
/// round, so party 1 often answers as it did there.
#[test]
fn noise_that_overwrites_the_exchange_chooses_the_key_only_under_the_unproved_ending() {
    let calm = Tolerance::rate(0.0);
    for scheme in [Scheme::swift(calm), Scheme::lean(calm)] {
        let wrong = |ending| {
            let scheme = scheme.with_randomness(Randomness::Exchanged).with_ending(ending);
            let simulation = coded("line:2", 1, scheme);
            let (_, played) = run(&simulation, "none", 1000);
            let target = link(simulation.scheduled().network(), 0, 1);
            let symbol =
                |round| played.slots.get(&(round, target)).map_or(Symbol::Silence, |it| it.0);
            wrong_runs(&simulation, &overwriting(&simulation, symbol), 40)
        };
        assert!(wrong(Ending::Unproved) > 0, "{scheme:?}");
        assert_eq!(wrong(Ending::Proved), 0, "{scheme:?}");
    }
}

#[test]
fn two_ends_that_start_with_the_same_key_do_not_end_up_with_zeros() {
    let scheme = Scheme::paper().with_randomness(Randomness::Exchanged).with_iterations(1);
    let simulation = coded("line:2", 1, scheme);
    let (setup, key) = (simulation.setup().unwrap(), Key::from_seed(1, 1));
    let mut parties: Vec<_> = (setup.network().parties().zip(&inputs(&simulation, 1)))
        .map(|(me, input)| {
            backstitch::Party::new(setup, me, input, std::slice::from_ref(&key)).unwrap()
        })
        .collect();
    while let Some(round) =
        parties[0].next_round().filter(|&it| it <= setup.timetable().iteration_start(0))
    {
        let mut sent = Vec::new();
        (0..2).for_each(|me| parties[me].act(|_, symbols| sent.push((1 - me, symbols))));
        sent.into_iter().for_each(|(to, symbols)| parties[to].hear(0, round, symbols));
    }
    let [lower, higher] = [0, 1].map(|me| parties[me].link(0));
    assert!(lower.shares_key(&higher));
    assert!(lower.hashes(&Key::from_bytes([0; 32])).is_none() && lower.hashes(&key).is_none());
}
