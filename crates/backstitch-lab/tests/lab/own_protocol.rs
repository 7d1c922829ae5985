//! The page and the shrinking of a run whose protocol and adversary are the user's own.

use std::cell::Cell;
use std::num::NonZeroUsize;
use std::ops::ControlFlow;

use backstitch_lab::prelude::backstitch::{BaselineParty, Phase};
use backstitch_lab::prelude::backstitch_sim::ShrinkError;
use backstitch_lab::prelude::*;

/// Party 0 tells party 1 the low bits of its input again and again, and party 1 adds them up.
struct Tell<I>(fn(&I) -> u64);

impl<I> Protocol for Tell<I> {
    type Input = I;
    type State = u64;
    type Output = u64;

    fn schedule(&self, network: &Network) -> Schedule {
        let mut schedule = Schedule::new();
        schedule.step(network.links().take(1).map(|(from, to)| (from, to, 8)));
        schedule.repeat(6)
    }

    fn start(&self, _: PartyId, input: &I) -> u64 {
        self.0(input)
    }

    fn send(&self, number: &u64, _: u64, outbox: &mut Outbox) {
        outbox.messages().for_each(|mut message| message.set_u64(*number));
    }

    fn receive(&self, number: &mut u64, _: u64, inbox: &Inbox) {
        *number += inbox.messages().map(|message| message.to_u64()).sum::<u64>();
    }

    fn output(&self, number: &u64) -> u64 {
        *number
    }
}

/// Flips the first bit that party 0 simulates towards party 1, in each of the first iterations.
struct Spoiler(u64);

impl Adversary for Spoiler {
    fn pattern<'a>(&'a self, arena: &Arena<'a>, _: u64) -> Result<Pattern<'a>, NoiseError> {
        let timetable = arena.timetable().ok_or(NoiseError::new("no phases"))?;
        let link = arena.network().link(PartyId::new(0), PartyId::new(1));
        let link = link.ok_or(NoiseError::new("no link"))?;
        let round = |iteration| {
            timetable.round(backstitch::Moment { iteration, phase: Phase::Simulate, round: 0 })
        };
        Ok(Pattern::hits((0..self.0).map_while(round).map(move |at| Hit::new(at, link, Op::Flip))))
    }
}

fn pair<I>(number: fn(&I) -> u64) -> Scheduled<Tell<I>> {
    Scheduled::new(Tell(number), &Network::new(2, [(0, 1)]).unwrap()).unwrap()
}

fn coded<I>(number: fn(&I) -> u64) -> Simulation<Tell<I>> {
    let scheme = Scheme::paper().with_hash_bits(32).with_iterations(20);
    Simulation::coded(pair(number), &scheme).unwrap()
}

#[test]
fn the_page_tells_of_a_repair_by_the_names_given() {
    let simulation = coded(|&number: &u64| number);
    let name = |party: PartyId| ["<Ann>", "Bob"][party.index()];
    let mut page = RunPage::of(&simulation).with_names(name).with_title("<mine>\u{1b}");
    let report = simulation.trial(&[5, 0], &Spoiler(1), 1).run_observed(&mut page).unwrap();
    assert_eq!(report.outputs, [Some(5), Some(30)]);
    let html = page.to_html(1, &report);
    for part in [
        "<h1>&#60;mine&#62;\u{fffd}</h1>",
        "noise flips a bit on its way from party &#60;Ann&#62; to party Bob.",
        "The setback is over",
    ] {
        assert!(html.contains(part), "{part}");
    }
    assert!(!html.contains("To repeat it"));
}

#[test]
fn a_scheme_of_ones_own_and_a_lone_party_have_pages_too() {
    let baseline = Baseline::new(pair(|&number: &u64| number), LinkCode::None);
    let (scheduled, rounds) = (baseline.scheduled().clone(), baseline.rounds());
    let own = Simulation::own(scheduled, rounds, move |me, input, _| {
        BaselineParty::new(&baseline, me, input).unwrap()
    });
    let lone = Scheduled::new(Tell(|&number| number), &Network::new(1, []).unwrap()).unwrap();
    let lone = Simulation::uncoded(lone);
    for (simulation, inputs, kind) in [(own, &[5, 0][..], "of your own"), (lone, &[5], "baseline")]
    {
        let mut page = RunPage::of(&simulation);
        let report = simulation.trial(inputs, &Noise::None, 1).run_observed(&mut page).unwrap();
        assert!(page.to_html(1, &report).contains(kind));
    }
}

#[test]
fn shrinking_leaves_errors_that_are_all_needed() {
    // An input that no other thread may see.
    let (simulation, inputs) = (coded(Cell::<u64>::get), [5, 0].map(Cell::new));
    let shrunk = simulation.shrink(&inputs, &Spoiler(20), 1).unwrap();
    let (rows, run) = (shrunk.script.rows(), |script| simulation.trial(&inputs, script, 1).run());
    assert!(shrunk.minimal && (1..shrunk.corruptions).contains(&(rows.len() as u64)), "{shrunk:?}");
    let without = |gone| rows.iter().filter(|&row| row != gone).copied().collect();
    let shorter: Vec<Script> = rows.iter().map(without).collect();
    assert_ne!(run(&shrunk.script).unwrap().outcome, Outcome::Correct);
    assert!(shorter.iter().all(|script| run(script).unwrap().outcome == Outcome::Correct));

    let (shared, go_on) = (coded(|&number: &u64| number), |_| ControlFlow::Continue(()));
    let parallel = shared.shrink_in_parallel(&[5, 0], &Spoiler(20), 1, NonZeroUsize::MAX, go_on);
    assert_eq!(parallel.unwrap().script, shrunk.script);
}

#[test]
fn shrinking_says_why_it_cannot() {
    let (simulation, bare) = (coded(|&it: &u64| it), Simulation::uncoded(pair(|&it: &u64| it)));
    assert_eq!(simulation.shrink(&[5, 0], &Spoiler(1), 1).unwrap_err(), ShrinkError::DidNotFail);
    assert_eq!(bare.shrink(&[5, 0], &Spoiler(1), 1).unwrap_err(), ShrinkError::Baseline);
}
