//! The steps on a run's page, held against what other observers saw of the same run.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::ControlFlow;

use backstitch::{DirectedLink, Network, Party, PartyId, Symbols};
use backstitch_lab::RunPage;
use backstitch_scenario::{Request, Scenario};
use backstitch_sim::{Monitor, Observer};
use backstitch_workloads::Workload;
use serde_json::Value;

use crate::run_page::{noisy, set};

/// A page as its script reads it.
struct Page {
    html: String,
    steps: Vec<Value>,
    /// The sender and the receiver on each way.
    ways: Vec<(usize, usize)>,
}

fn between<'a>(text: &'a str, start: &'a str, end: &'a str) -> impl Iterator<Item = &'a str> {
    text.split(start).skip(1).map(move |rest| rest.split_once(end).unwrap().0)
}

impl Page {
    fn new(html: String) -> Self {
        let json = between(&html, "application/json\">", "</script>").next().unwrap();
        let titles = between(&html, "<circle", "</title>").map(|it| it.rsplit('>').next().unwrap());
        let parties: Vec<usize> = titles.map(|name| name.parse().unwrap()).collect();
        let both_ways = |ends: &str| {
            let (a, b) = ends.split_once(' ').unwrap();
            let [a, b] = [a, b].map(|position| parties[position.parse::<usize>().unwrap()]);
            [(a, b), (b, a)]
        };
        let ways = between(&html, "data-ends=\"", "\"").flat_map(both_ways).collect();
        Self { steps: serde_json::from_str(json).unwrap(), ways, html }
    }

    fn sentences(&self) -> Vec<&str> {
        between(&self.html, "</i> <span>", "</span>").collect()
    }

    /// The ends as the last step of each iteration leaves them.
    fn ends_after_iterations(&self) -> BTreeMap<u64, Vec<Value>> {
        let mut ends = vec![serde_json::json!([0, 0, null]); self.ways.len()];
        let mut after = BTreeMap::new();
        for step in self.steps.iter().filter(|step| step["phase"] != "closing") {
            for change in step["ends"].as_array().unwrap() {
                ends[change[0].as_u64().unwrap() as usize] = change[1].clone();
            }
            after.insert(step["time"].as_u64().unwrap(), ends.clone());
        }
        after
    }
}

/// Notes what happens in the plainest way.
struct Witness {
    network: Network,
    /// By iteration, each end's length and the chunks that it shares.
    ends: Vec<BTreeMap<(usize, usize), [u64; 2]>>,
    struck: BTreeSet<(u64, (usize, usize))>,
}

impl Observer<Workload> for Witness {
    fn carried(&mut self, link: DirectedLink, round: u64, sent: Symbols, heard: Symbols) {
        let (from, to) = self.network.ends(link);
        let errors = (0..64).filter(|&offset| sent.get(offset) != heard.get(offset));
        self.struck.extend(errors.map(|it| (round + u64::from(it), (from.index(), to.index()))));
    }

    fn iteration_ended(&mut self, _: u64, parties: &[Party<Workload>]) -> ControlFlow<()> {
        let end = |a: PartyId, b| parties[a.index()].link(self.network.port(a, b).unwrap());
        let state = |(a, b): (PartyId, PartyId)| {
            let (length, shared) = (end(a, b).length(), end(a, b).common_prefix(&end(b, a), 0));
            ((a.index(), b.index()), [length as u64, shared as u64])
        };
        let ways = self.network.directed_links().map(|link| self.network.ends(link));
        let states = ways.map(state).collect();
        self.ends.push(states);
        ControlFlow::Continue(())
    }
}

fn watch(scenario: &Scenario, seed: u64, other: impl Observer<Workload>) -> Page {
    let mut page = RunPage::new(scenario);
    let report = scenario.run_observed(seed, (&mut page, other)).unwrap();
    Page::new(page.to_html(seed, &report))
}

fn request(scheme: &str, topology: &str, noise: &str) -> Request {
    let mut request = noisy(topology, "mix:120", noise);
    request.scheme = scheme.to_owned();
    request
}

