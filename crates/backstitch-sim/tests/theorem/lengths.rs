//! The two inequalities of the search by lengths, on real parties whose bad iterations hear anything.

use std::collections::{BTreeSet, HashSet};
use std::ops::ControlFlow;

use backstitch::{DirectedLink, Key, Network, Part, Party, Scheme, Search, Symbols, Tolerance};
use backstitch_sim::{Knowing, Monitor, Noise, Observer, Probability};
use backstitch_workloads::Workload;

use crate::puppets::{Hearing, Plan, Puppeteer, Told};
use crate::{Case, network};

/// Chunks of one round, so that every iteration has bits to damage.
fn case(topology: &str, (probe, hash): (u32, u32), iterations: u64) -> Case {
    let scheme =
        Scheme::lean(Tolerance::errors(1)).with_search(Search::Lengths).with_closing_faults(0);
    let scheme = scheme.with_probe_bits(probe).with_hash_bits(hash).with_chunk_bits(1);
    Case::mix(topology, iterations, scheme.with_iterations(iterations))
}

/// For each end, its length and what it shares, both counted from G, and whether it is searching.
type State = Vec<(usize, usize, bool)>;

/// Works out 2G − H by itself, beside the monitor, and ends the run after the plan and one iteration more.
struct Referee<'a> {
    monitor: Monitor<Workload>,
    network: &'a Network,
    plan: &'a Plan,
    potential: i64,
    /// Whether an iteration was bad, and the change in 2G − H.
    changes: &'a mut BTreeSet<(bool, i64)>,
    after_plan: State,
}

impl Observer<Workload> for Referee<'_> {
    fn carried(&mut self, link: DirectedLink, round: u64, sent: Symbols, heard: Symbols) {
        self.monitor.carried(link, round, sent, heard);
    }

    fn iteration_ended(&mut self, iteration: u64, parties: &[Party<Workload>]) -> ControlFlow<()> {
        self.monitor.iteration_ended(iteration, parties)?;
        let end = |link| {
            let (party, port) = self.network.destination(link);
            parties[party.index()].link(port)
        };
        let ends = self.network.directed_links().map(|link| {
            let (near, far) = (end(link), end(self.network.reverse(link)));
            (near.length(), near.common_prefix(&far, 0), near.is_searching())
        });
        let ends: State = ends.collect();
        let agreed = ends.iter().map(|end| end.1).min().unwrap();
        let potential = 2 * agreed as i64 - ends.iter().map(|end| end.0).max().unwrap() as i64;
        let is_bad = self.plan.get(iteration as usize).is_some_and(|misled| !misled.is_empty());
        self.changes
            .insert((is_bad, potential - std::mem::replace(&mut self.potential, potential)));
        if iteration as usize == self.plan.len() {
            return ControlFlow::Break(());
        }
        self.after_plan = ends
            .iter()
            .map(|&(length, shared, searching)| (length - agreed, shared - agreed, searching))
            .collect();
        ControlFlow::Continue(())
    }
}

/// The state after `plan`. The changes in 2G − H are added to `changes`.
fn play(case: &Case, plan: &Plan, changes: &mut BTreeSet<(bool, i64)>) -> State {
    let (monitor, network) = (case.monitor(1), case.setup().network());
    let mut referee =
        Referee { monitor, network, plan, potential: 0, changes, after_plan: Vec::new() };
    case.watch(&Knowing(Puppeteer::new(plan)), 1, &mut referee);
    assert_eq!(referee.monitor.violation(), None, "{plan:?}");
    referee.after_plan
}

/// Both bounds hold, and each is met with equality.
fn assert_tight(changes: &BTreeSet<(bool, i64)>, case: &str) {
    let least = |bad| changes.iter().find(|change| change.0 == bad).map(|change| change.1);
    assert_eq!((least(false), least(true)), (Some(1), Some(-3)), "{case}");
}

/// Every hearing at both ends of one link, from every state that `depth` − 1 bad iterations reach.
fn explore(topology: &str, depth: usize) -> (BTreeSet<(bool, i64)>, usize) {
    let (case, mut changes) = (case(topology, (20, 20), 15), BTreeSet::new());
    let network = case.setup().network();
    let wave = case.setup().layout().part(Part::Rewind);
    // An end that the check leaves searching says stop, and ignores the chunk and the rewinds. Only
    // its flag can matter, and only if it has other links.
    let is_distinct = |it: &Hearing| {
        matches!(it.told, Told::Match | Told::Same) && (!it.hold || !it.damaged)
            || it.hold && it.damaged && it.rewind == Some(0) && (it.go || network.link_count() > 1)
    };
    let hearings = Hearing::all(wave.end - wave.start).filter(is_distinct);
    let (mut states, mut frontier) = (HashSet::new(), vec![vec![Vec::new(); depth]]);
    for _ in 0..depth {
        for plan in std::mem::take(&mut frontier) {
            for link in network.directed_links().filter(|&link| link < network.reverse(link)) {
                for (forth, back) in
                    hearings.clone().flat_map(|a| hearings.clone().map(move |b| (a, b)))
                {
                    let longer =
                        [&plan[..], &[vec![(link, forth), (network.reverse(link), back)]]].concat();
                    if states.insert(play(&case, &longer, &mut changes)) {
                        frontier.push(longer);
                    }
                }
            }
        }
    }
    (changes, states.len())
}

