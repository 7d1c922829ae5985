//! Open-ended runs: what they cost, how they end, and what noise cannot do to them.

mod aimed;
mod storms;

use backstitch::{
    Against, DirectedLink, Inbox, Key, Minimise, Network, NoOutput, Outbox, Participant, PartyId,
    Protocol, Randomness, Schedule, Scheduled, Scheme, Symbol, Tolerance,
};
use backstitch_open_ended::{OpenEnded, OpenError, OpenParty, OpenSetup};
use backstitch_sim::{
    Adversary, Arena, Hit, NoiseError, Op, Outcome, Pattern, Report, Simulation, Timed,
};
use backstitch_workloads::{Output, Workload};

use crate::wiretap::Wiretap;
use crate::{inputs, link, mix, network, sum};

fn open(scheduled: Scheduled<Workload>, settings: OpenEnded) -> Simulation<Workload> {
    OpenSetup::new(scheduled, &settings).unwrap().into()
}

fn under(simulation: &Simulation<Workload>, noise: &dyn Adversary, seed: u64) -> Report<Output> {
    simulation.trial(&inputs(simulation, seed), noise, seed).run().unwrap()
}

fn run(simulation: &Simulation<Workload>, noise: &str, seed: u64) -> Report<Output> {
    under(simulation, &noise.parse::<Timed>().unwrap(), seed)
}

#[test]
fn storms_give_no_wrong_commit_and_leave_nobody_behind() {
    for (index, case) in (0..).zip(storms::cases()) {
        let seeds = 1000 * index..1000 * index + 60;
        let disturbed = seeds.clone().filter(|&seed| case.run_finite(seed).unwrap()).count();
        assert!(disturbed > 15, "only {disturbed} runs of case {index} had an attempt fail");
        seeds.for_each(|seed| case.run_endless(seed).unwrap());
    }
}

/// The plain engine hands over one symbol at a time, and the fast one whole runs.
#[test]
fn both_engines_make_the_same_run() {
    for (index, case) in (0..).zip(storms::cases()) {
        let inputs = vec![index; case.finite.scheduled().network().party_count()];
        for seed in 10 * index..10 * index + 6 {
            let (mut fast, mut plain) = (Wiretap::default(), Wiretap::default());
            let trial = || case.finite.trial(&inputs, &storms::Storms, seed);
            let report = trial().run_observed(&mut fast).unwrap();
            assert_eq!(report, trial().visiting_every_slot().run_observed(&mut plain).unwrap());
            assert!(fast.slots == plain.slots, "case {index}, seed {seed}");
        }
    }
}

/// Over a socket a neighbour may act first, and send symbols of a stage that the party has not begun.
#[test]
fn symbols_that_come_before_their_stage_are_kept_for_it() {
    for scheme in [Scheme::swift, Scheme::ripple] {
        let settings = OpenEnded::new().with_scheme(scheme(Tolerance::rate(1e-6)));
        let setup = OpenSetup::new(mix("line:2", 400), &settings).unwrap();
        let (inputs, keys) = (inputs(&setup.clone().into(), 1), [Key::from_seed(1, 0)]);
        // Of the symbols that start in a round, party 1 hears those of party 0 at once or after its own act.
        let [at_once, later] = [true, false].map(|is_early| {
            let party = |me: usize| OpenParty::new(&setup, PartyId::new(me), &inputs[me], &keys);
            let (mut parties, mut sent) = ([party(0).unwrap(), party(1).unwrap()], Vec::new());
            while let Some(round) = parties.iter().filter_map(|party| party.next_round()).min() {
                let mut heard = sent.len();
                for me in 0..2 {
                    if parties[me].next_round() == Some(round) {
                        parties[me].act(|_, symbols| sent.push((1 - me, round, symbols)));
                    }
                    while let Some(&(to, _, symbols)) =
                        sent.get(heard).filter(|_| is_early || me == 1)
                    {
                        parties[to].hear(0, round, symbols);
                        heard += 1;
                    }
                }
            }
            assert!(parties.iter().all(|party| party.output().is_some()));
            sent
        });
        assert!(at_once == later);
    }
}

/// The costs are those of `auto` when it is told the noise, with a quarter more for the short run.
#[test]
fn told_nothing_it_comes_close_to_a_run_that_is_told_the_noise() {
    let simulation = open(mix("grid:3x3", 40_000), OpenEnded::new());
    for (noise, tolerance) in [
        ("none", Tolerance::rate(0.0)),
        ("flip:1e-4", Tolerance::rate(1e-4)),
        ("flip:3e-3", Tolerance::rate(3e-3)),
        ("delete:3e-2", Tolerance::deletions(3e-2)),
        ("random:3e-2", Tolerance::every_slot(3e-2)),
    ] {
        let told =
            crate::coded("grid:3x3", 40_000, Scheme::auto(tolerance).minimising(Minimise::Rounds));
        let (report, rounds) = (run(&simulation, noise, 1), told.arena().rounds());
        assert_eq!(report.outcome, Outcome::Correct, "{noise}");
        assert!(report.rounds < rounds * 5 / 4, "{noise}: {} against {rounds}", report.rounds);
    }
}