#[test]
fn the_steps_leave_the_true_transcripts_and_show_each_error_where_it_struck() {
    let mut requests = Vec::new();
    for (scheme, search) in
        [("lean", Some("lengths")), ("lean", None), ("swift", None), ("ripple", None)]
    {
        for (code, noise) in [("none", "random:4e-3"), ("repeat:3", "random:5e-2")] {
            let mut request = request(scheme, "grid:2x3", noise);
            request.iterations = Some(48);
            set(&mut request, &[("link-code", code), ("tolerate", "1e-4")]);
            set(&mut request, search.map(|search| ("search", search)).as_slice());
            request.chunk_bits = (scheme != "ripple").then_some(28);
            if scheme == "swift" {
                requests.push(request.clone());
                set(&mut request, &[("repair-span", "3")]);
            }
            requests.push(request);
        }
    }
    for (request, seed) in requests.iter().flat_map(|it| (0..4).map(move |seed| (it, seed))) {
        let scenario = Scenario::load(request).unwrap();
        let network = scenario.network().clone();
        let mut witness = Witness { network, ends: Vec::new(), struck: BTreeSet::new() };
        let page = watch(&scenario, seed, &mut witness);
        let case = format!(
            "{} {:?} {}, seed {seed}",
            request.scheme,
            request.get("search"),
            request.noise
        );

        let span = scenario.simulation().setup().unwrap().layout().repair_span();
        let mut after = page.ends_after_iterations();
        // The last iteration may be cut short, and all steps of a repair have its first iteration's number.
        after.pop_last();
        let repairs = page.steps.iter().filter(|step| step["phase"] == "repair");
        let repairs: BTreeSet<_> = repairs.map(|step| step["time"].as_u64().unwrap()).collect();
        for (iteration, ends) in after {
            let last = if repairs.contains(&iteration) { iteration + span - 1 } else { iteration };
            for (way, end) in page.ways.iter().zip(ends) {
                let shown = [0, 1].map(|field| end[field].as_u64().unwrap());
                let truth = witness.ends[last as usize][way];
                assert_eq!(shown, truth, "{case}: iteration {iteration}, {way:?}");
            }
        }

        for (step, heading) in page.steps.iter().zip(between(&page.html, "<li><i>", ".</i>")) {
            let numbers = heading.split_once(", round").map_or("", |(_, numbers)| numbers);
            let rounds: Vec<u64> = numbers.split(' ').filter_map(|it| it.parse().ok()).collect();
            let is_within = |round| rounds.first() <= Some(round) && Some(round) <= rounds.last();
            let struck = witness.struck.iter().filter(|(round, _)| is_within(round));
            let errors = step["errors"].as_array().unwrap().iter();
            assert_eq!(
                BTreeSet::from_iter(errors.map(|it| page.ways[it[0].as_u64().unwrap() as usize])),
                BTreeSet::from_iter(struck.map(|&(_, way)| way)),
                "{case}: {heading}"
            );
        }
        assert_eq!(page.sentences().len(), page.steps.len());
    }
}

#[test]
fn an_iteration_shows_a_collision_just_if_the_monitor_counts_one() {
    struct Counter(Monitor<Workload>, Vec<u64>);
    impl Observer<Workload> for Counter {
        fn carried(&mut self, link: DirectedLink, round: u64, sent: Symbols, heard: Symbols) {
            self.0.carried(link, round, sent, heard);
        }
        fn iteration_ended(&mut self, iteration: u64, all: &[Party<Workload>]) -> ControlFlow<()> {
            let before = self.0.reading().collisions;
            self.0.iteration_ended(iteration, all)?;
            self.1.push(self.0.reading().collisions - before);
            ControlFlow::Continue(())
        }
    }
    for search in ["lengths", "meeting-points"] {
        let mut request = request("lean", "line:3", "link:6");
        set(&mut request, &[("search", search), ("iterations", "60")]);
        (request.probe_bits, request.hash_bits) = (Some(1), Some(3));
        let (scenario, mut seen) = (Scenario::load(&request).unwrap(), 0);
        for seed in 0..6 {
            let monitor =
                Monitor::new(scenario.simulation().setup().unwrap(), &scenario.inputs(seed), seed);
            let mut counter = Counter(monitor, Vec::new());
            for (iteration, ends) in watch(&scenario, seed, &mut counter).ends_after_iterations() {
                let is_shown = ends.iter().any(|end| end[2]["collision"] == true);
                assert_eq!(
                    is_shown,
                    counter.1[iteration as usize] > 0,
                    "{search} {seed} {iteration}"
                );
                seen += u32::from(is_shown);
            }
        }
        assert!(seen > 5, "{search}: {seen}");
    }
}

