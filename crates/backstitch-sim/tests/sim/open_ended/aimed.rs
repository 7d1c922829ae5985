//! Noise that aims at a wrong commit, as in the tests of the ending.

use std::collections::HashSet;

use backstitch::{Scheme, Symbol, Tolerance};
use backstitch_open_ended::OpenEnded;
use backstitch_sim::{
    Adaptive, Adversary, Arena, Hit, NoiseError, Op, Outcome, Pattern, Scene, Simulation, Watching,
};
use backstitch_workloads::Workload;

use super::{open, under};
use crate::ending::guesses_over_silence;
use crate::{Listed, inputs, link, mix};

/// One segment under `ripple` without checks, so that only the closing rounds can find damage.
fn unchecked(topology: &str, risk_bits: u8) -> Simulation<Workload> {
    let scheme = Scheme::ripple(Tolerance::rate(0.0)).with_frame_rounds(0);
    let settings = OpenEnded::new().with_scheme(scheme).with_patience(100_000);
    open(mix(topology, 48), settings.with_risk_bits(risk_bits))
}

/// Flips two adjacent bits on a link, and writes a random bit into every silent slot of the rounds
/// that the first attempt takes without noise.
struct OverSilence {
    ends: (usize, usize),
    rounds: u64,
}

impl OverSilence {
    fn of(simulation: &Simulation<Workload>, ends: (usize, usize)) -> Self {
        Self { ends, rounds: under(simulation, &Listed(Vec::new()), 0).rounds }
    }
}

impl Adversary for OverSilence {
    fn pattern<'a>(&'a self, arena: &Arena<'a>, seed: u64) -> Result<Pattern<'a>, NoiseError> {
        let network = arena.network();
        let flips =
            [0, 1].map(|round| Hit::new(round, link(network, self.ends.0, self.ends.1), Op::Flip));
        let guesses = guesses_over_silence(network, 2..self.rounds, seed);
        Ok(Pattern::hits(flips.into_iter().chain(guesses)))
    }
}

#[test]
fn bits_written_over_every_silence_only_delay_the_run() {
    for (topology, ends) in [("line:40", (1, 0)), ("line:40", (38, 39)), ("ring:41", (20, 21))] {
        let simulation = unchecked(topology, 50);
        for seed in 0..4 {
            let report = under(&simulation, &OverSilence::of(&simulation, ends), seed);
            assert_eq!(
                (report.outcome, report.open_ended.unwrap().attempts),
                (Outcome::Correct, 2)
            );
        }
    }
}

/// The bound counts every hop in full, so the attack gets well under it. At 2^0 it must show.
#[test]
fn with_the_bound_shrunk_the_wrong_commits_can_be_counted_against_it() {
    let [loose, tight] = [0, 5].map(|risk_bits| {
        let simulation = unchecked("line:2", risk_bits);
        let noise = OverSilence::of(&simulation, (0, 1));
        (0..1024).filter(|&seed| under(&simulation, &noise, seed).outcome == Outcome::Wrong).count()
    });
    assert!(tight <= 1024 >> 5 && loose > tight, "{loose} and {tight}");
}

#[test]
fn a_link_that_is_stuck_or_plays_another_run_gets_nothing_committed() {
    let settings = OpenEnded::new().with_patience(5000);
    let simulation = open(mix("line:2", 1), settings);
    let (target, (_, played)) =
        (link(simulation.scheduled().network(), 0, 1), crate::run(&simulation, "none", 1000));
    let replayed = |round| played.slots.get(&(round, target)).map_or(Symbol::Silence, |it| it.0);
    let plays: [&dyn Fn(u64) -> Symbol; 3] = [&|_| Symbol::Zero, &|_| Symbol::One, &replayed];
    for (seed, play) in (0..60).zip(plays.iter().cycle()) {
        let hits = (0..10_000).map(|round| Hit::new(round, target, Op::fixing(play(round))));
        assert_eq!(under(&simulation, &Listed(hits.collect()), seed).outputs, [None, None]);
    }
}

/// If two attempts or two windows had the same words, one who has heard the first could forge the second.
#[test]
fn no_closing_word_is_ever_sent_twice() {
    let simulation =
        open(mix("line:2", 8), OpenEnded::new().with_commit_every(1).with_patience(30_000));
    let target = link(simulation.scheduled().network(), 0, 1);
    // Party 0 hears nothing for a while, so both attend many windows from the same place.
    let outage = (600..9000)
        .map(|round| Hit::new(round, link(simulation.scheduled().network(), 1, 0), Op::Flip));
    let (_, wiretap) = crate::try_run(&simulation, &Listed(outage.collect()), 1).unwrap();
    for link in [target, simulation.scheduled().network().reverse(target)] {
        let sent: Vec<_> =
            wiretap.slots.iter().filter(|(slot, _)| slot.1 == link).map(|(_, it)| it.0).collect();
        // Pilots and repeated bits are regular, but a word has nearly every pattern of four bits.
        let is_word = |bits: &&[Symbol]| HashSet::<_>::from_iter(bits.windows(4)).len() > 14;
        let words: Vec<_> = sent.windows(60).filter(is_word).collect();
        let different = HashSet::<_>::from_iter(&words).len();
        assert!(words.len() > 50 && different == words.len(), "{different} of {}", words.len());
    }
}

#[derive(Clone)]
struct Idle;

impl Adaptive for Idle {
    fn intercept(&mut self, _: &mut Scene<'_>) {}
}

#[test]
fn an_adversary_who_watches_is_refused() {
    let simulation = unchecked("line:2", 50);
    let refusal = simulation.trial(&inputs(&simulation, 1), &Watching(Idle), 1).run().unwrap_err();
    assert!(refusal.to_string().contains("who watches"));
}