#[test]
fn the_level_falls_again_after_a_storm() {
    let simulation = open(mix("ring:4", 60_000), OpenEnded::new());
    let [calm, stormy] =
        ["none", "random:0.05@5000..35000"].map(|noise| run(&simulation, noise, 1));
    assert_eq!(stormy.outcome, Outcome::Correct);
    // The storm, the attempt that it spoilt, and one heavy attempt after it.
    assert!(stormy.rounds < calm.rounds + 30_000 + 5000 + 20_000, "{}", stormy.rounds);
    let stormy_to_the_end = run(&simulation, "random:0.05@5000..", 1);
    assert!(stormy_to_the_end.outcome == Outcome::Correct && stormy_to_the_end.slowdown() > 4.0);
}

/// The `links` deliver only this symbol for 20,000 rounds from some round on.
struct Stuck<'a>(&'a [DirectedLink], Symbol, u64);

impl Adversary for Stuck<'_> {
    fn pattern<'a>(&'a self, _: &Arena<'a>, _: u64) -> Result<Pattern<'a>, NoiseError> {
        let hits =
            move |round| self.0.iter().map(move |&link| Hit::new(round, link, Op::fixing(self.1)));
        Ok(Pattern::hits((self.2..self.2 + 20_000).flat_map(hits)))
    }
}

#[test]
fn an_outage_a_dead_link_or_a_stuck_link_costs_at_most_8000_rounds_more() {
    let simulation = open(mix("grid:4x4", 12_000), OpenEnded::new());
    let (network, calm) = (simulation.scheduled().network(), run(&simulation, "none", 1).rounds);
    let (all, one) =
        (Vec::from_iter(network.directed_links()), [link(network, 5, 6), link(network, 6, 5)]);
    // The last two come just before a commit of the longest segment, and so lose all of it.
    for start in [0, 1000, 7000, 7150] {
        for (links, symbol) in
            [(&all[..], Symbol::Silence), (&one, Symbol::Silence), (&one[..1], Symbol::One)]
        {
            let report = under(&simulation, &Stuck(links, symbol, start), 1);
            assert_eq!(report.outcome, Outcome::Correct);
            let more = report.rounds - calm;
            assert!(
                (19_000..28_000).contains(&more),
                "{more} from {start}: {symbol:?}, {}",
                links.len()
            );
        }
    }
}

#[test]
fn a_run_that_gives_up_says_how_far_it_had_committed() {
    let settings = OpenEnded::new().with_commit_every(64).with_patience(5000);
    let simulation = open(mix("line:3", 100_000), settings);
    let report = run(&simulation, "delete:1@3000..", 1);
    let counts = report.open_ended.unwrap();
    assert_eq!(
        (report.outcome, counts.committed_steps),
        (Outcome::Incomplete, 64 * counts.commits)
    );
    assert!((5..3000 / 64).contains(&counts.commits) && counts.attempts == counts.commits + 1);
    let steps = counts.committed_steps;
    assert!(report.why_no_output.iter().map(|it| it.1).eq([NoOutput::Uncommitted { steps }; 3]));
    assert!((7000..9000).contains(&report.rounds), "{}", report.rounds);
}

/// Only the root commits the last segment. Under the noise that follows, it takes longer than the
/// patience to get that far again.
#[test]
fn a_party_that_has_gone_back_stays_while_it_catches_up() {
    let simulation = open(mix("line:2", 64 + 256 + 1024), OpenEnded::new().with_patience(8000));
    let end = run(&simulation, "none", 1).rounds;
    let cut = format!("delete:1@{}..{end}", end - 3);
    let alone = run(&simulation, &format!("{cut},delete:1@{end}.."), 1);
    assert!(alone.outputs.iter().map(Option::is_some).eq([true, false]));
    let report = run(&simulation, &format!("{cut},random:0.08@{end}.."), 1);
    assert!(report.outcome == Outcome::Correct && report.rounds > end + 8000, "{report}");
}

#[test]
fn a_storm_does_not_leave_a_run_for_long_bursts_in_an_endless_meeting() {
    let scheme = Scheme::auto(Tolerance::bursts(3e-3, 1000)).minimising(Minimise::Rounds);
    let simulation = open(mix("line:2", 2000), OpenEnded::new().with_scheme(scheme));
    let report = run(&simulation, "random:0.11@..30000", 1);
    assert_eq!(report.outcome, Outcome::Correct, "{report}");
}