/// With `DEEPER` set, one bad iteration more is tried on each graph, which takes some minutes.
#[test]
fn on_the_smallest_graphs_every_hearing_keeps_both_inequalities() {
    for (topology, depth) in [("line:2", 2), ("line:3", 1), ("ring:3", 1)] {
        let depth = depth + usize::from(std::env::var("DEEPER").is_ok());
        let (changes, states) = explore(topology, depth);
        println!("{topology}: {states} states after {depth} bad iterations");
        assert_tight(&changes, topology);
    }
}

#[test]
fn bad_iterations_that_hear_anything_on_all_links_keep_both_inequalities() {
    let mut changes = BTreeSet::new();
    for topology in ["line:2", "line:5", "ring:3", "ring:6", "star:4", "clique:4", "grid:2x3"] {
        let case = case(topology, (20, 20), 63);
        let wave = case.setup().layout().part(Part::Rewind);
        let hearings: Vec<_> = Hearing::all(wave.end - wave.start).collect();
        for run in 0..60 {
            let mut draws = (0..).map(|index| Key::derived_seed(run, index) as usize);
            let mut below = |bound: usize| draws.next().unwrap() % bound;
            let mut iteration = |_| {
                let (is_bad, one_in) = (below(2 + run as usize % 4) == 0, 1 + below(3));
                let links = network(topology).directed_links().collect::<Vec<_>>();
                let heard = links
                    .into_iter()
                    .map(|link| (below(one_in) == 0, link, hearings[below(hearings.len())]));
                heard
                    .filter(|it| is_bad && it.0)
                    .map(|(_, link, hearing)| (link, hearing))
                    .collect()
            };
            play(&case, &(0..60).map(&mut iteration).collect(), &mut changes);
        }
    }
    assert_tight(&changes, "any graph");
}

/// The tuner's bound on collisions counts on this: one comparison of probes, and five of reports.
#[test]
fn with_short_hashes_the_monitor_holds_and_collisions_stay_within_their_expectation() {
    for (probe, hash) in [(1, 4), (2, 6), (0, 4)] {
        let (case, mut total) = (case("ring:5", (probe, hash), 2000), [0; 2]);
        for seed in 0..4 {
            let mut monitor = case.monitor(seed);
            case.watch(&Noise::Random(Probability::Fixed(4e-4)), seed, &mut monitor);
            assert_eq!(monitor.violation(), None);
            total = [total[0] + monitor.reading().errors, total[1] + monitor.reading().collisions];
        }
        let [probe, hash] =
            [probe, hash].map(|bits| if bits > 0 { 0.5f64.powi(bits as i32) } else { 0.0 });
        let most = (2.0 * probe + 5.0 * hash) / (1.0 - probe * probe - 5.0 * hash);
        assert!(total[1] > 0 && (total[1] as f64) < most * total[0] as f64, "{total:?}");
    }
}

/// An empty transcript hashes to zero in the five hashes, which lets votes be forged.
#[test]
fn the_hashes_of_an_empty_transcript_cannot_be_foreseen_from_the_other_direction() {
    let case = case("line:2", (4, 4), 1);
    let setup = case.setup();
    for part in [Part::Probe, Part::Field(1)] {
        let both_ways = |seed| {
            let expected = |me: backstitch::PartyId| {
                let keys = setup.keys_from_seed(me, seed);
                let party = Party::new(setup, me, &case.inputs[me.index()], &keys).unwrap();
                party.link(0).hashes(&keys[0]).unwrap().expected(part, 0).unwrap().ones()
            };
            setup.network().parties().map(expected).collect::<Vec<_>>()
        };
        assert_eq!((0..4000).map(both_ways).collect::<BTreeSet<_>>().len(), 16 * 16, "{part:?}");
    }
}

#[test]
fn a_program_that_asks_for_the_five_hashes_finds_the_report() {
    let case = case("line:2", (3, 10), 100);
    let parts = [Part::Probe, Part::Report, Part::Field(0), Part::Field(1), Part::Field(4)];
    assert_eq!(
        parts.map(|part| case.setup().layout().part(part)),
        [0..3, 3..20, 3..10, 10..20, 10..20]
    );
}
