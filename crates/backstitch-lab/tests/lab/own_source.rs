//! Plans and pages for a protocol from a user's source, and for a network that is in no file.

use std::error::Error;
use std::fs;
use std::path::Path;
use std::sync::Arc;

use backstitch_lab::prelude::backstitch_scenario::Ready;
use backstitch_lab::prelude::backstitch_workloads::Input;
use backstitch_lab::prelude::*;
use backstitch_lab::{Results, merge};

use crate::{Calls, csv};

/// Every trial fails, so the report has a seed to show.
const PLAN: &str = "topologies = 'line:3'\nprotocols = 'mix:40'\nschemes = 'uncoded'\n\
                    noises = 'flip:0.2'\n";

/// Offers the ready protocols, and notes the seed of each trial.
#[derive(Clone)]
struct Counting {
    revision: u32,
    calls: Calls,
}

impl Source for Counting {
    type Protocol = Workload;

    fn name(&self) -> &str {
        "counting"
    }

    fn revision(&self) -> String {
        self.revision.to_string()
    }

    fn protocol(&self, task: &Task) -> Result<Workload, Box<dyn Error>> {
        Ready.protocol(task)
    }

    fn inputs(&self, it: &Workload, task: &Task, seed: u64) -> Result<Vec<Input>, Box<dyn Error>> {
        self.calls.0.lock().unwrap().push(seed);
        Ready.inputs(it, task, seed)
    }
}

fn plan(trials: u64) -> Plan {
    Plan::parse(&format!("{PLAN}trials = {trials}"), "own").unwrap()
}

fn run_ready(plan: &Plan, folder: &Path) -> Results {
    plan.prepare(&Limits::default()).unwrap().0.run(folder).unwrap()
}

fn shows_command(results: &Results) -> bool {
    assert!(results.rows()[0].first_failed_seed.is_some());
    let page = fs::read_to_string(results.report().unwrap()).unwrap();
    page.contains("backstitch run") || page.contains("Open a seed")
}

fn named_triangle() -> NamedNetwork {
    let triangle = NamedNetwork::from(Network::new(3, [(0, 1), (1, 2), (0, 2)]).unwrap());
    triangle.with_names(|party| ["Ann", "Bob", "Cy"][party.index()])
}

#[test]
fn a_plan_resumes_until_the_revision_changes() {
    let (folder, calls) = (tempfile::tempdir().unwrap(), Calls::default());
    let run = |trials, revision| {
        let source = Counting { revision, calls: calls.clone() };
        let (experiment, _) = plan(trials).prepare_with(&Limits::default(), &source).unwrap();
        (experiment.run(&folder).unwrap(), calls.take().len())
    };
    assert_eq!([run(4, 1).1, run(10, 1).1, run(10, 1).1], [4, 6, 0]);
    let (revised, trials_run) = run(10, 2);
    assert_eq!(trials_run, 10);
    assert!(revised.notes()[0].contains("the code has changed"), "{:?}", revised.notes());

    let ready = tempfile::tempdir().unwrap();
    assert!(shows_command(&run_ready(&plan(10), ready.path())) && !shows_command(&revised));
    assert_eq!(csv(folder.path()), csv(ready.path()));
}

#[test]
fn a_plan_takes_a_network_for_a_name() {
    let folder = tempfile::tempdir().unwrap();
    let text = PLAN.replace("'line:3'", "['mine', 'line:3']") + "trials = 2";
    let plan = Plan::parse(&text, "own").unwrap().with_network("mine", named_triangle());
    let results = run_ready(&plan, folder.path());
    assert_eq!(Vec::from_iter(results.rows().iter().map(|row| row.links)), [3, 2]);
    assert!(!shows_command(&results));
}

#[test]
fn a_given_network_takes_the_place_of_a_generator_however_that_is_spelt() {
    let folder = tempfile::tempdir().unwrap();
    let text = PLAN.replace("line:3", "Ring:4") + "trials = 1";
    let plan = Plan::parse(&text, "own").unwrap().with_network("Ring:4", named_triangle());
    assert_eq!(run_ready(&plan, folder.path()).rows()[0].links, 3);
}

/// The fixture is of `plan(2)` from `Counting`. Never remake it.
#[test]
fn a_stored_folder_of_an_own_protocol_is_merged_without_commands() {
    let stored = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/format-2-source");
    let out = tempfile::tempdir().unwrap();
    let results = merge(&[stored], &out).unwrap();
    assert_eq!(results.rows()[0].trials, 2);
    assert!(!shows_command(&results));
}

#[test]
fn a_page_has_the_given_names_and_no_command_that_cannot_work() {
    let mut request = Request::new("mine", "mix:40");
    request.network = Some(Arc::new(named_triangle()));
    let scenario = Scenario::load(&request).unwrap();
    let mut page = RunPage::new(&scenario);
    let report = scenario.run_observed(1, &mut page).unwrap();
    let html = page.to_html(1, &report);
    assert!(html.contains("mix:40 on mine") && html.contains(">Bob<"));
    assert!(!html.contains("backstitch run"));
}