/// Under this noise many a rendezvous is confirmed, and no attempt with a long message gets through.
#[test]
fn a_rendezvous_does_not_renew_a_partys_patience() {
    let scheme = Scheme::ripple(Tolerance::rate(0.0)).with_frame_rounds(0);
    let scheme = scheme.with_link_code(backstitch::LinkCode::None);
    let simulation =
        open(sum("line:2", 2000), OpenEnded::new().with_scheme(scheme).with_patience(50_000));
    let report = run(&simulation, "flip:0.01", 1);
    assert!(report.outcome == Outcome::Incomplete && report.open_ended.unwrap().attempts > 10);
    assert!(report.rounds < 55_000, "{}", report.rounds);
}

#[test]
fn rounds_count_to_the_last_output_and_bits_until_all_have_left() {
    let (simulation, mut wiretap) = (open(sum("ring:5", 40), OpenEnded::new()), Wiretap::default());
    let (inputs, noise) = (inputs(&simulation, 1), backstitch_sim::Noise::None);
    let report = simulation.trial(&inputs, &noise, 1).run_observed(&mut wiretap).unwrap();
    assert_eq!((report.outcome, report.sent_bits), (Outcome::Correct, wiretap.sent_bits()));
    let last = wiretap.slots.keys().last().unwrap().0;
    // The empty segment has words of over 50 bits.
    assert!((report.rounds + 50..report.rounds + 1000).contains(&last));

    // An outage right then keeps the parties waiting, but they have their outputs.
    let cut_off = run(&simulation, &format!("delete:1@{}..", report.rounds), 1);
    assert_eq!((cut_off.outcome, cut_off.rounds), (Outcome::Correct, report.rounds));
    let too_soon = run(&simulation, &format!("delete:1@{}..", report.rounds - 40), 1);
    assert_eq!(too_soon.outcome, Outcome::Incomplete);
}

/// Has so many steps, of which only the last has a message.
struct Late(usize);

impl Protocol for Late {
    type Input = u64;
    type State = u64;
    type Output = u64;

    fn schedule(&self, _: &Network) -> Schedule {
        let mut schedule = Schedule::new();
        for step in 1..=self.0 {
            schedule.step((step == self.0).then_some((PartyId::new(0), PartyId::new(1), 20)));
        }
        schedule
    }

    fn start(&self, _: PartyId, input: &u64) -> u64 {
        *input
    }

    fn send(&self, word: &u64, step: u64, outbox: &mut Outbox<'_>) {
        outbox.messages().for_each(|mut message| message.set_u64(word + step));
    }

    fn receive(&self, word: &mut u64, _: u64, inbox: &Inbox<'_>) {
        *word += inbox.messages().map(|message| message.to_u64()).sum::<u64>();
    }

    fn output(&self, word: &u64) -> u64 {
        *word
    }
}

#[test]
fn silent_segments_idle_parties_and_an_empty_protocol_all_end() {
    for (steps, second) in [(0, 20), (1, 30), (1000, 1029)] {
        let scheduled = Scheduled::new(Late(steps), &network("line:3")).unwrap();
        let simulation = Simulation::from(OpenSetup::new(scheduled, &OpenEnded::new()).unwrap());
        let noise: Timed = "random:1e-2".parse().unwrap();
        let report = simulation.trial(&[10, 20, 30], &noise, 1).run().unwrap();
        assert_eq!(report.outputs, [10, second, 30].map(Some));
    }
}

#[test]
fn what_it_cannot_serve_is_refused() {
    let auto = Scheme::auto(Tolerance::rate(1e-3));
    for (scheme, cause) in [
        (auto.with_randomness(Randomness::Exchanged), "shared keys"),
        (auto.against(Against::Watching), "who watches"),
        (Scheme::auto(Tolerance::errors(5)), "an adversary"),
        (Scheme::lean(Tolerance::rate(1e-3)), "auto, swift or ripple"),
        (auto.with_iterations(9), "iterations"),
        (auto.with_closing_faults(9), "closing rounds"),
        (auto.with_failure(0.1), "failure aim"),
    ] {
        let refusal =
            OpenSetup::new(mix("line:2", 9), &OpenEnded::new().with_scheme(scheme)).unwrap_err();
        assert!(matches!(refusal, OpenError::Unsuited(text) if text.contains(cause)), "{refusal}");
    }
    let odd_frames = Scheme::ripple(Tolerance::rate(0.0)).with_frame_rounds(1);
    let settings = OpenEnded::new();
    // The first segment of this protocol has nothing to tune.
    let late = Scheduled::new(Late(1000), &network("line:2")).unwrap();
    assert!(OpenSetup::new(late, &settings.with_scheme(odd_frames)).is_err());
    for (settings, name) in [
        (settings.with_commit_every(0), "commit-every"),
        (settings.with_patience(u64::MAX), "patience"),
        (settings.with_scheme(odd_frames), "frame-rounds"),
    ] {
        assert!(
            OpenSetup::new(mix("line:2", 9), &settings).unwrap_err().to_string().starts_with(name)
        );
    }
}