/// The sentences of a run under a script with these `rows`.
fn scripted(mut request: Request, rows: &str) -> Vec<String> {
    let folder = tempfile::tempdir().unwrap();
    let script = format!("iteration,phase,from,to,round,op\n{rows}");
    std::fs::write(folder.path().join("s.csv"), script).unwrap();
    (request.noise, request.base_dir) = ("script:s.csv".to_owned(), folder.path().into());
    let page = watch(&Scenario::load(&request).unwrap(), 0, ());
    page.sentences().into_iter().map(str::to_owned).collect()
}

fn assert_told_in_a_row(sentences: &[String], expected: &[&str]) {
    assert!(sentences.windows(expected.len()).any(|it| it == expected), "{sentences:#?}");
}

#[test]
fn a_forged_flag_and_a_rewind_wave_are_told_round_by_round() {
    let mut line = request("paper", "line:4", "none");
    line.iterations = Some(20);
    assert_told_in_a_row(
        &scripted(line.clone(), "3,flag,2,1,1,flip\n"),
        &[
            "The flag “go” goes up the tree, from party 3 to party 2.",
            "Noise forges the flag that goes up the tree from party 2 to party 1: “go” arrives as “stop”.",
            "The flag “stop” goes up the tree, from party 1 to party 0.",
            "The flag “stop” goes down the tree, from party 0 to party 1.",
        ],
    );
    assert_told_in_a_row(
        &scripted(line, "3,simulate,0,1,0,flip\n"),
        &[
            "No link runs a chunk, as the parties are waiting.",
            "Between parties 1 and 2, a rewind drops a chunk.",
            "Between parties 2 and 3, a rewind drops a chunk.",
        ],
    );
}

#[test]
fn two_waves_from_the_ends_of_a_line_merge_in_its_middle() {
    let mut line = request("ripple", "line:7", "none");
    set(&mut line, &[("tolerate", "delete:1e-3"), ("iterations", "20")]);
    let sentences = scripted(line, "2,simulate,1,0,0,delete\n2,simulate,5,6,0,delete\n");
    assert_told_in_a_row(
        &sentences,
        &[
            "Faults make 2 parties jump back and fall silent.",
            "The wave reaches 2 more parties, which jump back too.",
            "The wave reaches 2 more parties, which jump back too.",
            "On each link, one end sends a check bit of its transcript.",
            "The wave reaches one more party, which jumps back too, and two waves merge.",
        ],
    );
}

#[test]
fn an_open_ended_run_has_a_step_for_each_commit() {
    let mut request = noisy("ring:4", "mix:1000", "flip:1e-3");
    set(&mut request, &[("open-ended", "true"), ("commit-every", "100")]);
    request.scheme = "auto".to_owned();
    let scenario = Scenario::load(&request).unwrap();
    let (commits, page) = (scenario.run(0).unwrap().open_ended.unwrap(), watch(&scenario, 0, ()));
    let mut told = page.sentences();
    told.retain(|sentence| sentence.starts_with("All parties commit"));
    assert_eq!(told.len() as u64, commits.commits);
    assert!(
        told[told.len() - 1].contains("which makes 1000,") && page.html.contains("noise expected")
    );
}

#[test]
fn an_open_ended_run_that_gives_up_accounts_for_all_its_errors() {
    let mut request = request("auto", "ring:4", "delete:1@300..");
    request.protocol = "mix:2000".to_owned();
    set(&mut request, &[("open-ended", "true"), ("patience", "20000")]);
    let scenario = Scenario::load(&request).unwrap();
    let page = watch(&scenario, 0, ());
    let counts = between(&page.html, "<li><i>", "</i>").filter_map(|it| it.split_once(", with "));
    let told: u64 =
        counts.map(|(_, it)| it.split(' ').next().unwrap().parse::<u64>().unwrap()).sum();
    assert_eq!(told, scenario.run(0).unwrap().corruptions);
    assert!(page.sentences().pop().unwrap().ends_with("no output at 4 of the 4 parties."));
}

#[test]
fn noise_is_blamed_for_a_hash_that_it_spoils_and_a_rewind_that_it_forges() {
    let mut line = request("paper", "line:3", "none");
    (line.iterations, line.hash_bits) = (Some(20), Some(32));
    let forged = scripted(line.clone(), "3,rewind,1,0,2,insert\n");
    assert_told_in_a_row(
        &forged,
        &["Noise forges a rewind from party 1 to party 0, and its receiver drops a chunk."],
    );
    assert_told_in_a_row(
        &scripted(line, "3,check,1,0,0,flip\n"),
        &[
            "Between parties 0 and 1, party 0 misses a true match, because noise has damaged that very hash.",
        ],
    );
}
